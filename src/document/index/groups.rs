/// Lists of instances, one for each key, laid end to end.
pub(super) struct Groups {
    ends: Vec<usize>,
    members: Vec<u32>,
}

impl Groups {
    /// Sorts (key, member) pairs by counting. Members keep their order.
    pub(super) fn new(keys: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut ends = vec![0; keys];
        pairs.clone().for_each(|(key, _)| ends[key as usize] += 1);
        let mut total = 0;
        for count in &mut ends {
            total += std::mem::replace(count, total);
        }
        let mut members = vec![0; total];
        pairs.for_each(|(key, member)| {
            members[ends[key as usize]] = member;
            ends[key as usize] += 1;
        });
        Self { ends, members }
    }

    #[inline]
    pub(super) fn of(&self, key: usize) -> &[u32] {
        let start = key.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.members[start..self.ends[key]]
    }
}
