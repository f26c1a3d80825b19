//! The objects of an IFC model, and what each belongs to.

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::kind::{GLOBAL_ID, Kind, Kinds, NAME, is_ifc};
use super::placements::PlacementReader;
use super::properties::{self, PropertySet};
use super::relations::{Bond, ties};
use super::units::units;
use crate::Result;
use crate::diagnostic::{Diagnostics, Id};
use crate::document::lists::Node;
use crate::document::{Document, Instance};
use crate::express::Schema;
use crate::product::contents::{Material, no_structure};
use crate::product::source::{Source, parameter, report_dangling, targets, text};
use crate::product::{Placement, Units};

/// The elements of an IFC 2X3, 4 or 4X3 file. [`Assembly`](crate::product::Assembly) gives the same
/// model as a tree, with its bodies and colours.
///
/// ```
/// use part21::{Document, Value, product::IfcModel};
///
/// let doc = Document::open("tests/data/cabin.ifc")?;
/// let model = IfcModel::new(&doc)?;
/// let wall = model.elements().find(|it| it.name() == "South wall").unwrap();
/// assert_eq!(wall.container().unwrap().name(), "Ground floor");
/// assert_eq!(wall.type_object().unwrap().name(), "Timber wall 200");
/// assert_eq!(wall.materials()[0].name(), "Larch");
/// assert_eq!(wall.placement()?.apply([0.0; 3]), [0.0, 0.0, 300.0]);
///
/// let sets = wall.property_sets();
/// let rating = sets.iter().find_map(|set| set.get("FireRating")).unwrap();
/// assert!(matches!(rating.value(), Some(Value::String(text)) if text.decode() == "REI 60"));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone)]
pub struct IfcModel<'a> {
    source: Source<'a>,
    pub(super) kinds: Kinds<'a>,
    units: Units,
    /// What each object is a part of, or else stands in or fills, and the relationship that says
    /// so.
    parents: HashMap<Instance<'a>, (Instance<'a>, Instance<'a>)>,
    containers: HashMap<Instance<'a>, Instance<'a>>,
    types: HashMap<Instance<'a>, Instance<'a>>,
    materials: HashMap<Instance<'a>, Instance<'a>>,
    /// The property sets of each object. They outnumber all the rest, so they are read on demand.
    property_sets: OnceLock<HashMap<Node, SmallVec<[Node; 4]>>>,
    diagnostics: Diagnostics,
}

impl<'a> IfcModel<'a> {
    /// Reads the relationships of a model.
    ///
    /// # Errors
    ///
    /// Fails if the document is not IFC.
    pub fn new(document: &'a Document<'a>) -> Result<Self> {
        Self::read(Source::new(document, None))
    }

    /// Reads a model as [`new`](Self::new) does, but asks the schema about entities that are in
    /// none of the three editions.
    ///
    /// # Errors
    ///
    /// Fails if the document is not IFC.
    pub fn with_schema(document: &'a Document<'a>, schema: &'a Schema) -> Result<Self> {
        Self::read(Source::new(document, Some(schema)))
    }

    pub(super) fn read(source: Source<'a>) -> Result<Self> {
        let document = source.document;
        if !is_ifc(document) {
            return Err(no_structure("it is not an IFC model"));
        }
        let mut diagnostics = Diagnostics::new(document.limits());
        // Gives each member of a bond what it belongs to, and the relationship that says so first.
        let mut read = |bond| {
            let mut found = HashMap::default();
            for tie in ties(document, bond) {
                report_dangling(tie.relationship, &mut diagnostics);
                let Some(&head) = tie.heads.first() else { continue };
                for member in tie.members {
                    found.entry(member).or_insert((head, tie.relationship));
                }
            }
            found
        };
        let containers = read(Bond::Contained);
        let mut parents = read(Bond::Filling);
        parents.extend(read(Bond::Feature));
        parents.extend(&containers);
        parents.extend(read(Bond::Part));
        let heads =
            |all: HashMap<_, (_, _)>| all.into_iter().map(|(it, (head, _))| (it, head)).collect();
        Ok(Self {
            source,
            kinds: Kinds::read(source),
            units: units(source).first().copied().unwrap_or_default(),
            parents,
            containers: heads(containers),
            types: heads(read(Bond::Type)),
            materials: heads(read(Bond::Material)),
            property_sets: OnceLock::new(),
            diagnostics,
        })
    }

