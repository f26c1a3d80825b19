//! The documents of each definition, and above all the file that holds its shape.
//!
//! A definition names a file directly, or through a document that is managed as a product:
//!
//! ```text
//! definition <- APPLIED_DOCUMENT_REFERENCE -> DOCUMENT_FILE
//!                                          -> DOCUMENT <- equivalence -> the document's version
//!                                                                                ^
//!                                          DOCUMENT_FILE <- the document's definition
//! ```

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::attributes as at;
use super::structure::Structure;
use crate::document::Instance;
use crate::product::contents::FileLink;
use crate::product::source::{Targets, is_blank};

/// How the documents of a file are tied to its definitions.
pub(super) struct Documents<'a, 's> {
    structure: &'s Structure<'a>,
    /// The documents that are assigned to each instance.
    assigned: HashMap<Instance<'a>, Targets<'a>>,
    /// The numbers of the definitions that stand for each document.
    equivalents: HashMap<Instance<'a>, Vec<usize>>,
    /// The assignment that says where each file is.
    locations: HashMap<Instance<'a>, Instance<'a>>,
    /// The files that are declared to hold a shape.
    shape_files: HashSet<Instance<'a>>,
}

impl<'a, 's> Documents<'a, 's> {
    pub(super) fn read(structure: &'s Structure<'a>) -> Self {
        let mut documents = Self {
            structure,
            assigned: HashMap::default(),
            equivalents: HashMap::default(),
            locations: HashMap::default(),
            shape_files: HashSet::default(),
        };
        let source = structure.source();
        for reference in source.instances_of(&[at::DOCUMENTED.entity]) {
            let Ok(document) = source.get(reference, at::ASSIGNED_DOCUMENT) else { continue };
            for subject in source.targets(reference, at::DOCUMENTED) {
                documents.assigned.entry(subject).or_default().push(document);
            }
        }
        for assignment in source.instances_of(&[at::IDENTIFIED.entity]) {
            for file in source.targets(assignment, at::IDENTIFIED) {
                documents.locations.entry(file).or_insert(assignment);
            }
        }
        documents.read_equivalents();
        documents.read_shape_files();
        documents
    }

    /// Returns the numbers of all definitions that stand for a document.
    pub(super) fn all(&self) -> impl Iterator<Item = usize> {
        self.equivalents.values().flatten().copied()
    }

    /// Returns the numbers of the definitions that stand for the documents of a definition.
    fn of(&self, definition: usize) -> impl Iterator<Item = usize> {
        self.assigned_to(definition).filter_map(|it| self.equivalents.get(&it)).flatten().copied()
    }

    /// Returns the file that holds the shape of a definition, if it names one.
    pub(super) fn file_of(&self, definition: usize) -> Option<FileLink> {
        let listed = self.of(definition).chain([definition]).flat_map(|it| self.listed_by(it));
        let links = self.assigned_to(definition).chain(listed).filter_map(|it| self.link(it));
        // A part may come both as an exchange file and in a CAD program's own format.
        links.min_by_key(|link| !is_exchange_file(link.as_written()))
    }

    fn assigned_to(&self, definition: usize) -> impl Iterator<Item = Instance<'a>> {
        let lineage = (!self.assigned.is_empty()).then(|| self.structure.lineage(definition));
        let shapes = self.structure.representations().of_definition(definition).iter().copied();
        let subjects = lineage.into_iter().flatten().chain(shapes);
        subjects.filter_map(|subject| self.assigned.get(&subject)).flatten().copied()
    }

    /// Returns the documents that a definition lists itself.
    fn listed_by(&self, definition: usize) -> Targets<'a> {
        let source = self.structure.source();
        let (definition, _) = self.structure.definition(definition);
        match source.is(definition, at::DEFINITION_DOCUMENTS.entity) {
            true => source.targets(definition, at::DEFINITION_DOCUMENTS),
            false => Targets::new(),
        }
    }

    /// Returns the file that a document is, unless it is a drawing, a specification or the like.
    fn link(&self, document: Instance<'a>) -> Option<FileLink> {
        let source = self.structure.source();
        let [id, place] = self.locations.get(&document).map_or_else(<_>::default, |&location| {
            let place = source.get(location, at::ASSIGNED_SOURCE);
            let place = place.map_or(Cow::Borrowed(""), |it| source.text(it, at::SOURCE_ID));
            [source.text(location, at::ASSIGNED_ID), place]
        });
        // Exporters disagree on which of these has the name.
        let own = [at::DOCUMENT_ID, at::DOCUMENT_NAME].map(|it| source.text(document, it));
        let names = [&id, &own[0], &own[1], &place].map(|name| name.trim());
        let name = names.into_iter().find(|name| is_exchange_file(name)).or_else(|| {
            let kind = source.targets(document, at::DOCUMENT_KIND);
            let is_cad =
                kind.iter().any(|&it| source.text(it, at::DOCUMENT_TYPE_NAME) == "cad_filename");
            let holds_shape = self.shape_files.contains(&document) || is_cad;
            names.into_iter().find(|name| holds_shape && !is_blank(name))
        })?;
        let folder = place.trim().strip_suffix(name).unwrap_or(&place);
        let folder = (!is_blank(folder)).then(|| folder.to_owned());
        Some(FileLink::Name { name: name.to_owned(), folder })
    }

    fn read_equivalents(&mut self) {
        let source = self.structure.source();
        let mut documents = HashMap::<Instance<'a>, Targets<'a>>::default();
        for link in source.instances_of(&["DOCUMENT_PRODUCT_EQUIVALENCE"]) {
            if let Ok(document) = source.get(link, at::EQUIVALENT_DOCUMENT)
                && let Ok(product) = source.get(link, at::EQUIVALENT_PRODUCT)
            {
                documents.entry(product).or_default().push(document);
            }
        }
        if documents.is_empty() {
            return;
        }
        for number in 0..self.structure.definitions().len() {
            let named = self.structure.lineage(number).filter_map(|it| documents.get(&it));
            for &document in named.flatten() {
                self.equivalents.entry(document).or_default().push(number);
            }
        }
    }

    /// A property called "external definition" ties a file to the representation that it fills.
    fn read_shape_files(&mut self) {
        let source = self.structure.source();
        if source.document.instances_of("DOCUMENT_FILE").next().is_none() {
            return;
        }
        for link in source.instances_of(&["PROPERTY_DEFINITION_REPRESENTATION"]) {
            if let Ok(property) = source.get(link, at::REPRESENTED_PROPERTY)
                && source.text(property, at::PROPERTY_NAME) == "external definition"
                && let Ok(file) = source.get(property, at::PROPERTY_OWNER)
                && let Ok(representation) = source.get(link, at::USED_REPRESENTATION)
            {
                self.shape_files.insert(file);
                self.assigned.entry(representation).or_default().push(file);
            }
        }
    }
}

fn is_exchange_file(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let name = name.strip_suffix(".gz").or(name.strip_suffix(".zip")).unwrap_or(&name);
    [".stp", ".step", ".stpz", ".p21"].iter().any(|ending| name.ends_with(ending))
}
