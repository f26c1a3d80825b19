//! Finding the cycles of references, and an order in which targets come before their users.

use crate::document::lists::{Lists, Node};

const NOT_YET: u32 = u32::MAX;

/// The strongly connected components of the references, which are called *knots* here: the
/// largest groups of instances that all lead to each other. An instance that is in no cycle is a
/// knot of its own.
pub(super) struct Cycles {
    bottom_up: Vec<Node>,
    /// For each instance, the member that stands for its knot.
    knots: Vec<Node>,
    /// Whether any knot has several members. Most files have none, which spares many lookups.
    has_large_knots: bool,
}

impl Cycles {
    /// Runs Tarjan's algorithm, with a stack of its own in place of recursion.
    pub(super) fn find(references: &Lists) -> Self {
        let count = references.len() as Node;
        // An instance without references is a finished knot from the start.
        let knot_if_leaf = |node| if references.len_of(node) == 0 { node } else { NOT_YET };
        let knots: Vec<_> = (0..count).map(knot_if_leaf).collect();
        // The visited instances whose knot is not finished, and the position of each among them.
        // Of a finished instance, the position only tells that it was visited.
        let mut unfinished = Vec::new();
        let mut positions = knots.clone();
        // The path of the search. Each entry has an instance, its targets that are still to be
        // visited, and the lowest position in `unfinished` that it is known to lead to.
        let mut path = Vec::new();
        let mut found = Self { bottom_up: Vec::new(), knots, has_large_knots: false };
        for start in 0..count {
            let mut to_enter = (positions[start as usize] == NOT_YET).then_some(start);
            loop {
                if let Some(node) = to_enter.take() {
                    positions[node as usize] = unfinished.len() as u32;
                    path.push((node, references.of(node).iter(), unfinished.len() as u32));
                    unfinished.push(node);
                }
                let Some(&mut (node, ref mut targets, ref mut lowest)) = path.last_mut() else {
                    break;
                };
                if let Some(&target) = targets.next() {
                    if positions[target as usize] == NOT_YET {
                        to_enter = Some(target);
                    } else if found.knots[target as usize] == NOT_YET {
                        *lowest = positions[target as usize].min(*lowest);
                    }
                    continue;
                }
                let lowest = *lowest;
                path.pop();
                if lowest == positions[node as usize] {
                    // It leads to nothing earlier, so it and all after it are a knot.
                    found.has_large_knots |= unfinished.len() > lowest as usize + 1;
                    for member in unfinished.drain(lowest as usize..) {
                        found.knots[member as usize] = node;
                        found.bottom_up.push(member);
                    }
                } else if let Some((_, _, lowest_of_user)) = path.last_mut() {
                    *lowest_of_user = lowest.min(*lowest_of_user);
                }
            }
        }
        debug_assert!(unfinished.is_empty());
        found
    }

    /// Returns the instances with each knot together, and after all that it refers to. Instances
    /// without references are left out: they are most of a file, and have nothing to take in.
    pub(super) fn bottom_up(&self) -> &[Node] {
        &self.bottom_up
    }

    /// Splits [`Self::bottom_up`], or a selection from it in the same order, into knots.
    #[inline]
    pub(super) fn knots_in<'n>(
        &self,
        nodes: &'n [Node],
    ) -> impl DoubleEndedIterator<Item = &'n [Node]> {
        nodes.chunk_by(|&a, &b| self.are_in_one_knot(a, b))
    }

    #[inline]
    pub(super) fn are_in_one_knot(&self, a: Node, b: Node) -> bool {
        a == b || (self.has_large_knots && self.knots[a as usize] == self.knots[b as usize])
    }
}
