//! The strongly connected components of the references, by Tarjan's algorithm without recursion.

use crate::graph::lists::{Lists, Node};

const UNSEEN: u32 = u32::MAX;

/// Groups of instances that all lead to each other. Outside cycles, each instance is one.
pub(super) struct Components {
    /// The members of each component together, and a component after all that it refers to.
    order: Vec<Node>,
    /// For each instance, a number that only its component has.
    numbers: Vec<u32>,
}

impl Components {
    pub(super) fn new(references: &Lists) -> Self {
        let count = references.len();
        let mut found = Self { order: Vec::with_capacity(count), numbers: vec![UNSEEN; count] };
        // The instances whose component is not closed yet, and the place of each among them.
        let (mut open, mut places) = (Vec::new(), vec![UNSEEN; count]);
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

    /// Each component, after all that it refers to.
    pub(super) fn bottom_up(&self) -> impl DoubleEndedIterator<Item = &[Node]> {
        self.order.chunk_by(|&a, &b| self.are_together(a, b))
    }

    #[inline]
    pub(super) fn are_together(&self, a: Node, b: Node) -> bool {
        self.numbers[a as usize] == self.numbers[b as usize]
    }
}
