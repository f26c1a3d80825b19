//! Turns the parameters of a file into values.

use std::rc::Rc;

use super::datum::{Aggregate, Datum, Form};
use super::layout::Slot;
use super::machine::{Machine, Outcome, Stop};
use super::program::{AttributeName, Tag};
use crate::diagnostic::MAX_CHECKED_NESTING;
use crate::express::domain::{AggregateKind, Domain};
use crate::express::model::{AttributeId, Named, Role, Underlying};
use crate::express::source::Key;
use crate::syntax::Logical;
use crate::{Id, Value};

impl Machine<'_> {
    /// Turns a parameter into a value of its domain. `owner` is its instance and its attribute.
    pub(super) fn decode(
        &mut self,
        value: Value<'_>,
        domain: &Domain<Named>,
        owner: (u32, AttributeId),
        depth: usize,
    ) -> Outcome<Datum> {
        if depth > MAX_CHECKED_NESTING {
            return Err(Stop::faulty_data());
        }
        let model = self.model;
        let tag = Tag::of_domain(model, domain);
        let is_enumeration =
            tag.get().is_some_and(|id| matches!(model.underlying(id), Underlying::Enumeration(_)));
        let names = self.population.document().short_names();
        Ok(match (value, model.direct(domain)) {
            (Value::Unset | Value::Derived, _) => Datum::Indeterminate,
            (Value::Reference(id), _) => self.instance_with(id)?,
            (Value::Integer(integer), Domain::Real) => Datum::Real(integer as f64, tag),
            (Value::Integer(integer), _) => Datum::Integer(integer, tag),
            (Value::Real(real), _) => Datum::Real(real, tag),
            (Value::String(text), _) => Datum::String(self.intern(&text.decode()), tag),
            (Value::Binary(bits), _) => {
                let digits: String = bits.bits().map(|bit| if bit { '1' } else { '0' }).collect();
                Datum::Binary(self.intern(&digits), tag)
            }
            (Value::Enumeration("T"), _) if !is_enumeration => Datum::Logical(Logical::True, tag),
            (Value::Enumeration("F"), _) if !is_enumeration => Datum::Logical(Logical::False, tag),
            (Value::Enumeration("U"), _) if !is_enumeration => {
                Datum::Logical(Logical::Unknown, tag)
            }
            (Value::Enumeration(name), _) => {
                let is_item = |id| model.choices(id).values.contains_key(&Key::new(name));
                let is_short = names.long(name) != name && !tag.get().is_some_and(is_item);
                Datum::Enumeration(self.intern(if is_short { names.long(name) } else { name }), tag)
            }
            (Value::Typed(typed), _) => {
                let named = model
                    .type_named(typed.keyword())
                    .or_else(|| model.type_named(names.long(typed.keyword())));
                let domain = Domain::Named(Named::Type(named.ok_or_else(Stop::faulty_data)?));
                let mut value = self.decode(typed.value(), &domain, owner, depth + 1)?;
                if let Some(tag) = value.tag_mut() {
                    *tag = tag.chosen();
                }
                value
            }
            (Value::List(list), direct) => {
                let mut form = Form::from(AggregateKind::List);
                let mut element = &Domain::Generic;
                if let Domain::Aggregate(declared) = direct {
                    form.kind = declared.kind;
                    form.rank = model.levels(direct).count() as u8 - 1;
                    element = &declared.element;
                    if let Some([low, high]) = &declared.bounds {
                        let (index, attribute) = owner;
                        let own = || Datum::Instance(index);
                        form.bounds = if declared.kind == AggregateKind::Array {
                            [self.bound(low, own(), attribute)?, high.value()]
                        } else {
                            [
                                self.bound_if_known(low, own(), attribute)?,
                                self.bound_if_known(high, own(), attribute)?,
                            ]
                        };
                    }
                }
                let mut members = Vec::with_capacity(4);
                let real_tag = matches!(model.direct(element), Domain::Real)
                    .then(|| Tag::of_domain(model, element));
                for member in list {
                    members.push(match (member, real_tag) {
                        (Value::Real(real), Some(tag)) => Datum::Real(real, tag),
                        (Value::Reference(id), _) => self.instance_with(id)?,
                        _ => self.decode(member, element, owner, depth + 1)?,
                    });
                }
                Datum::Aggregate(Rc::new(Aggregate::new(form, members)), tag)
            }
            _ => {
                return Err(Stop::failure(format!(
                    "it needs {}, which is not in this file",
                    value.describe()
                )));
            }
        })
    }

    #[inline]
    fn instance_with(&self, id: Id) -> Outcome<Datum> {
        let document = self.population.document();
        match document.index_of(id) {
            Some(index) => Ok(Datum::Instance(index as u32)),
            None if document.external_uri(id).is_some() => {
                Err(Stop::failure(format!("it needs {id}, which is in another file")))
            }
            None => Err(Stop::faulty_data()),
        }
    }

    /// Counts a short list of reals in the file, without converting them. Most rules ask nothing else
    /// of a point.
    pub(super) fn count_reals(&mut self, index: u32, name: AttributeName) -> Option<usize> {
        const MOST_COUNTED: usize = 4;
        let model = self.model;
        let layout = self.layout_at(index);
        let Slot { attribute, position } = layout.slots[layout.slot_named(name)?];
        let definition = &model[attribute];
        let Domain::Aggregate(list) = &*definition.domain else { return None };
        let is_plain = !layout.is_faulty
            && list.kind == AggregateKind::List
            && matches!(definition.role, Role::Explicit { .. })
            && matches!(model.direct(&list.element), Domain::Real);
        let position = position.filter(|&it| is_plain && !self.faults.has(index, it))?;
        let Value::List(reals) =
            self.population.at(index).instance().record().value_at(position)?
        else {
            return None;
        };
        let mut cursor = reals.cursor();
        let count = (0..MOST_COUNTED).take_while(|_| cursor.skip_usual_real()).count();
        (cursor.peek() == b')').then_some(count)
    }
}
