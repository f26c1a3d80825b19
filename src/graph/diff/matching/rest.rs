//! Colouring what is not paired yet.
//!
//! The hashes of a whole file know nothing of the pairs that were chosen, and one change alters
//! most of them. So before a choice, the free instances that hang together with the candidates are
//! coloured afresh, with each pair as a constant.

use super::Pairs;
use crate::document::lists::Node;
use crate::graph::diff::colours::{Region, mix};
use crate::graph::diff::side::Side;

/// Each round carries a difference once more up the references and down again.
const ROUNDS: usize = 3;

/// What a colouring starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    Values,
    Keywords,
}

impl Basis {
    /// The colours that hold until an instance is coloured afresh.
    pub(super) fn of_whole(self, file: &Side) -> &[u64] {
        if self == Self::Values { &file.around } else { &file.kind }
    }
}

/// The colours of one file, for each basis.
pub(super) struct Rest {
    /// Empty until the basis is first used.
    colours: [Vec<u64>; 2],
    /// The place of each instance in the order of components.
    places: Vec<u32>,
    is_in_region: Vec<bool>,
}

impl Rest {
    pub(super) fn new(file: &Side) -> Self {
        let mut places = vec![0; file.nodes().len()];
        file.components
            .order()
            .iter()
            .zip(0..)
            .for_each(|(&it, place)| places[it as usize] = place);
        let is_in_region = vec![false; places.len()];
        Self { colours: Default::default(), places, is_in_region }
    }

    #[inline]
    pub(super) fn colour(&self, basis: Basis, node: Node) -> Option<u64> {
        self.colours[basis as usize].get(node as usize).copied()
    }

    /// Colours the free instances that `starts` lead to, and returns the steps that it took.
    pub(super) fn recolour(
        &mut self,
        basis: Basis,
        (side, file): (usize, &Side),
        pairs: &Pairs,
        starts: &[Node],
    ) -> usize {
        let colours = &mut self.colours[basis as usize];
        if colours.is_empty() {
            colours.extend_from_slice(basis.of_whole(file));
        }
        let initial = match basis {
            Basis::Values => file.anchored.as_ref().unwrap_or(&file.own),
            Basis::Keywords => &file.kind,
        };
        let mut enter =
            |node: Node| !std::mem::replace(&mut self.is_in_region[node as usize], true);
        let mut order: Vec<_> = starts.iter().copied().filter(|&node| enter(node)).collect();
        let (mut next, mut steps) = (0, 0);
        while let Some(&node) = order.get(next) {
            colours[node as usize] = initial[node as usize];
            let (targets, users) = (file.references.of(node), file.users.of(node));
            for other in targets.iter().copied().chain(users.iter().map(|&(user, _)| user)) {
                match pairs.partner(side, other) {
                    Some(partner) => {
                        colours[other as usize] = mix([other, partner][side].into(), 0)
                    }
                    None => order.extend(enter(other).then_some(other)),
                }
            }
            (next, steps) = (next + 1, steps + 1 + targets.len() + users.len());
        }
        order.iter().for_each(|&node| self.is_in_region[node as usize] = false);
        order.retain(|&node| !file.is_leaf(node));
        order.iter_mut().for_each(|node| *node = self.places[*node as usize]);
        order.sort_unstable();
        order.iter_mut().for_each(|place| *place = file.components.order()[*place as usize]);

        let region = Region {
            references: &file.references,
            components: &file.components,
            order: &order,
            contains: |node| pairs.is_free(side, node),
        };
        region.add_below(colours);
        (0..ROUNDS).for_each(|_| region.add_around(colours));
        steps
    }
}
