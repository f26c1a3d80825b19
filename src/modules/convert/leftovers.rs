//! Finds what a file holds that its objects do not account for, and that a conversion thus loses.

use crate::diagnostic::{Code, Diagnostic, Diagnostics, quoted};
use crate::express::Object;
use crate::modules::protocol::Protocol;
use crate::modules::read::{Graph, Reading, Usage};
use crate::{Document, Instance, Value};

/// The entities that every MIM file needs. A writer makes them anew, so they are no loss.
const BOILERPLATE: [&str; 3] = ["application_context", "application_context_element", PROTOCOL];
const PROTOCOL: &str = "application_protocol_definition";

/// Reports each section, instance and value that the objects do not account for. Broken objects are
/// passed over, because the reader has reported them.
pub(super) fn report(graph: &Graph<'_>, reading: &Reading<'_>, diagnostics: &mut Diagnostics) {
    let usage = &reading.usage;
    report_lost_outline(graph.document, diagnostics);
    for instance in graph.document.instances().filter(|&it| !reading.is_broken(it)) {
        let object = graph.built_in.object(instance);
        let is_a = |names: &[&str]| object.entities().any(|it| names.contains(&it.name()));
        if is_a(&[PROTOCOL]) {
            continue;
        }
        let read_as = usage.entities(instance);
        let is_accounted_for = |keyword: &str| {
            let entity = graph.tables.schema.entity(graph.document.short_names().long(keyword));
            entity.is_ok_and(|entity| {
                let is_boilerplate =
                    entity.ancestors().chain([entity]).any(|it| BOILERPLATE.contains(&it.name()));
                is_boilerplate || read_as.iter().any(|it| it.is_a(entity))
            })
        };
        match instance.parts().map(|part| part.keyword()).find(|it| !is_accounted_for(it)) {
            None => report_lost_values(object, usage, diagnostics),
            Some(keyword) => report_left_out(diagnostics, instance, || match read_as.first() {
                None => format!("{} is part of no object of the modules", quoted(keyword)),
                Some(entity) => format!("of {} only the {entity} is converted", quoted(keyword)),
            }),
        }
    }
}

/// Reports that an instance, or something of it, is not converted.
pub(super) fn report_left_out(
    diagnostics: &mut Diagnostics,
    instance: Instance<'_>,
    why: impl FnOnce() -> String,
) {
    diagnostics.report(Code::LEFT_OUT, || instance.locate(Diagnostic::new(Code::LEFT_OUT, why())));
}

/// Reports the texts and references of an instance that no object holds. Blank texts, and what
/// belongs to the boilerplate, are no loss.
fn report_lost_values(object: Object<'_>, usage: &Usage, diagnostics: &mut Diagnostics) {
    let instance = object.instance();
    for part in instance.parts() {
        let mut attributes = object.parameters(part);
        for (position, value) in part.params().iter().enumerate() {
            let attribute = attributes.next();
            let is_lost = match (attribute, value.untyped()) {
                (None, _) => true,
                (Some(attribute), _) if usage.has(instance, attribute) => false,
                (_, Value::String(text)) => {
                    let text = text.decode();
                    !text.is_empty() && Protocol::ALL.iter().all(|it| it.application() != text)
                }
                (Some(attribute), Value::Reference(_)) => attribute.name() != "frame_of_reference",
                _ => false,
            };
            if is_lost {
                diagnostics.report(Code::VALUE_NOT_CARRIED, || {
                    let name =
                        attribute.map_or("an extra parameter".to_owned(), |it| it.to_string());
                    let message = format!("no object has a place for {name}, {}", value.describe());
                    part.locate(position, Diagnostic::new(Code::VALUE_NOT_CARRIED, message))
                });
            }
        }
    }
}

/// Reports what the file has besides its instances and the usual header.
fn report_lost_outline(document: &Document<'_>, diagnostics: &mut Diagnostics) {
    let outline = document.outline();
    let sections = [
        ("further header entities", !outline.header().other_entities().is_empty()),
        ("unreadable or surplus header values", !outline.header().origin.losses().is_empty()),
        ("anchors", !outline.anchors().is_empty()),
        ("references to other files", !outline.references().is_empty()),
        ("boundaries between DATA sections", outline.data_sections().len() > 1),
        ("signatures", !outline.signatures().is_empty()),
    ];
    for (what, _) in sections.into_iter().filter(|&(_, is_present)| is_present) {
        diagnostics
            .push(Diagnostic::new(Code::LEFT_OUT, format!("the file's {what} are not converted")));
    }
}
