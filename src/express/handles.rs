//! The handles through which callers see a schema's entities, attributes and defined types.
//!
//! A handle is a reference to the schema's [`Model`] and the number of a row in it, so it is cheap
//! to copy.

use std::fmt;

use super::declaration::Declaration;
use super::domain::Domain;
use super::model::{
    AttributeDef, AttributeId, EntityDef, EntityId, Lookup, Model, Named, Role, TypeId, Underlying,
};
use crate::Result;
use crate::diagnostic::{Code, Diagnostic, quoted};

/// Implements the traits that all handles share. Two handles are equal if they name the same row of
/// the same schema.
macro_rules! handle_traits {
    ($handle:ident) => {
        impl PartialEq for $handle<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.id == other.id && std::ptr::eq(self.model, other.model)
            }
        }

        impl Eq for $handle<'_> {}

        impl std::hash::Hash for $handle<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.id.hash(state);
            }
        }

        impl fmt::Debug for $handle<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}

/// An entity type that a [`Schema`](super::Schema) declares or interfaces. It is a cheap handle
/// that borrows the schema, and it displays as its name.
///
/// ```
/// use part21::express::Schema;
///
/// let schema = Schema::open("tests/data/schemas/workshop.exp")?;
/// let drill = schema.entity("drill")?;
/// assert!(drill.supertypes().map(|entity| entity.name()).eq(["tool", "asset"]));
/// assert!(drill.is_a(schema.entity("item")?));
///
/// let parameters: Vec<_> = drill.parameters().map(|attribute| attribute.name()).collect();
/// assert_eq!(parameters, ["id", "dry_mass", "cost", "rpm"]);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Entity<'s> {
    pub(super) model: &'s Model,
    pub(super) id: EntityId,
}

handle_traits!(Entity);

impl<'s> Entity<'s> {
    /// Returns the entity's long name, spelled as it is declared or as an interface renames it.
    pub fn name(self) -> &'s str {
        &self.definition().name
    }

    /// Returns the name of the schema whose text declares the entity.
    pub fn declared_in(self) -> &'s str {
        &self.definition().home.name
    }

    /// Returns whether the entity can be instantiated only together with one of its subtypes.
    pub fn is_abstract(self) -> bool {
        self.definition().is_abstract
    }

    /// Returns whether this entity is `other`, or a direct or indirect subtype of it.
    pub fn is_a(self, other: Entity<'_>) -> bool {
        std::ptr::eq(self.model, other.model) && self.model.is_a(self.id, other.id)
    }

    /// Returns the entity's direct supertypes, in the order of its `SUBTYPE OF` clause.
    pub fn supertypes(self) -> impl ExactSizeIterator<Item = Entity<'s>> {
        self.definition().supertypes.iter().map(move |&id| Self::new(self.model, id))
    }

    /// Returns the entity's direct and indirect supertypes, in the order in which a file writes
    /// their parameters.
    pub fn ancestors(self) -> impl ExactSizeIterator<Item = Entity<'s>> {
        let lineage = &self.definition().lineage;
        lineage[..lineage.len() - 1].iter().map(move |&id| Self::new(self.model, id))
    }

    /// Returns the entity's direct subtypes.
    pub fn subtypes(self) -> impl ExactSizeIterator<Item = Entity<'s>> {
        self.definition().subtypes.iter().map(move |&id| Self::new(self.model, id))
    }

    /// Looks up one of the entity's own or inherited attributes by name, and returns it with any
    /// redeclaration that applies to this entity. Where two supertypes use the same name, qualify
    /// it with one of them, as in `product.name`.
    ///
    /// # Errors
    ///
    /// [`Code::NO_SUCH_ATTRIBUTE`] if no attribute has the name, or [`Code::AMBIGUOUS_ATTRIBUTE`]
    /// if several have it.
    pub fn attribute(self, name: &str) -> Result<Attribute<'s>> {
        Ok(find_attribute(self.model, &self.definition().lineage, name)?)
    }

    /// Returns the attributes for which a simple instance of the entity has parameters, in file
    /// order. A file writes `*` for one that is [derived](Attribute::is_derived).
    pub fn parameters(self) -> impl Iterator<Item = Attribute<'s>> {
        let model = self.model;
        let lineage = &self.definition().lineage;
        let own_parameters = lineage.iter().flat_map(move |&entity| &model[entity].own_parameters);
        own_parameters.map(move |&id| Attribute::as_redeclared(model, lineage, id))
    }

    /// Returns all the entity's own and inherited attributes: explicit, derived and inverse.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'s>> {
        let model = self.model;
        let lineage = &self.definition().lineage;
        let declared = lineage.iter().flat_map(move |&entity| &model[entity].attributes);
        let originals = declared.filter(move |&&id| model[id].original == id);
        originals.map(move |&id| Attribute::as_redeclared(model, lineage, id))
    }

    /// Returns the WHERE rules in the entity's own declaration.
    pub fn where_rules(self) -> impl ExactSizeIterator<Item = Declaration<'s>> {
        let EntityDef { home, where_rules, .. } = self.definition();
        where_rules.iter().map(|extent| Declaration::new(&home.source, extent))
    }

    /// Returns the attributes of each UNIQUE rule in the entity's own declaration.
    pub(crate) fn unique_rules(self) -> impl Iterator<Item = Vec<Attribute<'s>>> {
        let rules = self.definition().unique_rules.iter();
        rules
            .map(move |it| it.attributes.iter().map(|&id| Attribute::new(self.model, id)).collect())
    }

    pub(super) fn new(model: &'s Model, id: EntityId) -> Self {
        Self { model, id }
    }

    fn definition(self) -> &'s EntityDef {
        &self.model[self.id]
    }
}

