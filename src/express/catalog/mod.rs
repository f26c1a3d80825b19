//! The schemas of a file or folder, found by name and parsed when needed.

mod choice;
mod folder;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{fmt, fs};

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::Schema;
use super::model::Home;
use super::parse::{self, ast};
use super::resolve::{Unit, resolve};
use super::source::{Key, Source};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, MAX_INTERFACED_SCHEMAS, quoted};
use crate::{Error, Result};

/// The schemas in one EXPRESS file, or in a folder of them.
///
/// Opening a catalog finds only their names. A schema is parsed when it is asked for or another
/// one interfaces it, so a fault in one does not keep you from the rest.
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
    entries: Vec<Entry>,
    by_name: HashMap<Key, Vec<usize>>,
    folder: Option<PathBuf>,
    warnings: Diagnostics,
    /// By the entries that were asked for, so that many files share one resolution.
    resolved: Mutex<HashMap<Vec<usize>, Schema>>,
}

struct Entry {
    home: Arc<Home>,
    name: ast::Name,
    offset: usize,
    parsed: OnceLock<Arc<ast::Schema>>,
}

impl Catalog {
    /// Opens a file, or every `.exp` file in a folder and its subfolders.
    ///
    /// # Errors
    ///
    /// If the path cannot be read or holds no schema.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut catalog = Self::default();
        if !path.is_dir() {
            return catalog.add_file(path).map(|()| catalog);
        }
        catalog.folder = Some(path.to_owned());
        for file in folder::express_files(path)? {
            if let Err(error) = file.and_then(|file| catalog.add_file(&file)) {
                let message = format!("passed over {error}");
                catalog.warnings.push(Diagnostic::new(Code::SKIPPED_SCHEMA_FILE, message));
            }
        }
        if catalog.entries.is_empty() {
            return Err(catalog.missing("this folder has no `.exp` file with a schema".into()));
        }
        Ok(catalog)
    }

    /// Takes the schemas in a text.
    ///
    /// # Errors
    ///
    /// If the text does not start with a schema.
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self> {
        let mut catalog = Self::default();
        catalog.add(Source::new(text.as_ref().to_vec(), None)).map(|()| catalog)
    }

    /// Resolves the schema with this name, in either case. Of several, the last in the order of
    /// their paths is taken, with a [warning](Schema::warnings).
    ///
    /// # Errors
    ///
    /// If there is none, or if it or a schema that it interfaces has a fault.
    pub fn schema(&self, name: &str) -> Result<Schema> {
        let Some(&entry) = self.entries_named(name).last() else {
            return Err(self.missing(format!("there is no schema {}", quoted(name))));
        };
        self.resolve(&[entry])
    }

    /// Resolves each schema in turn, in the order of the paths and then of the text.
    pub fn schemas(&self) -> impl ExactSizeIterator<Item = Result<Schema>> {
        (0..self.entries.len()).map(|entry| self.resolve_quietly(&[entry], Diagnostics::default()))
    }

    /// The files of a folder that were passed over, and why.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    fn entries_named(&self, name: &str) -> &[usize] {
        self.by_name.get(&Key::new(name)).map_or(&[], Vec::as_slice)
    }

    /// Resolves `roots` as one schema, and warns of those that have namesakes.
    fn resolve(&self, roots: &[usize]) -> Result<Schema> {
        let mut resolved = self.resolved.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(schema) = resolved.get(roots) {
            return Ok(schema.clone());
        }
        let mut warnings = Diagnostics::default();
        roots.iter().for_each(|&root| self.warn_of_namesakes(root, &mut warnings));
        let schema = self.resolve_quietly(roots, warnings)?;
        Ok(resolved.entry(roots.to_vec()).or_insert(schema).clone())
    }

    fn resolve_quietly(&self, roots: &[usize], mut warnings: Diagnostics) -> Result<Schema> {
        let mut needed: IndexSet<usize> = roots.iter().copied().collect();
        let (root_count, mut units) = (needed.len(), Vec::new());
        while let Some(&index) = needed.get_index(units.len()) {
            let entry = &self.entries[index];
            let (schema, mut interfaced) = (entry.parsed()?, Vec::new());
            if units.len() > MAX_INTERFACED_SCHEMAS {
                let message = format!("more than {MAX_INTERFACED_SCHEMAS} schemas are interfaced");
                return Err(entry.fault(Code::LIMIT_EXCEEDED, &entry.name, message).into());
            }
            for interface in &schema.interfaces {
                let other = self.interfaced(entry, &interface.schema)?;
                let (unit, is_new) = needed.insert_full(other);
                if is_new {
                    self.warn_of_namesakes(other, &mut warnings);
                }
                interfaced.push(unit);
            }
            units.push(Unit { schema, home: Arc::clone(&entry.home), interfaced });
        }
        let model = resolve(&units, root_count, &mut warnings)?;
        let first = &self.entries[roots[0]];
        Ok(Schema::new(Arc::clone(&first.home), Arc::clone(first.parsed()?), model, warnings))
    }

    /// Of namesakes, an interface means the one whose path has most in common with its own.
    fn interfaced(&self, user: &Entry, name: &ast::Name) -> Result<usize> {
        let nearness = |&entry: &usize| {
            let pairs = user.path().components().zip(self.entries[entry].path().components());
            pairs.take_while(|(one, other)| one == other).count()
        };
        self.entries_named(&name.text).iter().copied().max_by_key(nearness).ok_or_else(|| {
            let fault =
                user.fault(Code::NO_SUCH_SCHEMA, name, format!("there is no schema {name}"));
            let hint = self.skipped_files().unwrap_or_else(|| {
                "give a folder that holds the short form and all the schemas that it uses".into()
            });
            fault.with_hint(hint).into()
        })
    }

    fn warn_of_namesakes(&self, taken: usize, warnings: &mut Diagnostics) {
        let entry = &self.entries[taken];
        let count = self.entries_named(&entry.name.text).len();
        if count > 1 {
            let message = format!("{count} schemas are named {}; this one is used", entry.name);
            warnings.push(entry.fault(Code::AMBIGUOUS_SCHEMA, &entry.name, message));
        }
    }

    /// A file that was passed over may be the one that is wanted.
    fn no_such_schema(&self, message: String) -> Diagnostic {
        let fault = Diagnostic::new(Code::NO_SUCH_SCHEMA, message);
        match self.skipped_files() {
            Some(hint) => fault.with_hint(hint),
            None => fault,
        }
    }

    /// As [`Self::no_such_schema`], with the catalog's own path as the place.
    fn missing(&self, message: String) -> Error {
        let fault = self.no_such_schema(message);
        let file = || self.entries.first()?.home.source.path.as_deref();
        match self.folder.as_deref().or_else(file) {
            Some(path) => fault.in_file(path).into(),
            None => fault.into(),
        }
    }

    fn skipped_files(&self) -> Option<String> {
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
            return Err(source.fault(Code::DUPLICATE_DECLARATION, name.span, message).into());
        }
        for (name, offset) in names {
            self.by_name.entry(name.key()).or_default().push(self.entries.len());
            let home = Arc::new(Home { name: name.text.clone(), source: Arc::clone(&source) });
            self.entries.push(Entry { home, name, offset, parsed: OnceLock::new() });
        }
        Ok(())
    }
}

impl Entry {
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

    fn fault(&self, code: Code, name: &ast::Name, message: String) -> Diagnostic {
        self.home.source.fault(code, name.span, message)
    }
}

impl fmt::Debug for Catalog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.entries.iter().map(|entry| &entry.name.text)).finish()
    }
}
