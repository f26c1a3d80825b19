//! Writes structs into an editor, as new instances or over old ones.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::tree::{Identity, Node, Struct, unwritable};
use super::values::{Destination, Old, in_field};
use crate::diagnostic::{Depth, quoted};
use crate::express::{Entities, Schema};
use crate::names::rust::{as_keyword, is_alike};
use crate::syntax::view::Position;
use crate::typed::failure::Outcome;
use crate::{Code, Diagnostic, Editor, FromValue, Id, OwnedValue, Record, Value};

/// One call that writes a value with all the structs in it.
pub(super) struct Edits<'e, 'a> {
    editor: &'e mut Editor<'a>,
    /// When writing back: the structs with ids that the instances read as before. Without it, an id
    /// only shows which structs are the same instance.
    read: Option<HashMap<Identity, &'e Struct>>,
    /// The structs that have been written back.
    written: HashSet<Identity>,
    /// For the id in a struct, each instance that has been added for it.
    copies: HashMap<Id, Vec<Added>>,
    /// The parameters to set, once all structs have been compared with the file as it was.
    changes: BTreeMap<(Id, Position), OwnedValue>,
    depth: Depth,
}

struct Added {
    id: Id,
    entity: &'static str,
    values: Vec<OwnedValue>,
}

impl<'e, 'a> Edits<'e, 'a> {
    pub(super) fn new(editor: &'e mut Editor<'a>) -> Self {
        Self {
            editor,
            read: None,
            written: HashSet::default(),
            copies: HashMap::default(),
            changes: BTreeMap::new(),
            depth: Depth::TOP,
        }
    }

    /// Writes a struct into the instance `id`, which reads as the struct `read`.
    pub(super) fn write_back(
        mut self,
        id: Id,
        found: &Struct,
        read: Option<&'e Struct>,
    ) -> Outcome<BTreeMap<(Id, Position), OwnedValue>> {
        if let Some(other) = found.id.filter(|&it| it != id) {
            return Err(unwritable(&format!("the struct is that of {other}, and not of {id}")));
        }
        let mut first = HashMap::default();
        for inner in found.with_inner() {
            let Some(identity) = inner.identity() else { continue };
            let other = *first.entry(identity).or_insert(inner);
            // Comparing their texts lets a NaN equal itself.
            if !std::ptr::eq(other, inner)
                && other != inner
                && format!("{other:?}") != format!("{inner:?}")
            {
                let message =
                    format!("{} stands in the value twice, with different values", identity.0);
                let hint = "change all its copies, or write that instance back by itself";
                return Err(Diagnostic::new(Code::UNWRITABLE, message).with_hint(hint).into());
            }
        }
        let all_read = read.into_iter().flat_map(Struct::with_inner);
        self.read = Some(all_read.filter_map(|it| Some((it.identity()?, it))).collect());
        self.compare(id, found, read)?;
        Ok(self.changes)
    }

    /// Adds the instance for a struct, after those that its fields need.
    pub(super) fn add(&mut self, found: &Struct) -> Outcome<Id> {
        let entity = found.entity()?;
        let values = self.values_of(found)?;
        let Some(original) = found.id else { return self.add_instance(entity, found, values) };
        let mut copies = self.copies.get(&original).into_iter().flatten();
        if let Some(copy) = copies.find(|copy| copy.entity == entity && copy.values == values) {
            return Ok(copy.id);
        }
        let id = self.add_instance(entity, found, values.clone())?;
        self.copies.entry(original).or_default().push(Added { id, entity, values });
        Ok(id)
    }

    fn add_instance(
        &mut self,
        entity: &str,
        found: &Struct,
        values: Vec<OwnedValue>,
    ) -> Outcome<Id> {
        let Some(schema) = self.editor.schema() else {
            found.check_has_order()?;
            return Ok(self.editor.add(&as_keyword(entity), values)?);
        };
        if found.names.is_empty() && !values.is_empty() {
            let keyword = schema.entity_like(entity)?.name().to_owned();
            return Ok(self.editor.add(&keyword, values)?);
        }
        let names = found.names.iter().map(|name| name.trim_start_matches('?'));
        let given: Vec<_> = names.zip(values).filter(|(_, it)| *it != OwnedValue::Unset).collect();
        let entities = schema.entities_with(entity, given.iter().map(|&(name, _)| name))?;
        Ok(self.editor.add_entity(&entities, given)?)
    }

