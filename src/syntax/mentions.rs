//! Quick searches of raw text for references.
//!
//! They do not parse, so they also see a `#` in a string or a comment. "No" is certain, and spares
//! the caller from reading the records; "yes" only means that the caller must look.

use super::number::digits;

/// Whether the text of one record, which starts at its own `#`, may hold a reference.
#[inline]
pub(crate) fn may_hold_reference(record: &[u8]) -> bool {
    memchr::memchr(b'#', record.get(1..).unwrap_or_default()).is_some()
}

/// Whether `text` may hold a value name, such as `@1`.
pub(crate) fn may_hold_value_name(text: &[u8]) -> bool {
    memchr::memchr(b'@', text).is_some()
}

/// Whether `text` may hold a `#` with a number above `highest`.
pub(crate) fn may_mention_above(text: &[u8], highest: u64) -> bool {
    const BLOCK: usize = 256;
    let spelled = highest.to_string().into_bytes();
    let width = spelled.len();
    let first = spelled[0];
    let second = spelled.get(1).copied().unwrap_or(0);
    // A candidate has more digits than `highest`, or as many and its first two are no lower. The
    // test has no branches and a fixed length, so that the compiler turns it into vector code.
    // It gives `None` near the end of the text.
    let has_candidate = |start: usize| -> Option<bool> {
        let ahead = |offset: usize| text.get(start + offset..)?.first_chunk::<BLOCK>();
        let (hashes, firsts, seconds) = (ahead(0)?, ahead(1)?, ahead(2)?);
        let (lasts, beyond) = (ahead(width)?, ahead(width + 1)?);
        let is_candidate = |at: usize| {
            let starts_high =
                (firsts[at] > first) | (firsts[at] == first) & (seconds[at] >= second);
            (hashes[at] == b'#')
                & lasts[at].is_ascii_digit()
                & (starts_high | beyond[at].is_ascii_digit())
        };
        Some((0..BLOCK).fold(0, |any, at| any | u8::from(is_candidate(at))) != 0)
    };
    text.chunks(BLOCK).zip((0..).step_by(BLOCK)).any(|(block, start)| {
        has_candidate(start) != Some(false)
            && memchr::memchr_iter(b'#', block).any(|at| digits(text, start + at + 1).0 > highest)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn a_higher_number_is_found_anywhere(
            base: u64,
            shift in 0..64_u32,
            step in -20..20_i64,
            zeros in 0..3_usize,
            before in 0..600_usize,
        ) {
            let highest: u64 = base >> shift;
            let number = highest.saturating_add_signed(step);
            let text = format!("{:before$}#{}{number}){:300}", "", "0".repeat(zeros), "");
            prop_assert_eq!(may_mention_above(text.as_bytes(), highest), number > highest);
        }
    }
}
