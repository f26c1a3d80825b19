//! One of the two files, reduced to what pairing needs.

use std::hash::BuildHasher;

use super::colours::Region;
use super::components::Components;
use super::content::{Content, Hashing};
use super::tolerance::Position;
use crate::document::Document;
use crate::document::lists::{Lists, Node};

/// The vectors hold a hash for each instance, from the vaguest to the most exact.
pub(super) struct Side {
    /// Of its keywords.
    pub(super) kind: Vec<u64>,
    /// Of its keywords and values, with all references alike.
    pub(super) own: Vec<u64>,
    /// Of itself and the anchors that name it, if the file has anchors.
    pub(super) anchored: Option<Vec<u64>>,
    /// Of itself and all that refers to it.
    pub(super) above: Vec<u64>,
    /// Of itself and all that it refers to.
    pub(super) below: Vec<u64>,
    /// Of what is below, above and beside it.
    pub(super) around: Vec<u64>,
    pub(super) references: Lists,
    pub(super) components: Components,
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
        let all = Region {
            references: &references,
            components: &components,
            order: components.order(),
            contains: |_| true,
        };
        let mut above = with_anchors(own.clone(), document, hashing);
        let anchored = (!document.outline().anchors().is_empty()).then(|| above.clone());
        all.add_above(&mut above);
        let mut below = own.clone();
        all.add_below(&mut below);
        let mut around = with_anchors(below.clone(), document, hashing);
        all.add_around(&mut around);

        let mut is_top = (0..own.len() as Node).map(|it| users.len_of(it) == 0).collect::<Vec<_>>();
        for component in components.order().chunk_by(|&a, &b| components.are_together(a, b)) {
            let mut all_users = component.iter().flat_map(|&node| users.of(node));
            if all_users.all(|&(user, _)| components.are_together(user, component[0])) {
                component.iter().for_each(|&node| is_top[node as usize] = true);
            }
        }
        if !positions.is_empty() {
            blend_below(&mut positions, &references, &components);
        }
        Self {
            kind,
            own,
            anchored,
            above,
            below,
            around,
            references,
            components,
            users,
            is_top,
            positions,
        }
    }

    pub(super) fn nodes(&self) -> std::ops::Range<Node> {
        0..self.own.len() as Node
    }

    #[inline]
    pub(super) fn is_leaf(&self, node: Node) -> bool {
        self.references.len_of(node) == 0
    }

    /// Whether it is a leaf with one user, as most points are. Pairing the user settles it.
    #[inline]
    pub(super) fn is_private_leaf(&self, node: Node) -> bool {
        self.is_leaf(node) && self.users.len_of(node) == 1
    }
}

/// An anchor sets an instance apart from its equals, as a user does.
fn with_anchors(mut colours: Vec<u64>, document: &Document<'_>, hashing: &Hashing) -> Vec<u64> {
    for anchor in document.outline().anchors() {
        let name = hashing.seed.hash_one(anchor.name());
        for index in anchor.references().into_iter().filter_map(|id| document.index_of(id)) {
            colours[index] = colours[index].wrapping_add(name);
        }
    }
    colours
}

fn blend_below(positions: &mut [Position], references: &Lists, components: &Components) {
    for &node in components.order() {
        for (place, &target) in references.of(node).iter().enumerate() {
            if !components.are_together(node, target) {
                let below = positions[target as usize];
                positions[node as usize].add(place, below);
            }
        }
    }
}
