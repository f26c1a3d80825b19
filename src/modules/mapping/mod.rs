//! Where each attribute of an object stands in a file.
//!
//! The standard gives this as reference paths, and so do the tables here. The reader follows a
//! path and the writer builds it, so the two cannot disagree.

mod arm;
mod declared;
mod management;
mod mim;
mod path;
mod stand_in;

use std::sync::LazyLock;

use foldhash::HashMap;

pub(super) use self::declared::{Declared, Domain, Slot};
pub(super) use self::path::{Mapping, Path, Step};
pub(super) use self::stand_in::StandIn;
use super::objects::record::Layout;
use super::{Form, Kind};
use crate::express::Schema;

/// All that is known of one form.
pub(super) struct Tables {
    pub(super) form: Form,
    pub(super) schema: &'static Schema,
    entities: HashMap<&'static str, Declared>,
    mappings: HashMap<&'static str, Vec<Mapping>>,
}

impl Tables {
    pub(super) fn of(form: Form) -> &'static Self {
        fn parse(text: &str) -> Schema {
            Schema::parse(text).expect("the built-in declarations are sound")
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
            mappings.entry(mapping.layout.name).or_default().push(mapping.completed());
        }
        let entities = schema.entities().map(|it| (it.name(), Declared::new(it))).collect();
        Self { form, schema, entities, mappings }
    }

    /// An entity that the tables name, spelled as declared.
    pub(super) fn entity(&self, name: &str) -> &Declared {
        &self.entities[name]
    }

    /// The ways to spell a struct. The first that suits its values is the one to write.
    pub(super) fn mappings(&self, layout: &Layout) -> &[Mapping] {
        &self.mappings[layout.name]
    }

    pub(super) fn mappings_of(&self, kind: Kind) -> &[Mapping] {
        self.mappings(kind.layout())
    }

    /// The entities of a date and time, and of its parts.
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

/// Both forms give these the same attribute names.
pub(super) struct DateEntities<'t> {
    pub(super) date: &'t Declared,
    pub(super) date_time: &'t Declared,
    pub(super) time: &'t Declared,
    pub(super) offset: &'t Declared,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Panics on a name that the declarations lack.
    fn follow<'t>(tables: &'t Tables, mut entity: &'t Declared, path: &[Step]) {
        for step in path {
            match step {
                Step::Get(name) => _ = entity.slot(name),
                Step::To(name, next) | Step::Maybe(name, next) => {
                    entity.slot(name);
                    entity = tables.entity(next);
                }
                Step::Back(next, name) | Step::Claim(next, name) => {
                    entity = tables.entity(next);
                    entity.slot(name);
                }
                Step::Has(side, _) | Step::Also(side, _) => follow(tables, entity, side),
                Step::Exists(side) | Step::Lacks(side) => follow(tables, entity, side),
                _ => {}
            }
        }
    }

    #[test]
    fn every_path_is_declared() {
        for tables in [Form::Arm, Form::Mim].map(Tables::of) {
            assert!(Kind::ALL.iter().all(|&kind| !tables.mappings_of(kind).is_empty()));
            for mapping in tables.mappings.values().flatten() {
                for path in mapping.fields.iter().flatten().chain([&mapping.conditions]) {
                    follow(tables, tables.entity(mapping.entity), path);
                }
            }
        }
    }

    #[test]
    fn kinds_link_only_to_earlier_kinds() {
        use crate::modules::objects::record::Sort;
        for &kind in Kind::ALL {
            for sort in kind.layout().fields.iter().flat_map(|field| field.sorts) {
                assert!(!matches!(sort, Sort::Link(linked) if *linked >= kind), "{kind}");
            }
        }
    }
}
