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
    pub(super) definitions: HashSet<usize>,
    /// The bodies that are taken, and the representations and inserts on the way to them.
    pub(super) taken: HashSet<Instance<'a>>,
    /// All that those definitions lose, and of that the bodies.
    pub(super) left_out: Vec<Instance<'a>>,
    pub(super) other_bodies: Vec<Instance<'a>>,
}

/// The first way by which a representation was reached.
#[derive(Clone, Copy)]
enum Way<'a> {
    Definition(usize),
    Insert { insert: Instance<'a>, within: Instance<'a> },
}

impl<'a> SingleBodies<'a> {
    /// A chosen representation or mapped item stands for all its bodies. `whole` has the
    /// definitions that are taken whole, which lose nothing.
    pub(super) fn find(
        structure: &Structure<'a>,
        chosen: &[Instance<'a>],
        whole: &[usize],
    ) -> Self {
        let products: HashSet<_> = whole.iter().flat_map(|&it| structure.lineage(it)).collect();
        let mut chosen: HashSet<_> =
            chosen.iter().copied().filter(|it| !products.contains(it)).collect();
        let mut found = Self::default();
        if chosen.is_empty() {
            return found;
        }
        let (shapes, shape_of) =
            read_shapes(structure, &mut PlacementReader::new(structure.source()));
        let start = |definition: usize| Some((shape_of[definition]?, Way::Definition(definition)));
        found.take_all(&shapes, whole.iter().copied().filter_map(start).collect());
        chosen.retain(|instance| !found.taken.contains(instance));

        let all = reachable(&shapes, (0..shape_of.len()).filter_map(start).collect());
        // A mesh that repeats a body stands for that body.
        for &(mesh, body) in all.iter().flat_map(|(it, _)| &it.meshes) {
            if chosen.contains(&mesh) {
                chosen.insert(body);
            }
        }
        let holders = found.take_chosen(&shapes, &all, chosen);
        found.take_ways(holders, &all.iter().map(|&(it, way)| (it.instance, way)).collect());

        let starts = found.definitions.iter().copied().filter_map(start).collect();
        for (representation, way) in reachable(&shapes, starts) {
            found.trim(structure, representation, way);
        }
        found.leave_out_components(structure);
        found.leave_out_measurements(structure);
        found
    }

    /// Takes some shapes with all that is in them.
    fn take_all(&mut self, shapes: &Shapes<'a>, starts: Vec<(usize, Way<'a>)>) {
        for (representation, _) in reachable(shapes, starts) {
            self.taken.insert(representation.instance);
            self.taken.extend(&representation.bodies);
            self.taken.extend(representation.inserts.iter().map(|insert| insert.instance));
        }
    }

    /// Takes each chosen body or insert where it is first met, and returns the representations that
    /// have them.
    fn take_chosen(
        &mut self,
        shapes: &Shapes<'a>,
        all: &[(&Representation<'a>, Way<'a>)],
        mut chosen: HashSet<Instance<'a>>,
    ) -> Vec<Instance<'a>> {
        let mut holders = Vec::new();
        let mut inserted = Vec::new();
        for &(representation, way) in all {
            let is_chosen = chosen.contains(&representation.instance);
            let bodies = representation.bodies.iter().map(|&body| (body, None));
            let inserts = representation.inserts.iter().map(|it| (it.instance, Some(it.shape)));
            for (member, shape) in bodies.chain(inserts) {
                if chosen.remove(&member) || is_chosen {
                    self.taken.insert(member);
                    holders.push(representation.instance);
                    inserted.extend(shape.map(|shape| (shape, way)));
                }
            }
        }
        self.take_all(shapes, inserted);
        holders
    }

    /// Climbs from some representations to their definitions, and takes what lies on the way.
    fn take_ways(&mut self, mut holders: Vec<Instance<'a>>, ways: &HashMap<Instance<'a>, Way<'a>>) {
        let mut passed = HashSet::default();
        while let Some(holder) = holders.pop() {
            if !passed.insert(holder) {
                continue;
            }
            self.taken.insert(holder);
            match ways[&holder] {
                Way::Definition(definition) => _ = self.definitions.insert(definition),
                Way::Insert { insert, within } => {
                    self.taken.insert(insert);
                    holders.push(within);
                }
            }
        }
    }

    /// Leaves out what is not taken of a representation, or the representation itself.
    fn trim(
        &mut self,
        structure: &Structure<'a>,
        representation: &Representation<'a>,
        way: Way<'a>,
    ) {
        for &(mesh, body) in &representation.meshes {
            if self.taken.contains(&body) {
                self.taken.extend([mesh, representation.instance]);
            }
        }
        let is_left = |instance: &Instance<'a>| !self.taken.contains(instance);
        let meshes = representation.meshes.iter().map(|&(mesh, _)| mesh);
        let bodies = representation.bodies.iter().copied().chain(meshes).filter(is_left);
        let inserts = representation.inserts.iter().map(|insert| insert.instance).filter(is_left);
        self.other_bodies.extend(bodies.clone());
        self.left_out.extend(bodies.chain(inserts));

        // A body in a linked representation is reached through a main one, which must stay.
        let links = structure.representations();
        let has_no_main = |definition| {
            !links.of_definition(definition).iter().any(|it| links.is_main(*it) && !is_left(it))
        };
        let leads_on = links.is_main(representation.instance)
            && matches!(way, Way::Definition(definition) if has_no_main(definition));
        let has_content = representation.is_filled() || !representation.meshes.is_empty();
        if has_content && is_left(&representation.instance) && !leads_on {
            self.left_out.push(representation.instance);
        }
    }

    /// A usage stays behind with its component, but a mapped item would bring that one's shape.
    fn leave_out_components(&mut self, structure: &Structure<'a>) {
        for mapped in structure.representations().mapped_components() {
            if self.definitions.contains(&mapped.parent) && !self.taken.contains(&mapped.item) {
                self.left_out.push(mapped.item);
            }
        }
    }

    /// The volume and the centroid that the exporter measured are those of the whole product.
    fn leave_out_measurements(&mut self, structure: &Structure<'a>) {
        if self.left_out.is_empty() {
            return;
        }
        let source = structure.source();
        for property in source.instances_of(&["PROPERTY_DEFINITION"]) {
            let name = source.text(property, at::PROPERTY_NAME).replace('_', " ");
            if name.ends_with("validation property")
                && let Ok(subject) = source.get(property, at::PROPERTY_OWNER)
                && structure.described(subject).is_some_and(|it| self.definitions.contains(&it))
            {
                self.left_out.push(property);
            }
        }
    }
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
            let within = representation.instance;
            let inserts = representation.inserts.iter();
            pending
                .extend(inserts.map(|it| (it.shape, Way::Insert { insert: it.instance, within })));
        }
        next += 1;
    }
    found
}
