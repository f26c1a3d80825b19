//! Decoding the bytes of a string into its characters.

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
    /// Its offsets in the string as written. It is the whole string if they are not known.
    pub(crate) range: Range<usize>,
}

/// The bytes of a string without line breaks and other control bytes. A tab stays unless it indents
/// a wrapped line, because exporters write the tabs in a user's text as they are.
pub(super) fn without_ignored(bytes: &[u8]) -> Cow<'_, [u8]> {
    if bytes.iter().copied().any(is_ignored) {
        let unwrapped = without_wrapping(bytes).map(|(_, byte)| byte);
        unwrapped.filter(|&byte| byte == b'\t' || !is_ignored(byte)).collect()
    } else {
        Cow::Borrowed(bytes)
    }
}

/// Decodes the bytes between a string's apostrophes, and passes each irregularity to `notice`.
///
/// Line breaks are dropped first, then raw bytes are decoded, and then the escapes.
pub(crate) fn decode<'a>(
    written: &'a [u8],
    encoding: Encoding,
    notice: &mut dyn FnMut(Irregularity),
) -> Cow<'a, str> {
    let mut notice_whole = |code| notice(Irregularity { code, range: 0..written.len() });
    let escaped = match without_ignored(written) {
        Cow::Borrowed(bytes) => decode_raw_bytes(bytes, encoding, &mut notice_whole),
        Cow::Owned(bytes) => {
            decode_raw_bytes(&bytes, encoding, &mut notice_whole).into_owned().into()
        }
    };
    if memchr::memchr2(b'\\', b'\'', escaped.as_bytes()).is_none() {
        return escaped;
    }
    // Offsets in the decoded text are those in the source only if nothing has changed so far.
    let offsets_hold = matches!(escaped, Cow::Borrowed(_));
    let reading =
        if has_stray_backslash(escaped.as_bytes()) { Reading::AsPath } else { Reading::Standard };
    Cow::Owned(unescape(&escaped, reading, |code, range| {
        notice(Irregularity { code, range: if offsets_hold { range } else { 0..written.len() } });
    }))
}

/// Reads `bytes` as UTF-8 or else in `encoding`, and leaves the escapes as they are.
fn decode_raw_bytes<'a>(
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

/// How to take the backslashes of a string.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Standard,
    /// The exporter did not double its backslashes, so they are likely to separate folders.
    AsPath,
}

/// The escapes of a string as the standard reads them, from `at` on.
fn escapes(bytes: &[u8], mut at: usize) -> impl Iterator<Item = Escape> {
    std::iter::from_fn(move || {
        let backslash = at + memchr::memchr(b'\\', &bytes[at..])?;
        let (escape, end) = escape_at(bytes, backslash);
        at = end;
        Some(escape)
    })
}

fn has_stray_backslash(bytes: &[u8]) -> bool {
    escapes(bytes, 0).any(|escape| matches!(escape, Escape::Stray | Escape::Broken))
}

/// As [`escape_at`], for a string that seems to be a Windows path. There the backslash is a mere
/// separator in two more cases:
///
/// - The escape would have no effect, so it is a folder, as in `C:\F\part.stp`.
/// - It is the first of two, and the second starts an escape, as in `C:\dir\\X\E4`.
fn escape_in_path(bytes: &[u8], at: usize) -> (Escape, usize) {
    let (escape, end) = escape_at(bytes, at);
    let is_separator = match escape {
        Escape::PrintDirective => true,
        Escape::Page(_) => {
            let mut on_page =
                escapes(bytes, end).take_while(|later| !matches!(later, Escape::Page(_)));
            !on_page.any(|later| matches!(later, Escape::UpperHalf(_)))
        }
        Escape::Backslash => match escape_at(bytes, end - 1).0 {
            Escape::Hex { .. } => true,
            // At the start, `\\S\` is rather a server's name, and `\\S\\` is a folder anywhere.
            Escape::UpperHalf(code) => at > 0 && code - 0x80 != b'\\',
            _ => false,
        },
        _ => false,
    };
    if is_separator { (Escape::Stray, at + 1) } else { (escape, end) }
}

/// Replaces escapes and doubled apostrophes with their characters. A broken escape stays as text.
fn unescape(escaped: &str, reading: Reading, mut notice: impl FnMut(Code, Range<usize>)) -> String {
    let bytes = escaped.as_bytes();
    let mut text = String::with_capacity(escaped.len());
    let mut at = 0;
    let mut page = 1;
    // After a broken escape, a stray backslash is probably the rest of it, and is not reported.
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
            Escape::UpperHalf(code) => match code_pages::character(page, code) {
                Some(character) => {
                    text.push(character);
                    true
                }
                None => false,
            },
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

/// Appends the characters of a hexadecimal escape. If one lies beyond Unicode, appends nothing and
/// returns `false`.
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
            // Some exporters write UTF-16, whose surrogates make a character only in pairs.
            notice(Code::SURROGATE);
            let low = codes.next_if(|low| code < 0xDC00 && (0xDC00..0xE000).contains(low));
            let joined = low.map(|low| 0x10000 + ((code - 0xD800) << 10 | (low - 0xDC00)));
            joined.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
        }));
    }
    true
}
