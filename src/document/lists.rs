//! Many short lists in one buffer, and the counting sort that fills them.

/// An instance as a node of the graph of references: its index, in 32 bits to save memory.
pub(crate) type Node = u32;

/// Lists that are numbered from 0 and laid end to end (compressed sparse rows).
///
/// They usually hold the edges of a graph, so that list `n` has the neighbours of node `n`.
pub(crate) struct Lists<T = Node> {
    /// Where each list starts in `members`, and then where the last one ends.
    bounds: Vec<usize>,
    members: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Starts without lists, but with room for `lists` short ones.
    pub(crate) fn with_capacity(lists: usize) -> Self {
        let mut bounds = Vec::with_capacity(lists + 1);
        bounds.push(0);
        Self { bounds, members: Vec::with_capacity(2 * lists) }
    }

    /// Makes `lists` lists from entries that each give the number of a list and a member for it.
    /// The members of a list keep the order of their entries.
    pub(crate) fn grouped(lists: usize, entries: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut sort = CountingSort::new(lists, entries.clone().map(|(list, _)| list));
        entries.for_each(|(list, member)| sort.place(list, member));
        sort.finish()
    }

    /// Returns the number of lists.
    pub(crate) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Returns the members of one list.
    #[inline]
    pub(crate) fn of(&self, list: u32) -> &[T] {
        &self.members[self.bounds[list as usize]..self.bounds[list as usize + 1]]
    }

    /// Returns the length of one list, with fewer bounds checks than [`Self::of`].
    #[inline]
    pub(crate) fn len_of(&self, list: u32) -> usize {
        self.bounds[list as usize + 1] - self.bounds[list as usize]
    }

    /// Adds a member to the list that the next [`Self::end_list`] will close.
    #[inline]
    pub(crate) fn push(&mut self, member: T) {
        self.members.push(member);
    }

    /// Makes a list of the members that were pushed since the last list ended.
    #[inline]
    pub(crate) fn end_list(&mut self) {
        self.bounds.push(self.members.len());
    }

    /// Adds the lists of `other` after these.
    pub(crate) fn append(&mut self, other: &Self) {
        let shift = self.members.len();
        debug_assert_eq!(self.bounds.last(), Some(&shift), "a list is still open");
        self.bounds.extend(other.bounds[1..].iter().map(|bound| shift + bound));
        self.members.extend_from_slice(&other.members);
    }
}

impl Lists {
    /// Turns the edges of a graph round, so that each node lists its sources in ascending order.
    ///
    /// `member` makes what is stored for an edge, from its source and its position in the
    /// source's list.
    pub(crate) fn reversed<T: Copy + Default>(&self, member: impl Fn(Node, u32) -> T) -> Lists<T> {
        let mut sort = CountingSort::new(self.len(), self.members.iter().copied());
        for (bounds, source) in self.bounds.windows(2).zip(0..) {
            for (position, &target) in self.members[bounds[0]..bounds[1]].iter().enumerate() {
                sort.place(target, member(source, position as u32));
            }
        }
        sort.finish()
    }

    /// Removes consecutive repeats from each list, and frees the memory that they took.
    pub(crate) fn dedup(&mut self) {
        let mut start = 0;
        let mut kept = 0;
        for end in &mut self.bounds[1..] {
            let mut previous = None;
            for position in start..*end {
                let member = self.members[position];
                if previous != Some(member) {
                    self.members[kept] = member;
                    kept += 1;
                }
                previous = Some(member);
            }
            start = *end;
            *end = kept;
        }
        self.members.truncate(kept);
        self.members.shrink_to_fit();
    }
}

/// Lists whose lengths have been counted, and that are being filled in any order.
struct CountingSort<T> {
    /// `bounds[n + 1]` is where the next member of list `n` goes. Once all members are in, that is
    /// the end of the list, as in [`Lists`].
    bounds: Vec<usize>,
    members: Vec<T>,
}

impl<T: Copy + Default> CountingSort<T> {
    /// Makes room in `lists` lists. `keys` yields the number of a list once for each member.
    fn new(lists: usize, keys: impl Iterator<Item = u32>) -> Self {
        let mut bounds = vec![0; lists + 1];
        let lengths = &mut bounds[1..];
        keys.for_each(move |list| lengths[list as usize] += 1);
        let mut total = 0;
        for bound in &mut bounds {
            let length = *bound;
            *bound = total;
            total += length;
        }
        Self { bounds, members: vec![T::default(); total] }
    }

    /// Adds a member to the end of a list.
    #[inline(always)]
    fn place(&mut self, list: u32, member: T) {
        let end = &mut self.bounds[list as usize + 1];
        self.members[*end] = member;
        *end += 1;
    }

    /// Returns the lists, once every member that was counted has been placed.
    fn finish(self) -> Lists<T> {
        debug_assert!(self.bounds.is_sorted() && self.bounds.last() == Some(&self.members.len()));
        Lists { bounds: self.bounds, members: self.members }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contents<T: Copy + Default>(lists: &Lists<T>) -> Vec<&[T]> {
        (0..lists.len() as u32).map(|list| lists.of(list)).collect()
    }

    #[test]
    fn grouping_keeps_the_order_within_each_list() {
        let lists = Lists::grouped(4, [(2, 'c'), (0, 'b'), (2, 'a')].into_iter());
        assert_eq!(contents(&lists), [&['b'][..], &[], &['c', 'a'], &[]]);
    }

    #[test]
    fn reversing_keeps_repeats_until_they_are_removed() {
        let edges = Lists::grouped(3, [(0, 1), (0, 2), (0, 1), (2, 2)].into_iter());
        let with_positions = edges.reversed(|source, position| (source, position));
        assert_eq!(contents(&with_positions), [&[][..], &[(0, 0), (0, 2)], &[(0, 1), (2, 0)]]);

        let mut sources = edges.reversed(|source, _| source);
        sources.dedup();
        assert_eq!(contents(&sources), [&[][..], &[0], &[0, 2]]);
    }
}
