//! Finding an instance by its id.

use foldhash::HashMap;

use crate::diagnostic::Id;
use crate::document::arena::Arena;

/// A table may have this many slots for each instance. Sparser ids go into a hash map.
const MOST_SPREAD: u64 = 12;

/// Maps ids to indexes, in the cheapest way that the ids of the file allow.
pub(in crate::document) enum IdIndex {
    /// The ids count up without a gap, so no table is needed.
    Consecutive { first: u64, count: u64 },
    /// The ids are dense. Slot `id - first` holds the index plus one, or 0 if the id is unused.
    Table { first: u64, indexes: Vec<u32> },
    /// The ids are sparse.
    Map(HashMap<Id, u32>),
}

impl IdIndex {
    pub(in crate::document) fn build(arena: &Arena) -> Self {
        let count = arena.len() as u64;
        let ids = arena.iter().map(|entry| entry.id().get());
        let nothing_seen = (u64::MAX, 0, true);
        let (first, last, ascends) =
            ids.clone().fold(nothing_seen, |(first, last, ascends), id| {
                (first.min(id), last.max(id), ascends && id >= last)
            });
        let spread = last.saturating_sub(first);
        if count == 0 || (ascends && spread == count - 1) {
            return Self::Consecutive { first, count };
        }
        if spread > MOST_SPREAD * count {
            return Self::Map(ids.map(Id::new).zip(0..).collect());
        }
        let mut indexes = vec![0; spread as usize + 1];
        ids.enumerate().for_each(|(index, id)| indexes[(id - first) as usize] = index as u32 + 1);
        Self::Table { first, indexes }
    }

    /// Returns the index of the instance with this id, if there is one.
    #[inline]
    pub(in crate::document) fn get(&self, id: Id) -> Option<usize> {
        match self {
            Self::Consecutive { first, count } => Some(id.get().wrapping_sub(*first))
                .filter(|index| index < count)
                .map(|index| index as usize),
            Self::Table { first, indexes } => {
                let slot = usize::try_from(id.get().wrapping_sub(*first)).ok()?;
                (*indexes.get(slot)? as usize).checked_sub(1)
            }
            Self::Map(indexes) => indexes.get(&id).map(|&index| index as usize),
        }
    }
}
