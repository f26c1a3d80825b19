//! What stands before `ISO-10303-21;` and after `END-ISO-10303-21;`.

use super::{Phase, Step, Structure, Window};
use crate::diagnostic::{Code, Diagnostic};
use crate::read::foreign;
use crate::syntax::bytes::{is_blank, word_end};
use crate::syntax::lexer::{Lexeme, Lexemes};
use crate::syntax::parser::holds_instance;
use crate::syntax::{Encoding, REQUIRED_HEADER_ENTITIES};

const START: &str = "ISO-10303-21";
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();
/// How much other text may stand before the start.
const PREAMBLE_BYTES: usize = 64 * 1024;

pub(super) fn is_signature(window: Window<'_>, at: usize) -> bool {
    word_end(window.bytes, at, "SIGNATURE").is_some()
}

/// The first `ISO-10303-21;` that is not part of `END-ISO-10303-21;`.
fn start_marker(text: &[u8]) -> Option<usize> {
    memchr::memchr2_iter(b'I', b'i', text).find(|&at| {
        let next = |end: usize| text[end..].iter().find(|&&byte| !is_blank(byte));
        word_end(text, at, START).and_then(next) == Some(&b';') && !text[..at].ends_with(b"-")
    })
}

/// Whether `text` starts with a statement that follows the start marker, and has no such marker
/// before its first instance.
fn starts_without_marker(text: &[u8], encoding: Encoding) -> bool {
    let mut lexemes = Lexemes::new(text, 0, encoding);
    let (first, second) = (lexemes.next_significant(), lexemes.next_significant());
    let is_first = |word: &str| word_end(text, 0, word) == Some(first.end);
    let starts_statement = match second.lexeme {
        Lexeme::Semicolon if is_first("HEADER") => return true,
        Lexeme::Semicolon => ["DATA", "ANCHOR", "REFERENCE"].into_iter().any(is_first),
        Lexeme::Open => is_first("DATA") || REQUIRED_HEADER_ENTITIES.into_iter().any(is_first),
        _ => false,
    };
    starts_statement && start_marker(text).is_none_or(|start| holds_instance(&text[..start]))
}

impl Structure {
    /// Moves to the first statement. Nothing has been consumed, so the window starts the input.
    pub(super) fn find_start(
        &mut self,
        window: Window<'_>,
        at: &mut usize,
    ) -> Result<Step, Diagnostic> {
        let bytes = window.bytes;
        let skipped = if bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        let mut lexemes = Lexemes::new(bytes, skipped, self.encoding);
        let first = lexemes.next_significant();
        let mut preamble = None;
        if first.lexeme != Lexeme::FileStart {
            let is_in_comment =
                word_end(bytes, first.start, "/*").is_some() || first.end == bytes.len();
            if !window.is_last && (bytes.len() < first.start + PREAMBLE_BYTES || is_in_comment) {
                return Ok(Step::NeedMore);
            }
            let head = &bytes[skipped..bytes.len().min(skipped + PREAMBLE_BYTES)];
            let from_first = &bytes[first.start..bytes.len().min(first.start + PREAMBLE_BYTES)];
            if starts_without_marker(from_first, self.encoding) {
                let message = format!("`{START};` is missing");
                preamble = Some((Code::MISPLACED_SECTION, message, first.start..first.start));
            } else {
                foreign::known_format(head).map_or(Ok(()), Err)?;
                let start =
                    skipped + start_marker(head).ok_or_else(|| foreign::unknown_format(head))?;
                let ignored = first.start.min(start)..start;
                let (code, message) = match holds_instance(&bytes[ignored.clone()]) {
                    true => (
                        Code::SECOND_STRUCTURE,
                        format!("instances before `{START};` are not read"),
                    ),
                    false => (Code::STRAY_TEXT, format!("text before `{START};` is ignored")),
                };
                preamble = Some((code, message, ignored));
            }
        }

        if let Some(wide) = self.wide {
            let message = format!("the file is in {wide}, but Part 21 files are ASCII or UTF-8");
            self.report(Diagnostic::new(Code::WIDE_ENCODING, message).at(0..skipped))?;
        } else if skipped > 0 {
            let mark =
                Diagnostic::new(Code::BYTE_ORDER_MARK, "the file starts with a byte-order mark");
            self.report(mark.at(0..skipped))?;
        }
        *at = first.start;
        if let Some((code, message, range)) = preamble {
            *at = range.end;
            self.report(Diagnostic::new(code, message).at(range))?;
        }
        self.phase = Phase::AfterStart;
        Ok(Step::Other)
    }

    /// Text after the end is harmless unless it holds instances.
    pub(super) fn trailing_text(
        &mut self,
        window: Window<'_>,
        at: &mut usize,
    ) -> Result<Step, Diagnostic> {
        let rest = &window.bytes[*at..];
        let holds_data = start_marker(rest).is_some() || holds_instance(rest);
        if !holds_data && !window.is_last {
            return Ok(Step::NeedMore);
        }
        let diagnostic = if holds_data {
            second_structure()
        } else {
            Diagnostic::new(Code::STRAY_TEXT, "text after `END-ISO-10303-21;` is ignored")
        };
        self.phase = Phase::Finished;
        self.report(diagnostic.at(window.span(*at..*at + 1)))?;
        Ok(Step::Finished)
    }

    pub(super) fn end_of_input(&mut self, window: Window<'_>) -> Result<Step, Diagnostic> {
        if self.is_speculative {
            return Ok(Step::Finished);
        }
        let span = window.span(window.bytes.len()..window.bytes.len());
        let is_cut_short = self.phase != Phase::AfterEnd && !self.lost_the_end;
        if is_cut_short {
            let cut = Diagnostic::new(Code::TRUNCATED, "the file ends before `END-ISO-10303-21;`");
            self.report(
                cut.with_hint("the export or the transfer may have been cut short").at(span),
            )?;
        }
        self.mark_section_end(span.start());
        self.phase = Phase::Finished;
        Ok(Step::Finished)
    }
}

pub(super) fn second_structure() -> Diagnostic {
    Diagnostic::new(Code::SECOND_STRUCTURE, "more data follows the first exchange structure")
        .with_hint("files may have been joined; split them at `ISO-10303-21;`")
}
