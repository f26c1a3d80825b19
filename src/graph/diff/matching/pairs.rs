use crate::document::lists::Node;

/// An instance of the old file, and one of the new file.
pub(in crate::graph::diff) type Pair = [Node; 2];

const NONE: Node = Node::MAX;

/// Which instances are counterparts. Side 0 is the old file, and side 1 the new one.
pub(in crate::graph::diff) struct Pairs {
    partners: [Vec<Node>; 2],
}

impl Pairs {
    pub(in crate::graph::diff) fn new(lengths: [usize; 2]) -> Self {
        Self { partners: lengths.map(|length| vec![NONE; length]) }
    }

    #[inline]
    pub(in crate::graph::diff) fn partner(&self, side: usize, node: Node) -> Option<Node> {
        Some(self.partners[side][node as usize]).filter(|&partner| partner != NONE)
    }

    #[inline]
    pub(in crate::graph::diff) fn is_free(&self, side: usize, node: Node) -> bool {
        self.partner(side, node).is_none()
    }

    #[inline]
    pub(super) fn are_free(&self, [a, b]: Pair) -> bool {
        self.is_free(0, a) && self.is_free(1, b)
    }

    #[inline]
    pub(super) fn contains(&self, [a, b]: Pair) -> bool {
        self.partner(0, a) == Some(b)
    }

    #[inline]
    pub(super) fn insert(&mut self, [a, b]: Pair) {
        (self.partners[0][a as usize], self.partners[1][b as usize]) = (b, a);
    }

    pub(super) fn remove(&mut self, [a, b]: Pair) {
        (self.partners[0][a as usize], self.partners[1][b as usize]) = (NONE, NONE);
    }
}
