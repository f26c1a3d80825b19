//! One of the two files, reduced to the graph and the hashes that pairing needs.

use std::hash::BuildHasher;
use std::ops::Range;

use super::compare::Comparison;
use super::content::Content;
use super::cycles::Cycles;
use super::hashing::Hashing;
use super::refinement::{Place, Region};
use super::tolerance::Blend;
use crate::document::Document;
use crate::document::lists::{Lists, Node};

/// Tables with an entry for each instance of a file. Nothing changes them once they are made.
pub(super) struct HashedFile {
    /// A hash of the instance's keywords.
    pub(super) keywords: Vec<u64>,
    /// A hash of its keywords and values, in which all references to instances count as equal.
    pub(super) own: Vec<u64>,
    /// `own`, with the names of the anchors that refer to it. Absent if the file has no anchors.
    pub(super) own_and_anchors: Option<Vec<u64>>,
    /// A hash of the instance and all that refers to it, at any height.
    pub(super) above: Vec<u64>,
    /// A hash of the instance and all that it refers to, at any depth.
    pub(super) below: Vec<u64>,
    /// A hash of the instance and of what is below, above and beside it.
    pub(super) around: Vec<u64>,
    /// The instances that it refers to, with the parts of a complex instance sorted by keyword.
    pub(super) references: Lists,
    /// The place of each of `references`. Without a schema that is just its position, and is not
    /// stored.
    pub(super) places: Option<Lists<Place>>,
    /// Its users, once for each reference, with that reference's place in the user.
    pub(super) users: Lists<(Node, Place)>,
    pub(super) cycles: Cycles,
    /// Whether it has no users, or is in a knot that has none from outside.
    pub(super) is_root: Vec<bool>,
    /// A blend of the reals in and below it. Without a tolerance this is empty.
    pub(super) blends: Vec<Blend>,
    /// Whether only ignored attributes lead to it. It then has neither references nor users here,
    /// and is never paired. This is empty if no ignored attribute holds a reference.
    pub(super) is_left_out: Vec<bool>,
}

impl HashedFile {
    pub(super) fn new(comparison: &Comparison<'_>, side: usize) -> Self {
        let document = comparison.documents()[side];
        let hashing = comparison.hashing();
        let Content { keywords, own, references, places, mut blends, is_left_out } =
            Content::read(comparison, side);
        let cycles = Cycles::find(&references);
        let users = match &places {
            Some(places) => references.reversed(|user, at| (user, places.of(user)[at as usize])),
            None => references.reversed(|user, at| (user, Place::at(at as usize))),
        };

        let whole_file =
            Region::new(&references, places.as_ref(), &cycles, cycles.bottom_up(), |_| true);
        let mut above = with_anchors(own.clone(), document, hashing);
        let own_and_anchors = (!document.outline().anchors().is_empty()).then(|| above.clone());
        whole_file.add_above(&mut above);
        let mut below = own.clone();
        whole_file.add_below(&mut below);
        let mut around = with_anchors(below.clone(), document, hashing);
        whole_file.add_around(&mut around);

        let is_root = find_roots(&users, &cycles);
        if !blends.is_empty() {
            blend_in_targets(&mut blends, &references, places.as_ref(), &cycles);
        }
        Self {
            keywords,
            own,
            own_and_anchors,
            above,
            below,
            around,
            references,
            places,
            users,
            cycles,
            is_root,
            blends,
            is_left_out,
        }
    }

    pub(super) fn nodes(&self) -> Range<Node> {
        0..self.own.len() as Node
    }

    #[inline]
    pub(super) fn is_left_out(&self, node: Node) -> bool {
        self.is_left_out.get(node as usize) == Some(&true)
    }

    /// Whether any of the instance's references stands in a set.
    #[inline]
    pub(super) fn has_sets(&self, node: Node) -> bool {
        self.places.as_ref().is_some_and(|places| places.of(node).iter().any(|it| it.is_in_set()))
    }

    /// Returns the instance's targets, each with its place.
    pub(super) fn targets(&self, node: Node) -> impl Iterator<Item = (Node, Place)> {
        let targets = self.references.of(node).iter().enumerate();
        targets.map(move |(at, &target)| (target, Place::of(self.places.as_ref(), node, at)))
    }

    /// Whether the instance refers to no other.
    #[inline]
    pub(super) fn is_leaf(&self, node: Node) -> bool {
        self.references.len_of(node) == 0
    }

    /// Whether the instance is a leaf that is used once, as most points are. Pairing its user
    /// settles it.
    #[inline]
    pub(super) fn is_private_leaf(&self, node: Node) -> bool {
        self.is_leaf(node) && self.users.len_of(node) == 1
    }
}

/// Adds the names of the anchors to the hashes of the instances that they refer to. An anchor sets
/// an instance apart from its equals, as a user does.
fn with_anchors(mut hashes: Vec<u64>, document: &Document<'_>, hashing: &Hashing) -> Vec<u64> {
    for anchor in document.outline().anchors() {
        let name = hashing.seed.hash_one(anchor.name());
        for index in anchor.references().into_iter().filter_map(|id| document.index_of(id)) {
            hashes[index] = hashes[index].wrapping_add(name);
        }
    }
    hashes
}

fn find_roots(users: &Lists<(Node, Place)>, cycles: &Cycles) -> Vec<bool> {
    let mut is_root: Vec<_> = (0..users.len() as Node).map(|it| users.len_of(it) == 0).collect();
    for knot in cycles.knots_in(cycles.bottom_up()) {
        let mut all_users = knot.iter().flat_map(|&node| users.of(node));
        if all_users.all(|&(user, _)| cycles.are_in_one_knot(user, knot[0])) {
            for &node in knot {
                is_root[node as usize] = true;
            }
        }
    }
    is_root
}

/// Adds to the blend of each instance those of all that it refers to, outside its own knot.
fn blend_in_targets(
    blends: &mut [Blend],
    references: &Lists,
    places: Option<&Lists<Place>>,
    cycles: &Cycles,
) {
    for &node in cycles.bottom_up() {
        for (position, &target) in references.of(node).iter().enumerate() {
            if !cycles.are_in_one_knot(node, target) {
                let below = blends[target as usize];
                blends[node as usize].add(Place::of(places, node, position), below);
            }
        }
    }
}
