//! Taking single bodies out of a product.
//!
//! A CAD program finds a body only through its product. So the product comes along, but without its
//! other bodies and its components.

use foldhash::{HashMap, HashSet};

use super::attributes as at;
use super::placements::PlacementReader;
use super::shapes::read_shapes;
use super::structure::Structure;
use crate::document::Instance;
use crate::product::shapes::{Representation, Shapes};

/// What it takes to keep only the chosen bodies of some products.
#[derive(Default)]
pub(super) struct SingleBodies<'a> {
    /// The numbers of the definitions that are kept for the sake of a body.
    pub(super) definitions: Vec<usize>,
    pub(super) taken: Vec<Instance<'a>>,
    /// What those definitions lose.
    pub(super) left_out: Vec<Instance<'a>>,
}

/// The first way by which a representation was reached.
#[derive(Clone, Copy)]
enum Way<'a> {
    Definition(usize),
    /// The instance that places it, and the representation that it is placed in.
    Insert(Instance<'a>, Instance<'a>),
}

impl<'a> SingleBodies<'a> {
    /// A chosen representation or mapped item stands for all its bodies. `whole` has the
    /// definitions that are taken whole, which lose nothing.
    pub(super) fn find(
        structure: &Structure<'a>,
        chosen: &[Instance<'a>],
        whole: &[usize],
    ) -> Self {
        let mut chosen: HashSet<_> = chosen.iter().copied().collect();
        whole.iter().flat_map(|&it| structure.lineage(it)).for_each(|it| _ = chosen.remove(&it));
        let mut found = Self::default();
        if chosen.is_empty() {
            return found;
        }
        let (shapes, shape_of) =
            read_shapes(structure, &mut PlacementReader::new(structure.source()));
        let starts = |definitions: &mut dyn Iterator<Item = usize>| -> Vec<_> {
            definitions.filter_map(|it| Some((shape_of[it]?, Way::Definition(it)))).collect()
        };
        let whole_shapes = starts(&mut whole.iter().copied());
        let mut is_needed = HashSet::default();
        let mut take_whole = |starts, is_needed: &mut HashSet<_>| {
            for (representation, _) in reachable(&shapes, starts) {
                is_needed.extend(members(representation).chain([representation.instance]));
                found.taken.extend(&representation.bodies);
            }
        };
        take_whole(whole_shapes, &mut is_needed);
        chosen.retain(|instance| !is_needed.contains(instance));

        let all = reachable(&shapes, starts(&mut (0..shape_of.len())));
        let ways: HashMap<_, _> = all.iter().map(|&(it, way)| (it.instance, way)).collect();
        let mut holders = Vec::new();
        let mut inserted = Vec::new();
        let mut bodies = Vec::new();
        for &(representation, way) in &all {
            let is_chosen = chosen.remove(&representation.instance);
            let mut pick = |member| {
                (chosen.remove(&member) || is_chosen) && {
                    is_needed.insert(member);
                    true
                }
            };
            let count = bodies.len() + inserted.len();
            bodies.extend(representation.bodies.iter().copied().filter(|&body| pick(body)));
            let inserts = representation.inserts.iter().filter(|insert| pick(insert.instance));
            inserted.extend(inserts.map(|insert| (insert.shape, way)));
            if bodies.len() + inserted.len() > count {
                holders.push(representation.instance);
            }
        }
        take_whole(inserted, &mut is_needed);
        found.taken.extend(bodies);

        let mut passed = HashSet::default();
        while let Some(holder) = holders.pop() {
            if !passed.insert(holder) {
                continue;
            }
            is_needed.insert(holder);
            match ways[&holder] {
                Way::Definition(definition) => found.definitions.push(definition),
                Way::Insert(insert, outer) => {
                    is_needed.insert(insert);
                    holders.push(outer);
                }
            }
        }
        let trimmed = reachable(&shapes, starts(&mut found.definitions.iter().copied()));
        found.leave_out(structure, &trimmed, &is_needed);
        found
    }

    /// Notes all that is not needed in the representations of the definitions that were found.
    fn leave_out(
        &mut self,
        structure: &Structure<'a>,
        representations: &[(&Representation<'a>, Way<'a>)],
        is_needed: &HashSet<Instance<'a>>,
    ) {
        let links = structure.representations();
        for &(representation, way) in representations {
            self.left_out.extend(members(representation).filter(|it| !is_needed.contains(it)));
            // A main representation stays as the way to one that is linked to it.
            let is_the_way = matches!(way, Way::Definition(definition) if links.is_main(representation.instance)
                && !links.of_definition(definition).iter().any(|&it| links.is_main(it) && is_needed.contains(&it)));
            if representation.is_filled()
                && !is_needed.contains(&representation.instance)
                && !is_the_way
            {
                self.left_out.push(representation.instance);
            }
        }
        let definitions: HashSet<_> = self.definitions.iter().copied().collect();
        let components = links.mapped_components().iter();
        let components = components
            .filter(|it| definitions.contains(&it.parent) && !is_needed.contains(&it.item));
        self.left_out.extend(components.map(|component| component.item));

        // The volume and centroid that the exporter measured are those of the whole product.
        let source = structure.source();
        for property in source.instances_of(&["PROPERTY_DEFINITION"]) {
            let name = source.text(property, at::PROPERTY_NAME).replace('_', " ");
            if name.ends_with("validation property")
                && let Ok(owner) = source.get::<Instance<'a>>(property, at::PROPERTY_OWNER)
                && let definition = source.get(owner, at::PROPERTY_OWNER).ok()
                && [Some(owner), definition]
                    .into_iter()
                    .flatten()
                    .filter_map(|it| structure.number_of(it))
                    .any(|it| definitions.contains(&it))
                && !self.left_out.is_empty()
            {
                self.left_out.push(property);
            }
        }
    }
}

/// Returns the bodies and inserts of a representation.
fn members<'a>(representation: &Representation<'a>) -> impl Iterator<Item = Instance<'a>> {
    let inserts = representation.inserts.iter().map(|insert| insert.instance);
    representation.bodies.iter().copied().chain(inserts)
}

/// Returns the representations of some shapes and of all that those place, each once.
fn reachable<'a, 's>(
    shapes: &'s Shapes<'a>,
    mut pending: Vec<(usize, Way<'a>)>,
) -> Vec<(&'s Representation<'a>, Way<'a>)> {
    let mut seen = HashSet::default();
    let mut found = Vec::new();
    let mut next = 0;
    while let Some(&(shape, way)) = pending.get(next) {
        for representation in shapes.of_shape(shape).filter(|it| seen.insert(it.instance)) {
            found.push((representation, way));
            let inserts = representation.inserts.iter();
            pending.extend(
                inserts.map(|it| (it.shape, Way::Insert(it.instance, representation.instance))),
            );
        }
        next += 1;
    }
    found
}
