//! The public type for a file or folder of schemas, and the choice of a schema for a document.

use std::fmt;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use foldhash::{HashMap, HashSet};

use super::editions::{Edition, evidently_means};
use super::population::Population;
use super::schema::Schema;
use super::schema_set::{EntryId, SchemaSet};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, abridged, quoted};
use crate::{Document, Result, Severity};

/// How much of a schema's name a message shows. This is more than other quotations get, because
/// the names of published schemas are long and differ only at their ends.
const MOST_NAME_CHARS: usize = 120;

/// The schemas in one EXPRESS file, or in a folder of such files.
///
/// Opening a catalog finds only the schemas' names. A schema is parsed when it is asked for or when
/// another one interfaces it, so an invalid schema does not keep you from using the rest.
///
/// ```
/// use part21::express::Catalog;
///
/// let catalog = Catalog::parse(
///     "SCHEMA resources; ENTITY product; id : STRING; END_ENTITY; END_SCHEMA;
///      SCHEMA workshop; USE FROM resources (product AS item); END_SCHEMA;",
/// )?;
/// let workshop = catalog.schema("WORKSHOP")?;
/// assert_eq!(workshop.entity("item")?.declared_in(), "resources");
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Default)]
pub struct Catalog {
    set: SchemaSet,
    /// The schemas resolved so far, by the entries that were merged into each. It lets many
    /// documents share one resolution.
    cache: Mutex<HashMap<Vec<EntryId>, Schema>>,
}

impl Catalog {
    /// Opens a file, or every `.exp` file in a folder and its subfolders.
    ///
    /// # Errors
    ///
    /// If the path cannot be read or holds no schema.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        SchemaSet::open(path.as_ref()).map(Self::new)
    }

    /// Makes a catalog of the schemas in a text in memory.
    ///
    /// # Errors
    ///
    /// If the text does not start with a schema.
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self> {
        SchemaSet::parse(text.as_ref()).map(Self::new)
    }

    /// Resolves the schema with this name, ignoring case. If several have the name, the last in
    /// the order of their paths is taken, with a [warning](Schema::warnings).
    ///
    /// # Errors
    ///
    /// If there is no such schema, or if it or a schema that it interfaces is invalid.
    pub fn schema(&self, name: &str) -> Result<Schema> {
        let Some(&entry) = self.set.named(name).last() else {
            return Err(self.set.not_found(format!("there is no schema {}", quoted(name))));
        };
        self.resolve(&[entry])
    }

    /// Resolves each schema in turn, in the order of the files' paths and then of their text.
    pub fn schemas(&self) -> impl ExactSizeIterator<Item = Result<Schema>> {
        self.set.ids().map(|entry| {
            let mut warnings = Diagnostics::default();
            let resolved = self.set.resolve(&[entry], &mut warnings)?;
            Ok(Schema::new(resolved, warnings))
        })
    }

    /// Returns a warning, with the reason, for each file of a folder that was passed over.
    pub fn warnings(&self) -> &Diagnostics {
        self.set.warnings()
    }

    fn new(set: SchemaSet) -> Self {
        Self { set, cache: Mutex::default() }
    }

    /// Merges `roots` into one schema, or takes the result from the cache.
    fn resolve(&self, roots: &[EntryId]) -> Result<Schema> {
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(schema) = cache.get(roots) {
            return Ok(schema.clone());
        }
        let mut warnings = self.set.namesake_warnings(roots);
        let resolved = self.set.resolve(roots, &mut warnings)?;
        let schema = Schema::new(resolved, warnings);
        cache.insert(roots.to_vec(), schema.clone());
        Ok(schema)
    }
}

