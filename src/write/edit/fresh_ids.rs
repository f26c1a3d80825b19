//! Finding ids that a file has never used.

use crate::document::Document;
use crate::syntax::bytes::{byte_at, is_ignored};
use crate::syntax::number::digits;

/// The highest number that the file defines or refers to. A new instance must not become the
/// target of a dangling reference.
pub(super) fn highest_mentioned(document: &Document<'_>) -> u64 {
    let outline = document.outline();
    let external = outline.references().iter().map(|reference| reference.name().number());
    let anchored = outline.anchors().iter().flat_map(|anchor| anchor.references()).map(u64::from);
    let defined = document.instances().map(|instance| instance.id().get());
    let highest = defined.chain(external).chain(anchored).max().unwrap_or(0);
    if !may_mention_above(document.as_bytes(), highest) {
        return highest;
    }
    let referred = document.instances().flat_map(|instance| instance.references());
    referred.map(u64::from).fold(highest, u64::max)
}

/// Looks at the raw text, which is much faster than following the records.
fn may_mention_above(text: &[u8], highest: u64) -> bool {
    memchr::memchr_iter(b'#', text).any(|hash| {
        let (number, end) = digits(text, hash + 1);
        let may_go_on =
            || text[end..].iter().find(|&&byte| !is_ignored(byte)).is_some_and(u8::is_ascii_digit);
        number > highest || (is_ignored(byte_at(text, end)) && may_go_on())
    })
}
