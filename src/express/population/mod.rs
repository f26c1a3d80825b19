//! A document seen through a schema: the [`Population`], and an [`Object`] for each instance.

mod inference;
mod links;
mod object;
mod shape;

use std::fmt;
use std::sync::OnceLock;

use self::inference::{Inferred, entity_of};
use self::links::{Link, Links};
pub use self::object::ToAttribute;
pub(crate) use self::shape::Shape;
pub(super) use self::shape::Shapes;
#[cfg(feature = "serde")]
pub(crate) use self::shape::{Field, RustNames};
use super::handles::Entity;
use super::model::{AttributeId, EntityId, Model};
use super::schema::Schema;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::document::lists::Lists;
use crate::{Document, Id, Instance, Value};

/// A [`Document`] paired with a [`Schema`], so that its instances can be found by entity and their
/// attributes read by name.
///
/// Making it takes a quick pass over the document and four bytes for each instance. It checks
/// nothing: an instance whose keyword the schema lacks simply belongs to no entity.
///
/// ```
/// use part21::Document;
/// use part21::express::{Object, Population, Schema};
///
/// let schema = Schema::open("tests/data/schemas/workshop.exp")?;
/// let document = Document::open("tests/data/schemas/workshop.stp")?;
/// let population = Population::new(&document, &schema);
///
/// let shelf = population.instances_of(schema.entity("shelf")?).next().unwrap();
/// let items: Vec<Object> = shelf.get("holds")?;
/// assert_eq!(items[0].get::<String>("id")?, "d1");
/// assert!(items[0].is_a(schema.entity("tool")?));
/// assert!(items[0].inverse("shelves")?.eq([shelf]));
/// # Ok::<(), part21::Error>(())
/// ```
pub struct Population<'a> {
    document: &'a Document<'a>,
    schema: &'a Schema,
    pub(super) model: &'a Model,
    /// One shape for each distinct sequence of keywords in the document.
    shapes: Vec<Shape>,
    /// For each instance, the position of its shape in `shapes`.
    shape_numbers: Vec<u32>,
    /// For each shape, the indexes of its instances. It is built on first use.
    instances_by_shape: OnceLock<Lists>,
    /// For each attribute of the schema, the references through it. Each is built on first use.
    links: Vec<OnceLock<Links>>,
    warnings: Diagnostics,
}

impl<'a> Population<'a> {
    /// Pairs a document with a schema. The document's keywords may be long or
    /// [short](Document::short_names).
    ///
    /// The entity of a short keyword that no table knows is inferred, with a
    /// [warning](Self::warnings), if exactly one entity fits both the usual rule for shortening
    /// names and the parameters.
    pub fn new(document: &'a Document<'a>, schema: &'a Schema) -> Self {
        // IFC has no short names, so there an unknown keyword can only be a mistake.
        let is_ifc = schema.name().to_ascii_uppercase().starts_with("IFC");
        Self::build(document, schema, !is_ifc)
    }

    /// Pairs a document with a schema that declares only some of its entities. Such a schema cannot
    /// rule out the other meanings of a short keyword, so nothing is inferred.
    pub(crate) fn without_inference(document: &'a Document<'a>, schema: &'a Schema) -> Self {
        Self::build(document, schema, false)
    }

    fn build(document: &'a Document<'a>, schema: &'a Schema, infers_short_names: bool) -> Self {
        let model = schema.model();
        let (samples, shape_numbers) = shape::number_shapes(document);
        let mut inferred = Inferred::default();
        let mut warnings = Diagnostics::new(document.limits());
        if infers_short_names {
            let keywords = samples.iter().flat_map(|it| it.parts()).map(|part| part.keyword());
            let unknown = keywords.filter(|keyword| entity_of(keyword, document, model).is_none());
            inferred = inference::infer(unknown, document, model, &mut warnings);
        }
        let shapes = samples.into_iter().map(|it| Shape::of(it, model, &inferred)).collect();
        let links = model.attributes.iter().map(|_| OnceLock::new()).collect();
        let instances_by_shape = OnceLock::new();
        Self { document, schema, model, shapes, shape_numbers, instances_by_shape, links, warnings }
    }

    /// Returns a warning for each short keyword whose entity was inferred, or that several entities
    /// fit. The result of a [check](Self::check) includes these too.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Returns the document whose instances these are.
    pub fn document(&self) -> &'a Document<'a> {
        self.document
    }

