//! From the bytes of a string to its characters.

use std::borrow::Cow;
use std::ops::Range;

use super::escape::{Escape, code_points, escape_at};
use super::{Encoding, code_pages};
use crate::diagnostic::Code;
use crate::syntax::bytes::is_ignored;

/// Something in a string that may draw a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Irregularity {
    pub(crate) code: Code,
    /// Where it stands among the written bytes, or all of them if that is unknown.
    pub(crate) range: Range<usize>,
}

pub(super) fn without_ignored(bytes: &[u8]) -> Cow<'_, [u8]> {
    if bytes.iter().copied().any(is_ignored) {
        bytes.iter().copied().filter(|&byte| !is_ignored(byte)).collect()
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
    Cow::Owned(unescape(&escaped, |code, range| {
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

fn unescape(escaped: &str, mut notice: impl FnMut(Code, Range<usize>)) -> String {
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
            at = start + 1 + usize::from(bytes.get(start + 1) == Some(&b'\''));
            continue;
        }
        let (escape, end) = escape_at(bytes, start);
        let mut notice = |code| notice(code, start..end);
        let has_meaning = match escape {
            Escape::Backslash => {
                text.push('\\');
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
        }
        at = end;
    }
    text.push_str(&escaped[at..]);
    text
}

/// Appends the characters of a hexadecimal escape, unless one lies beyond Unicode.
fn push_hex(text: &mut String, digits: &[u8], width: usize, notice: &mut impl FnMut(Code)) -> bool {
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
