//! Works out which form a document is in, and so with which tables it can be read or edited.
//!
//! `schema` is always the caller's own schema for the document, if there is one.

use super::protocol::{Form, is_arm};
use super::read::Graph;
use crate::Document;
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::express::Schema;

/// The entities whose instances give away the form of a file whose schema has an unknown name.
const TELLING_ENTITIES: [(Form, &[&str]); 2] = [
    (Form::Mim, &["product_context", "structured_message", "envelope", "assigned_requirement"]),
    (Form::Arm, &["Message", "Envelope", "Requirement_assignment", "Class_of_product"]),
];

/// Returns the document's form, going by its header, then by `schema`, then by its instances.
pub(super) fn form(document: &Document<'_>, schema: Option<&Schema>) -> Option<Form> {
    let by_instances = || {
        TELLING_ENTITIES.into_iter().find_map(|(form, entities)| {
            let graph = Graph::new(document, schema, form);
            entities.iter().any(|entity| graph.has_exact_instance(entity)).then_some(form)
        })
    };
    Form::of(document.header()).or_else(|| form_of_schema(schema?)).or_else(by_instances)
}

/// Prepares a document for reading.
///
/// One without a known form is read as MIM, because many such files hold management data. But one
/// in an unrelated ARM is refused: it has the same keywords with other parameters.
pub(super) fn graph_to_read<'a>(
    document: &'a Document<'a>,
    schema: Option<&'a Schema>,
) -> Result<Graph<'a>, Diagnostic> {
    match form(document, schema) {
        None if document.header().schema_names().any(is_arm) => Err(unrelated_schema(document)),
        form => Ok(Graph::new(document, schema, form.unwrap_or(Form::Mim))),
    }
}

/// Prepares a document for editing, for which its form must be known.
pub(super) fn graph_to_edit<'a>(
    document: &'a Document<'a>,
    schema: Option<&'a Schema>,
) -> Result<Graph<'a>, Diagnostic> {
    let form = form(document, schema).ok_or_else(|| unrelated_schema(document))?;
    Ok(Graph::new(document, schema, form))
}

fn form_of_schema(schema: &Schema) -> Option<Form> {
    let has_any = |names: &[&str]| names.iter().any(|&name| schema.entity(name).is_ok());
    if has_any(&["product_definition_formation", "structured_message"]) {
        Some(Form::Mim)
    } else if has_any(&["Content_item", "Requirement_view_definition", "Class_of_product"]) {
        Some(Form::Arm)
    } else {
        None
    }
}

fn unrelated_schema(document: &Document<'_>) -> Diagnostic {
    let name = quoted(document.header().schema_names().next().unwrap_or_default());
    let message = format!("the schema {name} is not known to hold the application modules");
    Diagnostic::new(Code::UNRELATED_SCHEMA, message)
        .with_hint("if it does, give the schema (`--schema` in p21)")
}
