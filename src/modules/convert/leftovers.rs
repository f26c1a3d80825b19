//! What a file has that its objects do not account for.

use super::leave_out;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, quoted};
use crate::express::Object;
use crate::modules::Protocol;
use crate::modules::read::{Graph, Reader, Usage};
use crate::{Document, Value};

/// The frame that every MIM file needs, and that a writer makes anew.
const FRAME: [&str; 3] = ["application_context", "application_context_element", PROTOCOL];
const PROTOCOL: &str = "application_protocol_definition";

pub(super) fn report(graph: &Graph<'_>, reader: &Reader<'_>, found: &mut Diagnostics) {
    let Some(usage) = &reader.usage else { return };
    sections(graph.document, found);
    for instance in graph.document.instances().filter(|&it| !reader.is_broken(it)) {
        let object = graph.built_in.object(instance);
        let is_a = |names: &[&str]| object.entities().any(|it| names.contains(&it.name()));
        if is_a(&[PROTOCOL]) {
            continue;
        }
        let read_as = usage.entities(instance);
        let is_accounted_for = |keyword: &str| {
            let entity = graph.tables.schema.entity(graph.document.short_names().long(keyword));
            entity.is_ok_and(|entity| {
                let is_frame =
                    entity.ancestors().chain([entity]).any(|it| FRAME.contains(&it.name()));
                is_frame || read_as.iter().any(|it| it.is_a(entity))
            })
        };
        match instance.parts().map(|part| part.keyword()).find(|it| !is_accounted_for(it)) {
            None => values(object, usage, found),
            Some(keyword) => leave_out(found, instance, || match read_as.first() {
                None => format!("{} is part of no object of the modules", quoted(keyword)),
                Some(entity) => format!("of {} only the {entity} is converted", quoted(keyword)),
            }),
        }
    }
}

/// Reports the texts and references that no path passed.
fn values(object: Object<'_>, usage: &Usage, found: &mut Diagnostics) {
    let instance = object.instance();
    for part in instance.parts() {
        let mut attributes = object.parameters(part);
        for (index, value) in part.params().iter().enumerate() {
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
                found.report(Code::VALUE_NOT_CARRIED, || {
                    let name =
                        attribute.map_or("an extra parameter".to_owned(), |it| it.to_string());
                    let message = format!("no object has a place for {name}, {}", value.describe());
                    part.locate(index, Diagnostic::new(Code::VALUE_NOT_CARRIED, message))
                });
            }
        }
    }
}

fn sections(document: &Document<'_>, found: &mut Diagnostics) {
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
        found.push(Diagnostic::new(Code::LEFT_OUT, format!("the file's {what} are not converted")));
    }
}
