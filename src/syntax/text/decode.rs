//! From the bytes of a string to its characters.

use std::borrow::Cow;
use std::ops::Range;

use super::escape::{Escape, code_points, escape_at};
use super::{Encoding, code_pages};
use crate::diagnostic::Code;
use crate::syntax::bytes::{is_ignored, without_wrapping, word_end};

/// Something in a string that may draw a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Irregularity {
    pub(crate) code: Code,
    /// Where it stands among the written bytes, or all of them if that is unknown.
    pub(crate) range: Range<usize>,
}

/// The bytes of a string that count. Exporters write a tab of the user's text as it is.
pub(super) fn without_ignored(bytes: &[u8]) -> Cow<'_, [u8]> {
    if bytes.iter().copied().any(is_ignored) {
        let unwrapped = without_wrapping(bytes).map(|(_, byte)| byte);
        unwrapped.filter(|&byte| byte == b'\t' || !is_ignored(byte)).collect()
    } else {
        Cow::Borrowed(bytes)
    }
}

/// Drops line breaks, decodes raw bytes, and then unescapes.
pub(crate) fn decode<'a>(
    written: &'a [u8],
    encoding: Encoding,
    notice: &mut dyn FnMut(Irregularity),
) -> Cow<'a, str> {
    let mut notice_whole = |code| notice(Irregularity { code, range: 0..written.len() });
    let escaped = match without_ignored(written) {
        Cow::Borrowed(bytes) => characters(bytes, encoding, &mut notice_whole),
        Cow::Owned(bytes) => characters(&bytes, encoding, &mut notice_whole).into_owned().into(),
    };
    if memchr::memchr2(b'\\', b'\'', escaped.as_bytes()).is_none() {
        return escaped;
    }
    let offsets_hold = matches!(escaped, Cow::Borrowed(_));
    let reading =
        if has_stray_backslash(escaped.as_bytes()) { Reading::AsPath } else { Reading::Standard };
    Cow::Owned(unescape(&escaped, reading, |code, range| {
        notice(Irregularity { code, range: if offsets_hold { range } else { 0..written.len() } });
    }))
}

fn characters<'a>(
    bytes: &'a [u8],
    encoding: Encoding,
    notice: &mut impl FnMut(Code),
) -> Cow<'a, str> {
    if let Some(text) = encoding.as_utf8(bytes) {
        if !text.is_ascii() {
            notice(Code::RAW_UTF8);
        }
        return Cow::Borrowed(text);
    }
    notice(Code::LEGACY_ENCODING);
    let (text, had_errors) = encoding.decode(bytes);
    if had_errors {
        notice(Code::UNDECODABLE_BYTES);
    }
    text
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Standard,
    /// The writer did not double its backslashes, so they are likely to separate folders.
    AsPath,
}

/// The escapes of a string as the standard reads them, from `at` on.
fn escapes(bytes: &[u8], mut at: usize) -> impl Iterator<Item = Escape> {
    std::iter::from_fn(move || {
        let escape;
        (escape, at) = escape_at(bytes, at + memchr::memchr(b'\\', &bytes[at..])?);
        Some(escape)
    })
}

fn has_stray_backslash(bytes: &[u8]) -> bool {
    escapes(bytes, 0).any(|escape| matches!(escape, Escape::Stray | Escape::Broken))
}

/// As [`escape_at`], in a path. What would yield no character is a folder such as `F`, and a
/// separator may stand right before a real escape.
fn escape_in_path(bytes: &[u8], at: usize) -> (Escape, usize) {
    let (escape, end) = escape_at(bytes, at);
    let is_text = match escape {
        Escape::PrintDirective => true,
        Escape::Page(_) => {
            let mut governed = escapes(bytes, end).take_while(|it| !matches!(it, Escape::Page(_)));
            !governed.any(|it| matches!(it, Escape::UpperHalf(_)))
        }
        Escape::Backslash => match escape_at(bytes, end - 1).0 {
            Escape::Hex { .. } => true,
            // At the start, `\\S\` is rather a server's name, and `\\S\\` is a folder anywhere.
            Escape::UpperHalf(code) => at > 0 && code - 0x80 != b'\\',
            _ => false,
        },
        _ => false,
    };
    if is_text { (Escape::Stray, at + 1) } else { (escape, end) }
}

fn unescape(escaped: &str, reading: Reading, mut notice: impl FnMut(Code, Range<usize>)) -> String {
    let bytes = escaped.as_bytes();
    let mut text = String::with_capacity(escaped.len());
    let (mut at, mut page) = (0, 1);
    // The later backslashes of a broken escape are no new faults.
    let mut in_broken_escape = false;
    while let Some(offset) = memchr::memchr2(b'\\', b'\'', &bytes[at..]) {
        let start = at + offset;
        text.push_str(&escaped[at..start]);
        if bytes[start] == b'\'' {
            text.push('\'');
            at = word_end(bytes, start, "''").unwrap_or(start + 1);
            continue;
        }
        let (escape, end) = match reading {
            Reading::Standard => escape_at(bytes, start),
            Reading::AsPath => escape_in_path(bytes, start),
        };
        let mut notice = |code| notice(code, start..end);
        let is_doubtful = reading == Reading::AsPath && escape != Escape::Stray;
        let has_meaning = match escape {
            Escape::Backslash => {
                // Both backslashes before a server's name belong to the path.
                let starts_share = is_doubtful && start == 0 && bytes.get(end) != Some(&b'\\');
                text.push_str(if starts_share { r"\\" } else { r"\" });
                true
            }
            Escape::PrintDirective => true,
            Escape::Page(part) => {
                page = part;
                true
            }
            Escape::UpperHalf(code) => {
                code_pages::character(page, code).map(|found| text.push(found)).is_some()
            }
            Escape::Hex { digits, width } => {
                push_hex(&mut text, &bytes[digits], width, &mut notice)
            }
            Escape::Broken => false,
            Escape::Stray => {
                if !in_broken_escape {
                    notice(Code::STRAY_BACKSLASH);
                }
                text.push('\\');
                true
            }
        };
        if !has_meaning {
            notice(Code::BROKEN_ESCAPE);
            text.push_str(&escaped[start..end]);
            in_broken_escape = true;
        } else if is_doubtful && !in_broken_escape {
            notice(Code::DOUBTFUL_ESCAPE);
        }
        at = end;
    }
    text.push_str(&escaped[at..]);
    text
}

/// Appends the characters of a hexadecimal escape, unless one lies beyond Unicode.
fn push_hex(text: &mut String, digits: &[u8], width: usize, notice: &mut impl FnMut(Code)) -> bool {
    if digits.contains(&b'\t') {
        let joined: Vec<_> = digits.iter().copied().filter(|&byte| byte != b'\t').collect();
        return push_hex(text, &joined, width, notice);
    }
    let codes = code_points(digits, width);
    if codes.clone().any(|code| code > u32::from(char::MAX)) {
        return false;
    }
    if digits.is_empty() {
        notice(Code::BROKEN_ESCAPE);
    }
    if digits.iter().any(u8::is_ascii_lowercase) {
        notice(Code::LOWER_CASE);
    }
    let mut codes = codes.peekable();
    while let Some(code) = codes.next() {
        text.push(char::from_u32(code).unwrap_or_else(|| {
            notice(Code::SURROGATE);
            let low = codes.next_if(|low| code < 0xDC00 && (0xDC00..0xE000).contains(low));
            let joined = low.map(|low| 0x10000 + ((code - 0xD800) << 10 | (low - 0xDC00)));
            joined.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
        }));
    }
    true
}
