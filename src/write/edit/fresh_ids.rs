//! Finding ids that a file has never used.

use crate::document::Document;
use crate::syntax::mentions::may_mention_above;

/// The highest number that the file defines or refers to. A new instance must not become the
/// target of a dangling reference.
pub(super) fn highest_mentioned(document: &Document<'_>) -> u64 {
    let outline = document.outline();
    let external = outline.references().iter().map(|reference| reference.name().number());
    let anchored = outline.anchors().iter().flat_map(|anchor| anchor.references()).map(u64::from);
    let linked = outline.references().iter().filter_map(|it| it.own_instance()).map(u64::from);
    let highest = external.chain(anchored).chain(linked).fold(document.highest_id(), u64::max);
    if !document.plain_texts().iter().any(|text| may_mention_above(text, highest)) {
        return highest;
    }
    let referred = document.instances().flat_map(|instance| instance.references());
    referred.map(u64::from).fold(highest, u64::max)
}
