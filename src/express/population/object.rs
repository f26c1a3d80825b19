//! An instance with its entities and named attributes.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Population, Shape};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Part;
use crate::express::model::{AttributeId, Role};
use crate::express::{Attribute, Entity, attribute};
use crate::syntax::Mismatch;
use crate::{Error, FromValue, Id, Instance, Result, Value};

/// An [`Instance`] that knows its schema: a handle into a [`Population`].
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub(super) population: &'a Population<'a>,
    pub(super) instance: Instance<'a>,
}

impl<'a> Object<'a> {
    /// Its name.
    #[inline]
    pub fn id(self) -> Id {
        self.instance.id()
    }

    /// The instance without the schema.
    #[inline]
    pub fn instance(self) -> Instance<'a> {
        self.instance
    }

    /// Whether it is an instance of `entity` or of a subtype. This is false for an entity of
    /// another schema.
    #[inline]
    pub fn is_a(self, entity: Entity<'_>) -> bool {
        std::ptr::eq(entity.model, self.population.model) && self.shape().is_a(entity.id)
    }

    /// All the entities that it is an instance of, supertypes first.
    pub fn entities(self) -> impl ExactSizeIterator<Item = Entity<'a>> {
        self.shape().types.iter().map(move |&id| Entity::new(self.population.model, id))
    }

    /// The value of an explicit attribute, converted to `T`: any type that [`FromValue`] lists,
    /// or an `Object`.
    ///
    /// Give a name, such as `"id"` or `"product.name"`, or for many instances an [`Attribute`]
    /// that was looked up once. The parameters are not counted, so an instance that has too few
    /// or too many may give the wrong one.
    ///
    /// # Errors
    ///
    /// If the instance has no such attribute or no parameter for it, if the name is ambiguous,
    /// or if the value is no `T`. The error names the instance, the attribute and the line.
    #[inline]
    pub fn get<T: FromValue<'a, &'a Population<'a>>>(
        self,
        attribute: impl ToAttribute,
    ) -> Result<T> {
        let attribute = Attribute::new(self.population.model, attribute.of(self)?.0);
        let original = attribute.original().id;
        let Some(value) = self.value(original) else { return Err(self.no_value(attribute)) };
        T::from_value(value, self.population)
            .map_err(|mismatch| self.locate(original, mismatch.into_diagnostic(attribute)).into())
    }

    /// The attribute that each parameter of a part stands for, in file order. There are none if
    /// the schema lacks the keyword, or if the part is of another instance.
    ///
    /// ```
    /// # use part21::express::{Population, Schema};
    /// # let schema = Schema::open("tests/data/schemas/workshop.exp")?;
    /// # let document = part21::Document::open("tests/data/schemas/workshop.stp")?;
    /// # let population = Population::new(&document, &schema);
    /// let drill = population.get(1).unwrap();
    /// for part in drill.instance().parts() {
    ///     for (attribute, value) in drill.parameters(part).zip(part.params()) {
    ///         println!("{} = {value:?}", attribute.name());
    ///     }
    /// }
    /// # Ok::<(), part21::Error>(())
    /// ```
    pub fn parameters(self, part: Part<'_>) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
        let (model, shape) = (self.population.model, self.shape());
        let position = (part.instance() == self.instance).then(|| part.position());
        let stored =
            position.into_iter().flat_map(move |position| shape.parameters(model, position));
        stored.map(move |id| Attribute::as_bound(model, &shape.types, id))
    }

    /// The instances that make up an inverse attribute, each once and in file order.
    ///
    /// # Errors
    ///
    /// If the instance has no such inverse attribute, or the name is ambiguous.
    pub fn inverse<A: ToAttribute>(
        self,
        attribute: A,
    ) -> Result<impl Iterator<Item = Object<'a>> + use<'a, A>> {
        let model = self.population.model;
        let attribute = Attribute::new(model, attribute.of(self)?.0);
        let Role::Inverse { user, through } = attribute.definition().role else {
            let message = format!("{attribute} is no inverse attribute");
            return Err(self.fault(Code::NO_SUCH_ATTRIBUTE, message));
        };
        Ok(self
            .users_through(Attribute::new(model, through))
            .filter(move |it| it.shape().is_a(user)))
    }

    /// The instances that refer to this one through `attribute`, each once and in file order:
    /// the `USEDIN` of EXPRESS. The first call for an attribute builds its index.
    pub fn users_through(
        self,
        attribute: Attribute<'_>,
    ) -> impl Iterator<Item = Object<'a>> + use<'a> {
        let (population, owner) = (self.population, attribute.definition().owner);
        let links = match std::ptr::eq(attribute.model, population.model) {
            true => population.links(attribute.original().id).to(self.instance.index()),
            false => &[],
        };
        let users = links.chunk_by(PartialEq::eq).map(|repeats| population.at(repeats[0].user));
        users.filter(move |user| user.shape().is_a(owner))
    }

    #[inline]
    pub(crate) fn shape(self) -> &'a Shape {
        self.population.shape_at(self.instance.index())
    }

    /// The parameter for an attribute as first declared, if there is one.
    #[inline]
    pub(crate) fn value(self, attribute: AttributeId) -> Option<Value<'a>> {
        let position = self.shape().position(self.population.model, attribute)?;
        self.instance.record().parts().nth(position.part)?.params().get(position.index)
    }

    /// Points a diagnostic at the parameter for an attribute, or else at the instance.
    #[cold]
    pub(crate) fn locate(self, attribute: AttributeId, diagnostic: Diagnostic) -> Diagnostic {
        let model = self.population.model;
        let position = self.shape().position(model, model[attribute].original);
        match position.and_then(|at| Some((self.instance.parts().nth(at.part)?, at.index))) {
            Some((part, index)) => part.locate(index, diagnostic),
            None => self.instance.locate(diagnostic),
        }
    }

    /// Those of its keywords that the schema lacks.
    pub(crate) fn unknown_keywords(self) -> impl Iterator<Item = &'a str> {
        let parts = self.instance.parts().zip(&self.shape().parts);
        parts.filter(|(_, entity)| entity.is_none()).map(|(part, _)| part.keyword())
    }

    #[cold]
    fn no_value(self, attribute: Attribute<'_>) -> Error {
        let (code, reason) = match attribute.original().definition().role {
            Role::Explicit { .. } => (Code::NO_SUCH_PARAMETER, "has no parameter in this instance"),
            Role::Derived => (Code::NOT_STORED, "is derived, and expressions are not evaluated"),
            Role::Inverse { .. } => {
                (Code::NOT_STORED, "is an inverse attribute: ask with `inverse`")
            }
        };
        self.fault(code, format!("{attribute} {reason}"))
    }

    /// A keyword that the schema lacks is the likelier cause of a missing attribute.
    #[cold]
    fn no_attribute(self, missing: Diagnostic) -> Error {
        let unknown =
            self.unknown_keywords().next().filter(|_| missing.code() == Code::NO_SUCH_ATTRIBUTE);
        let unknown = unknown.map(|keyword| self.population.schema.unknown_entity(keyword));
        self.instance.locate(unknown.unwrap_or(missing)).into()
    }

    fn fault(self, code: Code, message: String) -> Error {
        self.instance.locate(Diagnostic::new(code, message)).into()
    }
}

