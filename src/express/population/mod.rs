//! A document seen through a schema: the [`Population`], and an [`Object`] for each instance.

mod inference;
mod links;
mod shape;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use self::inference::{Inferred, entity_of};
use self::links::{Link, Links};
pub(super) use self::shape::Shape;
use super::handles::{Attribute, Entity, find_attribute};
use super::model::{AttributeId, EntityId, Model, Role, TypeId};
use super::schema::Schema;
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::document::Part;
use crate::document::lists::Lists;
use crate::syntax::Mismatch;
use crate::{Document, Error, FromValue, Id, Instance, Result, Value};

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
        let by_shape = self.instances_by_shape.get_or_init(|| {
            Lists::grouped(self.shapes.len(), self.shape_numbers.iter().copied().zip(0..))
        });
        let mut indexes = Vec::new();
        for (shape, number) in self.shapes.iter().zip(0..) {
            if shape.is_a(entity) {
                indexes.extend_from_slice(by_shape.of(number));
            }
        }
        // Each shape's indexes are in order already, and the stable sort merges such runs quickly.
        indexes.sort();
        indexes
    }

    /// Returns the type that the long or short keyword of a typed parameter names.
    pub(super) fn type_named(&self, keyword: &str) -> Option<TypeId> {
        let long = || self.model.type_named(self.document.short_names().long(keyword));
        self.model.type_named(keyword).or_else(long)
    }

    /// Returns the references that instances make through an attribute, given as first declared.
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
    pub(super) fn shape_number_at(&self, index: usize) -> usize {
        self.shape_numbers[index] as usize
    }

    #[inline]
    pub(super) fn shape_at(&self, index: usize) -> &Shape {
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

impl<'a> Object<'a> {
    /// Returns the instance's id: the number in its `#n`.
    #[inline]
    pub fn id(self) -> Id {
        self.instance.id()
    }

    /// Returns the underlying instance, which knows nothing of the schema.
    #[inline]
    pub fn instance(self) -> Instance<'a> {
        self.instance
    }

    /// Returns whether this is an instance of `entity` or of one of its subtypes. It is false if
    /// the entity was taken from another schema.
    #[inline]
    pub fn is_a(self, entity: Entity<'_>) -> bool {
        std::ptr::eq(entity.model, self.population.model) && self.shape().is_a(entity.id)
    }

    /// Returns all the entities that this is an instance of, with supertypes before their subtypes.
    pub fn entities(self) -> impl ExactSizeIterator<Item = Entity<'a>> {
        self.shape().entities.iter().map(move |&id| Entity::new(self.population.model, id))
    }

    /// Returns the value of an explicit attribute, converted to `T`. That may be any type that
    /// [`FromValue`] lists, or an `Object`.
    ///
    /// Give the attribute's name, such as `"id"` or `"product.name"`. For many instances it is
    /// faster to give an [`Attribute`] that was looked up once. The number of parameters is not
    /// checked, so an instance that has too few or too many may give the wrong one.
    ///
    /// # Errors
    ///
    /// If the instance has no such attribute or no parameter for it, if the name is ambiguous, or
    /// if the value cannot be converted. The error names the instance, the attribute and the line.
    #[inline]
    pub fn get<T: FromValue<'a, &'a Population<'a>>>(
        self,
        attribute: impl ToAttribute,
    ) -> Result<T> {
        let attribute = Attribute::new(self.population.model, attribute.look_up(self)?.0);
        let original = attribute.original().id;
        let Some(value) = self.value(original) else { return Err(self.no_value(attribute)) };
        T::from_value(value, self.population)
            .map_err(|mismatch| self.locate(original, mismatch.into_diagnostic(attribute)).into())
    }

    /// Returns the attribute that each parameter of one of this instance's parts stands for, in
    /// file order. There are none if the schema lacks the part's keyword, or if the part belongs to
    /// another instance.
    ///
    /// ```
    /// # use part21::express::{Population, Schema};
    /// # let schema = Schema::open("tests/data/schemas/workshop.exp")?;
    /// # let document = part21::Document::open("tests/data/schemas/workshop.stp")?;
    /// # let population = Population::new(&document, &schema);
    /// let drill = population.get(1).unwrap();
    /// let part = drill.instance().parts().next().unwrap();
    /// let names: Vec<_> = drill.parameters(part).map(|attribute| attribute.name()).collect();
    /// assert_eq!(names, ["id", "dry_mass", "cost", "rpm"]);
    /// # Ok::<(), part21::Error>(())
    /// ```
    pub fn parameters(self, part: Part<'_>) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
        let model = self.population.model;
        let shape = self.shape();
        let position = (part.instance() == self.instance).then(|| part.position());
        let parameters =
            position.into_iter().flat_map(move |position| shape.parameters(model, position));
        parameters.map(move |id| Attribute::as_redeclared(model, &shape.entities, id))
    }

    /// Returns the value of an inverse attribute: the instances that refer to this one in the way
    /// that the attribute declares, each once and in file order.
    ///
    /// # Errors
    ///
    /// If the instance has no such inverse attribute, or the name is ambiguous.
    pub fn inverse<A: ToAttribute>(
        self,
        attribute: A,
    ) -> Result<impl Iterator<Item = Object<'a>> + use<'a, A>> {
        let model = self.population.model;
        let attribute = Attribute::new(model, attribute.look_up(self)?.0);
        let Role::Inverse { user, through } = attribute.definition().role else {
            let message = format!("{attribute} is no inverse attribute");
            return Err(self.error(Code::NO_SUCH_ATTRIBUTE, message));
        };
        Ok(self
            .users_through(Attribute::new(model, through))
            .filter(move |it| it.shape().is_a(user)))
    }

    /// Returns the instances that refer to this one through `attribute`, each once and in file
    /// order, like the function `USEDIN` of EXPRESS. The first call for an attribute builds an
    /// index of its references.
    pub fn users_through(
        self,
        attribute: Attribute<'_>,
    ) -> impl Iterator<Item = Object<'a>> + use<'a> {
        let population = self.population;
        let owner = attribute.definition().owner;
        let links = if std::ptr::eq(attribute.model, population.model) {
            population.links(attribute.original().id).to(self.instance.index())
        } else {
            &[]
        };
        let users = links.chunk_by(PartialEq::eq).map(|repeats| population.at(repeats[0].user));
        users.filter(move |user| user.shape().is_a(owner))
    }

    #[inline]
    pub(super) fn shape(self) -> &'a Shape {
        self.population.shape_at(self.instance.index())
    }

    /// Returns the parameter for an attribute, given as first declared, if the instance has one.
    #[inline]
    pub(super) fn value(self, attribute: AttributeId) -> Option<Value<'a>> {
        let position = self.shape().position(self.population.model, attribute)?;
        self.instance.record().parts().nth(position.part)?.params().get(position.parameter)
    }

    /// Points a diagnostic at the parameter for an attribute, or at the instance if there is none.
    #[cold]
    pub(super) fn locate(self, attribute: AttributeId, diagnostic: Diagnostic) -> Diagnostic {
        let model = self.population.model;
        let position = self.shape().position(model, model[attribute].original);
        match position.and_then(|at| Some((self.instance.parts().nth(at.part)?, at.parameter))) {
            Some((part, parameter)) => part.locate(parameter, diagnostic),
            None => self.instance.locate(diagnostic),
        }
    }

    /// Returns those of the instance's keywords that the schema lacks.
    pub(super) fn unknown_keywords(self) -> impl Iterator<Item = &'a str> {
        let parts = self.instance.parts().zip(&self.shape().parts);
        parts.filter(|(_, entity)| entity.is_none()).map(|(part, _)| part.keyword())
    }

    /// Makes the error for an attribute that the instance has, but for which it stores no value.
    #[cold]
    fn no_value(self, attribute: Attribute<'_>) -> Error {
        let (code, reason) = match attribute.original().definition().role {
            Role::Explicit { .. } => (Code::NO_SUCH_PARAMETER, "has no parameter in this instance"),
            Role::Derived => (Code::NOT_STORED, "is derived, and expressions are not evaluated"),
            Role::Inverse { .. } => {
                (Code::NOT_STORED, "is an inverse attribute: ask with `inverse`")
            }
        };
        self.error(code, format!("{attribute} {reason}"))
    }

    /// Makes the error for an attribute that was not found. If the schema lacks one of the
    /// instance's keywords, that is the likelier cause, and it is reported instead.
    #[cold]
    fn no_attribute(self, missing: Diagnostic) -> Error {
        let diagnostic = match self.unknown_keywords().next() {
            Some(keyword) if missing.code() == Code::NO_SUCH_ATTRIBUTE => {
                self.population.schema.unknown_entity(keyword)
            }
            _ => missing,
        };
        self.instance.locate(diagnostic).into()
    }

    fn error(self, code: Code, message: String) -> Error {
        self.instance.locate(Diagnostic::new(code, message)).into()
    }
}

