//! The differences as text for people.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use part21::diagnostic::printable;
use part21::express::Population;
use part21::graph::{Change, Diff, Difference, ParameterChange, Readable};
use part21::syntax::ExternalName;
use part21::{Document, Event, Instance, Value};

use super::names::{OwnerNames, type_of};
use crate::support;

/// Two lists without references are shown whole if neither takes more characters than this.
const SHORT_LIST: usize = 80;
/// How many of the members that a list lost are shown, and how many of those that it gained.
const MOST_MEMBERS: usize = 20;

/// Prints the differences of a comparison.
pub(super) struct Printer<'a> {
    diff: &'a Diff<'a>,
    populations: Option<&'a [Population<'a>; 2]>,
    sides: [Side<'a>; 2],
}

impl<'a> Printer<'a> {
    pub(super) fn new(
        diff: &'a Diff<'a>,
        [old, new]: [&'a Document<'a>; 2],
        populations: Option<&'a [Population<'a>; 2]>,
    ) -> Self {
        let side = |document: &'a Document<'a>, sign, only_here, over_there| {
            let references = document.outline().references().iter();
            let uris = references.map(|it| (it.name(), it.uri())).collect();
            Side { diff, document, uris, sign, only_here, over_there }
        };
        let sides = [side(old, '-', "removed", "now"), side(new, '+', "added", "was")];
        Self { diff, populations, sides }
    }

    /// Prints the differences, those with the same owners together under a heading.
    pub(super) fn print(&self, out: &mut impl Write, names: OwnerNames<'a>) -> io::Result<()> {
        let mut groups = Vec::<(_, Vec<_>)>::new();
        let mut group_of_owners = HashMap::new();
        for difference in self.diff.differences() {
            let owners = self.diff.owners(difference);
            let owners = (owners.iter().collect::<Vec<_>>(), owners.is_complete());
            let group = *group_of_owners.entry(owners).or_insert_with_key(|owners| {
                groups.push((owners.clone(), Vec::new()));
                groups.len() - 1
            });
            groups[group].1.push(difference);
        }
        let has_owners = groups.iter().any(|((owners, _), _)| !owners.is_empty());
        for ((owners, is_complete), differences) in groups {
            if has_owners {
                writeln!(out, "@ {}", names.text(&owners, is_complete))?;
            }
            for difference in differences {
                self.print_difference(out, difference)?;
            }
        }
        Ok(())
    }

    fn print_difference(
        &self,
        out: &mut impl Write,
        difference: &Difference<'a>,
    ) -> io::Result<()> {
        match difference {
            Difference::Added(instance) => writeln!(out, "+ {}", self.readable(*instance)),
            Difference::Removed(instance) => writeln!(out, "- {}", self.readable(*instance)),
            Difference::Changed(change) => self.print_change(out, change),
            Difference::Header(keyword) => writeln!(out, "~ header {}", printable(keyword)),
            Difference::Anchor(name) => writeln!(out, "~ anchor <{}>", printable(name)),
            Difference::ExternalReference(uri) => writeln!(out, "~ reference <{}>", printable(uri)),
            other => writeln!(out, "~ {other:?}"),
        }
    }

    /// Returns an instance as text, with the names of its attributes if there is a schema.
    fn readable(&self, instance: Instance<'a>) -> Readable<'a> {
        let mut populations = self.populations.into_iter().flatten();
        let population = populations.find(|it| std::ptr::eq(it.document(), instance.document()));
        population.and_then(|it| it.get(instance)).map_or(instance.into(), Readable::from)
    }

    fn print_change(&self, out: &mut impl Write, change: &Change<'a>) -> io::Result<()> {
        let (before, after) = (change.before(), change.after());
        let Some(parameters) = change.parameters() else {
            return writeln!(out, "~ {}\n    -> {}", self.readable(before), self.readable(after));
        };
        for part in parameters.chunk_by(|a, b| a.keyword() == b.keyword()) {
            write!(out, "~ {}", before.id())?;
            if before.id() != after.id() {
                write!(out, " -> {}", after.id())?;
            }
            writeln!(out, " {}", printable(part[0].keyword()))?;
            for &parameter in part {
                self.print_parameter(out, change, parameter)?;
            }
        }
        Ok(())
    }

    fn print_parameter(
        &self,
        out: &mut impl Write,
        change: &Change<'a>,
        parameter: ParameterChange<'a>,
    ) -> io::Result<()> {
        match parameter.attribute() {
            Some(attribute) => write!(out, "    {}:", printable(attribute.name()))?,
            None => write!(out, "    parameter {}:", parameter.index())?,
        }
        let values = [parameter.before(), parameter.after()];
        let [old, new] = values.map(|value| value.map(|it| Readable::from(it).to_string()));
        let is_hard_to_read = old == new
            || [&old, &new].into_iter().flatten().any(|text| text.len() > SHORT_LIST)
            || values.into_iter().flatten().any(|value| !names_in(value).is_empty());
        if is_hard_to_read && let Some(members) = change.changed_members(parameter) {
            return print_members(out, &self.sides, &members);
        }

        let shared = shared_names(values.map(Option::into_iter));
        let [before, after] = [0, 1].map(|at| match values[at] {
            Some(value) => self.sides[at].describe(value, &shared),
            None => "nothing".to_owned(),
        });
        if old == new {
            writeln!(out, " leads elsewhere\n      - {before}\n      + {after}")
        } else {
            writeln!(out, " {before} -> {after}")
        }
    }
}

