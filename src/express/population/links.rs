//! A reverse index of the references that instances make through one attribute.
//!
//! The document's own index, [`Document::users_of`](crate::Document::users_of), does not tell
//! through which attribute a user refers, or how often. Finding that out from the user's record
//! would read a long list once for each of its members, which takes quadratic time. This index is
//! a sorted list, so that its size depends on the attribute's references and not on the file.

/// The references through one attribute, sorted by their targets and then by their users.
pub(crate) struct Links(Vec<Link>);

/// One reference, as the indexes of the instances at its ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub(crate) target: u32,
    pub(crate) user: u32,
}

impl Links {
    pub(super) fn new(mut links: Vec<Link>) -> Self {
        links.sort();
        Self(links)
    }

    /// Returns the indexes of the instances that are referred to, each once and in file order.
    pub(crate) fn targets(&self) -> impl Iterator<Item = u32> {
        self.0.chunk_by(|one, next| one.target == next.target).map(|links| links[0].target)
    }

    /// Returns the references to the instance at this index, in file order. A user that refers to
    /// it several times has a link for each time.
    pub(crate) fn to(&self, target: usize) -> &[Link] {
        let rest = &self.0[self.0.partition_point(|link| (link.target as usize) < target)..];
        &rest[..rest.partition_point(|link| link.target as usize == target)]
    }
}
