//! The edges of a graph, as one list for each node.

/// The place of an instance in file order.
pub(super) type Node = u32;

/// Lists laid end to end.
pub(super) struct Lists<T = Node> {
    /// Where each list starts, and then where the last one ends.
    bounds: Vec<usize>,
    members: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// No lists yet, with room for so many.
    pub(super) fn with_capacity(lists: usize) -> Self {
        let mut bounds = Vec::with_capacity(lists + 1);
        bounds.push(0);
        Self { bounds, members: Vec::with_capacity(2 * lists) }
    }

    /// The number of lists.
    pub(super) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub(super) fn of(&self, node: Node) -> &[T] {
        &self.members[self.bounds[node as usize]..self.bounds[node as usize + 1]]
    }

    #[inline]
    pub(super) fn len_of(&self, node: Node) -> usize {
        self.bounds[node as usize + 1] - self.bounds[node as usize]
    }

    /// Adds a member to the list that [`Self::end_list`] will close.
    #[inline]
    pub(super) fn push(&mut self, member: T) {
        self.members.push(member);
    }

    #[inline]
    pub(super) fn end_list(&mut self) {
        self.bounds.push(self.members.len());
    }

    pub(super) fn append(&mut self, other: &Self) {
        let offset = self.members.len();
        self.bounds.extend(other.bounds[1..].iter().map(|bound| offset + bound));
        self.members.extend_from_slice(&other.members);
    }
}

impl Lists {
    /// The edges turned round. `member` is given the source of each, and its place in that list.
    pub(super) fn reversed<T: Copy + Default>(&self, member: impl Fn(Node, u32) -> T) -> Lists<T> {
        let mut bounds = vec![0; self.bounds.len()];
        self.members.iter().for_each(|&target| bounds[target as usize + 1] += 1);
        let mut total = 0;
        for bound in &mut bounds {
            total += std::mem::replace(bound, total);
        }
        // Each list's end is at its start now, and moves up as the list is filled.
        let mut members = vec![T::default(); total];
        for source in 0..self.len() as Node {
            for (place, &target) in self.of(source).iter().enumerate() {
                let end = &mut bounds[target as usize + 1];
                members[*end] = member(source, place as u32);
                *end += 1;
            }
        }
        Lists { bounds, members }
    }
}
