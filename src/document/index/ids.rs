//! Finding an instance by its id.

use foldhash::HashMap;

use crate::diagnostic::Id;
use crate::document::arena::Arena;

/// A table may have this many slots for each instance. Sparser ids go into a hash map.
const MOST_SPREAD: u64 = 12;

/// Maps ids to indexes, in the cheapest way that the ids of the file allow.
pub(in crate::document) enum IdIndex {
    /// The ids count up without a gap, so no table is needed.
    Consecutive { lowest: u64, count: u64 },
    /// The ids are dense. Slot `id - lowest` holds the index plus one, or 0 if the id is unused.
    Table { lowest: u64, indexes: Vec<u32> },
    /// The ids are sparse.
    Map(HashMap<Id, u32>),
}

impl IdIndex {
    /// No id is above `highest`.
    pub(in crate::document) fn build(arena: &Arena, highest: u64) -> Self {
        let count = arena.len() as u64;
        let ids = arena.iter().map(|entry| entry.id().get());
        let first = ids.clone().next().unwrap_or(0);
        let is_in_place = |(index, id): (usize, u64)| id.checked_sub(first) == Some(index as u64);
        let ends_in_place =
            arena.len().checked_sub(1).is_none_or(|it| is_in_place((it, arena.get(it).id().get())));
        if ends_in_place && ids.clone().enumerate().all(is_in_place) {
            return Self::Consecutive { lowest: first, count };
        }
        // A pass over the entries takes longer than a few unused slots at the start.
        let (lowest, highest) = match highest <= MOST_SPREAD * count / 2 {
            true => (0, highest),
            false => ids.clone().fold((u64::MAX, 0), |(low, high), id| (low.min(id), high.max(id))),
        };
        let spread = highest - lowest;
        if spread > MOST_SPREAD * count {
            return Self::Map(ids.map(Id::new).zip(0..).collect());
        }
        let mut indexes = vec![0; spread as usize + 1];
        // Unlike a `for` loop, this runs through each segment of the arena in a loop of its own.
        ids.enumerate().for_each(|(index, id)| indexes[(id - lowest) as usize] = index as u32 + 1);
        Self::Table { lowest, indexes }
    }

    /// Returns the index of the instance with this id, if there is one.
    #[inline]
    pub(in crate::document) fn get(&self, id: Id) -> Option<usize> {
        match self {
            Self::Consecutive { lowest, count } => Some(id.get().wrapping_sub(*lowest))
                .filter(|index| index < count)
                .map(|index| index as usize),
            Self::Table { lowest, indexes } => {
                let slot = usize::try_from(id.get().wrapping_sub(*lowest)).ok()?;
                (*indexes.get(slot)? as usize).checked_sub(1)
            }
            Self::Map(indexes) => indexes.get(&id).map(|&index| index as usize),
        }
    }
}
