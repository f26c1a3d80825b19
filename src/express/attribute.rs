//! An attribute of an entity type.

use std::fmt;

use super::Entity;
use super::model::{AttributeDef, AttributeId, EntityId, Lookup, Model, Role};
use crate::diagnostic::{Code, Diagnostic, quoted};

/// An attribute, with the name and type that the entity it was taken from gives it.
///
/// It displays qualified, as in `product.name`.
#[derive(Clone, Copy)]
pub struct Attribute<'s> {
    pub(super) model: &'s Model,
    pub(super) id: AttributeId,
}

handle_traits!(Attribute);

impl<'s> Attribute<'s> {
    /// The name, which a subtype may have changed with `RENAMED`.
    pub fn name(self) -> &'s str {
        &self.definition().name
    }

    /// The entity that makes this declaration or redeclaration.
    pub fn entity(self) -> Entity<'s> {
        Entity::new(self.model, self.definition().owner)
    }

    /// The attribute as first declared. Its entity's part of a complex instance holds the value.
    pub fn original(self) -> Self {
        Self::new(self.model, self.definition().original)
    }

    /// The type in EXPRESS, such as `SET [1:?] OF product_context`.
    pub fn domain(self) -> String {
        self.model.spell(&self.definition().domain)
    }

    /// Whether its value may be `$`.
    pub fn is_optional(self) -> bool {
        self.definition().role == Role::Explicit { optional: true }
    }

    /// Whether the schema computes its value, so that a file has none.
    pub fn is_derived(self) -> bool {
        self.definition().role == Role::Derived
    }

    /// For an inverse attribute, the attribute through which other instances refer to this one.
    pub fn inverse_of(self) -> Option<Self> {
        match self.definition().role {
            Role::Inverse { through, .. } => Some(Self::new(self.model, through)),
            _ => None,
        }
    }

    pub(super) fn new(model: &'s Model, id: AttributeId) -> Self {
        Self { model, id }
    }

    /// The attribute as an instance of `types` has it.
    pub(super) fn as_bound(model: &'s Model, types: &[EntityId], id: AttributeId) -> Self {
        Self::new(model, model.binding(types, id)[0])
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

/// Finds `name` or `entity.name` among the attributes of an instance of `types`.
pub(super) fn find<'s>(
    model: &'s Model,
    types: &[EntityId],
    name: &str,
) -> Result<Attribute<'s>, Diagnostic> {
    let found = match name.split_once('.') {
        None => model.find_attribute(types, name),
        Some((qualifier, name)) => model
            .entity_named(qualifier)
            .filter(|entity| types.contains(entity))
            .map_or(Lookup::Missing, |entity| model.find_attribute(&model[entity].lineage, name)),
    };
    match found {
        Lookup::Found(id) => Ok(Attribute::as_bound(model, types, id)),
        Lookup::Missing => {
            let message = format!("{} has no attribute {}", model.describe(types), quoted(name));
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
