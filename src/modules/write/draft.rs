//! The instances of one object, before they have ids.

use std::ptr;

use super::dates;
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::mapping::{Declared, Domain, Mapping, Path, Slot, Step, Tables};
use crate::modules::objects::record::{Count, Datum, Record, Sort};
use crate::modules::{Kind, When};
use crate::{Id, OwnedValue};

/// An instance, with the helpers that it refers to and those that refer to it.
#[derive(Debug)]
pub(crate) struct Draft {
    pub(super) entity: &'static Declared,
    /// The value of each parameter, or its members.
    pub(super) params: Vec<Vec<Item>>,
    /// The helpers that refer to this one, each through this parameter.
    pub(super) users: Vec<(&'static Slot, Draft)>,
    /// Its place among the drafts that are numbered in order, so that a set reads back in order.
    pub(super) rank: Option<usize>,
}

#[derive(Debug)]
pub(super) enum Item {
    Value(OwnedValue),
    Helper(Draft),
}

/// Turns records into drafts.
struct Drafter<'a> {
    tables: &'static Tables,
    /// Tells whether a target is an object of a kind.
    is: &'a dyn Fn(Id, Kind) -> bool,
    ranks: usize,
}

impl Draft {
    pub(super) fn new(entity: &'static Declared) -> Self {
        let params = entity.slots.iter().map(|_| Vec::new()).collect();
        Self { entity, params, users: Vec::new(), rank: None }
    }

    /// The draft of an object, and how many of its instances have a rank.
    pub(crate) fn of(
        record: &Record,
        tables: &'static Tables,
        is: &dyn Fn(Id, Kind) -> bool,
    ) -> Result<(Self, usize), Diagnostic> {
        let mut drafter = Drafter { tables, is, ranks: 0 };
        let draft = drafter.record(record).map_err(|cause| {
            let (name, form) = (record.layout.name, tables.form);
            let message = format!("this {name} cannot be written in the {form} form: {cause}");
            Diagnostic::new(Code::UNWRITABLE_OBJECT, message)
        })?;
        Ok((draft, drafter.ranks))
    }

    pub(super) fn with(mut self, attribute: &str, item: impl Into<Item>) -> Self {
        self.params[self.entity.slot(attribute).position].push(item.into());
        self
    }
}

impl<T: Into<OwnedValue>> From<T> for Item {
    fn from(value: T) -> Self {
        Self::Value(value.into())
    }
}

