//! An entity type of a schema.

use super::model::{EntityDef, EntityId, Model};
use super::{Attribute, Declaration, attribute};
use crate::Result;

/// An entity type: a handle into a [`Schema`](super::Schema).
#[derive(Clone, Copy)]
pub struct Entity<'s> {
    pub(super) model: &'s Model,
    pub(super) id: EntityId,
}

handle_traits!(Entity);

impl<'s> Entity<'s> {
    /// The long name, spelled as declared, or as an interface renames it.
    pub fn name(self) -> &'s str {
        &self.definition().name
    }

    /// The name of the schema whose text declares it.
    pub fn declared_in(self) -> &'s str {
        &self.definition().home.name
    }

    /// Whether it can be instantiated only together with a subtype.
    pub fn is_abstract(self) -> bool {
        self.definition().is_abstract
    }

    /// Whether it is `other` or a direct or indirect subtype of it.
    pub fn is_a(self, other: Entity<'_>) -> bool {
        std::ptr::eq(self.model, other.model) && self.model.is_a(self.id, other.id)
    }

    /// The direct supertypes, in the order of `SUBTYPE OF`.
    pub fn supertypes(self) -> impl ExactSizeIterator<Item = Entity<'s>> {
        self.definition().supertypes.iter().map(move |&id| Self::new(self.model, id))
    }

    /// The direct and indirect supertypes, in the order in which their parameters are written.
    pub fn ancestors(self) -> impl ExactSizeIterator<Item = Entity<'s>> {
        let lineage = &self.definition().lineage;
        lineage[..lineage.len() - 1].iter().map(move |&id| Self::new(self.model, id))
    }

    /// The direct subtypes.
    pub fn subtypes(self) -> impl ExactSizeIterator<Item = Entity<'s>> {
        self.definition().subtypes.iter().map(move |&id| Self::new(self.model, id))
    }

    /// The attribute with this name, inherited or not, as this entity has it. Where two
    /// supertypes share a name, qualify it with one of them: `product.name`.
    ///
    /// # Errors
    ///
    /// [`NO_SUCH_ATTRIBUTE`](crate::Code::NO_SUCH_ATTRIBUTE) or
    /// [`AMBIGUOUS_ATTRIBUTE`](crate::Code::AMBIGUOUS_ATTRIBUTE).
    pub fn attribute(self, name: &str) -> Result<Attribute<'s>> {
        Ok(attribute::find(self.model, &self.definition().lineage, name)?)
    }

    /// The attributes that a simple instance has parameters for, in file order. One that is
    /// [derived](Attribute::is_derived) is written as `*`.
    pub fn parameters(self) -> impl Iterator<Item = Attribute<'s>> {
        let (model, lineage) = (self.model, &self.definition().lineage);
        let stored = lineage.iter().flat_map(move |&entity| &model[entity].stored);
        stored.map(move |&id| Attribute::as_bound(model, lineage, id))
    }

    /// Every attribute, inherited or not: explicit, derived and inverse.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'s>> {
        let (model, lineage) = (self.model, &self.definition().lineage);
        let declared = lineage.iter().flat_map(move |&entity| &model[entity].attributes);
        let originals = declared.filter(move |&&id| model[id].original == id);
        originals.map(move |&id| Attribute::as_bound(model, lineage, id))
    }

    /// The WHERE rules in its own declaration. They are not evaluated.
    pub fn where_rules(self) -> impl ExactSizeIterator<Item = Declaration<'s>> {
        let EntityDef { home, where_rules, .. } = self.definition();
        where_rules.iter().map(|extent| Declaration::new(&home.source, extent))
    }

    pub(super) fn new(model: &'s Model, id: EntityId) -> Self {
        Self { model, id }
    }

    fn definition(self) -> &'s EntityDef {
        &self.model[self.id]
    }
}

impl std::fmt::Display for Entity<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
