//! What stands before `ISO-10303-21;` and after `END-ISO-10303-21;`.

use crate::diagnostic::{Code, Diagnostic};
use crate::read::source::WideEncoding;
use crate::read::{Window, foreign};
use crate::syntax::Encoding;
use crate::syntax::lexer::Lexeme;
use crate::syntax::parser::{
    PREAMBLE_BYTES, byte_order_mark_length, find_start_marker, first_token, holds_instance,
    starts_comment, starts_without_marker,
};

/// Where the first statement of a file is, and what is wrong with the bytes before it.
pub(super) struct Start {
    pub(super) position: usize,
    /// Whether that statement is `ISO-10303-21;`.
    pub(super) has_marker: bool,
    pub(super) faults: Vec<Diagnostic>,
}

/// Finds the first statement in a window that begins the input, or gives `None` if more input
/// must tell. `wide` is the form of UTF-16 or UTF-32 that the text was converted from.
///
/// Fails if the input is no Part 21 file.
pub(super) fn find_start(
    window: Window<'_>,
    encoding: Encoding,
    wide: Option<WideEncoding>,
) -> Result<Option<Start>, Diagnostic> {
    debug_assert_eq!(window.base, 0);
    let bytes = window.bytes;
    let mark = byte_order_mark_length(bytes);
    let mut faults = Vec::new();
    if let Some(wide) = wide {
        let message = format!("the file is in {wide}, but Part 21 files are ASCII or UTF-8");
        faults.push(Diagnostic::new(Code::WIDE_ENCODING, message).at(0..mark));
    } else if mark > 0 {
        let message = "the file starts with a byte-order mark";
        faults.push(Diagnostic::new(Code::BYTE_ORDER_MARK, message).at(0..mark));
    }

    let first = first_token(bytes, encoding);
    if first.lexeme == Lexeme::FileStart {
        return Ok(Some(Start { position: first.start, has_marker: true, faults }));
    }
    let may_be_in_comment = starts_comment(bytes, first.start) || first.end == bytes.len();
    if !window.is_last && (bytes.len() < first.start + PREAMBLE_BYTES || may_be_in_comment) {
        return Ok(None);
    }
    if starts_without_marker(&bytes[first.start..], encoding) {
        let missing = Diagnostic::new(Code::MISPLACED_SECTION, "`ISO-10303-21;` is missing");
        faults.push(missing.at(first.start..first.start));
        return Ok(Some(Start { position: first.start, has_marker: false, faults }));
    }

    let preamble = &bytes[mark..bytes.len().min(mark + PREAMBLE_BYTES)];
    if let Some(refusal) = foreign::known_format(preamble) {
        return Err(refusal);
    }
    let marker = find_start_marker(preamble).ok_or_else(|| foreign::unknown_format(preamble))?;
    let position = mark + marker;
    let ignored = first.start.min(position)..position;
    let fault = if holds_instance(&bytes[ignored.clone()]) {
        Diagnostic::new(Code::SECOND_STRUCTURE, "instances before `ISO-10303-21;` are not read")
    } else {
        Diagnostic::new(Code::STRAY_TEXT, "text before `ISO-10303-21;` is ignored")
    };
    faults.push(fault.at(ignored));
    Ok(Some(Start { position, has_marker: true, faults }))
}

/// The diagnostic for text that starts at position `at`, after the end marker, or `None` if more
/// input must tell. Such text is harmless unless it holds data.
pub(super) fn trailing_text(window: Window<'_>, at: usize) -> Option<Diagnostic> {
    let rest = &window.bytes[at..];
    let fault = if find_start_marker(rest).is_some() || holds_instance(rest) {
        second_structure()
    } else if window.is_last {
        Diagnostic::new(Code::STRAY_TEXT, "text after `END-ISO-10303-21;` is ignored")
    } else {
        return None;
    };
    Some(fault.at(window.span(at..at + 1)))
}

pub(super) fn second_structure() -> Diagnostic {
    Diagnostic::new(Code::SECOND_STRUCTURE, "more data follows the first exchange structure")
        .with_hint("files may have been joined; split them at `ISO-10303-21;`")
}

pub(super) fn cut_short() -> Diagnostic {
    Diagnostic::new(Code::TRUNCATED, "the file ends before `END-ISO-10303-21;`")
        .with_hint("the export or the transfer may have been cut short")
}