impl Drafter<'_> {
    fn record(&mut self, record: &Record) -> Result<Draft, String> {
        let mapping = self.mapping(record);
        let mut draft = Draft::new(self.tables.entity(mapping.entity));
        self.fill(&mut draft, mapping, record)?;
        let is_lacking = |slot: &&Slot| slot.needs_member && draft.params[slot.position].is_empty();
        let is_field =
            |slot: &&Slot| record.layout.fields.iter().any(|it| it.name == slot.attribute.name());
        match draft.entity.slots.iter().filter(is_lacking).find(is_field) {
            Some(slot) => Err(format!("`{}` needs at least one member", slot.attribute.name())),
            None => Ok(draft),
        }
    }

    fn mapping(&self, record: &Record) -> &'static Mapping {
        let suits = |mapping: &&Mapping| {
            let mut fields = mapping.fields.iter().zip(&record.fields);
            fields.all(|(paths, data)| data.iter().all(|datum| self.path(paths, datum).is_some()))
        };
        let mut mappings = self.tables.mappings(record.layout).iter();
        mappings.find(suits).expect("the tables have a path for every sort of value")
    }

    fn path<'p>(&self, paths: &'p [Path], datum: &Datum) -> Option<&'p Path> {
        let allows = |step: &Step| match (step, datum) {
            (Step::IfDate, datum) => matches!(datum, Datum::When(When::Date(_))),
            (Step::IfDateTime, datum) => matches!(datum, Datum::When(When::DateTime(..))),
            (Step::If(wanted), Datum::Link(kind, _)) => kind == wanted,
            (Step::If(wanted), Datum::Target(id)) => (self.is)(*id, *wanted),
            (Step::Flag(wanted), Datum::Flag(flag)) => flag == wanted,
            _ => true,
        };
        // An inner record that is itself an assignment has to be reached by the way back.
        let is_itself = matches!(datum, Datum::Inner(inner)
            if matches!(self.tables.mappings(inner.layout)[0].fields[0][0][0], Step::Each));
        let ends_right = |path: &&Path| matches!(path.last(), Some(Step::Itself)) == is_itself;
        paths.iter().filter(ends_right).find(|path| path.iter().all(allows))
    }

    fn fill(
        &mut self,
        draft: &mut Draft,
        mapping: &Mapping,
        record: &Record,
    ) -> Result<(), String> {
        self.place(draft, &mapping.conditions, None, false)?;
        let fields = mapping.layout.fields.iter().zip(&mapping.fields).zip(&record.fields);
        for ((field, paths), data) in fields {
            let is_ranked = field.count == Count::Many && paths.len() > 1;
            for datum in data {
                let Some(path) = self.path(paths, datum) else { continue };
                let is_blank = matches!(datum, Datum::Text(text) if text.is_empty());
                let is_omitted = matches!((&path[0], field.sorts), (Step::Omissible, [Sort::Text]));
                if !(is_blank && is_omitted) {
                    self.place(draft, path, Some(datum), is_ranked)?;
                }
            }
        }
        Ok(())
    }

    /// Builds what is missing of a path, and puts the value at its end.
    fn place(
        &mut self,
        mut draft: &mut Draft,
        path: &[Step],
        datum: Option<&Datum>,
        is_ranked: bool,
    ) -> Result<(), String> {
        for (at, step) in path.iter().enumerate() {
            let rest = &path[at + 1..];
            match (step, datum) {
                (Step::To(name, entity) | Step::Maybe(name, entity), _) => {
                    draft = helper(draft, name, self.tables.entity(entity));
                }
                (Step::Back(entity, name) | Step::Claim(entity, name), _) => {
                    draft = user(draft, self.tables.entity(entity), name, rest);
                }
                (Step::Has(side, text) | Step::Also(side, text), _) => {
                    self.place(draft, side, Some(&Datum::Text((*text).to_owned())), false)?;
                }
                (Step::Get(name), Some(datum)) => {
                    let slot = draft.entity.slot(name);
                    let mut item = self.item(datum, slot)?;
                    let carrier = match &mut item {
                        Item::Helper(inner) => inner,
                        Item::Value(_) => &mut *draft,
                    };
                    self.rank(carrier, is_ranked);
                    draft.params[slot.position].push(item);
                }
                (Step::Itself, Some(Datum::Inner(inner))) => {
                    self.rank(draft, is_ranked);
                    self.fill(draft, self.mapping(inner), inner)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn rank(&mut self, draft: &mut Draft, is_ranked: bool) {
        if is_ranked {
            draft.rank = Some(self.ranks);
            self.ranks += 1;
        }
    }

    fn item(&mut self, datum: &Datum, slot: &Slot) -> Result<Item, String> {
        Ok(match datum {
            Datum::Text(text) if slot.domain == Domain::TypedText => {
                OwnedValue::typed("TEXT", text).into()
            }
            Datum::Text(text) => text.into(),
            Datum::Flag(flag) => (*flag).into(),
            Datum::Target(id) | Datum::Link(_, id) => (*id).into(),
            Datum::When(when) => Item::Helper(dates::draft(*when, self.tables)?),
            Datum::Inner(record) => Item::Helper(self.record(record)?),
        })
    }
}

/// The helper that an attribute refers to; in an aggregate, a further one.
fn helper<'d>(draft: &'d mut Draft, attribute: &str, entity: &'static Declared) -> &'d mut Draft {
    let slot = draft.entity.slot(attribute);
    let items = &mut draft.params[slot.position];
    if slot.is_aggregate || items.is_empty() {
        items.push(Item::Helper(Draft::new(entity)));
    }
    match items.last_mut() {
        Some(Item::Helper(helper)) => helper,
        _ => unreachable!("no path both passes through a parameter and ends in it"),
    }
}

/// A helper that refers to the draft. One that only leads on, or that collects a set, is made
/// once; any other carries one value.
fn user<'d>(
    draft: &'d mut Draft,
    entity: &'static Declared,
    attribute: &str,
    rest: &[Step],
) -> &'d mut Draft {
    let is_single = match rest.first() {
        Some(Step::To(..)) => true,
        Some(Step::Get(name)) => entity.slot(name).is_aggregate,
        _ => false,
    };
    let is_same = |(_, user): &(_, Draft)| ptr::eq(user.entity, entity);
    // Such a helper is kept at the front, so that finding it does not depend on the others.
    let position = match is_single.then(|| draft.users.iter().position(is_same)) {
        Some(Some(position)) => position,
        Some(None) => {
            draft.users.insert(0, (entity.slot(attribute), Draft::new(entity)));
            0
        }
        None => {
            draft.users.push((entity.slot(attribute), Draft::new(entity)));
            draft.users.len() - 1
        }
    };
    &mut draft.users[position].1
}
