//! One of the two files, reduced to what pairing needs.

use super::colours::{with_above, with_below};
use super::components::Components;
use super::content::{Content, Hashing};
use super::tolerance::Position;
use crate::document::Document;
use crate::graph::lists::{Lists, Node};

/// The vectors hold a hash for each instance, from the vaguest to the most exact.
pub(super) struct Side {
    /// Of its keywords.
    pub(super) kind: Vec<u64>,
    /// Of its keywords and values, with all references alike.
    pub(super) own: Vec<u64>,
    /// Of itself and all that refers to it.
    pub(super) above: Vec<u64>,
    /// Of itself and all that it refers to.
    pub(super) below: Vec<u64>,
    /// Of what is below, above and beside it.
    pub(super) around: Vec<u64>,
    pub(super) references: Lists,
    /// Each user, with the place of the reference among its references.
    pub(super) users: Lists<(Node, u32)>,
    /// Whether nothing refers to it but the members of its own cycle.
    pub(super) is_top: Vec<bool>,
    /// Empty without a tolerance.
    pub(super) positions: Vec<Position>,
}

impl Side {
    pub(super) fn new(document: &Document<'_>, hashing: &Hashing) -> Self {
        let Content { kind, own, references, mut positions } = Content::read(document, hashing);
        let components = Components::new(&references);
        let users = references.reversed(|user, place| (user, place));
        let above = with_above(own.clone(), &references, &components);
        let below = with_below(own.clone(), &references, &components);
        let around = with_above(below.clone(), &references, &components);
        let around = with_below(around, &references, &components);

        let mut is_top = vec![false; own.len()];
        for component in components.bottom_up() {
            let mut all_users = component.iter().flat_map(|&node| users.of(node));
            if all_users.all(|&(user, _)| components.are_together(user, component[0])) {
                component.iter().for_each(|&node| is_top[node as usize] = true);
            }
        }
        if !positions.is_empty() {
            blend_below(&mut positions, &references, &components);
        }
        Self { kind, own, above, below, around, references, users, is_top, positions }
    }

    pub(super) fn nodes(&self) -> std::ops::Range<Node> {
        0..self.own.len() as Node
    }
}

fn blend_below(positions: &mut [Position], references: &Lists, components: &Components) {
    for &node in components.bottom_up().flatten() {
        for (place, &target) in references.of(node).iter().enumerate() {
            if !components.are_together(node, target) {
                let below = positions[target as usize];
                positions[node as usize].add(place, below);
            }
        }
    }
}
