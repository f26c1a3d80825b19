//! A reverse index of the references that instances make through one attribute.
//!
//! The document's own index, [`Document::users_of`](crate::Document::users_of), does not tell
//! through which attribute a user refers, or how often. Finding that out from the user's record
//! would read a long list once for each of its members, which takes quadratic time. This index is
//! a sorted list, so that its size depends on the attribute's references and not on the file.

/// The references through one attribute, sorted by their targets and then by their users.
pub(crate) struct Links {
    sorted: Vec<Link>,
    /// A bit for each target, by the last bits of its index. Rules mostly ask about instances that
    /// are no target, and this spares most of those the search.
    filter: Vec<u64>,
}

/// One reference, as the indexes of the instances at its ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub(crate) target: u32,
    pub(crate) user: u32,
}

impl Links {
    pub(super) fn new(mut links: Vec<Link>) -> Self {
        links.sort();
        let mut filter = vec![0; (links.len() / 2).next_power_of_two()];
        for link in &links {
            let word = (link.target as usize / 64) & (filter.len() - 1);
            filter[word] |= 1 << (link.target % 64);
        }
        Self { sorted: links, filter }
    }

    /// Returns the indexes of the instances that are referred to, each once and in file order.
    pub(crate) fn targets(&self) -> impl Iterator<Item = u32> {
        self.sorted.chunk_by(|one, next| one.target == next.target).map(|links| links[0].target)
    }

    /// Returns the references to the instance at this index, in file order. A user that refers to
    /// it several times has a link for each time.
    #[inline]
    pub(crate) fn to(&self, target: usize) -> &[Link] {
        if self.filter[(target / 64) & (self.filter.len() - 1)] >> (target % 64) & 1 == 0 {
            return &[];
        }
        let rest =
            &self.sorted[self.sorted.partition_point(|link| (link.target as usize) < target)..];
        &rest[..rest.partition_point(|link| link.target as usize == target)]
    }
}