/// A way to say which attribute of an [`Object`] is meant: a string with its name, or an
/// [`Attribute`]. This trait is sealed, so other crates cannot implement it.
pub trait ToAttribute: sealed::Sealed {}

mod sealed {
    use super::{AttributeId, Object, Result};

    /// An attribute that the object has. The wrapper keeps a private type out of a public trait.
    #[derive(Debug)]
    pub struct Known(pub(super) AttributeId);

    pub trait Sealed {
        /// Returns the attribute, or an error if `object` does not have it.
        fn look_up(&self, object: Object<'_>) -> Result<Known>;
    }
}

use self::sealed::{Known, Sealed};

impl<S: AsRef<str> + ?Sized> ToAttribute for &S {}

impl<S: AsRef<str> + ?Sized> Sealed for &S {
    fn look_up(&self, object: Object<'_>) -> Result<Known> {
        find_attribute(object.population.model, &object.shape().entities, self.as_ref())
            .map(|attribute| Known(attribute.id))
            .map_err(|missing| object.no_attribute(missing))
    }
}

impl ToAttribute for Attribute<'_> {}

impl Sealed for Attribute<'_> {
    #[inline]
    fn look_up(&self, object: Object<'_>) -> Result<Known> {
        if object.is_a(self.original().entity()) {
            return Ok(Known(self.id));
        }
        let model = object.population.model;
        let message = if std::ptr::eq(self.model, model) {
            format!("{} has no attribute {self}", model.name_leaves(&object.shape().entities))
        } else {
            format!("the attribute {self} was taken from another schema")
        };
        Err(object.no_attribute(Diagnostic::new(Code::NO_SUCH_ATTRIBUTE, message)))
    }
}

impl<'a> FromValue<'a, &'a Population<'a>> for Instance<'a> {
    #[inline]
    fn from_value(value: Value<'a>, population: &'a Population<'a>) -> Result<Self, Mismatch> {
        Self::from_value(value, population.document)
    }
}

impl<'a> FromValue<'a, &'a Population<'a>> for Object<'a> {
    #[inline]
    fn from_value(value: Value<'a>, population: &'a Population<'a>) -> Result<Self, Mismatch> {
        Instance::from_value(value, population.document).map(|instance| population.object(instance))
    }
}

impl PartialEq for Object<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.instance == other.instance
    }
}

impl Eq for Object<'_> {}

impl Hash for Object<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.instance.hash(state);
    }
}

impl From<Object<'_>> for Id {
    fn from(object: Object<'_>) -> Self {
        object.instance.into()
    }
}

impl fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instance.fmt(f)
    }
}
