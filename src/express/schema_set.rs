//! The schemas of a file or folder: finding them by name, parsing each when it is first needed,
//! and gathering those that a schema interfaces for the resolver.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fs, io};

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::model::{Home, Model, Named};
use super::parse::{self, ast};
use super::resolve::{ItemId, Unit, resolve};
use super::source::{Key, Source};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, MAX_INTERFACED_SCHEMAS};
use crate::{Error, Result};

/// The schemas of one text, one file or one folder.
#[derive(Default)]
pub(super) struct SchemaSet {
    /// The schemas, in the order of their files' paths and then of the text.
    entries: Vec<Entry>,
    /// The entries with each name. Editions of a schema often share one.
    by_name: HashMap<Key, Vec<EntryId>>,
    folder: Option<PathBuf>,
    /// One warning for each file of the folder that was passed over.
    warnings: Diagnostics,
}

/// Names one schema of a [`SchemaSet`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EntryId(usize);

/// A schema that has been found, though perhaps not yet parsed.
struct Entry {
    home: Arc<Home>,
    name: ast::Name,
    /// Where its keyword `SCHEMA` stands in the text.
    offset: usize,
    parsed: OnceLock<Arc<ast::Schema>>,
}

/// The result of resolving a schema.
pub(super) struct Resolved {
    pub(super) model: Model,
    /// The schemas that were asked for, and then all that they interface.
    pub(super) units: Vec<Unit>,
    /// How many of the units were asked for. It is at least 1.
    pub(super) roots: usize,
    /// The row in the model of each entity and type that belongs to it.
    pub(super) rows: HashMap<ItemId, Named>,
}

