//! Reading the bodies of each definition.

use foldhash::{HashMap, HashSet};

use super::attributes as at;
use super::placements::PlacementReader;
use super::representations::{Frame, Representations};
use super::structure::Structure;
use crate::document::Instance;
use crate::product::contents::or_report;
use crate::product::keywords::ByKeyword;
use crate::product::shapes::{Insert, Representation, Shapes};
use crate::product::source::Source;

/// Returns the shapes of a file, and by the number of each definition the shape that it has.
pub(super) fn read_shapes<'a>(
    structure: &Structure<'a>,
    placements: &mut PlacementReader<'a>,
) -> (Shapes<'a>, Vec<Option<usize>>) {
    let links = structure.representations();
    let mut reader = ShapeReader {
        source: structure.source(),
        links,
        placements,
        components: placing_components(structure),
        kinds: ByKeyword::new(structure.source().document, ItemKind::of_keyword),
        shapes: Shapes::default(),
        positions: HashMap::default(),
        inserted: HashMap::default(),
    };
    let frames = (0..structure.definitions().len()).map(|number| links.of_definition(number));
    let of_definition = frames.map(|it| (!it.is_empty()).then(|| reader.add_shape(it))).collect();
    // Filling one representation may add others.
    let mut next = 0;
    while next < reader.shapes.representations().len() {
        reader.fill(next);
        next += 1;
    }
    reader.set_repeating_meshes_aside();
    reader.shapes.settle(&mut reader.placements.faults);
    (reader.shapes, of_definition)
}

/// Returns the mapped items that place components. A parent may map a product's shape more often
/// than it has usages of that product, and the surplus counts as its own geometry.
fn placing_components<'a>(structure: &Structure<'a>) -> HashSet<Instance<'a>> {
    let all = structure.representations().mapped_components();
    if all.is_empty() {
        return HashSet::default();
    }
    let mut usages_left = HashMap::<_, usize>::default();
    for usage in structure.usages() {
        *usages_left.entry((usage.parent, usage.child)).or_default() += 1;
    }
    let mut found = HashSet::default();
    for mapped in all {
        if let Some(left @ 1..) = usages_left.get_mut(&(mapped.parent, mapped.child)) {
            *left -= 1;
            found.insert(mapped.item);
        }
    }
    found
}

struct ShapeReader<'a, 'r> {
    source: Source<'a>,
    links: &'r Representations<'a>,
    placements: &'r mut PlacementReader<'a>,
    /// The mapped items that place a component, and so are no part of their parent's own shape.
    components: HashSet<Instance<'a>>,
    kinds: ByKeyword<ItemKind>,
    shapes: Shapes<'a>,
    /// The position of each representation among the shapes.
    positions: HashMap<Instance<'a>, usize>,
    /// The shape that was made for each representation that an insert names.
    inserted: HashMap<Instance<'a>, usize>,
}

impl<'a> ShapeReader<'a, '_> {
    fn add_shape(&mut self, frame: &Frame<'a>) -> usize {
        let positions = frame.iter().map(|&it| {
            let add = || self.shapes.add_representation(it, self.placements.units(it));
            *self.positions.entry(it).or_insert_with(add)
        });
        let positions = positions.collect();
        self.shapes.add_shape(positions)
    }

    fn inserted_shape(&mut self, representation: Instance<'a>) -> usize {
        if let Some(&known) = self.inserted.get(&representation) {
            return known;
        }
        let shape = self.add_shape(&self.links.with_linked(Frame::from_iter([representation])));
        self.inserted.insert(representation, shape);
        shape
    }

    /// A file may have a body twice: exactly, and as a mesh that names it or its shell.
    fn set_repeating_meshes_aside(&mut self) {
        let is_mesh =
            |body: &Instance<'a>| body.is("TESSELLATED_SOLID") || body.is("TESSELLATED_SHELL");
        let bodies = self.shapes.representations().iter().flat_map(|it| it.bodies.iter().copied());
        if !bodies.clone().any(|body| is_mesh(&body)) {
            return;
        }
        let mut exact = HashMap::default();
        for body in bodies.filter(|body| !is_mesh(body)) {
            exact.extend(body.references().chain([body.id()]).map(|id| (id, body)));
        }
        for position in 0..self.shapes.representations().len() {
            let Representation { bodies, meshes, .. } = self.shapes.representation_mut(position);
            bodies.retain(|&body| {
                // The link is the last parameter, after the list of faces.
                let link = is_mesh(&body).then(|| body.references().last()).flatten();
                let repeated = link.and_then(|id| exact.get(&id));
                if let Some(&repeated) = repeated {
                    meshes.push((body, repeated));
                }
                repeated.is_none()
            });
        }
    }

    fn fill(&mut self, position: usize) {
        let source = self.source;
        let within = self.shapes.representations()[position].instance;
        let mut bodies = Vec::new();
        let mut inserts = Vec::new();
        for item in source.targets(within, at::REPRESENTATION_ITEMS) {
            match self.kinds.of(item) {
                ItemKind::Body => bodies.push(item),
                ItemKind::Mapped if !self.components.contains(&item) => {
                    let map = source.get(item, at::MAPPING_SOURCE);
                    let mapped = map.and_then(|map| source.get(map, at::MAPPED_REPRESENTATION));
                    let Some(mapped) = or_report(mapped, &mut self.placements.faults) else {
                        continue;
                    };
                    let placement = self.placements.of_mapped_item(item, within);
                    let shape = self.inserted_shape(mapped);
                    inserts.push(Insert { instance: item, shape, placement });
                }
                _ => {}
            }
        }
        for &(instance, inner) in self.links.inserts(within) {
            let is_swapped = |[first, _]: [_; 2]| first != Some(inner);
            let placement = self.placements.of_relationship(instance, is_swapped);
            inserts.push(Insert { instance, shape: self.inserted_shape(inner), placement });
        }
        let representation = self.shapes.representation_mut(position);
        representation.bodies = bodies;
        representation.inserts = inserts;
    }
}

/// What an item is to the shape that lists it. A complex instance has the last that any part has.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum ItemKind {
    /// A supertype of all items, which says nothing.
    #[default]
    Unknown,
    Body,
    Mapped,
    /// A frame, a datum, an annotation or a value.
    Aid,
}

impl ItemKind {
    /// Bodies come in hundreds of kinds, so it is the few other things that are listed.
    fn of_keyword(keyword: &str) -> Self {
        const AID_STARTS: [&str; 6] =
            ["ANNOTATION_", "AXIS", "CAMERA_", "CARTESIAN_", "DRAUGHTING_", "POINT"];
        const AID_ENDS: [&str; 6] = [
            "_CALLOUT",
            "_OCCURRENCE",
            "PLACEMENT",
            "_POINT",
            "REPRESENTATION_ITEM",
            "STYLED_ITEM",
        ];
        match keyword {
            "REPRESENTATION_ITEM"
            | "GEOMETRIC_REPRESENTATION_ITEM"
            | "TOPOLOGICAL_REPRESENTATION_ITEM" => Self::Unknown,
            "MAPPED_ITEM" => Self::Mapped,
            "DIRECTION" | "LINE" | "PLANAR_BOX" | "PLANE" | "VECTOR" => Self::Aid,
            _ if AID_STARTS.iter().any(|start| keyword.starts_with(start)) => Self::Aid,
            _ if AID_ENDS.iter().any(|end| keyword.ends_with(end)) => Self::Aid,
            _ => Self::Body,
        }
    }
}