impl fmt::Display for Entity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// An attribute of an [`Entity`]. It displays with the name of its entity, as in `product.name`.
///
/// A subtype may redeclare an attribute, to narrow its type or to rename it. An `Attribute` has the
/// name and type that hold for the entity from which it was taken.
///
/// ```
/// use part21::express::Schema;
///
/// let schema = Schema::open("tests/data/schemas/workshop.exp")?;
/// let mass = schema.entity("tool")?.attribute("mass")?;
/// assert!(mass.is_optional());
/// assert_eq!(mass.domain(), "REAL");
///
/// // A drill renames the attribute and makes it mandatory.
/// let dry_mass = schema.entity("drill")?.attribute("mass")?;
/// assert_eq!(dry_mass.to_string(), "drill.dry_mass");
/// assert!(!dry_mass.is_optional());
/// assert_eq!(dry_mass.original(), mass);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Attribute<'s> {
    pub(super) model: &'s Model,
    pub(super) id: AttributeId,
}

handle_traits!(Attribute);

impl<'s> Attribute<'s> {
    /// Returns the attribute's name as the schema spells it. A subtype may have changed it with
    /// `RENAMED`.
    pub fn name(self) -> &'s str {
        &self.definition().name
    }

    /// Returns the entity that declares or redeclares the attribute in this form.
    pub fn entity(self) -> Entity<'s> {
        Entity::new(self.model, self.definition().owner)
    }

    /// Returns the attribute as it was first declared, before any redeclaration. In a complex
    /// instance, the value is in the part for that attribute's entity.
    pub fn original(self) -> Self {
        Self::new(self.model, self.definition().original)
    }

    /// Returns the attribute's type as EXPRESS text, such as `SET [1:?] OF product_context`.
    pub fn domain(self) -> String {
        self.model.spell(&self.definition().domain)
    }

    /// Returns whether the attribute is `OPTIONAL`, so that a file may give `$` for it.
    pub fn is_optional(self) -> bool {
        self.definition().role == Role::Explicit { optional: true }
    }

    /// Returns whether the schema computes the attribute's value, so that a file stores none.
    /// [`Object::evaluate`](super::Object::evaluate) works it out.
    pub fn is_derived(self) -> bool {
        self.definition().role == Role::Derived
    }

    /// If this is an inverse attribute, returns the attribute after its `FOR`: the one through
    /// which the other instances refer to this one.
    pub fn inverse_of(self) -> Option<Self> {
        match self.definition().role {
            Role::Inverse { through, .. } => Some(Self::new(self.model, through)),
            _ => None,
        }
    }

    /// Returns whether a file has a parameter for the attribute, if only a `*`.
    pub(crate) fn has_parameter(self) -> bool {
        self.original().definition().parameter_position.is_some()
    }

    /// Returns the [`Model::unordered_levels`] of the attribute's type.
    pub(crate) fn unordered_levels(self) -> u64 {
        self.model.unordered_levels(&self.definition().domain)
    }

    pub(super) fn new(model: &'s Model, id: AttributeId) -> Self {
        Self { model, id }
    }

    /// Returns the narrowest declaration of an attribute for an instance of all these entities.
    pub(super) fn as_redeclared(model: &'s Model, entities: &[EntityId], id: AttributeId) -> Self {
        Self::new(model, model.declarations_in_force(entities, id)[0])
    }

    pub(super) fn definition(self) -> &'s AttributeDef {
        &self.model[self.id]
    }
}

