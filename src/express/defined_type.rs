//! A `TYPE` of a schema.

use std::fmt;

use super::model::{Model, TypeId, Underlying};

/// A defined type, enumeration or select: a handle into a [`Schema`](super::Schema).
#[derive(Clone, Copy)]
pub struct DefinedType<'s> {
    model: &'s Model,
    id: TypeId,
}

handle_traits!(DefinedType);

impl<'s> DefinedType<'s> {
    /// The name, spelled as declared, or as an interface renames it.
    pub fn name(self) -> &'s str {
        &self.model[self.id].name
    }

    /// The name of the schema whose text declares it.
    pub fn declared_in(self) -> &'s str {
        &self.model[self.id].home.name
    }

    /// The underlying type in EXPRESS, such as `STRING(22) FIXED`; or just `SELECT` or
    /// `ENUMERATION`.
    pub fn domain(self) -> String {
        match &self.model[self.id].underlying {
            Underlying::Domain(domain) => self.model.spell(domain),
            Underlying::Enumeration(_) => "ENUMERATION".to_owned(),
            Underlying::Select(_) => "SELECT".to_owned(),
        }
    }

    /// The values of an enumeration, or the entities and types that a select allows. Extensions
    /// and nested selects are included. Other types have none.
    pub fn choices(self) -> impl Iterator<Item = &'s str> {
        self.model.choice_names(self.id)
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