impl SchemaSet {
    /// Finds the schemas in a file, or in every `.exp` file under a folder.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut set = Self::default();
        if !path.is_dir() {
            set.add_file(path)?;
            return Ok(set);
        }
        set.folder = Some(path.to_owned());
        for file in express_files(path)? {
            if let Err(error) = file.and_then(|file| set.add_file(&file)) {
                let message = format!("passed over {error}");
                set.warnings.push(Diagnostic::new(Code::SKIPPED_SCHEMA_FILE, message));
            }
        }
        if set.entries.is_empty() {
            return Err(set.not_found("this folder has no `.exp` file with a schema".into()));
        }
        Ok(set)
    }

    /// Finds the schemas in a text.
    pub(super) fn parse(text: &[u8]) -> Result<Self> {
        let mut set = Self::default();
        set.add(Source::new(text.to_vec(), None))?;
        Ok(set)
    }

    pub(super) fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    pub(super) fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    pub(super) fn ids(&self) -> impl ExactSizeIterator<Item = EntryId> + use<> {
        (0..self.entries.len()).map(EntryId)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| &*entry.name.text)
    }

    pub(super) fn name(&self, id: EntryId) -> &str {
        &self.entries[id.0].name.text
    }

    /// Returns the path of a schema's file within the folder.
    pub(super) fn file_name(&self, id: EntryId) -> String {
        let path = self.entries[id.0].path();
        self.folder()
            .and_then(|folder| path.strip_prefix(folder).ok())
            .unwrap_or(path)
            .display()
            .to_string()
    }

    /// Makes a warning that points at the name of a schema.
    pub(super) fn warning_at(&self, id: EntryId, code: Code, message: String) -> Diagnostic {
        let entry = &self.entries[id.0];
        entry.diagnostic(code, &entry.name, message)
    }

    /// Returns the schemas with this name, ignoring case.
    pub(super) fn named(&self, name: &str) -> &[EntryId] {
        self.by_name.get(&Key::new(name)).map_or(&[], Vec::as_slice)
    }

    /// Returns the one schema that no other interfaces. This parses them all.
    pub(super) fn top(&self) -> Result<EntryId> {
        let mut interfaced = HashSet::default();
        for entry in &self.entries {
            let others = entry.parsed()?.interfaces.iter().map(|interface| interface.schema.key());
            interfaced.extend(others.filter(|other| *other != entry.name.key()));
        }
        let is_top = |entry: &EntryId| !interfaced.contains(&self.entries[entry.0].name.key());
        match self.ids().filter(is_top).collect::<Vec<_>>()[..] {
            [top] => Ok(top),
            _ => Err(self.not_found(format!(
                "none of these {} schemas includes all the others, so one has to be named",
                self.entries.len()
            ))),
        }
    }

    /// Returns a warning for each of these schemas that shares its name with another.
    pub(super) fn namesake_warnings(&self, chosen: &[EntryId]) -> Diagnostics {
        let mut warnings = Diagnostics::default();
        for &entry in chosen {
            self.warn_of_namesakes(entry, &mut warnings);
        }
        warnings
    }

    /// Merges `roots`, of which there must be at least one, and all that they interface into one
    /// model.
    pub(super) fn resolve(
        &self,
        roots: &[EntryId],
        warnings: &mut Diagnostics,
    ) -> Result<Resolved> {
        // `needed` grows as interfaces are met. An entry's position in it is that of its unit.
        let mut needed: IndexSet<EntryId> = roots.iter().copied().collect();
        let root_count = needed.len();
        let mut units = Vec::new();
        while let Some(id) = needed.get_index(units.len()) {
            let entry = &self.entries[id.0];
            let schema = entry.parsed()?;
            if units.len() > MAX_INTERFACED_SCHEMAS {
                let message = format!("more than {MAX_INTERFACED_SCHEMAS} schemas are interfaced");
                return Err(entry.diagnostic(Code::LIMIT_EXCEEDED, &entry.name, message).into());
            }
            let mut interfaced = Vec::new();
            for interface in &schema.interfaces {
                let other = self.find_interfaced(entry, &interface.schema)?;
                let (unit, is_new) = needed.insert_full(other);
                if is_new {
                    self.warn_of_namesakes(other, warnings);
                }
                interfaced.push(unit);
            }
            units.push(Unit {
                schema: Arc::clone(schema),
                home: Arc::clone(&entry.home),
                interfaced,
            });
        }
        let (model, rows) = resolve(&units, root_count, warnings)?;
        Ok(Resolved { model, units, roots: root_count, rows })
    }

    /// Finds the schema that an interface names. If several have the name, it means the one whose
    /// path has the most in common with that of the importing schema.
    fn find_interfaced(&self, importer: &Entry, name: &ast::Name) -> Result<EntryId> {
        let common_prefix = |entry: &EntryId| {
            let pairs = importer.path().components().zip(self.entries[entry.0].path().components());
            pairs.take_while(|(one, other)| one == other).count()
        };
        self.named(&name.text).iter().copied().max_by_key(common_prefix).ok_or_else(|| {
            let diagnostic = importer.diagnostic(
                Code::NO_SUCH_SCHEMA,
                name,
                format!("there is no schema {name}"),
            );
            let hint = self.first_skipped_file().unwrap_or_else(|| {
                "give a folder that holds the short form and all the schemas that it uses".into()
            });
            diagnostic.with_hint(hint).into()
        })
    }

    fn warn_of_namesakes(&self, chosen: EntryId, warnings: &mut Diagnostics) {
        let entry = &self.entries[chosen.0];
        let count = self.named(&entry.name.text).len();
        if count > 1 {
            let message = format!("{count} schemas are named {}; this one is used", entry.name);
            warnings.push(entry.diagnostic(Code::AMBIGUOUS_SCHEMA, &entry.name, message));
        }
    }

    /// Makes the diagnostic for a schema that is not there. Its hint names a file that was passed
    /// over, since that may hold the schema.
    pub(super) fn no_such_schema(&self, message: String) -> Diagnostic {
        let diagnostic = Diagnostic::new(Code::NO_SUCH_SCHEMA, message);
        match self.first_skipped_file() {
            Some(hint) => diagnostic.with_hint(hint),
            None => diagnostic,
        }
    }

    /// Makes the same diagnostic as [`Self::no_such_schema`], and places it in the folder or file.
    pub(super) fn not_found(&self, message: String) -> Error {
        let diagnostic = self.no_such_schema(message);
        let file = || self.entries.first()?.home.source.path.as_deref();
        match self.folder.as_deref().or_else(file) {
            Some(path) => diagnostic.in_file(path).into(),
            None => diagnostic.into(),
        }
    }

    /// Says which file of the folder was the first to be passed over, and why.
    fn first_skipped_file(&self) -> Option<String> {
        self.warnings.first().map(|skipped| skipped.message().to_owned())
    }

    fn add_file(&mut self, path: &Path) -> Result<()> {
        let text = fs::read(path).map_err(|error| Error::from(error).in_file(path))?;
        self.add(Source::new(text, Some(path.to_owned())))
    }

    fn add(&mut self, source: Source) -> Result<()> {
        let source = Arc::new(source);
        let mut in_this_text = HashSet::default();
        let names = parse::schema_names(&source)?;
        if let Some((name, _)) = names.iter().find(|(name, _)| !in_this_text.insert(name.key())) {
            let message = format!("this text already has a schema {name}");
            return Err(source.diagnostic(Code::DUPLICATE_DECLARATION, name.span, message).into());
        }
        for (name, offset) in names {
            self.by_name.entry(name.key()).or_default().push(EntryId(self.entries.len()));
            let home = Arc::new(Home { name: name.text.clone(), source: Arc::clone(&source) });
            self.entries.push(Entry { home, name, offset, parsed: OnceLock::new() });
        }
        Ok(())
    }
}

