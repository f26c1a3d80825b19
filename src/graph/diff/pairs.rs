//! Which instance of the old file is the counterpart of which instance of the new one.

use crate::document::lists::Node;

/// The side of the old file. Every array of two in a comparison is indexed by side.
pub(super) const OLD: usize = 0;
/// The side of the new file.
pub(super) const NEW: usize = 1;

/// An instance of the old file, and one of the new file.
pub(super) type Pair = [Node; 2];

const NO_PARTNER: Node = Node::MAX;

/// A set of pairs in which no instance occurs twice. An instance that is in none is *free*.
pub(super) struct Pairs {
    partners: [Vec<Node>; 2],
}

impl Pairs {
    /// Starts with all instances free, for files with so many instances.
    pub(super) fn new(lengths: [usize; 2]) -> Self {
        Self { partners: lengths.map(|length| vec![NO_PARTNER; length]) }
    }

    /// Returns the instance of the other file that `node` is paired with.
    #[inline]
    pub(super) fn partner(&self, side: usize, node: Node) -> Option<Node> {
        Some(self.partners[side][node as usize]).filter(|&partner| partner != NO_PARTNER)
    }

    /// Returns the name that both files have for the pair that `node` is in: its old instance.
    #[inline]
    pub(super) fn name_of(&self, side: usize, node: Node) -> Option<Node> {
        self.partner(side, node).map(|partner| if side == OLD { node } else { partner })
    }

    #[inline]
    pub(super) fn is_free(&self, side: usize, node: Node) -> bool {
        self.partner(side, node).is_none()
    }

    #[inline]
    pub(super) fn are_free(&self, [old, new]: Pair) -> bool {
        self.is_free(OLD, old) && self.is_free(NEW, new)
    }

    #[inline]
    pub(super) fn contains(&self, [old, new]: Pair) -> bool {
        self.partner(OLD, old) == Some(new)
    }

    #[inline]
    pub(super) fn insert(&mut self, [old, new]: Pair) {
        debug_assert!(self.are_free([old, new]));
        self.partners[OLD][old as usize] = new;
        self.partners[NEW][new as usize] = old;
    }

    pub(super) fn remove(&mut self, [old, new]: Pair) {
        debug_assert!(self.contains([old, new]));
        self.partners[OLD][old as usize] = NO_PARTNER;
        self.partners[NEW][new as usize] = NO_PARTNER;
    }
}
