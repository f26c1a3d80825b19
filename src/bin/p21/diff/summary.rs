//! The differences, counted by owner and by type.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use part21::diagnostic::printable;
use part21::graph::{Diff, Difference, Owner};
use serde_json::json;

use super::names::{OwnerNames, type_of};
use crate::support::{self, json};

/// How many owners the summary before a report shows, and how many types for each.
const MOST_ROWS: usize = 12;

/// What can happen to an instance. A [`Tally`] has a count for each.
const VERBS: [&str; 3] = ["changed", "removed", "added"];
const CHANGED: usize = 0;
const REMOVED: usize = 1;
const ADDED: usize = 2;

type Tally = [usize; 3];

/// The differences of one owner.
#[derive(Default, PartialEq, Eq, Hash)]
struct Counts {
    by_type: BTreeMap<String, Tally>,
    total: usize,
    /// How many of them have other owners too.
    shared: usize,
}

impl Counts {
    /// Returns the types, with the most frequent first.
    fn types(&self) -> Vec<(&String, &Tally)> {
        let mut types: Vec<_> = self.by_type.iter().collect();
        types.sort_by_key(|(_, tally)| Reverse(tally.iter().sum::<usize>()));
        types
    }
}

pub(super) struct Summary<'a> {
    names: OwnerNames<'a>,
    /// Each owner once, and `None` for the differences that have none. Those with the most
    /// differences of their own come first.
    rows: Vec<(Option<Owner<'a>>, Counts)>,
    differences: usize,
    /// How many differences have owners that are not counted.
    cut_short: usize,
}

impl<'a> Summary<'a> {
    pub(super) fn new(diff: &Diff<'a>, names: OwnerNames<'a>) -> Self {
        let mut rows = Vec::<(_, Counts)>::new();
        let mut row_of_owner = HashMap::new();
        let mut cut_short = 0;
        for difference in diff.differences() {
            let (type_name, verb) = match difference {
                Difference::Changed(change) => (type_of(change.after()), CHANGED),
                Difference::Removed(instance) => (type_of(*instance), REMOVED),
                Difference::Added(instance) => (type_of(*instance), ADDED),
                Difference::Header(_) => ("header".to_owned(), CHANGED),
                Difference::Anchor(_) => ("anchor".to_owned(), CHANGED),
                _ => ("reference".to_owned(), CHANGED),
            };
            let owners = diff.owners(difference);
            cut_short += usize::from(!owners.is_complete());
            let mut owners: Vec<_> = owners.iter().map(Some).collect();
            if owners.is_empty() {
                owners.push(None);
            }
            for &owner in &owners {
                let row = *row_of_owner.entry(owner).or_insert_with(|| {
                    rows.push((owner, Counts::default()));
                    rows.len() - 1
                });
                let counts = &mut rows[row].1;
                counts.by_type.entry(type_name.clone()).or_default()[verb] += 1;
                counts.total += 1;
                counts.shared += usize::from(owners.len() > 1);
            }
        }
        rows.sort_by_key(|(_, counts)| Reverse((counts.total - counts.shared, counts.total)));
        Self { names, rows, differences: diff.differences().len(), cut_short }
    }

    /// Prints the summary for people. Unless `is_whole`, it shows only the first owners and types.
    pub(super) fn print(&self, out: &mut impl Write, is_whole: bool) -> io::Result<()> {
        let most = if is_whole { usize::MAX } else { MOST_ROWS };
        let groups = self.groups();
        for (owners, counts) in groups.iter().take(most) {
            let total = support::counted(counts.total, "difference");
            write!(out, "{}: {total}", self.names.text(owners, true))?;
            match counts.shared {
                0 => writeln!(out)?,
                shared => writeln!(out, ", {shared} shared")?,
            }
            for (type_name, tally) in counts.types().into_iter().take(most) {
                let counts = tally.iter().zip(VERBS).filter(|(count, _)| **count > 0);
                let counts: Vec<_> =
                    counts.map(|(count, verb)| format!("{count} {verb}")).collect();
                writeln!(out, "    {}: {}", printable(type_name), counts.join(", "))?;
            }
            if counts.by_type.len() > most {
                writeln!(
                    out,
                    "    and {}",
                    support::counted(counts.by_type.len() - most, "more type")
                )?;
            }
        }
        if groups.len() > most {
            let rest: usize = groups[most..].iter().map(|(owners, _)| owners.len().max(1)).sum();
            writeln!(out, "and {}, which --summary shows", support::counted(rest, "more owner"))?;
        }
        if self.cut_short > 0 {
            let differences = support::counted(self.cut_short, "difference");
            writeln!(
                out,
                "only the first owners are counted for {differences}, as there are too many"
            )?;
        }
        Ok(())
    }

    /// Joins the owners that have no difference of their own and the same counts. One change to
    /// something that all share would otherwise fill the summary.
    fn groups(&self) -> Vec<(Vec<Owner<'a>>, &Counts)> {
        let mut groups = Vec::<(Vec<_>, _)>::new();
        let mut group_of_counts = HashMap::new();
        for (owner, counts) in &self.rows {
            let mut group = groups.len();
            if counts.shared == counts.total {
                group = *group_of_counts.entry(counts).or_insert(group);
            }
            if group == groups.len() {
                groups.push((Vec::new(), counts));
            }
            groups[group].0.extend(*owner);
        }
        groups
    }

    pub(super) fn print_json(&self, out: &mut impl Write) -> io::Result<()> {
        let rows = self.rows.iter().map(|(owner, counts)| {
            let types = counts.types().into_iter().map(|(name, [changed, removed, added])| {
                json!({"type": name, "changed": changed, "removed": removed, "added": added})
            });
            json!({
                "owner": owner.map(|owner| self.names.json(owner)),
                "differences": counts.total,
                "shared": counts.shared,
                "types": types.collect::<Vec<_>>(),
            })
        });
        let summary = json!({
            "differences": self.differences,
            "with_more_owners": self.cut_short,
            "summary": rows.collect::<Vec<_>>(),
        });
        json::line(out, &summary)
    }
}
