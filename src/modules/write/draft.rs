//! Lays out the instances of one object by building the paths of its mapping. Nothing is written
//! yet, so an object that turns out to be unwritable leaves no trace in the file.

use std::cmp::Ordering;
use std::ptr;

use jiff::civil::Date;

use crate::diagnostic::{Code, Diagnostic};
use crate::modules::mapping::{
    Accepts, Condition, Declared, Direction, Domain, End, FieldMapping, Goal, Hop, Mapping, Path,
    Slot, Tables,
};
use crate::modules::objects::fields::{Count, Datum, FieldValues};
use crate::modules::objects::{Kind, When};
use crate::{Id, OwnedValue};

/// An instance that has no id yet, with the helpers that it refers to and those that refer to it.
#[derive(Debug)]
pub(super) struct Draft {
    pub(super) entity: &'static Declared,
    /// The value of each parameter, or its members. A parameter that no path has set is empty.
    pub(super) params: Vec<Vec<Item>>,
    /// The helpers that refer to this instance, each with the parameter through which it does.
    pub(super) users: Vec<(&'static Slot, Draft)>,
    /// The instance's place in the order in which ids must be given, if that order matters. The
    /// reader sorts the members of a set by id where they come by several paths.
    pub(super) rank: Option<usize>,
}

/// The value of a parameter, or one member of it.
#[derive(Debug)]
pub(super) enum Item {
    Value(OwnedValue),
    /// A reference to a helper that has yet to be written.
    Helper(Draft),
}

/// All the instances of one object.
pub(crate) struct ObjectDraft {
    pub(super) main: Draft,
    /// How many of the instances have a [`rank`](Draft::rank).
    pub(super) rank_count: usize,
}

/// Builds the drafts of one object along the paths of its mapping. An error is the reason why the
/// object cannot be written.
struct Drafter<'a> {
    tables: &'static Tables,
    /// Tells whether the instance with an id is an object of a kind.
    is_object: &'a dyn Fn(Id, Kind) -> bool,
    rank_count: usize,
}

impl ObjectDraft {
    /// Drafts an object in the form of `tables`, or says why that form cannot express it.
    pub(crate) fn new(
        values: &FieldValues,
        tables: &'static Tables,
        is_object: &dyn Fn(Id, Kind) -> bool,
    ) -> Result<Self, Diagnostic> {
        let mut drafter = Drafter { tables, is_object, rank_count: 0 };
        let main = drafter.draft_struct(values).map_err(|cause| {
            let name = values.field_list.name;
            let form = tables.form;
            let message = format!("this {name} cannot be written in the {form} form: {cause}");
            Diagnostic::new(Code::UNWRITABLE_OBJECT, message)
        })?;
        Ok(Self { main, rank_count: drafter.rank_count })
    }
}

impl Draft {
    pub(super) fn new(entity: &'static Declared) -> Self {
        let params = entity.slots.iter().map(|_| Vec::new()).collect();
        Self { entity, params, users: Vec::new(), rank: None }
    }

    fn with(mut self, attribute: &str, item: impl Into<Item>) -> Self {
        self.params[self.entity.slot(attribute).position].push(item.into());
        self
    }

    /// Returns the helper that an attribute refers to, and makes it if there is none. An aggregate
    /// gets a further helper each time.
    fn target_mut(&mut self, attribute: &str, entity: &'static Declared) -> &mut Self {
        let slot = self.entity.slot(attribute);
        let items = &mut self.params[slot.position];
        if slot.is_aggregate || items.is_empty() {
            items.push(Item::Helper(Self::new(entity)));
        }
        match items.last_mut() {
            Some(Item::Helper(helper)) => helper,
            _ => unreachable!("no path both passes through a parameter and ends in it"),
        }
    }

    /// Returns the one helper of an entity that refers to this instance, and makes it if there is
    /// none.
    fn only_user_mut(&mut self, entity: &'static Declared, attribute: &str) -> &mut Self {
        let known = self.users.iter().position(|(_, user)| ptr::eq(user.entity, entity));
        if known.is_none() {
            // At the front, it is found quickly however many other users there are.
            self.users.insert(0, (entity.slot(attribute), Self::new(entity)));
        }
        &mut self.users[known.unwrap_or(0)].1
    }

    /// Adds a further helper that refers to this instance.
    fn add_user(&mut self, entity: &'static Declared, attribute: &str) -> &mut Self {
        let position = self.users.len();
        self.users.push((entity.slot(attribute), Self::new(entity)));
        &mut self.users[position].1
    }
}

