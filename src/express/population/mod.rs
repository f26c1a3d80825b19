//! A document seen through a schema.

mod inference;
mod links;
mod object;
mod shape;

use std::fmt;
use std::sync::OnceLock;

pub use object::{Object, ToAttribute};

pub(super) use shape::Shape;

use self::inference::{Inferred, entity_of};
use self::links::Links;
use super::model::{AttributeId, EntityId, Model, TypeId};
use super::{Entity, Schema};
use crate::{Diagnostics, Document, Id, Instance};

/// The instances of a [`Document`] as the entities of a [`Schema`].
///
/// Making one takes a quick pass over the document and four bytes for each instance. It checks
/// nothing: an instance whose keyword the schema lacks is simply of no entity.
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
    pub(super) shapes: Vec<Shape>,
    /// For each instance, an index into `shapes`.
    pub(super) shape_numbers: Vec<u32>,
    /// For each shape, the indexes of its instances.
    members: OnceLock<Vec<Vec<u32>>>,
    /// For each attribute of the schema.
    links: Vec<OnceLock<Links>>,
    warnings: Diagnostics,
}

impl<'a> Population<'a> {
    /// Pairs a document with a schema. Keywords may be long or [short](Document::short_names).
    ///
    /// A short keyword that no table knows is inferred, with a [warning](Self::warnings), if the
    /// usual way of shortening names and its parameters leave exactly one entity.
    pub fn new(document: &'a Document<'a>, schema: &'a Schema) -> Self {
        // IFC has no short names, so there an unknown keyword is a slip.
        let is_ifc = schema.name().to_ascii_uppercase().starts_with("IFC");
        Self::build(document, schema, !is_ifc)
    }

    /// For a schema that declares only some of the file's entities, and so cannot rule others out.
    pub(crate) fn without_inference(document: &'a Document<'a>, schema: &'a Schema) -> Self {
        Self::build(document, schema, false)
    }

    fn build(document: &'a Document<'a>, schema: &'a Schema, infers: bool) -> Self {
        let model = &*schema.model;
        let (examples, shape_numbers) = shape::classify(document);
        let (mut inferred, mut warnings) =
            (Inferred::default(), Diagnostics::new(document.limits()));
        if infers {
            let keywords = examples.iter().flat_map(|it| it.parts()).map(|part| part.keyword());
            let unknown = keywords.filter(|keyword| entity_of(keyword, document, model).is_none());
            inferred = inference::infer(unknown, document, model, &mut warnings);
        }
        let shapes = examples.into_iter().map(|it| Shape::of(it, model, &inferred)).collect();
        let links = model.attributes.iter().map(|_| OnceLock::new()).collect();
        let members = OnceLock::new();
        Self { document, schema, model, shapes, shape_numbers, members, links, warnings }
    }

    /// The short keywords that were inferred, or that several entities fit. A
    /// [check](Self::check) lists these too.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The document.
    pub fn document(&self) -> &'a Document<'a> {
        self.document
    }

    /// The schema.
    pub fn schema(&self) -> &'a Schema {
        self.schema
    }

    /// The instance with this id, if there is one. An [`Instance`] stands for its id.
    #[inline]
    pub fn get(&self, id: impl Into<Id>) -> Option<Object<'_>> {
        self.document.get(id).map(|instance| self.object(instance))
    }

    /// The instances of an entity and of all its subtypes, simple or complex, in file order.
    /// An entity of another schema has none.
    pub fn instances_of<'p>(
        &'p self,
        entity: Entity<'_>,
    ) -> impl ExactSizeIterator<Item = Object<'p>> + use<'p, 'a> {
        let is_ours = std::ptr::eq(entity.model, self.model);
        let indexes = if is_ours { self.indexes_of(entity.id) } else { Vec::new() };
        indexes.into_iter().map(|index| self.at(index))
    }

    /// Whether the document has an instance of an entity of this schema. It builds no index.
    pub(crate) fn has_any(&self, entity: Entity<'_>) -> bool {
        self.shapes.iter().any(|shape| shape.is_a(entity.id))
    }

    pub(super) fn indexes_of(&self, entity: EntityId) -> Vec<u32> {
        let members = self.members.get_or_init(|| {
            let mut members = vec![Vec::new(); self.shapes.len()];
            for (&shape, index) in self.shape_numbers.iter().zip(0..) {
                members[shape as usize].push(index);
            }
            members
        });
        let mut indexes = Vec::new();
        for (_, members) in self.shapes.iter().zip(members).filter(|(shape, _)| shape.is_a(entity))
        {
            indexes.extend_from_slice(members);
        }
        // This sort merges runs that are in order already.
        indexes.sort();
        indexes
    }

    /// The type that the keyword of a typed parameter names, long or short.
    pub(super) fn type_named(&self, keyword: &str) -> Option<TypeId> {
        let long = || self.model.type_named(self.document.short_names().long(keyword));
        self.model.type_named(keyword).or_else(long)
    }

    /// The references that instances make through an explicit attribute, as first declared.
    pub(super) fn links(&self, attribute: AttributeId) -> &Links {
        self.links[attribute.0].get_or_init(|| Links::collect(self, attribute))
    }

    #[inline]
    pub(super) fn shape_at(&self, index: usize) -> &Shape {
        &self.shapes[self.shape_numbers[index] as usize]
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
