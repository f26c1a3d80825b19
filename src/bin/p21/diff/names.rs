//! How the reports name owners and types.

use part21::diagnostic::printable;
use part21::graph::{Diff, Owner};
use part21::{Document, Instance};

use crate::support;

/// How many owners a line of text names before it counts the rest.
const MOST_NAMED: usize = 4;

/// Returns the long keyword of an instance, or those of all its parts with `+` between them.
pub(super) fn type_of(instance: Instance<'_>) -> String {
    let names = instance.document().short_names();
    // Many references may lead to one long record, which going through the parts would read.
    if let Some(keyword) = instance.keyword() {
        return names.long(keyword).to_owned();
    }
    let mut keywords: Vec<_> = instance.parts().map(|part| names.long(part.keyword())).collect();
    keywords.sort_unstable();
    keywords.join("+")
}

/// Names the owners of a comparison.
#[derive(Clone, Copy)]
pub(super) struct OwnerNames<'a> {
    pub(super) diff: &'a Diff<'a>,
    pub(super) new: &'a Document<'a>,
}

impl OwnerNames<'_> {
    /// Returns the owner's ids in the old file and in the new one.
    fn ids(self, owner: Owner<'_>) -> [Option<u64>; 2] {
        let instance = owner.instance();
        let ids = match std::ptr::eq(instance.document(), self.new) {
            true => [self.diff.counterpart(instance), Some(instance)],
            false => [Some(instance), None],
        };
        ids.map(|it| it.map(|it| it.id().get()))
    }

    /// Returns a line such as `North (IFCWALL #10), South (IFCWALL #20, removed)`.
    pub(super) fn text(self, owners: &[Owner<'_>], is_complete: bool) -> String {
        if owners.is_empty() {
            return "(no owner)".to_owned();
        }
        let named = owners.iter().take(MOST_NAMED).map(|&owner| {
            let fate = match self.ids(owner) {
                [None, _] => ", added",
                [_, None] => ", removed",
                _ => "",
            };
            let instance = owner.instance();
            format!("{} ({} {}{fate})", owner.name(), type_of(instance), instance.id())
        });
        let named = printable(&named.collect::<Vec<_>>().join(", ")).into_owned();
        match owners.len().saturating_sub(MOST_NAMED) {
            rest if !is_complete => format!("{named} and more than {rest} others"),
            0 => named,
            rest => format!("{named} and {}", support::counted(rest, "other")),
        }
    }

    pub(super) fn json(self, owner: Owner<'_>) -> serde_json::Value {
        let [before, after] = self.ids(owner);
        serde_json::json!({
            "instance": owner.instance().id().get(),
            "name": owner.name(),
            "type": type_of(owner.instance()),
            "before": before,
            "after": after,
        })
    }
}
