//! Hashes that take in the surroundings of an instance, whatever the numbering.

use super::components::Components;
use crate::document::lists::{Lists, Node};

/// Combines two hashes, with the finalizer of SplitMix64. Their order matters.
#[inline]
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let mut x = (a.rotate_left(23) ^ b).wrapping_add(0x9E37_79B9_7F4A_7C15).wrapping_add(a);
    x = (x ^ x >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ x >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ x >> 31
}

/// The instances that are to be coloured. The others keep their colours.
pub(super) struct Region<'a, F> {
    pub(super) references: &'a Lists,
    pub(super) components: &'a Components,
    /// Those of its instances that have references, in the order of [`Components::order`].
    pub(super) order: &'a [Node],
    pub(super) contains: F,
}

impl<F: Fn(Node) -> bool> Region<'_, F> {
    fn bottom_up(&self) -> impl DoubleEndedIterator<Item = &[Node]> {
        self.order.chunk_by(|&a, &b| self.components.are_together(a, b))
    }

    /// Combines each colour with those of all that the instance refers to, at any depth.
    pub(super) fn add_below(&self, colours: &mut [u64]) {
        let with_targets = |colours: &[u64], node: Node| {
            let targets = self.references.of(node).iter().map(|&it| colours[it as usize]);
            targets.fold(colours[node as usize], mix)
        };
        for component in self.bottom_up() {
            if let &[node] = component {
                colours[node as usize] = with_targets(colours, node);
                continue;
            }
            // The members of a cycle change all at once, so that their order does not show.
            let next: Vec<_> = component.iter().map(|&it| with_targets(colours, it)).collect();
            component.iter().zip(next).for_each(|(&it, colour)| colours[it as usize] = colour);
            share(colours, component);
        }
    }

    /// Combines each colour with those of all that refers to the instance, at any height.
    pub(super) fn add_above(&self, colours: &mut [u64]) {
        for component in self.bottom_up().rev() {
            share(colours, component);
            for &node in component {
                for (place, &target) in self.references.of(node).iter().enumerate() {
                    if !self.components.are_together(node, target) && (self.contains)(target) {
                        // A sum, because users have no order.
                        let term = mix(colours[node as usize], place as u64);
                        colours[target as usize] = colours[target as usize].wrapping_add(term);
                    }
                }
            }
        }
    }

    /// Goes on from [`Self::add_below`], to take in what is above and beside each instance.
    pub(super) fn add_around(&self, colours: &mut [u64]) {
        self.add_above(colours);
        self.add_below(colours);
    }
}

/// A cycle has no first member, so each takes in the sum of all.
#[inline]
fn share(colours: &mut [u64], component: &[Node]) {
    if component.len() > 1 {
        let terms = component.iter().map(|&node| mix(colours[node as usize], 0));
        let sum = terms.fold(0, u64::wrapping_add);
        component.iter().for_each(|&it| colours[it as usize] = mix(colours[it as usize], sum));
    }
}
