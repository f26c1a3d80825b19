//! Names that no instance of the file has.

use foldhash::HashMap;

use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::document::{Document, Instance};
use crate::syntax::{Event, ExternalName, Value};

/// The URI of each entry of the REFERENCE section.
pub(super) type Uris<'a> = HashMap<ExternalName, &'a str>;

pub(super) fn uris<'a>(document: &'a Document<'_>) -> Uris<'a> {
    document.outline().references().iter().map(|entry| (entry.name(), entry.uri())).collect()
}

/// The `#1` and `@1` among the parameters that are no instances of the file.
pub(super) fn undefined_names(instance: Instance<'_>) -> impl Iterator<Item = ExternalName> {
    let document = instance.document();
    let entities = instance.references().filter(|&id| document.index_of(id).is_none());
    // Finding an `@1` means decoding every value, and most files have none.
    let parts = instance.parts().take_while(|_| document.layout.has_named_values);
    let values = parts.flat_map(|part| part.params().events()).filter_map(|event| match event {
        Event::Value(Value::ValueReference(number)) => Some(ExternalName::Value(number)),
        _ => None,
    });
    entities.map(ExternalName::Entity).chain(values)
}

pub(super) fn report_dangling(found: &mut Diagnostics, user: Instance<'_>, name: ExternalName) {
    let code = Code::DANGLING_REFERENCE;
    found.report(code, || user.locate(Diagnostic::new(code, format!("{name} is not defined"))));
}
