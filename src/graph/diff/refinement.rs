//! Hashes that take in the surroundings of an instance, whatever the numbering.
//!
//! This is colour refinement, also known as the 1-dimensional Weisfeiler-Leman algorithm, with a
//! hash as the colour. Each instance starts with a hash of its own content, and then mixes in the
//! hashes of its neighbours. Instances that end up with different hashes differ in their content or
//! in their surroundings. Those with the same hash are probably interchangeable, but not certainly.
//!
//! For example, in `#1=P(0.); #2=P(0.); #3=LINE(#1,#2);` both points start with the hash `p`.
//! Going up, the line's hash `l` becomes `mix(mix(l, p), p)`; call that `m`. Going down, `#1`
//! becomes `p + mix(m, 0)` and `#2` becomes `p + mix(m, 1)`, so the start of the line is told apart
//! from its end.
//!
//! The textbook algorithm advances by one edge in each round, until nothing changes. References
//! have few cycles, so here one pass in topological order covers any distance, and a fixed number
//! of passes is made. That takes linear time, but tells less apart, above all within cycles.

use super::cycles::Cycles;
use crate::document::lists::{Lists, Node};

/// Combines two hashes, with the finalizer of SplitMix64. Their order matters.
#[inline]
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let mut x = (a.rotate_left(23) ^ b).wrapping_add(0x9E37_79B9_7F4A_7C15).wrapping_add(a);
    x = (x ^ x >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ x >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ x >> 31
}

/// Where a reference or a real stands in its instance.
///
/// Without a schema, that is its position among the instance's references or reals. With one, it is
/// a hash of the path to it through the lists, and all members of a set have the same place.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place(u32);

impl Place {
    const IN_SET: u32 = 1 << 31;

    /// Returns the place of the reference or real with this position, where there is no schema.
    #[inline]
    pub(super) fn at(position: usize) -> Self {
        Self(position as u32)
    }

    /// Returns the place of one of an instance's references. `places` are those of a schema.
    #[inline]
    pub(super) fn of(places: Option<&Lists<Self>>, node: Node, position: usize) -> Self {
        places.map_or(Self::at(position), |places| places.of(node)[position])
    }

    /// Goes from a list to one of its members.
    #[inline]
    pub(super) fn in_list(self, position: usize) -> Self {
        let path = mix(self.number(), position as u64) as u32;
        Self(path & !Self::IN_SET | self.0 & Self::IN_SET)
    }

    /// Goes from a set to any of its members.
    pub(super) fn in_set(self) -> Self {
        Self(self.in_list(0).0 | Self::IN_SET)
    }

    /// Whether the path leads through a set.
    #[inline]
    pub(super) fn is_in_set(self) -> bool {
        self.0 & Self::IN_SET != 0
    }

    #[inline]
    pub(super) fn number(self) -> u64 {
        self.0.into()
    }
}

/// The instances whose hashes are to be refined. All others keep their hashes.
pub(super) struct Region<'a, F> {
    references: &'a Lists,
    places: Option<&'a Lists<Place>>,
    cycles: &'a Cycles,
    bottom_up: &'a [Node],
    contains: F,
}

impl<'a, F: Fn(Node) -> bool> Region<'a, F> {
    /// `contains` tells whether a target of one of the region's instances is in the region too.
    /// `bottom_up` has its instances that have references, in the order of [`Cycles::bottom_up`].
    pub(super) fn new(
        references: &'a Lists,
        places: Option<&'a Lists<Place>>,
        cycles: &'a Cycles,
        bottom_up: &'a [Node],
        contains: F,
    ) -> Self {
        Self { references, places, cycles, bottom_up, contains }
    }

    /// Mixes into each hash those of all that the instance refers to, at any depth.
    pub(super) fn add_below(&self, hashes: &mut [u64]) {
        let Some(places) = self.places else {
            return self.add_below_with(hashes, |hashes, node| {
                let targets = self.references.of(node).iter().map(|&it| hashes[it as usize]);
                targets.fold(hashes[node as usize], mix)
            });
        };
        // The terms are added up, because the members of a set have no order.
        self.add_below_with(hashes, |hashes, node| {
            let targets = self.references.of(node).iter().zip(places.of(node));
            let terms = targets.map(|(&it, place)| mix(hashes[it as usize], place.number()));
            mix(hashes[node as usize], terms.fold(0, u64::wrapping_add))
        });
    }

    /// `with_targets` returns the hash of an instance with those of its targets mixed in.
    fn add_below_with(&self, hashes: &mut [u64], with_targets: impl Fn(&[u64], Node) -> u64) {
        for knot in self.cycles.knots_in(self.bottom_up) {
            if let &[node] = knot {
                hashes[node as usize] = with_targets(hashes, node);
                continue;
            }
            // The members of a knot change all at once, so that their order has no effect.
            let refined: Vec<_> = knot.iter().map(|&node| with_targets(hashes, node)).collect();
            for (&node, hash) in knot.iter().zip(refined) {
                hashes[node as usize] = hash;
            }
            spread_within(knot, hashes);
        }
    }

    /// Mixes into each hash those of all that refers to the instance, at any height.
    pub(super) fn add_above(&self, hashes: &mut [u64]) {
        // Choosing here keeps the choice out of the inner loop.
        match self.places {
            Some(places) => self.add_above_with(hashes, |node, at| places.of(node)[at]),
            None => self.add_above_with(hashes, |_, at| Place::at(at)),
        }
    }

    /// `place` returns the place of the reference that has a position among an instance's.
    fn add_above_with(&self, hashes: &mut [u64], place: impl Fn(Node, usize) -> Place) {
        for knot in self.cycles.knots_in(self.bottom_up).rev() {
            spread_within(knot, hashes);
            for &node in knot {
                for (position, &target) in self.references.of(node).iter().enumerate() {
                    if !self.cycles.are_in_one_knot(node, target) && (self.contains)(target) {
                        // The terms are added up, because users have no order.
                        let term = mix(hashes[node as usize], place(node, position).number());
                        hashes[target as usize] = hashes[target as usize].wrapping_add(term);
                    }
                }
            }
        }
    }

    /// Goes on from [`Self::add_below`], to take in what is above and beside each instance.
    pub(super) fn add_around(&self, hashes: &mut [u64]) {
        self.add_above(hashes);
        self.add_below(hashes);
    }
}

/// Mixes the sum of a knot's hashes into each of them, since every member is both above and below
/// every other.
#[inline]
fn spread_within(knot: &[Node], hashes: &mut [u64]) {
    if knot.len() > 1 {
        let terms = knot.iter().map(|&node| mix(hashes[node as usize], 0));
        let sum = terms.fold(0, u64::wrapping_add);
        for &node in knot {
            hashes[node as usize] = mix(hashes[node as usize], sum);
        }
    }
}