impl fmt::Display for Attribute<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}.{}", self.entity(), self.name()))
    }
}

/// Looks up `name` or `entity.name` among the attributes of an instance of all these entities.
pub(super) fn find_attribute<'s>(
    model: &'s Model,
    entities: &[EntityId],
    name: &str,
) -> Result<Attribute<'s>, Diagnostic> {
    let found = match name.split_once('.') {
        None => model.find_attribute(entities, name),
        Some((qualifier, name)) => model
            .entity_named(qualifier)
            .filter(|entity| entities.contains(entity))
            .map_or(Lookup::Missing, |entity| model.find_attribute(&model[entity].lineage, name)),
    };
    match found {
        Lookup::Found(id) => Ok(Attribute::as_redeclared(model, entities, id)),
        Lookup::Missing => {
            let message =
                format!("{} has no attribute {}", model.name_leaves(entities), quoted(name));
            Err(Diagnostic::new(Code::NO_SUCH_ATTRIBUTE, message))
        }
        Lookup::Ambiguous(one, other) => {
            let [one, other] = [one, other].map(|id| Attribute::new(model, id));
            let message = format!("{} could be {one} or {other}", quoted(name));
            Err(Diagnostic::new(Code::AMBIGUOUS_ATTRIBUTE, message)
                .with_hint(format!("qualify the name, as in `{other}`")))
        }
    }
}

/// A `TYPE` of a [`Schema`](super::Schema): an enumeration, a select, or a name for another type.
/// It is a cheap handle that borrows the schema, and it displays as its name.
///
/// ```
/// use part21::express::Schema;
///
/// let schema = Schema::parse(
///     "SCHEMA paint;
///        TYPE code = STRING(4) FIXED; END_TYPE;
///        TYPE finish = ENUMERATION OF (matt, gloss); END_TYPE;
///      END_SCHEMA;",
/// )?;
/// assert_eq!(schema.defined_type("code").unwrap().domain(), "STRING(4) FIXED");
/// assert!(schema.defined_type("finish").unwrap().choices().eq(["matt", "gloss"]));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct DefinedType<'s> {
    model: &'s Model,
    id: TypeId,
}

handle_traits!(DefinedType);

impl<'s> DefinedType<'s> {
    /// Returns the type's name, spelled as it is declared or as an interface renames it.
    pub fn name(self) -> &'s str {
        &self.model[self.id].name
    }

    /// Returns the name of the schema whose text declares the type.
    pub fn declared_in(self) -> &'s str {
        &self.model[self.id].home.name
    }

    /// Returns the underlying type as EXPRESS text, such as `STRING(22) FIXED`. For a select or an
    /// enumeration the text is just `SELECT` or `ENUMERATION`.
    pub fn domain(self) -> String {
        match &self.model[self.id].underlying {
            Underlying::Domain(domain) => self.model.spell(domain),
            Underlying::Enumeration(_) => "ENUMERATION".to_owned(),
            Underlying::Select(_) => "SELECT".to_owned(),
        }
    }

    /// Returns the values of an enumeration, or the names of the entities and types that a select
    /// allows, including those of extensions and nested selects. Other types have no choices.
    pub fn choices(self) -> impl Iterator<Item = &'s str> {
        self.model.choice_names(self.id)
    }

    /// Returns the [`Model::unordered_levels`] of the type.
    pub(crate) fn unordered_levels(self) -> u64 {
        self.model.unordered_levels(&Domain::Named(Named::Type(self.id)))
    }

    pub(super) fn new(model: &'s Model, id: TypeId) -> Self {
        Self { model, id }
    }
}

impl fmt::Display for DefinedType<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
