//! Values for the caller: in words for a finding, and as an [`OwnedValue`].

use itertools::Itertools;

use super::datum::{Built, Datum};
use super::machine::{Machine, Outcome};
use crate::OwnedValue;
use crate::express::domain::Domain;
use crate::express::model::{Named, Role, Underlying};
use crate::syntax::Logical;

impl<'m> Machine<'m> {
    /// Evaluates a rule again with `evaluate`, and lists the values of its parts.
    pub(crate) fn explain(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> Outcome<Logical>,
    ) -> String {
        const MOST_SHOWN: usize = 8;
        self.shown = Some(Vec::new());
        // The verdict is known already, and a stop here only shortens the list.
        let _ = evaluate(self);
        let shown = self.shown.take().unwrap_or_default();
        let distinct = shown
            .iter()
            .enumerate()
            .filter(|&(at, it)| shown[..at].iter().all(|earlier| earlier.0 != it.0));
        distinct
            .take(MOST_SHOWN)
            .map(|(_, (text, value))| format!("{text} is {}", self.describe(value)))
            .join("; ")
    }

    /// Spells a value as EXPRESS does, cut short if it is long.
    pub(crate) fn describe(&self, value: &Datum) -> String {
        self.describe_within(value, 2)
    }

    fn describe_within(&self, value: &Datum, levels: usize) -> String {
        const MOST_MEMBERS: usize = 4;
        const MOST_CHARACTERS: usize = 60;
        let clipped = |symbol| {
            let text = self.text(symbol);
            let ellipsis = if text.chars().nth(MOST_CHARACTERS).is_some() { "..." } else { "" };
            format!("{text:.MOST_CHARACTERS$}{ellipsis}")
        };
        match *value {
            Datum::Indeterminate => "?".to_owned(),
            Datum::Logical(logical, _) => format!("{logical:?}").to_uppercase(),
            Datum::Integer(integer, _) => integer.to_string(),
            Datum::Real(real, _) => format!("{real:?}"),
            Datum::String(text, _) => format!("'{}'", clipped(text).replace('\'', "''")),
            Datum::Binary(digits, _) => format!("%{}", clipped(digits)),
            Datum::Enumeration(name, _) => clipped(name),
            Datum::Instance(index) => {
                let object = self.population.at(index);
                format!("{} ({})", object.id(), self.model.name_leaves(&object.shape().entities))
            }
            Datum::Built(ref built) => {
                format!("a new {}", self.model.name_leaves(&built.layout.parts))
            }
            Datum::Aggregate(..) if levels == 0 => "[...]".to_owned(),
            Datum::Aggregate(..) => {
                let members = value.members();
                let mut shown = members
                    .iter()
                    .take(MOST_MEMBERS)
                    .map(|it| self.describe_within(it, levels - 1));
                match members.len().saturating_sub(MOST_MEMBERS) {
                    0 => format!("[{}]", shown.join(", ")),
                    more => format!("[{} and {more} more]", shown.join(", ")),
                }
            }
        }
    }

    /// Returns the number of members, characters or bits of a value that has such.
    pub(crate) fn size_of_value(&self, value: &Datum) -> Option<usize> {
        match *value {
            Datum::Aggregate(..) => Some(value.members().len()),
            Datum::String(text, _) | Datum::Binary(text, _) => {
                Some(self.text(text).chars().count())
            }
            _ => None,
        }
    }

    /// Returns a value as a file would hold it for an attribute of this domain.
    pub(crate) fn owned(&mut self, value: &Datum, domain: &Domain<Named>) -> Outcome<OwnedValue> {
        self.reserve(1)?;
        let model = self.model;
        if let (&Domain::Named(Named::Type(id)), Some(tag)) = (domain, value.tag().get())
            && let Underlying::Select(_) = model.underlying(id)
        {
            let inner = self.owned(value, &Domain::Named(Named::Type(tag)))?;
            return Ok(OwnedValue::typed(model[tag].name.to_ascii_uppercase(), inner));
        }
        Ok(match *value {
            Datum::Indeterminate => OwnedValue::Unset,
            Datum::Logical(logical, _) => logical.into(),
            Datum::Integer(integer, _) if matches!(model.direct(domain), Domain::Real) => {
                (integer as f64).into()
            }
            Datum::Integer(integer, _) => integer.into(),
            Datum::Real(real, _) => real.into(),
            Datum::String(text, _) => {
                self.reserve(self.text(text).len() / 16)?;
                self.text(text).into()
            }
            Datum::Binary(digits, _) => {
                self.reserve(self.text(digits).len() / 16)?;
                OwnedValue::Binary(self.text(digits).chars().map(|it| it == '1').collect())
            }
            Datum::Enumeration(name, _) => OwnedValue::enumeration(self.text(name)),
            Datum::Instance(index) => self.population.at(index).id().into(),
            Datum::Built(ref built) => self.owned_entity(built)?,
            Datum::Aggregate(..) => {
                let element = match model.direct(domain) {
                    Domain::Aggregate(aggregate) => &aggregate.element,
                    _ => &Domain::Generic,
                };
                OwnedValue::List(
                    value
                        .members()
                        .iter()
                        .map(|it| self.owned(it, element))
                        .collect::<Outcome<_>>()?,
                )
            }
        })
    }

    /// A built entity has no id, so it becomes the list of its parameters under its keyword.
    fn owned_entity(&mut self, built: &Built) -> Outcome<OwnedValue> {
        let model = self.model;
        let mut params = Vec::new();
        for (slot, value) in built.layout.slots.iter().zip(built.values.members()) {
            let attribute = &model[slot.attribute];
            if model[attribute.original].parameter_position.is_some() {
                params.push(if attribute.role == Role::Derived {
                    OwnedValue::Derived
                } else {
                    self.owned(value, &attribute.domain)?
                });
            }
        }
        let keyword =
            model.name_leaves(&built.layout.parts).to_ascii_uppercase().replace('+', "_AND_");
        Ok(OwnedValue::typed(keyword, params))
    }
}
