//! References to names that no instance has: they are either external or dangling.

use foldhash::HashMap;

use crate::document::{Document, Instance};
use crate::syntax::ExternalName;

/// The URI of each entry of the REFERENCE section.
pub(super) type Uris<'a> = HashMap<ExternalName, &'a str>;

/// Returns the URIs that the REFERENCE section of a document defines.
pub(super) fn uris<'a>(document: &'a Document<'_>) -> Uris<'a> {
    document.outline().references().iter().map(|entry| (entry.name(), entry.uri())).collect()
}

/// Returns each `#1` and `@1` among an instance's parameters that names no instance of the file.
pub(super) fn undefined_names(instance: Instance<'_>) -> impl Iterator<Item = ExternalName> {
    let document = instance.document();
    let entities = instance.references().filter(|&id| document.index_of(id).is_none());
    let values = document.layout().has_named_values.then(|| instance.value_references());
    entities.map(ExternalName::Entity).chain(values.into_iter().flatten())
}
