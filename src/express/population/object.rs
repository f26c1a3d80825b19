//! The public methods of an [`Object`]: its entities, its attributes by name, and its users.

use std::fmt;
use std::hash::{Hash, Hasher};

use self::sealed::{Known, Sealed};
use super::{Object, Population};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Part;
use crate::express::handles::{Attribute, Entity, find_attribute};
use crate::express::model::{AttributeId, Role};
use crate::syntax::Mismatch;
use crate::{Error, FromValue, Id, Instance, OwnedValue, Result, Value};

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

    pub(crate) fn population(self) -> &'a Population<'a> {
        self.population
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

    /// Returns all the attributes of the instance: explicit, derived and inverse.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        let (model, entities) = (self.population.model, &self.shape().entities);
        let declared = entities.iter().flat_map(move |&entity| &model[entity].attributes);
        let originals = declared.filter(move |&&id| model[id].original == id);
        originals.map(move |&id| Attribute::as_redeclared(model, entities, id))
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
        T::from_value(value, self.population).map_err(|mismatch| {
            self.locate(original, mismatch.into_diagnostic(self.id(), attribute)).into()
        })
    }

    /// Returns the declaration of one of this instance's attributes that holds for it.
    pub(in crate::express) fn attribute(
        self,
        attribute: impl ToAttribute,
    ) -> Result<Attribute<'a>> {
        Ok(Attribute::as_redeclared(
            self.population.model,
            &self.shape().entities,
            attribute.look_up(self)?.0,
        ))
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

    /// Makes the error for an attribute that the instance has, but for which it stores no value.
    #[cold]
    fn no_value(self, attribute: Attribute<'_>) -> Error {
        let (code, reason) = match attribute.original().definition().role {
            Role::Explicit { .. } => (Code::NO_SUCH_PARAMETER, "has no parameter in this instance"),
            Role::Derived => (Code::NOT_STORED, "is derived: ask with `evaluate`"),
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

impl From<Object<'_>> for OwnedValue {
    fn from(object: Object<'_>) -> Self {
        object.instance.into()
    }
}

impl fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instance.fmt(f)
    }
}