    /// Compares a struct with an instance, and notes what must be set. Returns whether anything is.
    fn compare(&mut self, id: Id, found: &Struct, read: Option<&Struct>) -> Outcome<bool> {
        let read = read.filter(|read| read.variant == found.variant);
        let read_as = |index: usize| match found.names.get(index) {
            Some(name) => read?.values.get(read?.names.iter().position(|it| it == name)?),
            None => read?.values.get(index),
        };
        let changed: Vec<_> =
            (0..found.values.len()).filter(|&at| read_as(at) != Some(&found.values[at])).collect();
        let parameters = self.parameters_for(self.editor.existing(id)?, found, &changed)?;
        let mut differs = false;
        for (index, parameter) in changed.into_iter().zip(parameters) {
            let Some((position, old)) = parameter else { continue };
            let new = self.value(&found.values[index], Old { value: &old, read: read_as(index) });
            let new = new.map_err(|it| in_field(it, &found.names, index))?;
            if is_same(&new, &old) {
                continue;
            }
            differs = true;
            if self.changes.insert((id, position), new.clone()).is_some_and(|other| other != new) {
                let message = format!("{id} stands in the value twice, with different changes");
                return Err(in_field(unwritable(&message), &found.names, index));
            }
        }
        Ok(differs)
    }

    /// Returns the position and the old value of the parameter for each of these `fields`. One that
    /// is `None` or skipped needs none.
    fn parameters_for(
        &self,
        record: Record<'_>,
        found: &Struct,
        fields: &[usize],
    ) -> Outcome<Vec<Option<(Position, OwnedValue)>>> {
        let id = record.id();
        let part_named = |name: &str| {
            record.parts().map(|it| it.keyword()).find(|&it| is_alike(name, record.long_name(it)))
        };
        if let Some(variant) = found.variant {
            let by_schema =
                |schema| Entities::new(schema, &Schema::shape_of(schema, record)).include(variant);
            if !variant.split('+').all(|name| part_named(name).is_some())
                && !self.schema().is_some_and(by_schema)
            {
                let message =
                    format!("{id} is no {}, and cannot be changed into one", quoted(variant));
                return Err(Diagnostic::new(Code::WRONG_VALUE, message)
                    .with_hint(NEW_INSTANCE_HINT)
                    .into());
            }
        }
        let is_by_name = self.schema().is_some() && !found.names.is_empty();
        if !is_by_name {
            found.check_has_order()?;
        }
        let variant = found.variant.and_then(|names| names.split('+').next());
        let part = variant.into_iter().chain([found.name]).find_map(part_named);
        let mut parameters = Vec::new();
        for &index in fields {
            let position = match is_by_name {
                true => self.editor.position_of(record, found.names[index].trim_start_matches('?')),
                false => self.editor.position(id, part, index),
            };
            let is_empty =
                matches!(found.values[index], Node::Skipped | Node::Simple(OwnedValue::Unset));
            parameters.push(match position {
                Ok(position) => {
                    let old = record.value_at(position).unwrap_or(Value::Unset);
                    Some((position, OwnedValue::from_value(old, ())?))
                }
                Err(fault)
                    if is_empty
                        && [Code::NO_SUCH_ATTRIBUTE, Code::NO_SUCH_PARAMETER]
                            .contains(&fault.code()) =>
                {
                    None
                }
                Err(fault) => return Err(fault.into()),
            });
        }
        Ok(parameters)
    }

    /// Changes, keeps or adds the instance for a struct that stands in a field of another.
    fn write_inner(&mut self, found: &Struct, old: Old<'_>) -> Outcome<Id> {
        match (found.identity(), &self.read, old.value) {
            (Some(identity), Some(read), _) => {
                let read = read.get(&identity).copied();
                if self.written.insert(identity) {
                    self.compare(identity.0, found, read)?;
                }
                Ok(identity.0)
            }
            // Others may share the old instance, so it is not changed unless the struct names it.
            (None, _, &OwnedValue::Reference(id)) if !found.has_id_field => {
                let read = if let Some(Node::Struct(read)) = old.read { Some(read) } else { None };
                if self.compare(id, found, read)? {
                    let message = format!(
                        "the struct differs from {id}, and does not say which instance it is"
                    );
                    return Err(Diagnostic::new(Code::UNWRITABLE, message)
                        .with_hint(NEW_INSTANCE_HINT)
                        .into());
                }
                Ok(id)
            }
            _ => self.add(found),
        }
    }
}

const NEW_INSTANCE_HINT: &str = "give the struct a field `#[serde(rename = \"#\")] id: Option<Id>`: \
    with `Some` that instance is changed, and with `None` a new one is added";

impl Destination for Edits<'_, '_> {
    fn schema(&self) -> Option<&Schema> {
        self.editor.schema()
    }

    fn instance(&mut self, found: &Struct, old: Old<'_>) -> Outcome<Id> {
        let outer = self.depth;
        self.depth = outer.deeper()?;
        let id = self.write_inner(found, old);
        self.depth = outer;
        id
    }
}

/// Equality in which a NaN that was read equals itself.
fn is_same(one: &OwnedValue, other: &OwnedValue) -> bool {
    match (one, other) {
        (OwnedValue::Real(a), OwnedValue::Real(b)) => a == b || (a.is_nan() && b.is_nan()),
        (OwnedValue::List(a), OwnedValue::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        (OwnedValue::Typed(keyword, a), OwnedValue::Typed(other, b)) => {
            keyword == other && is_same(a, b)
        }
        _ => one == other,
    }
}