    /// Returns the references that lead nowhere in the relationships of parts, containers,
    /// openings, types and materials. What they name is left out.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Returns the walls, doors, pipes and all other physical elements, in file order. Openings,
    /// spaces and annotations are not among them.
    pub fn elements(&self) -> impl Iterator<Item = Element<'_>> {
        let instances = self.kinds.instances(|kind| kind == Kind::Element);
        instances.into_iter().map(|instance| self.element(instance))
    }

    /// Returns the object with this id: an element, or a storey, a space, a type or any other.
    pub fn get(&self, id: impl Into<Id>) -> Option<Element<'_>> {
        let instance = self.source.document.get(id).filter(|&it| self.kinds.of(it).is_object())?;
        Some(self.element(instance))
    }

    /// Returns the project's units. Lengths among the properties are in these, unless they name a
    /// unit of their own.
    pub fn units(&self) -> Units {
        self.units
    }

    fn element(&self, instance: Instance<'a>) -> Element<'_> {
        Element { model: self, instance }
    }

    /// Returns the parent of an object, and the relationship that ties them.
    pub(super) fn parent(&self, object: Instance<'a>) -> Option<(Instance<'a>, Instance<'a>)> {
        self.parents.get(&object).copied()
    }

    /// Returns the parent of an object, its parent, and so on. In a cycle they come round several
    /// times, but then end.
    pub(super) fn ancestors(&self, object: Instance<'a>) -> impl Iterator<Item = Instance<'a>> {
        let parent = |it: &Instance<'a>| Some(self.parent(*it)?.0);
        std::iter::successors(parent(&object), parent).take(self.parents.len())
    }

    /// Returns what says of which materials an object is made: its own, or else its type's.
    pub(super) fn material_definition(&self, object: Instance<'a>) -> Option<Instance<'a>> {
        let of_type = || self.materials.get(self.types.get(&object)?);
        self.materials.get(&object).or_else(of_type).copied()
    }

    /// A model that gives no length unit is taken to be in metres.
    pub(super) fn placement_reader(&self) -> PlacementReader<'a> {
        PlacementReader::new(self.units.millimetres().unwrap_or(1000.0))
    }

    fn own_property_sets(&self, object: Instance<'a>) -> impl Iterator<Item = Instance<'a>> {
        const SETS_OF_TYPE: usize = 5;
        let by_object = self.property_sets.get_or_init(|| {
            let mut by_object = HashMap::<_, SmallVec<_>>::default();
            for tie in ties(self.source.document, Bond::Properties) {
                for member in &tie.members {
                    let sets = tie.heads.iter().map(|set| set.index() as Node);
                    by_object.entry(member.index() as Node).or_default().extend(sets);
                }
            }
            by_object
        });
        let listed = (self.kinds.of(object) == Kind::Type).then(|| targets(object, SETS_OF_TYPE));
        let tied = by_object.get(&(object.index() as Node)).into_iter().flatten();
        listed.into_iter().flatten().chain(tied.map(|&set| self.source.document.at(set as usize)))
    }
}

impl fmt::Debug for IfcModel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IfcModel").field("units", &self.units).finish_non_exhaustive()
    }
}

/// An element of an [`IfcModel`], or another of its objects, such as a storey or a type.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    model: &'a IfcModel<'a>,
    instance: Instance<'a>,
}

impl<'a> Element<'a> {
    /// Returns the instance, whose keyword says what the element is.
    pub fn instance(self) -> Instance<'a> {
        self.instance
    }

    /// Returns the element's `GlobalId`.
    pub fn global_id(self) -> Cow<'a, str> {
        text(parameter(self.instance, GLOBAL_ID))
    }

    /// Returns the element's name, which is empty if it has none.
    pub fn name(self) -> Cow<'a, str> {
        text(parameter(self.instance, NAME))
    }

    /// Returns whether the element is of an entity, such as `IfcWall`. Unlike [`Instance::is`] this
    /// counts an `IFCWALLSTANDARDCASE` and the like. Other subtypes count only with a schema.
    pub fn is_a(self, entity: &str) -> bool {
        let keyword = self.instance.keyword().unwrap_or_default();
        let general =
            ["STANDARDCASE", "ELEMENTEDCASE"].iter().find_map(|it| keyword.strip_suffix(it));
        general.is_some_and(|it| it.eq_ignore_ascii_case(entity))
            || self.model.source.is(self.instance, entity)
    }

    /// Returns the storey, space or other spatial object that the element is in. A part that has
    /// none of its own is where its whole is, and a storey is in its building.
    pub fn container(self) -> Option<Self> {
        let model = self.model;
        let holder = |object| {
            let parent =
                Some(model.parent(object)?.0).filter(|&it| model.kinds.of(it) == Kind::Spatial);
            model.containers.get(&object).copied().or(parent)
        };
        let mut upwards = [self.instance].into_iter().chain(model.ancestors(self.instance));
        Some(model.element(upwards.find_map(holder)?))
    }

    /// Returns the type that the element is an occurrence of, such as an `IFCWALLTYPE`.
    pub fn type_object(self) -> Option<Self> {
        Some(self.model.element(*self.model.types.get(&self.instance)?))
    }

    /// Returns the element's materials, or else those of its type. There is one for each layer,
    /// profile or constituent, in their order.
    pub fn materials(self) -> Vec<Material<'a>> {
        self.model.material_definition(self.instance).map_or_else(Vec::new, materials_in)
    }

    /// Returns the element's property sets and quantity sets, and those of its type. Sets with one
    /// name are merged, and the element's own value of a property replaces the type's.
    pub fn property_sets(self) -> Vec<PropertySet<'a>> {
        let objects = self.type_object().into_iter().chain([self]);
        properties::merged(objects.flat_map(|it| self.model.own_property_sets(it.instance)))
    }

    /// Returns the matrix from the element's frame into the world's. What has no placement is at
    /// the origin, and a model without a length unit is taken to be in metres.
    ///
    /// # Errors
    ///
    /// Fails if a placement is malformed, or is given only by a grid or an alignment.
    pub fn placement(self) -> Result<Placement> {
        match self.model.kinds.of(self.instance).is_product() {
            true => self.model.placement_reader().of_product(self.instance),
            false => Ok(Placement::IDENTITY),
        }
    }
}

impl fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Element").field(&self.instance).finish()
    }
}

/// Returns the materials that a material, a set of layers or the usage of such a set leads to.
pub(super) fn materials_in(definition: Instance<'_>) -> Vec<Material<'_>> {
    let mut found = Vec::new();
    let mut seen = HashSet::default();
    let mut pending = vec![definition];
    while let Some(instance) = pending.pop() {
        if instance.is("IFCMATERIAL") {
            found.push(Material::new(instance, text(parameter(instance, 0))));
        } else if instance.keyword().is_some_and(|it| it.starts_with("IFCMATERIAL"))
            && seen.insert(instance)
        {
            let start = pending.len();
            pending.extend(instance.references().filter_map(|id| instance.document().get(id)));
            pending[start..].reverse();
        }
    }
    found
}
