//! Finding ids that a file has never used.

use crate::document::Document;
use crate::syntax::number::digits;

/// The highest number that the file defines or refers to. A new instance must not become the
/// target of a dangling reference.
pub(super) fn highest_mentioned(document: &Document<'_>) -> u64 {
    let outline = document.outline();
    let external = outline.references().iter().map(|reference| reference.name().number());
    let anchored = outline.anchors().iter().flat_map(|anchor| anchor.references()).map(u64::from);
    let linked = outline.references().iter().filter_map(|it| it.own_instance()).map(u64::from);
    let highest = external.chain(anchored).chain(linked).fold(document.highest_id, u64::max);
    if !document.plain_texts().iter().any(|text| may_mention_above(text, highest)) {
        return highest;
    }
    let referred = document.instances().flat_map(|instance| instance.references());
    referred.map(u64::from).fold(highest, u64::max)
}

/// Looks at the raw text, which is much faster than following the records.
fn may_mention_above(text: &[u8], highest: u64) -> bool {
    const BLOCK: usize = 256;
    let spelled = highest.to_string().into_bytes();
    let (width, first, second) = (spelled.len(), spelled[0], spelled.get(1).copied().unwrap_or(0));
    // Whether a number is longer, or as long and starts no lower, in a shape that vectorizes.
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
