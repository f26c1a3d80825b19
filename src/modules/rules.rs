//! Checks the rules that the modules state in their prose or in their ARM schemas.

use foldhash::{HashMap, HashSet};

use super::model::{Entry, Model};
use super::objects::*;
use super::read::{Graph, Reader};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, quoted};
use crate::{Document, Id};

/// The kinds that a check reads. Management data is left out, because most CAD files have some and
/// the modules state no rules for it.
const CHECKED_KINDS: [Kind; 8] = [
    Kind::Message,
    Kind::MessageRelationship,
    Kind::Envelope,
    Kind::EnvelopeRelationship,
    Kind::ClassOfConnectionOfProduct,
    Kind::RequirementAssignment,
    Kind::RequirementSource,
    Kind::RequirementSatisfiedBy,
];

/// Collects the diagnostics of one check.
struct Check<'a> {
    document: &'a Document<'a>,
    diagnostics: Diagnostics,
}

/// Reads the objects that have rules, and returns the diagnostics of both reading and checking.
pub(super) fn check(graph: &Graph<'_>) -> Diagnostics {
    // Most files have none of these objects, and that can be told without building an index.
    let is_present = |&kind: &Kind| graph.has_any(graph.tables.mappings_of(kind)[0].entity);
    if !CHECKED_KINDS.iter().any(is_present) {
        return Diagnostics::default();
    }
    let model = Model::from_reading(Reader::new(graph).read_all(&CHECKED_KINDS));
    let mut check = Check { document: graph.document, diagnostics: model.diagnostics().clone() };
    check.unique_ids(model.all::<Message>().map(|it| (it.instance(), &*it.object().id)), "message");
    check.unique_ids(
        model.all::<Envelope>().map(|it| (it.instance(), &*it.object().id)),
        "envelope",
    );
    for message in model.all() {
        check.contents(message);
    }
    // A relationship that is broken has been reported already, so its absence must not be too.
    let is_model_complete = !model.diagnostics().has_errors();
    for envelope in model.all() {
        check.envelope(envelope, is_model_complete);
    }
    for it in model.all::<ClassOfConnectionOfProduct>() {
        if it.relating_version == it.related_version {
            check.report(it, Code::SELF_CONNECTION, || {
                format!("both ends of the connection are {}", it.related_version.instance())
            });
        }
    }
    check.diagnostics
}

/// Makes the diagnostic for an answer that does not fit the envelope `asking`, whose id is `id`.
pub(super) fn bad_answer(answer: Acknowledge, id: Id, asking: &Envelope) -> Diagnostic {
    let asked =
        asking.acknowledge.map_or_else(|| "asks nothing".to_owned(), |it| format!("says `{it}`"));
    let name = quoted(&asking.id);
    let message = format!("`{answer}` is no answer to the envelope {name} ({id}), which {asked}");
    Diagnostic::new(Code::BAD_ANSWER, message)
}

impl Check<'_> {
    /// Reports each object that has the same identifier as an earlier one.
    fn unique_ids<'m>(&mut self, objects: impl Iterator<Item = (Id, &'m str)>, noun: &str) {
        let mut first_with_id = HashMap::default();
        for (instance, id) in objects {
            let first = *first_with_id.entry(id).or_insert(instance);
            if first != instance {
                self.report(instance, Code::DUPLICATE_OBJECT_ID, || {
                    format!("the {noun} {first} has the id {} too", quoted(id))
                });
            }
        }
    }

    /// Reports the content items of a message that repeat an identifier.
    fn contents(&mut self, message: Entry<'_, Message>) {
        let mut seen = HashSet::default();
        for content in &message.contains {
            if let Content::Item(ContentItem { item_identifier, .. }) = content
                && !seen.insert(item_identifier)
            {
                self.report(message, Code::DUPLICATE_OBJECT_ID, || {
                    format!("two of its content items have the id {}", quoted(item_identifier))
                });
            }
        }
    }

    /// Checks that an envelope either wraps a message, or answers what another one asks.
    fn envelope(&mut self, envelope: Entry<'_, Envelope>, is_model_complete: bool) {
        let Some(answer) = envelope.acknowledge.filter(|_| envelope.is_answer()) else {
            if envelope.wrapping.is_none() {
                self.report(envelope, Code::IDLE_ENVELOPE, || {
                    "the envelope wraps no message and is no answer".to_owned()
                });
            }
            return;
        };
        if let Some(message) = envelope.wrapping {
            self.report(envelope, Code::BAD_ANSWER, || {
                format!("an answer wraps no message, but this one wraps {}", message.instance())
            });
        }
        let is_acknowledgement = |link: Entry<'_, EnvelopeRelationship>| {
            link.relation_type.as_deref() == Some(EnvelopeRelationship::ACKNOWLEDGES)
        };
        // The envelopes that this one may be meant to answer.
        let originals: Vec<_> = envelope
            .related_envelopes()
            .filter(|&(link, other)| {
                !other.is_answer() || (is_acknowledgement(link) && link.related == envelope.link())
            })
            .collect();
        if originals.is_empty() && is_model_complete {
            self.report(envelope, Code::IDLE_ENVELOPE, || {
                format!("`{answer}` is an answer, but no relationship says to what")
            });
        }
        // Any text can be a relation type. So if the answer fits one envelope, a relationship of
        // another type with a further envelope may mean something else.
        let fits_one = originals.iter().any(|(_, original)| answer.answers(original));
        for (link, original) in originals {
            if !answer.answers(&original) && (is_acknowledgement(link) || !fits_one) {
                self.report(envelope, Code::BAD_ANSWER, || {
                    bad_answer(answer, original.instance(), &original).message().to_owned()
                });
            }
        }
    }

    fn report(&mut self, object: impl Into<Id>, code: Code, message: impl FnOnce() -> String) {
        if let Some(instance) = self.document.get(object) {
            self.diagnostics.report(code, || instance.locate(Diagnostic::new(code, message())));
        }
    }
}
