//! The strongly connected components of the references, by Tarjan's algorithm without recursion.

use crate::document::lists::{Lists, Node};

const UNSEEN: u32 = u32::MAX;

/// Groups of instances that all lead to each other. Outside cycles, each instance is one.
pub(super) struct Components {
    order: Vec<Node>,
    /// For each instance, a number that only its component has.
    numbers: Vec<u32>,
    has_cycles: bool,
}

impl Components {
    pub(super) fn new(references: &Lists) -> Self {
        let count = references.len();
        let closed = |node| if references.len_of(node) == 0 { node } else { UNSEEN };
        let numbers: Vec<_> = (0..count as Node).map(closed).collect();
        // The instances whose component is not closed yet, and the place of each among them.
        let (mut open, mut places) = (Vec::new(), numbers.clone());
        let mut found = Self { order: Vec::new(), numbers, has_cycles: false };
        // An instance, its targets that are still to be visited, and the lowest place it reaches.
        let mut path = Vec::new();
        for start in 0..count as Node {
            let mut entered = (places[start as usize] == UNSEEN).then_some(start);
            loop {
                if let Some(node) = entered.take() {
                    places[node as usize] = open.len() as u32;
                    path.push((node, references.of(node).iter(), open.len() as u32));
                    open.push(node);
                }
                let Some((node, targets, lowest)) = path.last_mut() else { break };
                if let Some(&target) = targets.next() {
                    if places[target as usize] == UNSEEN {
                        entered = Some(target);
                    } else if found.numbers[target as usize] == UNSEEN {
                        *lowest = places[target as usize].min(*lowest);
                    }
                    continue;
                }
                let (node, lowest) = (*node, *lowest);
                path.pop();
                if lowest == places[node as usize] {
                    found.has_cycles |= open.len() > lowest as usize + 1;
                    for member in open.drain(lowest as usize..) {
                        found.numbers[member as usize] = node;
                        found.order.push(member);
                    }
                } else if let Some((_, _, above)) = path.last_mut() {
                    *above = lowest.min(*above);
                }
            }
        }
        found
    }

    /// The members of each component together, and a component after all that it refers to.
    /// Instances without references are left out: they are most of a file, and pass nothing on.
    pub(super) fn order(&self) -> &[Node] {
        &self.order
    }

    #[inline]
    pub(super) fn are_together(&self, a: Node, b: Node) -> bool {
        a == b || (self.has_cycles && self.numbers[a as usize] == self.numbers[b as usize])
    }
}
