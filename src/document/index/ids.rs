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
    pub(in crate::document) fn build(arena: &Arena) -> Self {
        let count = arena.len() as u64;
        let ids = arena.iter().map(|entry| entry.id().get());
        let mut lowest = u64::MAX;
        let mut highest = 0;
        let mut ascends = true;
        // Unlike a `for` loop, this runs through each segment of the arena in a loop of its own.
        ids.clone().for_each(|id| {
            ascends &= id >= highest;
            lowest = lowest.min(id);
            highest = highest.max(id);
        });
        let spread = highest.saturating_sub(lowest);
        if count == 0 || (ascends && spread == count - 1) {
            return Self::Consecutive { lowest, count };
        }
        if spread > MOST_SPREAD * count {
            return Self::Map(ids.map(Id::new).zip(0..).collect());
        }
        let mut indexes = vec![0; spread as usize + 1];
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