// Choosing a schema by a document's header.
impl Catalog {
    /// Resolves the schema that the `FILE_SCHEMA` of a document names. If it names several, they
    /// are merged.
    ///
    /// Editions of a schema often share a name. The document is then checked against each, and the
    /// best fit is taken. A name such as `AUTOMOTIVE_DESIGN_CC2` or `IFC4X3` finds the schema that it
    /// evidently means. If the catalog is a single file or text, its schema is taken whatever its
    /// name. All these cases leave a [warning](Schema::warnings).
    ///
    /// # Errors
    ///
    /// If a folder has no such schema, or if that schema is invalid.
    pub fn schema_for(&self, document: &Document<'_>) -> Result<Schema> {
        let mut roots = Vec::new();
        let mut inexact = Vec::new();
        let mut comparisons = Vec::new();
        let mut seen = HashSet::default();
        for name in document.header().schema_names() {
            let mut editions = self.editions_of(name).to_vec();
            if editions.is_empty() {
                inexact.push(name);
                editions
                    .extend(self.set.ids().filter(|&it| evidently_means(name, self.set.name(it))));
            }
            if editions.first().is_some_and(|&first| seen.insert(first)) {
                let (best, comparison) = self.best_fit(&editions, document);
                roots.push(best);
                comparisons.extend(comparison);
            }
        }
        let problem = match inexact.first() {
            Some(name) => Some(format!("the file names the schema `{name:.MOST_NAME_CHARS$}`")),
            None => roots.is_empty().then(|| "the file names no schema".to_owned()),
        };
        let mut schema = match (&roots[..], self.set.folder(), &problem) {
            ([], Some(folder), Some(problem)) => {
                let near = self.near_names(inexact.first().unwrap_or(&""));
                let message = format!(
                    "{problem}; none in {} matches. The nearest are {near}",
                    folder.display()
                );
                return Err(self.set.no_such_schema(message).into());
            }
            ([], ..) => self.resolve(&[self.set.top()?])?,
            _ => self.resolve(&roots)?,
        };
        if !comparisons.is_empty() {
            schema = schema.without_warning(Code::AMBIGUOUS_SCHEMA);
        }
        let other = problem.map(|problem| {
            Diagnostic::new(
                Code::OTHER_SCHEMA,
                format!("{problem}, but is read as `{:.MOST_NAME_CHARS$}`", schema.name()),
            )
        });
        Ok(comparisons.into_iter().chain(other).fold(schema, Schema::with_warning))
    }

    /// Lists the names that start most like this one.
    fn near_names(&self, name: &str) -> String {
        const MOST_NAMES: usize = 3;
        let common = |other: &str| {
            name.bytes().zip(other.bytes()).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
        };
        let mut names: Vec<_> = self.set.names().map(str::to_ascii_uppercase).collect();
        names.sort_by(|a, b| common(b).cmp(&common(a)).then(a.cmp(b)));
        names.dedup();
        let most_common = names.first().map_or(0, |it| common(it));
        names.retain(|it| 2 * common(it) >= most_common);
        abridged(names.iter().take(MOST_NAMES).map(|name| format!("`{name:.MOST_NAME_CHARS$}`")))
    }

    /// Returns the schemas with this name, or else with `_LF` added or removed. That suffix marks a
    /// long form, and headers use the two names alike.
    fn editions_of(&self, name: &str) -> &[EntryId] {
        let name = name.to_ascii_uppercase();
        let other_form =
            name.strip_suffix("_LF").map_or_else(|| format!("{name}_LF"), str::to_owned);
        match self.set.named(&name) {
            [] => self.set.named(&other_form),
            editions => editions,
        }
    }

    /// Returns the edition that fits the document best, and of equally good ones the last. An
    /// invalid edition is taken only if all are invalid. If they give different verdicts, a warning
    /// compares them.
    fn best_fit(
        &self,
        editions: &[EntryId],
        document: &Document<'_>,
    ) -> (EntryId, Option<Diagnostic>) {
        if let [only] = editions {
            return (*only, None);
        }
        // Unknown entities and wrong numbers of parameters are compared first. They are a surer
        // sign of the wrong edition than other errors, which may come from a rule that it adds.
        let misfits = |&edition: &EntryId| {
            let Ok(schema) = self.resolve(&[edition]) else { return (u64::MAX, u64::MAX) };
            let diagnostics = Population::new(document, &schema).check();
            let about_layout = diagnostics
                .iter()
                .filter(|it| matches!(it.code(), Code::UNKNOWN_ENTITY | Code::PARAMETER_COUNT));
            (about_layout.map(|it| 1 + it.repeats()).sum(), diagnostics.count(Severity::Error))
        };
        let fits: Vec<_> = editions.iter().map(|edition| (*edition, misfits(edition))).collect();
        let (best, (_, fewest)) =
            fits.iter().copied().rev().min_by_key(|&(_, fit)| fit).unwrap_or(fits[0]);
        if fits.iter().all(|&(_, (_, errors))| errors == fewest) {
            return (best, None);
        }
        let verdicts = abridged(fits.iter().map(|&(edition, (_, errors))| {
            let file = self.set.file_name(edition);
            match errors {
                u64::MAX => format!("{file} is invalid"),
                1 => format!("{file} finds 1 error"),
                _ => format!("{file} finds {errors} errors"),
            }
        }));
        let declared = match Edition::declared_in(document.header()) {
            Some(edition) => format!("the header declares {edition}"),
            None => "the header declares no known edition".to_owned(),
        };
        let message =
            format!("{declared}, and the editions at hand disagree: {verdicts}; this one is used");
        let warning = self.set.warning_at(best, Code::AMBIGUOUS_SCHEMA, message);
        (best, Some(warning.with_hint("name a schema's file to hold the data to that edition")))
    }
}

impl fmt::Debug for Catalog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.set.names()).finish()
    }
}