/// Prints the members that a list lost and gained, each with its position.
fn print_members(
    out: &mut impl Write,
    sides: &[Side<'_>; 2],
    members: &[Vec<(usize, Value<'_>)>; 2],
) -> io::Result<()> {
    let [lost, gained] = members;
    writeln!(out, " {} out, {} in", support::counted(lost.len(), "member"), gained.len())?;
    let shared = shared_names([lost, gained].map(|it| it.iter().map(|&(_, value)| value)));
    for (side, members) in sides.iter().zip(members) {
        for &(position, value) in members.iter().take(MOST_MEMBERS) {
            writeln!(out, "      {} [{position}] {}", side.sign, side.describe(value, &shared))?;
        }
        if members.len() > MOST_MEMBERS {
            writeln!(out, "      {} and {} more", side.sign, members.len() - MOST_MEMBERS)?;
        }
    }
    Ok(())
}

/// Returns each `#1` and `@1` in a value, at any depth.
fn names_in(value: Value<'_>) -> Vec<ExternalName> {
    let name = |value| match value {
        Value::Reference(id) => Some(ExternalName::Entity(id)),
        Value::ValueReference(number) => Some(ExternalName::Value(number)),
        _ => None,
    };
    match value.untyped() {
        Value::List(list) => {
            let names = list.events().filter_map(|event| match event {
                Event::Value(value) => name(value),
                _ => None,
            });
            names.collect()
        }
        value => name(value).into_iter().collect(),
    }
}

/// Returns the names that occur both in some old values and in some new ones. A reader would take
/// each to mean the same in both files.
fn shared_names<'v>(values: [impl Iterator<Item = Value<'v>>; 2]) -> HashSet<ExternalName> {
    let [old, new] = values.map(|values| values.flat_map(names_in).collect::<HashSet<_>>());
    &old & &new
}

/// One of the two files, as a changed parameter speaks of it.
struct Side<'a> {
    diff: &'a Diff<'a>,
    document: &'a Document<'a>,
    uris: HashMap<ExternalName, &'a str>,
    sign: char,
    /// The word for an instance that only this file has.
    only_here: &'static str,
    /// The word that comes before an id of the other file.
    over_there: &'static str,
}

impl<'a> Side<'a> {
    /// Returns a value as text. A reference says what it leads to. Of the references inside a list,
    /// only those among `shared` are explained.
    fn describe(&self, value: Value<'_>, shared: &HashSet<ExternalName>) -> String {
        let mut text = Readable::from(value).to_string();
        let names = names_in(value);
        if let Value::List(_) = value.untyped() {
            let mut seen = HashSet::new();
            for name in names.into_iter().filter(|&it| shared.contains(&it) && seen.insert(it)) {
                if let Some(note) = self.note(name) {
                    text += &format!(" ({name}: {note})");
                }
            }
        } else if let [name] = names[..] {
            if let Some(target) = self.instance(name) {
                text += &format!(" {}", type_of(target));
            }
            if let Some(note) = self.note(name) {
                text += &format!(" ({note})");
            }
        }
        text
    }

    fn instance(&self, name: ExternalName) -> Option<Instance<'a>> {
        if let ExternalName::Entity(id) = name { self.document.get(id) } else { None }
    }

    /// Says what a name stands for, unless it is an instance with the same id in both files.
    fn note(&self, name: ExternalName) -> Option<String> {
        let Some(target) = self.instance(name) else {
            let uri = self.uris.get(&name).map(|uri| format!("<{}>", printable(uri)));
            return Some(uri.unwrap_or_else(|| "not defined".to_owned()));
        };
        match self.diff.counterpart(target) {
            None => Some(self.only_here.to_owned()),
            Some(other) if other.id() == target.id() => None,
            Some(other) => Some(format!("{} {}", self.over_there, other.id())),
        }
    }
}
