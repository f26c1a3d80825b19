//! Compares values by what they mean, however they are spelled. For example, `1` equals `10.E-1`,
//! and two sets are equal whatever the order of their members.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use crate::Value;
use crate::diagnostic::MAX_CHECKED_NESTING;
use crate::express::domain::{AggregateKind, Domain};
use crate::express::model::{Model, Named, Underlying};
use crate::syntax::List;

/// Encodes values as bytes that are equal exactly when the values are. References are equal if they
/// have the same id.
pub(super) struct CanonicalForm<'m> {
    model: &'m Model,
    bytes: Vec<u8>,
}

impl<'m> CanonicalForm<'m> {
    /// Encodes a sequence of values, each with its domain. Returns `None` if one is missing or
    /// indeterminate, since such a value equals no other.
    pub(super) fn of<'v>(
        model: &'m Model,
        values: impl IntoIterator<Item = (Option<Value<'v>>, &'m Domain<Named>)>,
    ) -> Option<Vec<u8>> {
        let mut form = Self { model, bytes: Vec::new() };
        for (value, domain) in values {
            form.add(value?, domain, 0)?;
        }
        Some(form.bytes)
    }

    fn add(&mut self, value: Value<'_>, domain: &Domain<Named>, depth: usize) -> Option<()> {
        if depth > MAX_CHECKED_NESTING {
            return None;
        }
        match value {
            Value::Integer(integer) => self.put(b'i', &integer.to_le_bytes()),
            Value::Real(real) if real.fract() == 0.0 && real.abs() < i64::MAX as f64 => {
                self.put(b'i', &(real as i64).to_le_bytes());
            }
            Value::Real(real) if !real.is_nan() => self.put(b'r', &real.to_le_bytes()),
            Value::String(text) => self.put(b's', text.decode().as_bytes()),
            Value::Enumeration(name) => self.put(b'e', name.as_bytes()),
            Value::Binary(bits) => self.put(b'b', bits.to_string().as_bytes()),
            Value::Reference(id) => self.put(b'#', &id.get().to_le_bytes()),
            Value::ValueReference(number) => self.put(b'@', &number.to_le_bytes()),
            Value::Constant(name) => self.put(b'c', name.as_bytes()),
            Value::List(list) => self.add_members(list, domain, depth)?,
            Value::Typed(typed) => {
                self.put(b't', typed.keyword().as_bytes());
                let named = self.model.type_named(typed.keyword());
                let domain = named.map_or(Domain::Generic, |id| Domain::Named(Named::Type(id)));
                self.add(typed.value(), &domain, depth + 1)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn add_members(&mut self, list: List<'_>, domain: &Domain<Named>, depth: usize) -> Option<()> {
        let model = self.model;
        let underlying = match *domain {
            Domain::Named(Named::Type(id)) => match model.underlying(id) {
                Underlying::Domain(underlying) => underlying,
                _ => domain,
            },
            _ => domain,
        };
        let (kind, element) = match underlying {
            Domain::Aggregate(aggregate) => (aggregate.kind, &aggregate.element),
            _ => (AggregateKind::List, &Domain::Generic),
        };
        let members = list.iter().map(|member| {
            let mut form = Self { model, bytes: Vec::new() };
            form.add(member, element, depth + 1).map(|()| form.bytes)
        });
        let mut members: Vec<_> = members.collect::<Option<_>>()?;
        if matches!(kind, AggregateKind::Set | AggregateKind::Bag) {
            members.sort_unstable();
        }
        self.put(b'(', &members.concat());
        Some(())
    }

    /// Appends one value. Its tag and length keep different sequences from having the same bytes.
    fn put(&mut self, tag: u8, content: &[u8]) {
        self.bytes.push(tag);
        self.bytes.extend(content.len().to_le_bytes());
        self.bytes.extend(content);
    }
}

/// Finds the first member of a list that equals an earlier one. Returns the position of the earlier
/// one, and then its own.
pub(super) fn first_duplicate(
    model: &Model,
    list: List<'_>,
    element: &Domain<Named>,
) -> Option<(usize, usize)> {
    let mut seen = HashMap::default();
    list.iter().enumerate().find_map(|(position, member)| {
        match seen.entry(CanonicalForm::of(model, [(Some(member), element)])?) {
            Entry::Occupied(first) => Some((*first.get(), position)),
            Entry::Vacant(entry) => {
                entry.insert(position);
                None
            }
        }
    })
}
