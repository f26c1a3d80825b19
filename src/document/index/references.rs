//! The references of a whole document as a graph, forwards and backwards.

use foldhash::HashMap;

use crate::diagnostic::Id;
use crate::document::lists::{Lists, Node};
use crate::syntax::Record;
use crate::syntax::mentions::may_hold_reference;

/// Lists what each of some consecutive records of `text` refers to, in order and with repeats.
///
/// Each record comes as its offset and a function that makes its view. `resolve` is given each id
/// and the number of its list, and returns the index of the target, or `None` to leave it out.
pub(in crate::document) fn gather_references<'a>(
    text: &[u8],
    mut records: impl ExactSizeIterator<Item = (usize, impl FnOnce() -> Record<'a>)>,
    mut resolve: impl FnMut(Id, Node) -> Option<usize>,
) -> Lists {
    let mut lists = Lists::with_capacity(records.len());
    let mut next = records.next();
    while let Some((offset, view)) = next {
        next = records.next();
        // Most records hold no reference, which is quicker to see in their text than to parse.
        let up_to_next = next.as_ref().and_then(|&(next_offset, _)| text.get(offset..next_offset));
        if up_to_next.is_none_or(may_hold_reference) {
            for id in view().references() {
                if let Some(target) = resolve(id, lists.len() as Node) {
                    lists.push(target as Node);
                }
            }
        }
        lists.end_list();
    }
    lists
}

/// The users of each id, each once and in file order.
pub(in crate::document) struct UserIndex {
    /// The users of each instance, by its index.
    defined: Lists,
    /// The users of ids that no instance has.
    undefined: HashMap<Id, Vec<Node>>,
}

impl UserIndex {
    /// Builds the index on this thread alone. While a thread waits for the pool it takes on other
    /// jobs, and one that asked for users too would wait for this very call for ever.
    ///
    /// `text` and `records` are as for [`gather_references`].
    pub(in crate::document) fn build<'a>(
        text: &[u8],
        records: impl ExactSizeIterator<Item = (usize, impl FnOnce() -> Record<'a>)>,
        index_of: impl Fn(Id) -> Option<usize>,
    ) -> Self {
        let mut undefined = HashMap::<Id, Vec<Node>>::default();
        let resolve = |id, user| {
            let target = index_of(id);
            if target.is_none() {
                let users = undefined.entry(id).or_default();
                if users.last() != Some(&user) {
                    users.push(user);
                }
            }
            target
        };
        let mut defined = gather_references(text, records, resolve).reversed(|user, _| user);
        defined.dedup();
        Self { defined, undefined }
    }

    /// Returns the users of the instance with this index.
    #[inline]
    pub(in crate::document) fn of(&self, index: usize) -> &[Node] {
        self.defined.of(index as Node)
    }

    /// Returns the users of an id that no instance has.
    pub(in crate::document) fn of_undefined(&self, id: Id) -> &[Node] {
        self.undefined.get(&id).map_or(&[], Vec::as_slice)
    }
}
