//! Finding the apostrophe that closes a string.

use super::Encoding;
use super::decode::without_ignored;
use super::escape::escape_at;
use crate::syntax::bytes::{is_ignored, word_end};

/// The offset of the closing apostrophe in `rest`, which starts just after the opening one.
///
/// An apostrophe does not close the string if it is doubled or is the operand of `\S\`. To see the
/// latter, the search steps over escapes, and must know which backslashes are really the second
/// byte of a character in `encoding`.
pub(crate) fn string_end(rest: &[u8], encoding: Encoding) -> Option<usize> {
    let mut at = 0;
    // Whether the string has shown bytes that are not UTF-8.
    let mut is_legacy = false;
    loop {
        let found = at + memchr::memchr2(b'\'', b'\\', &rest[at..])?;
        if rest[found] == b'\'' {
            match word_end(rest, found, "''") {
                Some(end) => at = end,
                None => return Some(found),
            }
            continue;
        }
        let before = &rest[at..found];
        is_legacy = is_legacy
            || (!before.is_ascii() && encoding.as_utf8(&without_ignored(before)).is_none());
        at = if is_legacy && ends_in_lead_byte(before, encoding) {
            found + 1
        } else {
            escape_at(rest, found).1
        };
    }
}

/// Whether the last of `bytes` starts a double-byte character, so that the next byte ends it.
fn ends_in_lead_byte(bytes: &[u8], encoding: Encoding) -> bool {
    let mut is_lead = false;
    for &byte in bytes.iter().filter(|&&byte| !is_ignored(byte)) {
        // The byte after a lead byte ends its pair, whatever its value.
        is_lead = !is_lead && encoding.leads_pair(byte);
    }
    is_lead
}