/// A way to name an attribute of an [`Object`]: a string or an [`Attribute`]. This trait is sealed.
pub trait ToAttribute: sealed::Sealed {}

mod sealed {
    use super::{AttributeId, Object, Result};

    #[derive(Debug)]
    pub struct Found(pub(super) AttributeId);

    pub trait Sealed {
        /// The attribute, if `object` has it.
        fn of(&self, object: Object<'_>) -> Result<Found>;
    }
}

use sealed::{Found, Sealed};

impl<S: AsRef<str> + ?Sized> ToAttribute for &S {}

impl<S: AsRef<str> + ?Sized> Sealed for &S {
    fn of(&self, object: Object<'_>) -> Result<Found> {
        attribute::find(object.population.model, &object.shape().types, self.as_ref())
            .map(|attribute| Found(attribute.id))
            .map_err(|missing| object.no_attribute(missing))
    }
}

impl ToAttribute for Attribute<'_> {}

impl Sealed for Attribute<'_> {
    #[inline]
    fn of(&self, object: Object<'_>) -> Result<Found> {
        if object.is_a(self.original().entity()) {
            return Ok(Found(self.id));
        }
        let model = object.population.model;
        let message = match std::ptr::eq(self.model, model) {
            true => format!("{} has no attribute {self}", model.describe(&object.shape().types)),
            false => format!("the attribute {self} was taken from another schema"),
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
