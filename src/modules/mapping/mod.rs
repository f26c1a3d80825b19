//! Where each field of an object stands in a file, for each of the two forms.
//!
//! The standard gives this as reference paths, and so do the tables in `arm` and `mim`. The reader
//! follows a path and the writer builds it, so the two cannot disagree.
//!
//! An object has one *main instance*, whose id names it. The other instances on its paths, such as
//! roles and categories, are its *helpers*.

mod arm;
mod declared;
mod mim;
mod path;
mod stand_in;

use std::sync::LazyLock;

use foldhash::HashMap;

pub(super) use self::declared::{Declared, Domain, Slot};
pub(super) use self::path::{
    Accepts, Condition, Direction, End, FieldMapping, Goal, Hop, Items, Mapping, Path,
};
pub(super) use self::stand_in::StandIn;
use super::objects::Kind;
use super::objects::fields::FieldList;
use super::protocol::Form;
use crate::express::Schema;

/// The built-in entities and the mappings of one form. They are built on first use.
pub(super) struct Tables {
    pub(super) form: Form,
    /// The built-in declarations, from `arm.exp` or `mim.exp`.
    pub(super) schema: &'static Schema,
    entities: HashMap<&'static str, Declared>,
    /// The mappings of each struct, by the name of its field list.
    mappings: HashMap<&'static str, Vec<Mapping>>,
}

impl Tables {
    pub(super) fn of(form: Form) -> &'static Self {
        fn parse(text: &str) -> Schema {
            Schema::parse(text).expect("the built-in declarations are valid")
        }
        static ARM_SCHEMA: LazyLock<Schema> = LazyLock::new(|| parse(include_str!("arm.exp")));
        static MIM_SCHEMA: LazyLock<Schema> = LazyLock::new(|| parse(include_str!("mim.exp")));
        static ARM: LazyLock<Tables> =
            LazyLock::new(|| Tables::new(Form::Arm, &ARM_SCHEMA, arm::mappings()));
        static MIM: LazyLock<Tables> =
            LazyLock::new(|| Tables::new(Form::Mim, &MIM_SCHEMA, mim::mappings()));
        match form {
            Form::Arm => &ARM,
            Form::Mim => &MIM,
        }
    }

    fn new(form: Form, schema: &'static Schema, all: Vec<Mapping>) -> Self {
        let mut mappings = HashMap::<_, Vec<_>>::default();
        for mapping in all {
            mappings.entry(mapping.field_list.name).or_default().push(mapping.completed());
        }
        let entities = schema.entities().map(|it| (it.name(), Declared::new(it))).collect();
        Self { form, schema, entities, mappings }
    }

    /// Returns a built-in entity. The name must be spelled exactly as it is declared.
    pub(super) fn entity(&self, name: &str) -> &Declared {
        &self.entities[name]
    }

    /// Returns the mappings of a struct. The writer takes the first that suits its values.
    pub(super) fn mappings(&self, field_list: &FieldList) -> &[Mapping] {
        &self.mappings[field_list.name]
    }

    pub(super) fn mappings_of(&self, kind: Kind) -> &[Mapping] {
        self.mappings(kind.field_list())
    }

    /// Returns the entities that make up a date and time in this form.
    pub(super) fn date_entities(&self) -> DateEntities<'_> {
        let [date, date_time, time, offset] = match self.form {
            Form::Arm => ["Calendar_date", "Date_time", "Local_time", "Time_offset"],
            Form::Mim => [
                "calendar_date",
                "date_and_time",
                "local_time",
                "coordinated_universal_time_offset",
            ],
        }
        .map(|name| self.entity(name));
        DateEntities { date, date_time, time, offset }
    }
}

/// The entities of a date and time. Their attributes have the same names in both forms.
pub(super) struct DateEntities<'t> {
    pub(super) date: &'t Declared,
    pub(super) date_time: &'t Declared,
    pub(super) time: &'t Declared,
    pub(super) offset: &'t Declared,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Panics if the built-in declarations lack an entity or an attribute that the hops name.
    fn follow<'t>(tables: &'t Tables, mut entity: &'t Declared, hops: &[Hop], goal: Goal) {
        for hop in hops {
            let next = tables.entity(hop.entity);
            let holder = if hop.direction.is_forward() { entity } else { next };
            holder.slot(hop.attribute);
            entity = next;
            follow_conditions(tables, entity, &hop.conditions);
        }
        if let Some(attribute) = goal.attribute() {
            entity.slot(attribute);
        }
    }

    fn follow_conditions(tables: &Tables, entity: &Declared, conditions: &[Condition]) {
        for condition in conditions {
            match condition {
                Condition::Has(mark) | Condition::Also(mark) => {
                    follow(tables, entity, &mark.hops, mark.goal());
                }
                Condition::AlsoCreates(route) => {
                    follow(tables, entity, route.hops(), Goal::Instance);
                }
                Condition::Exists(probe) | Condition::Lacks(probe) => {
                    follow(tables, entity, &probe.hops, probe.goal);
                }
                Condition::Exact => {}
            }
        }
    }

    #[test]
    fn every_path_is_declared() {
        for tables in [Form::Arm, Form::Mim].map(Tables::of) {
            assert!(Kind::ALL.iter().all(|&kind| !tables.mappings_of(kind).is_empty()));
            for mapping in tables.mappings.values().flatten() {
                let entity = tables.entity(mapping.entity);
                follow_conditions(tables, entity, &mapping.conditions);
                for path in mapping.fields.iter().flat_map(|field| &field.paths) {
                    follow(tables, entity, &path.hops, path.goal());
                }
            }
        }
    }

    #[test]
    fn kinds_link_only_to_earlier_kinds() {
        use crate::modules::objects::fields::ValueType;
        for &kind in Kind::ALL {
            for value_type in kind.field_list().fields.iter().flat_map(|field| field.types) {
                assert!(
                    !matches!(value_type, ValueType::Link(linked) if *linked >= kind),
                    "{kind}"
                );
            }
        }
    }
}