impl Entry {
    /// Returns the parsed schema, and parses it on the first call.
    fn parsed(&self) -> Result<&Arc<ast::Schema>> {
        if let Some(parsed) = self.parsed.get() {
            return Ok(parsed);
        }
        let parsed = parse::schema_at(&self.home.source, self.offset)?;
        Ok(self.parsed.get_or_init(|| Arc::new(parsed)))
    }

    fn path(&self) -> &Path {
        self.home.source.path.as_deref().unwrap_or(Path::new(""))
    }

    fn diagnostic(&self, code: Code, name: &ast::Name, message: String) -> Diagnostic {
        self.home.source.diagnostic(code, name.span, message)
    }
}

/// Lists the `.exp` files under a folder, depth first and by name, with an error in place of each
/// subfolder that cannot be read. Links are followed, but nothing is visited twice.
fn express_files(folder: &Path) -> Result<Vec<Result<PathBuf>>> {
    let mut visited = HashSet::default();
    // Marks a path as visited, and returns whether this is the first visit.
    let mut visit = |path: &Path| fs::canonicalize(path).map_or(true, |real| visited.insert(real));
    visit(folder);
    let mut pending = children_in_reverse(folder)?;
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            if visit(&path) {
                match children_in_reverse(&path) {
                    Ok(children) => pending.extend(children),
                    Err(error) => files.push(Err(error)),
                }
            }
        } else if is_express_file(&path) && visit(&path) {
            files.push(Ok(path));
        }
    }
    Ok(files)
}

fn is_express_file(path: &Path) -> bool {
    // Only regular files count, because reading a pipe could wait for ever. A broken link is kept,
    // so that it is reported.
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exp"))
        && fs::metadata(path).map_or(true, |metadata| metadata.is_file())
}

/// Lists a folder in reverse order of names, so that a stack of them pops in order.
fn children_in_reverse(folder: &Path) -> Result<Vec<PathBuf>> {
    let list =
        || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
    let mut children = list().map_err(|error| Error::from(error).in_file(folder))?;
    children.sort_unstable_by(|one, other| other.cmp(one));
    Ok(children)
}
