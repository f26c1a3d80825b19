//! Opening the files that an assembly names, without leaving its folder.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use foldhash::HashMap;
use percent_encoding::percent_decode_str;

use super::contents::{Contents, FileLink};
use super::source::Source;
use crate::Result;
use crate::diagnostic::{Code, Diagnostic, Id, quoted};
use crate::document::{Document, Instance};
use crate::read::ReadOptions;
use crate::syntax::{ExternalName, OwnLinks, OwnTarget, OwnedValue};

/// A file together with those that hold its components, at any depth.
///
/// Only files in or below the first one's folder are opened, and only by relative paths. A URL, an
/// absolute path and a symbolic link that leads elsewhere are all refused. Those, and files that
/// are missing or unreadable, are reported by [`Assembly::of_files`](super::Assembly::of_files).
///
/// ```
/// use part21::ReadOptions;
/// use part21::product::{Assembly, FileSet};
///
/// let path = "tests/data/faults/products/edition-3-links/cart.stp";
/// let files = FileSet::open(path, &ReadOptions::new())?;
/// let assembly = Assembly::of_files(&files, None)?;
/// let wheel = &assembly.products()[1];
/// assert_eq!((wheel.name(), wheel.file()), ("wheel", Some("wheel.stp")));
/// assert!(wheel.has_shape() && assembly.diagnostics().is_empty());
/// # Ok::<(), part21::Error>(())
/// ```
pub struct FileSet {
    files: Vec<File>,
}

struct File {
    path: PathBuf,
    /// The path from the first file's folder, with slashes.
    name: String,
    document: Document<'static>,
    /// The number of the file that each link leads to, or why it leads to none.
    links: HashMap<FileLink, Result<usize, Diagnostic>>,
    /// The instance that each URI of the REFERENCE section leads to, if its file is open.
    anchored: HashMap<String, (usize, Id)>,
    /// The same by the id that stands for the URI.
    external: HashMap<Id, (usize, Id)>,
}

impl FileSet {
    /// Opens a file, and with the same options each that it names as holding a component.
    ///
    /// # Errors
    ///
    /// Fails only if the first file does, or if the caller cancels.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let first = File::new(path.to_owned(), name, options.open(path)?);
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut opener = Opener {
            options,
            folder,
            real_folder: fs::canonicalize(folder.join("."))?,
            opened: fs::canonicalize(path).ok().map(|it| (it, Ok(0))).into_iter().collect(),
            files: vec![first],
        };
        let mut next = 0;
        while let Some(file) = opener.files.get(next) {
            let contents = Contents::read(Source::new(&file.document, None));
            let items = contents.map(|contents| contents.items).unwrap_or_default();
            let links: Vec<_> = items.into_iter().filter_map(|item| item.link).collect();
            for link in links {
                let outcome = opener.follow(next, &link)?;
                opener.files[next].links.insert(link, outcome);
            }
            next += 1;
        }
        let mut set = Self { files: opener.files };
        set.resolve_uris();
        Ok(set)
    }

    /// Returns each file that was opened, the first one first. If the options recover from errors,
    /// look at the [`diagnostics`](Document::diagnostics) of each.
    pub fn documents(&self) -> impl ExactSizeIterator<Item = (&Path, &Document<'static>)> {
        self.files.iter().map(|file| (&*file.path, &file.document))
    }

    /// Returns the path of a file from the first one's folder.
    pub(super) fn name(&self, file: usize) -> &str {
        &self.files[file].name
    }

    /// Returns the file that a link leads to, and the instance there if the link names one.
    pub(super) fn target(
        &self,
        from: usize,
        link: &FileLink,
    ) -> Result<(usize, Option<Instance<'_>>), Diagnostic> {
        let unopened = || Err(unread(link, "it holds a product that only the schema knows"));
        let file = self.files[from].links.get(link).cloned().unwrap_or_else(unopened)?;
        match link {
            FileLink::Uri(uri) if uri.contains('#') => {
                let found = self.files[from].anchored.get(uri).and_then(|&it| self.instance(it));
                let missing = || unread(link, "that file has no such anchor for an instance");
                let instance = found.ok_or_else(missing)?;
                Ok((self.number_of(instance.document()).unwrap_or(file), Some(instance)))
            }
            _ => Ok((file, None)),
        }
    }

    /// Returns the instance that an external reference of one of the documents leads to.
    pub(super) fn external_instance(&self, from: &Document<'_>, id: Id) -> Option<Instance<'_>> {
        self.instance(*self.files[self.number_of(from)?].external.get(&id)?)
    }

    /// An anchor may itself name an external reference, which is followed in turn.
    fn instance(&self, (mut file, mut id): (usize, Id)) -> Option<Instance<'_>> {
        for _ in 0..self.files.len() {
            if let Some(instance) = self.files[file].document.get(id) {
                return Some(instance);
            }
            (file, id) = *self.files[file].external.get(&id)?;
        }
        None
    }

    fn number_of(&self, document: &Document<'_>) -> Option<usize> {
        self.files.iter().position(|file| std::ptr::eq(&file.document, document))
    }

    /// Looks up the anchors that the REFERENCE sections name in the files that are open.
    fn resolve_uris(&mut self) {
        let anchors: Vec<_> =
            self.files.iter().map(|file| OwnLinks::new(file.document.outline())).collect();
        let mut found = Vec::new();
        for (number, file) in self.files.iter().enumerate() {
            let opened = file.links.iter().filter_map(|(link, outcome)| {
                Some((without_fragment(link.as_written()), *outcome.as_ref().ok()?))
            });
            let opened: HashMap<_, _> = opened.collect();
            for reference in file.document.outline().references() {
                let uri = reference.uri();
                let path = without_fragment(uri);
                if let ExternalName::Entity(id) = reference.name()
                    && let Some(&other) = opened.get(path)
                    && let Some(target) = anchored_id(&anchors[other], &uri[path.len()..])
                {
                    found.push((number, uri.to_owned(), id, (other, target)));
                }
            }
        }
        for (number, uri, id, target) in found {
            self.files[number].anchored.insert(uri, target);
            self.files[number].external.insert(id, target);
        }
    }
}

