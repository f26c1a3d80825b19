//! Stretches of a record that are spelled as we would spell them, and so can be copied whole.

use super::real::shortest_prefix;
use crate::syntax::bytes::{byte_at, name_end};
use crate::syntax::number::digits_end;
use crate::syntax::view::simple_string_end;

/// Longer strings may need a warning.
const LONGEST_STRING: usize = 1024;

/// The length of such a stretch at the start of `text`, which follows a `(` or a comma inside
/// `depth` parentheses. It ends likewise, or where `depth` has come down to 0.
#[inline(always)]
pub(super) fn verbatim_length(text: &[u8], depth: &mut usize, keeps_ids: bool) -> usize {
    let mut at = 0;
    loop {
        let mut end = match (byte_at(text, at), byte_at(text, at + 1)) {
            (b'(', _) => {
                (*depth, at) = (*depth + 1, at + 1);
                continue;
            }
            (b'#', b'1'..=b'9') if keeps_ids => digits_end(text, at + 1),
            (b'$' | b'*', _) => at + 1,
            (b'0'..=b'9' | b'-', _) => match shortest_prefix(&text[at..]) {
                Some((kept, length)) if kept == length => at + length,
                _ => return at,
            },
            (b'\'', _) => match simple_string_end(text, at + 1) {
                Some(end) if end - at < LONGEST_STRING => end + 1,
                _ => return at,
            },
            (b'.', b'A'..=b'Z') => name_end(text, at + 1) + 1,
            _ => return at,
        };
        let mut open = *depth;
        while byte_at(text, end) == b')' {
            (open, end) = (open - 1, end + 1);
            if open == 0 {
                *depth = 0;
                return end;
            }
        }
        if byte_at(text, end) != b',' {
            return at;
        }
        (*depth, at) = (open, end + 1);
    }
}
