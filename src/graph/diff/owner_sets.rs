//! Sets of owners that are cheap to unite, however large they get.
//!
//! A set lists only its first few owners. A larger one also remembers the sets that it was united
//! from, so that the rest can be found if that turns out to be affordable.

use foldhash::HashSet;
use smallvec::SmallVec;

use super::cycles::Cycles;
use crate::document::lists::{Lists, Node};

/// How many owners of a set are known without a search.
pub(super) const FEW_OWNERS: usize = 16;

/// An instance of either file: its side, and its index there.
pub(super) type Key = (usize, Node);

/// The number of a set in [`OwnerSets`]. The default is the empty set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SetId(u32);

#[derive(Default)]
struct Set {
    /// The first owners, in order.
    first: SmallVec<[Key; 1]>,
    /// The sets that this one unites. This is empty if `first` has all the owners.
    parts: Vec<SetId>,
}

pub(super) struct OwnerSets(Vec<Set>);

impl OwnerSets {
    pub(super) fn new() -> Self {
        Self(vec![Set::default()])
    }

    fn get(&self, id: SetId) -> &Set {
        &self.0[id.0 as usize]
    }

    fn add(&mut self, set: Set) -> SetId {
        self.0.push(set);
        SetId(self.0.len() as u32 - 1)
    }

    /// Returns the first owners of a set, and whether those are all.
    pub(super) fn first_of(&self, id: SetId) -> (&[Key], bool) {
        (&self.get(id).first, self.get(id).parts.is_empty())
    }

    /// Returns all owners of a set in order, or `None` if finding them would exceed `budget`.
    pub(super) fn all_of(&self, id: SetId, budget: &mut usize) -> Option<Vec<Key>> {
        let mut owners = Vec::new();
        let mut seen = HashSet::default();
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            let Set { first, parts } = self.get(id);
            *budget = budget.checked_sub(parts.len())?;
            owners.extend_from_slice(first);
            pending.extend(parts.iter().filter(|&&part| seen.insert(part)));
        }
        owners.sort_unstable();
        owners.dedup();
        Some(owners)
    }

    pub(super) fn union(&mut self, sets: impl Iterator<Item = SetId>) -> SetId {
        let mut parts: SmallVec<[_; 4]> = sets.filter(|&it| it != SetId::default()).collect();
        parts.sort_unstable();
        parts.dedup();
        if parts.len() < 2 {
            return parts.pop().unwrap_or_default();
        }
        let mut owners: Vec<_> =
            parts.iter().flat_map(|&it| &self.get(it).first).copied().collect();
        owners.sort_unstable();
        owners.dedup();
        if owners.len() > FEW_OWNERS || parts.iter().any(|&it| !self.get(it).parts.is_empty()) {
            owners.truncate(FEW_OWNERS);
            return self.add(Set { first: owners[..].into(), parts: parts.into_vec() });
        }
        let equal = parts.into_iter().find(|&it| self.get(it).first.len() == owners.len());
        equal.unwrap_or_else(|| self.add(Set { first: owners[..].into(), parts: Vec::new() }))
    }

    /// Returns a set for each instance of a file: the union of those of its `sources`, or else the
    /// one that `as_owner` gives. Only the sets of `wanted` and of their sources are filled in.
    pub(super) fn inherit(
        &mut self,
        sources: &Lists,
        mut wanted: Vec<Node>,
        as_owner: impl Fn(Node) -> Option<Key>,
    ) -> Vec<SetId> {
        let mut sets = vec![SetId::default(); sources.len()];
        let mut is_wanted = vec![false; sources.len()];
        while let Some(node) = wanted.pop() {
            if !std::mem::replace(&mut is_wanted[node as usize], true) {
                wanted.extend(sources.of(node));
                if let Some(owner) = as_owner(node) {
                    sets[node as usize] =
                        self.add(Set { first: [owner].into(), parts: Vec::new() });
                }
            }
        }
        let cycles = Cycles::find(sources);
        for knot in cycles.knots_in(cycles.bottom_up()).filter(|knot| is_wanted[knot[0] as usize]) {
            let all_sources = knot.iter().flat_map(|&node| sources.of(node));
            let set = self.union(all_sources.map(|&source| sets[source as usize]));
            for &node in knot {
                sets[node as usize] = set;
            }
        }
        sets
    }
}