impl<T: Into<OwnedValue>> From<T> for Item {
    fn from(value: T) -> Self {
        Self::Value(value.into())
    }
}

impl Drafter<'_> {
    /// Drafts an object, or a struct that an object holds in place.
    fn draft_struct(&mut self, values: &FieldValues) -> Result<Draft, String> {
        let mapping = self.choose_mapping(values);
        let mut draft = Draft::new(self.tables.entity(mapping.entity));
        self.fill(&mut draft, mapping, values)?;
        // A set that is no field gets a free member later, but a field's members are the caller's.
        let is_lacking = |slot: &&Slot| slot.needs_member && draft.params[slot.position].is_empty();
        let is_field = |slot: &&Slot| values.field_list.position(slot.attribute.name()).is_some();
        match draft.entity.slots.iter().filter(is_lacking).find(is_field) {
            Some(slot) => Err(format!("`{}` needs at least one member", slot.attribute.name())),
            None => Ok(draft),
        }
    }

    /// Returns the first mapping that has a path for each of the values.
    fn choose_mapping(&self, values: &FieldValues) -> &'static Mapping {
        let suits = |mapping: &&Mapping| {
            mapping.fields.iter().zip(&values.fields).all(|(mapped, data)| {
                data.iter().all(|datum| self.choose_path(mapped, datum).is_some())
            })
        };
        let mut mappings = self.tables.mappings(values.field_list).iter();
        mappings.find(suits).expect("the tables have a path for every type of value")
    }

    /// Returns the first path of a field that can hold this value.
    fn choose_path<'p>(&self, mapped: &'p FieldMapping, datum: &Datum) -> Option<&'p Path> {
        // An inner struct that is an assignment refers to its owner, and not the other way round.
        let is_assignment = matches!(datum, Datum::Inner(inner) if self.tables.mappings(inner.field_list)[0].splits());
        mapped.paths.iter().find(|path| match path.end {
            End::Itself => is_assignment,
            End::Flag(wanted) => matches!(*datum, Datum::Flag(flag) if flag == wanted),
            End::Attribute(_, accepts) => !is_assignment && self.is_accepted(accepts, datum),
        })
    }

    fn is_accepted(&self, accepts: Accepts, datum: &Datum) -> bool {
        match (accepts, datum) {
            (Accepts::Date, _) => matches!(datum, Datum::When(When::Date(_))),
            (Accepts::DateTime, _) => matches!(datum, Datum::When(When::DateTime(..))),
            (Accepts::Object(wanted), Datum::Link(kind, _)) => *kind == wanted,
            (Accepts::Object(wanted), Datum::Target(id)) => (self.is_object)(*id, wanted),
            (Accepts::Object(_) | Accepts::Any, _) => true,
        }
    }

    /// Writes the marks of a mapping and the values of all fields, starting at the main instance.
    fn fill(
        &mut self,
        draft: &mut Draft,
        mapping: &Mapping,
        values: &FieldValues,
    ) -> Result<(), String> {
        self.satisfy(draft, &mapping.conditions);
        let fields = mapping.field_list.fields.iter().zip(&mapping.fields).zip(&values.fields);
        for ((field, mapped), data) in fields {
            let is_ranked = field.count == Count::Many && mapped.paths.len() > 1;
            for datum in data {
                let Some(path) = self.choose_path(mapped, datum) else { continue };
                let is_blank = matches!(datum, Datum::Text(text) if text.is_empty());
                if !(is_blank && path.omits_blank) {
                    self.write_value(draft, path, datum, is_ranked)?;
                }
            }
        }
        Ok(())
    }

    /// Builds what is missing of a path, and puts a value at its end.
    fn write_value(
        &mut self,
        draft: &mut Draft,
        path: &Path,
        datum: &Datum,
        is_ranked: bool,
    ) -> Result<(), String> {
        let draft = self.build(draft, &path.hops, path.goal());
        match (path.end, datum) {
            (End::Attribute(name, _), _) => {
                let slot = draft.entity.slot(name);
                let mut item = self.item(datum, slot)?;
                if is_ranked {
                    match &mut item {
                        Item::Helper(inner) => self.give_rank(inner),
                        Item::Value(_) => self.give_rank(draft),
                    }
                }
                draft.params[slot.position].push(item);
            }
            (End::Itself, Datum::Inner(inner)) => {
                if is_ranked {
                    self.give_rank(draft);
                }
                self.fill(draft, self.choose_mapping(inner), inner)?;
            }
            // Choosing the mapping has already expressed a flag.
            _ => debug_assert!(matches!(path.end, End::Flag(_))),
        }
        Ok(())
    }

    /// Writes what the conditions ask of an instance.
    fn satisfy(&self, draft: &mut Draft, conditions: &[Condition]) {
        for condition in conditions {
            match condition {
                Condition::Has(mark) | Condition::Also(mark) => {
                    let marked = self.build(draft, &mark.hops, mark.goal());
                    let slot = marked.entity.slot(mark.attribute);
                    marked.params[slot.position].push(text_item(mark.text, slot));
                }
                Condition::AlsoCreates(route) => {
                    self.build(draft, route.hops(), Goal::Instance);
                }
                Condition::Exists(_) | Condition::Lacks(_) | Condition::Exact => {}
            }
        }
    }

    /// Makes the helpers that are missing along some hops, and returns the last. `goal` is what
    /// will be put there.
    fn build<'d>(&self, mut draft: &'d mut Draft, hops: &[Hop], goal: Goal) -> &'d mut Draft {
        for (position, hop) in hops.iter().enumerate() {
            let entity = self.tables.entity(hop.entity);
            draft = if hop.direction.is_forward() {
                draft.target_mut(hop.attribute, entity)
            } else if serves_all_values(hop, entity, hops.get(position + 1), goal) {
                draft.only_user_mut(entity, hop.attribute)
            } else {
                draft.add_user(entity, hop.attribute)
            };
            self.satisfy(draft, &hop.conditions);
        }
        draft
    }

    fn give_rank(&mut self, draft: &mut Draft) {
        draft.rank = Some(self.rank_count);
        self.rank_count += 1;
    }

    fn item(&mut self, datum: &Datum, slot: &Slot) -> Result<Item, String> {
        Ok(match datum {
            Datum::Text(text) => text_item(text, slot),
            Datum::Flag(flag) => (*flag).into(),
            Datum::Target(id) | Datum::Link(_, id) => (*id).into(),
            Datum::When(when) => Item::Helper(draft_date(*when, self.tables)?),
            Datum::Inner(inner) => Item::Helper(self.draft_struct(inner)?),
        })
    }
}

