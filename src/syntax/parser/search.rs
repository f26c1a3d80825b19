//! Finding statements in text without parsing it.
//!
//! These searches serve where the parser cannot: after a fault, before the start of a file, and at
//! the edge of a stream's buffer. They do not know strings from code, so they give likely places.

use crate::syntax::bytes::{is_blank, is_ignored, word_end};
use crate::syntax::lexer::{Lexed, Lexeme, Lexemes};
use crate::syntax::{Encoding, REQUIRED_HEADER_ENTITIES};

/// How far into a file its start marker is looked for.
pub(crate) const PREAMBLE_BYTES: usize = 64 * 1024;

/// How the statements other than instances begin, as far as recovery can resume at them.
const STATEMENT_STARTS: [&str; 12] = [
    "ENDSEC",
    "ENDSCOPE",
    "END-ISO-10303-21",
    "ISO-10303-21;",
    "HEADER;",
    "FILE_DESCRIPTION",
    "FILE_NAME",
    "FILE_SCHEMA",
    "ANCHOR;",
    "REFERENCE;",
    "DATA;",
    "DATA('",
];

/// Whether `#1=` stands at `at`.
fn starts_instance(input: &[u8], at: usize) -> bool {
    let Some((b'#', rest)) = input.get(at..).and_then(<[u8]>::split_first) else { return false };
    let mut significant = rest.iter().copied().filter(|&byte| !is_ignored(byte)).peekable();
    significant.peek().is_some_and(u8::is_ascii_digit)
        && significant.skip_while(u8::is_ascii_digit).find(|&byte| byte != b' ') == Some(b'=')
}

/// Whether anything like `#1=` stands in `text`.
pub(crate) fn holds_instance(text: &[u8]) -> bool {
    memchr::memchr_iter(b'#', text).any(|hash| starts_instance(text, hash))
}

/// Whether `text`, which may be cut off anywhere, begins as an instance does.
pub(crate) fn may_start_instance(text: &[u8]) -> bool {
    text.trim_ascii_start().starts_with(b"#")
}

pub(crate) fn starts_comment(input: &[u8], at: usize) -> bool {
    word_end(input, at, "/*").is_some()
}

pub(crate) fn starts_scope_end(input: &[u8], at: usize) -> bool {
    word_end(input, at, "ENDSCOPE").is_some()
}

pub(crate) fn starts_signature(input: &[u8], at: usize) -> bool {
    word_end(input, at, "SIGNATURE").is_some()
}

fn starts_statement(input: &[u8], at: usize) -> bool {
    starts_instance(input, at)
        || STATEMENT_STARTS.iter().any(|word| word_end(input, at, word).is_some())
}

/// The first place after `start` where a line, or the text after a semicolon, starts a statement.
///
/// Semicolons before `sound_until` are known to be inside strings, and do not count.
pub(crate) fn resume_point(input: &[u8], start: usize, sound_until: usize) -> Option<usize> {
    let mut at = start;
    loop {
        let found = at + memchr::memchr3(b'\n', b'\r', b';', &input[at..])?;
        at = found + 1;
        let after_semicolon = input[found] == b';';
        if after_semicolon && found < sound_until {
            continue;
        }
        at += input[at..].iter().take_while(|&&byte| is_blank(byte)).count();
        // A comment, an anchor or a value name counts only after a semicolon.
        let starts_other = || matches!(input.get(at..at + 2), Some(b"/*" | [b'<' | b'@', _]));
        if starts_statement(input, at) || (after_semicolon && starts_other()) {
            return Some(at);
        }
    }
}

/// The position of the first `ISO-10303-21;` that is not part of `END-ISO-10303-21;`.
pub(crate) fn find_start_marker(text: &[u8]) -> Option<usize> {
    memchr::memchr2_iter(b'I', b'i', text).find(|&at| {
        let next = |end: usize| text[end..].iter().find(|&&byte| !is_blank(byte));
        word_end(text, at, "ISO-10303-21").and_then(next) == Some(&b';')
            && !text[..at].ends_with(b"-")
    })
}

/// The length of the byte-order mark that `file` starts with, or 0.
pub(crate) fn byte_order_mark_length(file: &[u8]) -> usize {
    const MARK: &[u8] = "\u{FEFF}".as_bytes();
    if file.starts_with(MARK) { MARK.len() } else { 0 }
}

/// The first token of a file, after any byte-order mark and comments.
pub(crate) fn first_token(file: &[u8], encoding: Encoding) -> Lexed {
    Lexemes::new(file, byte_order_mark_length(file), encoding).next_significant()
}

/// Whether `text` starts with a statement that follows the start marker, and has no such marker
/// before its first instance.
pub(crate) fn starts_without_marker(text: &[u8], encoding: Encoding) -> bool {
    let text = &text[..text.len().min(PREAMBLE_BYTES)];
    let mut lexemes = Lexemes::new(text, 0, encoding);
    let first = lexemes.next_significant();
    let second = lexemes.next_significant();
    let is_first = |word: &str| word_end(text, 0, word) == Some(first.end);
    let starts_statement = match second.lexeme {
        Lexeme::Semicolon if is_first("HEADER") => return true,
        Lexeme::Semicolon => ["DATA", "ANCHOR", "REFERENCE"].into_iter().any(is_first),
        Lexeme::Open => is_first("DATA") || REQUIRED_HEADER_ENTITIES.into_iter().any(is_first),
        _ => false,
    };
    starts_statement && find_start_marker(text).is_none_or(|start| holds_instance(&text[..start]))
}

/// The position of the last punctuation in `text`, or 0. A token that ends at or before it would
/// be the same if `text` went on.
pub(crate) fn last_token_boundary(text: &[u8]) -> usize {
    memchr::memrchr3(b';', b'=', b',', text).unwrap_or(0)
}

/// Where the string around position `at` seems to open, or `at` if not within `reach` bytes.
pub(crate) fn string_start_before(text: &[u8], at: usize, reach: usize) -> usize {
    let earliest = at.saturating_sub(reach);
    memchr::memrchr(b'\'', &text[earliest..at]).map_or(at, |found| earliest + found)
}
