//! Choosing a schema when the caller names none.

use foldhash::HashSet;

use super::Catalog;
use crate::diagnostic::{Code, Diagnostic};
use crate::express::{Population, Schema};
use crate::{Document, Result, Severity};

/// The names of published schemas are long, and differ at their ends.
const MOST_NAME_CHARS: usize = 120;

impl Catalog {
    /// Resolves the schema that the `FILE_SCHEMA` of a document names. If it names several, they
    /// are merged.
    ///
    /// Editions of a schema often share a name. The document is then checked against each, and the
    /// best fit is taken. If the catalog is a single file or text, its schema is taken whatever
    /// its name. Both cases leave a [warning](Schema::warnings).
    ///
    /// # Errors
    ///
    /// If a folder has no such schema, or if that schema has a fault.
    pub fn schema_for(&self, document: &Document<'_>) -> Result<Schema> {
        let (mut roots, mut absent, mut seen) = (Vec::new(), Vec::new(), HashSet::default());
        for name in document.header().schema_names() {
            match self.editions_of(name) {
                [] => absent.push(name),
                editions if seen.insert(editions[0]) => {
                    roots.push(self.best_fit(editions, document))
                }
                _ => {}
            }
        }
        let named = match absent.first() {
            Some(name) => format!("the file names the schema `{name:.MOST_NAME_CHARS$}`"),
            None if roots.is_empty() => "the file names no schema".to_owned(),
            None => return self.resolve(&roots),
        };
        let mut schema = match (&roots[..], &self.folder) {
            ([], Some(folder)) => {
                let message = format!("{named}; none in {} matches", folder.display());
                return Err(self.no_such_schema(message).into());
            }
            ([], None) => self.top_schema()?,
            _ => self.resolve(&roots)?,
        };
        let message = format!("{named}, but is read as `{:.MOST_NAME_CHARS$}`", schema.name());
        schema.warnings.push(Diagnostic::new(Code::OTHER_SCHEMA, message));
        Ok(schema)
    }

    /// The one schema that no other interfaces.
    pub(in crate::express) fn top_schema(&self) -> Result<Schema> {
        let mut interfaced = HashSet::default();
        for entry in &self.entries {
            let others = entry.parsed()?.interfaces.iter().map(|interface| interface.schema.key());
            interfaced.extend(others.filter(|other| *other != entry.name.key()));
        }
        let is_top = |&entry: &usize| !interfaced.contains(&self.entries[entry].name.key());
        match (0..self.entries.len()).filter(is_top).collect::<Vec<_>>()[..] {
            [top] => self.resolve(&[top]),
            _ => Err(self.missing(format!(
                "none of these {} schemas includes all the others, so one has to be named",
                self.entries.len()
            ))),
        }
    }

    /// A long form has the name of its short form with `_LF`, and headers use either.
    fn editions_of(&self, name: &str) -> &[usize] {
        let name = name.to_ascii_uppercase();
        let other_form =
            name.strip_suffix("_LF").map_or_else(|| format!("{name}_LF"), str::to_owned);
        match self.entries_named(&name) {
            [] => self.entries_named(&other_form),
            editions => editions,
        }
    }

    /// Of equally good editions, the last. One with a fault is taken only if all have one.
    fn best_fit(&self, editions: &[usize], document: &Document<'_>) -> usize {
        if let [only] = editions {
            return *only;
        }
        // An entity that an edition lacks or lays out otherwise tells more than a rule that it adds.
        let misfits = |&edition: &usize| {
            let Ok(schema) = self.resolve(&[edition]) else { return (u64::MAX, u64::MAX) };
            let found = Population::new(document, &schema).check();
            let of_layout = found
                .iter()
                .filter(|it| matches!(it.code(), Code::UNKNOWN_ENTITY | Code::PARAMETER_COUNT));
            (of_layout.map(|it| 1 + it.repeats()).sum(), found.count(Severity::Error))
        };
        editions.iter().copied().rev().min_by_key(misfits).unwrap_or(editions[0])
    }
}
