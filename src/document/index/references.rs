//! The references of a whole document as a graph, forwards and backwards.

use std::ops::Range;

use foldhash::HashMap;

use crate::diagnostic::Id;
use crate::document::lists::{Lists, Node};
use crate::document::{Document, Instances, Threads};
use crate::syntax::mentions::may_hold_reference;

/// Lists what each instance refers to, in order and with repeats. Ids that no instance has are
/// left out. A large document is shared among the threads of the pool.
pub(crate) fn reference_lists(document: &Document<'_>) -> Lists {
    let threads = Threads::Pool.count_for_instances(document.len());
    let share_length = document.len().div_ceil(threads);
    let shares = Threads::Pool.map(threads, 0..threads, |share| {
        let [start, end] = [share, share + 1].map(|it| document.len().min(it * share_length));
        gather(document, start..end, |_, _| {})
    });
    let mut shares = shares.into_iter();
    let mut lists = shares.next().expect("there is at least one share");
    for share in shares {
        lists.append(&share);
    }
    lists
}

/// Lists what the instances with these indexes refer to. An id that no instance has goes to
/// `on_undefined` instead, with its user.
fn gather(
    document: &Document<'_>,
    indexes: Range<usize>,
    mut on_undefined: impl FnMut(Id, Node),
) -> Lists {
    let text = document.as_bytes();
    let mut lists = Lists::with_capacity(indexes.len());
    let mut instances = Instances::new(document, indexes);
    let mut next = instances.next();
    while let Some(instance) = next {
        next = instances.next();
        // Most records hold no reference, which is quicker to see in their text than to parse.
        let up_to_next = next.and_then(|next| text.get(instance.offset()..next.offset()));
        if up_to_next.is_none_or(may_hold_reference) {
            for id in instance.record().references() {
                match document.index_of(id) {
                    Some(target) => lists.push(target as Node),
                    None => on_undefined(id, instance.index() as Node),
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
    pub(in crate::document) fn build(document: &Document<'_>) -> Self {
        let mut undefined = HashMap::<Id, Vec<Node>>::default();
        let note_undefined = |id, user| {
            let users = undefined.entry(id).or_default();
            if users.last() != Some(&user) {
                users.push(user);
            }
        };
        let mut defined =
            gather(document, 0..document.len(), note_undefined).reversed(|user, _| user);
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
