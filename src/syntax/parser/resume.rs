//! Where to go on after a statement that cannot be read.

use crate::syntax::bytes::{is_blank, is_ignored, word_end};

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

pub(crate) fn holds_instance(text: &[u8]) -> bool {
    memchr::memchr_iter(b'#', text).any(|hash| starts_instance(text, hash))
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
        let starts_other = || matches!(input.get(at..at + 2), Some(b"/*" | [b'<' | b'@', _]));
        if starts_statement(input, at) || (after_semicolon && starts_other()) {
            return Some(at);
        }
    }
}