impl fmt::Debug for FileSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.files.iter().map(|file| &file.path)).finish()
    }
}

impl File {
    fn new(path: PathBuf, name: String, document: Document<'static>) -> Self {
        Self {
            path,
            name,
            document,
            links: HashMap::default(),
            anchored: HashMap::default(),
            external: HashMap::default(),
        }
    }
}

/// The state while the files of a set are being opened.
struct Opener<'a> {
    options: &'a ReadOptions,
    /// The first file's folder, as the caller spelled it and without symbolic links.
    folder: &'a Path,
    real_folder: PathBuf,
    /// What came of opening each file, by its real path. No file is read twice.
    opened: HashMap<PathBuf, Result<usize, String>>,
    files: Vec<File>,
}

impl Opener<'_> {
    /// Opens the file that a link of the file `from` names. The outer error is a cancellation.
    fn follow(&mut self, from: usize, link: &FileLink) -> Result<Result<usize, Diagnostic>> {
        let (name, real_path) = match self.locate(from, link) {
            Ok(found) => found,
            Err(why) => return Ok(Err(unread(link, &why))),
        };
        if !self.opened.contains_key(&real_path) {
            let outcome = match self.options.open(&real_path) {
                Ok(document) => {
                    self.files.push(File::new(self.folder.join(&name), name, document));
                    Ok(self.files.len() - 1)
                }
                Err(error) => Err(match (error.diagnostic(), error.io_error()) {
                    (Some(fault), _) => match fault.line() {
                        Some(line) => format!("in its line {line}, {}", fault.message()),
                        None => fault.message().to_owned(),
                    },
                    (_, Some(failure)) => failure.to_string(),
                    _ => return Err(error),
                }),
            };
            self.opened.insert(real_path.clone(), outcome);
        }
        Ok(self.opened[&real_path].clone().map_err(|why| unread(link, &why)))
    }

    /// Returns the name and the real path of the file that a link leads to, or why there is none.
    fn locate(&self, from: usize, link: &FileLink) -> Result<(String, PathBuf), String> {
        let beside = &self.files[from].name;
        let path = match link {
            FileLink::Uri(uri) => percent_decode_str(without_fragment(uri)).decode_utf8_lossy(),
            FileLink::Name { name, folder } => {
                // The folder is often one on the exporter's machine, and the files have been moved.
                let in_folder = folder.as_ref().map(|folder| format!("{folder}/{name}"));
                if let Some(Ok(found)) = in_folder.map(|path| self.find(beside, &path)) {
                    return Ok(found);
                }
                Cow::Borrowed(&**name)
            }
        };
        self.find(beside, &path)
    }

    fn find(&self, beside: &str, path: &str) -> Result<(String, PathBuf), String> {
        let name = joined(beside, path)?;
        let real_path = fs::canonicalize(self.real_folder.join(&name)).map_err(|error| {
            let is_missing = error.kind() == io::ErrorKind::NotFound;
            if is_missing { "there is no such file".to_owned() } else { error.to_string() }
        })?;
        if !real_path.starts_with(&self.real_folder) {
            return Err(OUTSIDE.to_owned());
        }
        // Reading a pipe or a device might never end.
        if !real_path.is_file() {
            return Err("it is not a regular file".to_owned());
        }
        Ok((name, real_path))
    }
}

const OUTSIDE: &str = "it leads out of the first file's folder";

/// Returns the name of the file that `path` leads to from the file with the name `beside`. It
/// touches no file system, so a path that is refused here is never looked at.
fn joined(beside: &str, path: &str) -> Result<String, &'static str> {
    // A colon marks a URL's scheme or a drive. Two leading slashes start a network path.
    if path.contains(':') || path.starts_with(['/', '\\']) {
        return Err("only relative paths are followed");
    }
    let mut steps: Vec<_> = beside.split('/').collect();
    steps.pop();
    for step in path.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop().ok_or(OUTSIDE)?,
            _ => steps.push(step),
        }
    }
    Ok(steps.join("/"))
}

fn without_fragment(uri: &str) -> &str {
    uri.split_once('#').map_or(uri, |(path, _)| path)
}

/// Returns the id that a fragment such as `#nut` names.
fn anchored_id(anchors: &OwnLinks<'_>, fragment: &str) -> Option<Id> {
    match anchors.target(fragment)? {
        OwnTarget::Instance(id) => Some(id),
        OwnTarget::Anchor(anchor) => match anchor.item() {
            OwnedValue::Reference(id) => Some(*id),
            _ => None,
        },
    }
}

/// Makes the diagnostic for a link that is not followed. It has no place yet.
pub(super) fn unread(link: &FileLink, why: &str) -> Diagnostic {
    let message = format!("the component in {} is not read: {why}", quoted(link.as_written()));
    Diagnostic::new(Code::UNREAD_COMPONENT, message)
}
