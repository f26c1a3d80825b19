//! Hashes that take in the surroundings of an instance, whatever the numbering.

use super::components::Components;
use crate::graph::lists::{Lists, Node};

/// Combines two hashes, with the finalizer of SplitMix64. Their order matters.
#[inline]
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let mut x = (a.rotate_left(23) ^ b).wrapping_add(0x9E37_79B9_7F4A_7C15).wrapping_add(a);
    x = (x ^ x >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ x >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ x >> 31
}

/// Each colour, combined with those of all that the instance refers to, at any depth.
pub(super) fn with_below(mut colours: Vec<u64>, references: &Lists, all: &Components) -> Vec<u64> {
    for component in all.bottom_up() {
        for &node in component {
            let colour = references.of(node).iter().fold(colours[node as usize], |sum, &target| {
                mix(sum, if all.are_together(node, target) { 0 } else { colours[target as usize] })
            });
            colours[node as usize] = colour;
        }
        share(&mut colours, component);
    }
    colours
}

/// Each colour, combined with those of all that refers to the instance, at any height.
pub(super) fn with_above(mut colours: Vec<u64>, references: &Lists, all: &Components) -> Vec<u64> {
    for component in all.bottom_up().rev() {
        share(&mut colours, component);
        for &node in component {
            for (place, &target) in references.of(node).iter().enumerate() {
                if !all.are_together(node, target) {
                    // A sum, because users have no order.
                    let term = mix(colours[node as usize], place as u64);
                    colours[target as usize] = colours[target as usize].wrapping_add(term);
                }
            }
        }
    }
    colours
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