    /// Returns the schema through which the document is seen.
    pub fn schema(&self) -> &'a Schema {
        self.schema
    }

    /// Returns the object with this id, if the document has one. An [`Instance`] may be given in
    /// place of its id.
    #[inline]
    pub fn get(&self, id: impl Into<Id>) -> Option<Object<'_>> {
        self.document.get(id).map(|instance| self.object(instance))
    }

    /// Returns the instances of an entity and of all its subtypes, simple or complex, in file
    /// order. There are none if the entity was taken from another schema.
    pub fn instances_of<'p>(
        &'p self,
        entity: Entity<'_>,
    ) -> impl ExactSizeIterator<Item = Object<'p>> + use<'p, 'a> {
        let is_ours = std::ptr::eq(entity.model, self.model);
        let indexes = if is_ours { self.indexes_of(entity.id) } else { Vec::new() };
        indexes.into_iter().map(|index| self.at(index))
    }

    /// Returns whether the document has an instance of an entity, which must be of this schema.
    /// Unlike [`Self::instances_of`], it builds no index.
    pub(crate) fn has_any(&self, entity: Entity<'_>) -> bool {
        self.shapes.iter().any(|shape| shape.is_a(entity.id))
    }

    /// Returns the indexes of the instances of an entity and its subtypes, in order.
    pub(super) fn indexes_of(&self, entity: EntityId) -> Vec<u32> {
        self.indexes_where(|shape| shape.is_a(entity))
    }

    /// Returns the indexes of the instances in which an attribute is derived, in order.
    pub(super) fn indexes_deriving(&self, attribute: AttributeId) -> Vec<u32> {
        if !self.any_derives(attribute) {
            return Vec::new();
        }
        self.indexes_where(|shape| shape.derives(self.model, attribute))
    }

    pub(super) fn any_derives(&self, attribute: AttributeId) -> bool {
        self.shapes.iter().any(|shape| shape.derives(self.model, attribute))
    }

    /// Returns each entity of which the document has an instance.
    pub(super) fn present_entities(&self) -> Vec<EntityId> {
        let mut present: Vec<_> =
            self.shapes.iter().flat_map(|shape| &shape.entities).copied().collect();
        present.sort_unstable();
        present.dedup();
        present
    }

    fn indexes_where(&self, is_wanted: impl Fn(&Shape) -> bool) -> Vec<u32> {
        let by_shape = self.instances_by_shape.get_or_init(|| {
            Lists::grouped(self.shapes.len(), self.shape_numbers.iter().copied().zip(0..))
        });
        let mut indexes = Vec::new();
        for (shape, number) in self.shapes.iter().zip(0..) {
            if is_wanted(shape) {
                indexes.extend_from_slice(by_shape.of(number));
            }
        }
        // Each shape's indexes are in order already, and the stable sort merges such runs quickly.
        indexes.sort();
        indexes
    }

    /// Returns the references that instances make through an attribute, given as first declared.
    #[inline]
    pub(super) fn links(&self, attribute: AttributeId) -> &Links {
        debug_assert_eq!(self.model[attribute].original, attribute);
        self.links[attribute.0].get_or_init(|| self.collect_links(attribute))
    }

    fn collect_links(&self, attribute: AttributeId) -> Links {
        let mut links = Vec::new();
        for user in self.indexes_of(self.model[attribute].owner) {
            let mut add = |id| {
                if let Some(target) = self.document.index_of(id) {
                    links.push(Link { target: target as u32, user });
                }
            };
            match self.at(user).value(attribute).map(Value::untyped) {
                Some(Value::Reference(id)) => add(id),
                Some(Value::List(list)) => list.references().for_each(add),
                _ => {}
            }
        }
        Links::new(links)
    }

    /// Returns the distinct shapes of the document's instances.
    pub(super) fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// Returns the position in [`Self::shapes`] of the shape of the instance at this index.
    #[inline]
    pub(crate) fn shape_number_at(&self, index: usize) -> usize {
        self.shape_numbers[index] as usize
    }

    #[inline]
    pub(crate) fn shape_at(&self, index: usize) -> &Shape {
        &self.shapes[self.shape_number_at(index)]
    }

    #[inline]
    pub(super) fn at(&self, index: u32) -> Object<'_> {
        self.object(self.document.at(index as usize))
    }

    #[inline]
    pub(crate) fn object<'p>(&'p self, instance: Instance<'p>) -> Object<'p> {
        Object { population: self, instance }
    }
}

impl fmt::Debug for Population<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Population")
            .field("schema", &self.schema.name())
            .field("instances", &self.document.len())
            .finish_non_exhaustive()
    }
}

/// An [`Instance`] together with its schema, so that it knows its entities and the names of its
/// attributes. It is a cheap handle that borrows a [`Population`].
///
/// ```
/// use part21::Document;
/// use part21::express::{Object, Population, Schema};
///
/// let schema = Schema::open("tests/data/schemas/workshop.exp")?;
/// let document = Document::open("tests/data/schemas/workshop.stp")?;
/// let population = Population::new(&document, &schema);
///
/// let door = population.get(9).unwrap(); // #9=DOOR(#8);
/// let office: Object = door.get("opens")?; // #8=OFFICE('A-12','planning');
/// assert!(office.is_a(schema.entity("room")?));
/// assert_eq!(office.get::<String>("team.name")?, "planning");
/// assert!(office.inverse("door")?.eq([door]));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Object<'a> {
    population: &'a Population<'a>,
    instance: Instance<'a>,
}

// What the population and the checks need of an object. Its public methods are in `object`.
impl<'a> Object<'a> {
    #[inline]
    pub(super) fn shape(self) -> &'a Shape {
        self.population.shape_at(self.instance.index())
    }

    /// Returns the parameter for an attribute, given as first declared, if the instance has one.
    #[inline]
    pub(super) fn value(self, attribute: AttributeId) -> Option<Value<'a>> {
        let position = self.shape().position(self.population.model, attribute)?;
        self.instance.record().value_at(position)
    }

    /// Points a diagnostic at the parameter for an attribute, or at the instance if there is none.
    #[cold]
    pub(super) fn locate(self, attribute: AttributeId, diagnostic: Diagnostic) -> Diagnostic {
        let model = self.population.model;
        let position = self.shape().position(model, model[attribute].original);
        self.instance.locate_at(position, diagnostic)
    }

    /// Returns those of the instance's keywords that the schema lacks.
    pub(super) fn unknown_keywords(self) -> impl Iterator<Item = &'a str> {
        let parts = self.instance.parts().zip(&self.shape().parts);
        parts.filter(|(_, entity)| entity.is_none()).map(|(part, _)| part.keyword())
    }
}
