//! The types of a value, as `TYPEOF` gives them.

use std::rc::Rc;

use smallvec::SmallVec;

use super::datum::{Aggregate, Datum};
use super::machine::{Machine, Outcome};
use super::program::Tag;
use super::symbols::Symbol;
use super::type_names::{Simple, TypeSet};
use crate::express::domain::{AggregateKind, Domain};
use crate::express::model::Named;
use crate::syntax::Logical;

impl Machine<'_> {
    #[inline]
    pub(super) fn has_type(&mut self, value: &Datum, name: Symbol) -> Outcome<bool> {
        if let Some(layout) = self.layout_of(value)? {
            return Ok(layout.types.has(name));
        }
        Ok(self.types_of_value(value).has(name))
    }

    /// Returns whether a value is of an entity or a defined type.
    pub(super) fn is_a(&mut self, value: &Datum, named: Named) -> Outcome<bool> {
        self.has_type(value, self.program.type_names.of(named))
    }

    /// Returns those of the entities and defined types that a value is of.
    pub(crate) fn which_of(
        &mut self,
        value: &Datum,
        all: &[Named],
    ) -> Outcome<SmallVec<[Named; 2]>> {
        let names = &self.program.type_names;
        let among =
            |types: &TypeSet| all.iter().copied().filter(|&it| types.has(names.of(it))).collect();
        if let Some(layout) = self.layout_of(value)? {
            return Ok(among(&layout.types));
        }
        Ok(among(&self.types_of_value(value)))
    }

    pub(super) fn type_names(&mut self, value: &Datum) -> Outcome<Datum> {
        let names = |types: &TypeSet| {
            Aggregate::new(
                AggregateKind::Set,
                types.iter().map(|it| Datum::String(it, Tag::NONE)).collect(),
            )
            .into()
        };
        if let Some(layout) = self.layout_of(value)? {
            return Ok(layout.type_names.get_or_init(|| names(&layout.types)).clone());
        }
        Ok(names(&self.types_of_value(value)))
    }

    fn types_of_value(&mut self, value: &Datum) -> Rc<TypeSet> {
        let declared = value.tag().get().map(|id| Domain::Named(Named::Type(id)));
        let simple = match value {
            Datum::Logical(Logical::Unknown, _) => Some(Simple::Logical),
            Datum::Logical(..)
                if matches!(
                    declared.as_ref().map(|it| self.model.direct(it)),
                    Some(Domain::Logical)
                ) =>
            {
                Some(Simple::Logical)
            }
            Datum::Logical(..) => Some(Simple::Boolean),
            Datum::Integer(..) => Some(Simple::Integer),
            Datum::Real(..) => Some(Simple::Real),
            Datum::String(..) => Some(Simple::String),
            Datum::Binary(..) => Some(Simple::Binary),
            Datum::Aggregate(aggregate, _) => Some(match aggregate.form.kind {
                AggregateKind::Array => Simple::Array,
                AggregateKind::Set => Simple::Set,
                AggregateKind::Bag => Simple::Bag,
                AggregateKind::List | AggregateKind::Any => Simple::List,
            }),
            _ => None,
        };
        let names = &self.program.type_names;
        let (tag, simple) = (value.tag(), simple.map(Simple::symbol));
        let defined = tag.get().map(|id| names.of(Named::Type(id)));
        let closure = || Rc::new(names.closure(defined.into_iter().chain(simple).collect()));
        Rc::clone(self.instances.value_types.entry((tag, simple)).or_insert_with(closure))
    }
}