/// Returns whether one user is enough for all the values that go by a backward hop. That is so if
/// it only leads on to another helper, or collects the values in a set. Any other user, and any
/// with a mark of its own, holds just one value.
fn serves_all_values(hop: &Hop, entity: &Declared, next: Option<&Hop>, goal: Goal) -> bool {
    hop.conditions.is_empty()
        && match next {
            Some(next) => next.direction == Direction::To,
            None => goal.attribute().is_some_and(|name| entity.slot(name).is_aggregate),
        }
}

fn text_item(text: &str, slot: &Slot) -> Item {
    match slot.domain {
        Domain::TypedText => OwnedValue::typed("TEXT", text).into(),
        Domain::Text | Domain::Named(_) => text.into(),
    }
}

/// Drafts the instances of a date, or of a date and time.
fn draft_date(when: When, tables: &'static Tables) -> Result<Draft, String> {
    let entities = tables.date_entities();
    let day = |date: Date| {
        Draft::new(entities.date)
            .with("year_component", i32::from(date.year()))
            .with("month_component", i32::from(date.month()))
            .with("day_component", i32::from(date.day()))
    };
    let When::DateTime(local, offset) = when else { return Ok(day(when.date())) };
    let seconds_ahead = offset.seconds();
    if seconds_ahead % 60 != 0 || seconds_ahead.abs() >= 24 * 3600 {
        return Err(format!("the offset {offset} is not whole minutes of less than a day"));
    }
    let minutes = seconds_ahead.abs() / 60;
    let sense = match seconds_ahead.cmp(&0) {
        Ordering::Less => "BEHIND",
        Ordering::Equal => "EXACT",
        Ordering::Greater => "AHEAD",
    };
    let zone = Draft::new(entities.offset)
        .with("hour_offset", minutes / 60)
        .with("minute_offset", minutes % 60)
        .with("sense", OwnedValue::enumeration(sense));
    let nanos = f64::from(local.second()) * 1e9 + f64::from(local.subsec_nanosecond());
    let time = Draft::new(entities.time)
        .with("hour_component", i32::from(local.hour()))
        .with("minute_component", i32::from(local.minute()))
        .with("second_component", nanos / 1e9)
        .with("zone", Item::Helper(zone));
    Ok(Draft::new(entities.date_time)
        .with("date_component", Item::Helper(day(local.date())))
        .with("time_component", Item::Helper(time)))
}
