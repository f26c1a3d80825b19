//! The rules that the modules state in words or in their ARMs.

use foldhash::{HashMap, HashSet};

use super::objects::*;
use super::{Entry, Model};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, quoted};
use crate::{Document, Id};

/// The kinds that a check reads. Management data is in most CAD files, and has no rules here.
pub(super) const KINDS: [Kind; 8] = [
    Kind::Message,
    Kind::MessageRelationship,
    Kind::Envelope,
    Kind::EnvelopeRelationship,
    Kind::ClassOfConnectionOfProduct,
    Kind::RequirementAssignment,
    Kind::RequirementSource,
    Kind::RequirementSatisfiedBy,
];

struct Check<'a> {
    document: &'a Document<'a>,
    found: Diagnostics,
}

/// The faults of reading, and the broken rules.
pub(super) fn check(model: &Model, document: &Document<'_>) -> Diagnostics {
    let mut check = Check { document, found: model.diagnostics().clone() };
    check.unique_ids(model.all::<Message>().map(|it| (it.instance(), &*it.object().id)), "message");
    check.unique_ids(
        model.all::<Envelope>().map(|it| (it.instance(), &*it.object().id)),
        "envelope",
    );
    model.all().for_each(|message| check.contents(message));
    // A link that could not be read must not be reported as missing too.
    let is_whole = !model.diagnostics().has_errors();
    model.all().for_each(|envelope| check.envelope(envelope, is_whole));
    for it in model.all::<ClassOfConnectionOfProduct>() {
        if it.relating_version == it.related_version {
            check.report(it, Code::SELF_CONNECTION, || {
                format!("both ends of the connection are {}", it.related_version.instance())
            });
        }
    }
    check.found
}

/// Says that an answer does not fit.
pub(super) fn misfit(answer: Acknowledge, id: Id, asking: &Envelope) -> Diagnostic {
    let asked =
        asking.acknowledge.map_or_else(|| "asks nothing".to_owned(), |it| format!("says `{it}`"));
    let name = quoted(&asking.id);
    let message = format!("`{answer}` is no answer to the envelope {name} ({id}), which {asked}");
    Diagnostic::new(Code::BAD_ANSWER, message)
}

impl Check<'_> {
    fn unique_ids<'m>(&mut self, objects: impl Iterator<Item = (Id, &'m str)>, noun: &str) {
        let mut firsts = HashMap::default();
        for (instance, id) in objects {
            let first = *firsts.entry(id).or_insert(instance);
            if first != instance {
                self.report(instance, Code::DUPLICATE_OBJECT_ID, || {
                    format!("the {noun} {first} has the id {} too", quoted(id))
                });
            }
        }
    }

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

    fn envelope(&mut self, envelope: Entry<'_, Envelope>, is_whole: bool) {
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
        let originals: Vec<_> = envelope
            .neighbours()
            .filter(|&(link, other)| {
                !other.is_answer() || (is_acknowledgement(link) && link.related == envelope.link())
            })
            .collect();
        if originals.is_empty() && is_whole {
            self.report(envelope, Code::IDLE_ENVELOPE, || {
                format!("`{answer}` is an answer, but no relationship says to what")
            });
        }
        // Relation types are open, so a link of another type may mean something else.
        let fits_one = originals.iter().any(|(_, original)| answer.answers(original));
        for (link, original) in originals {
            if !answer.answers(&original) && (is_acknowledgement(link) || !fits_one) {
                self.report(envelope, Code::BAD_ANSWER, || {
                    misfit(answer, original.instance(), &original).message().to_owned()
                });
            }
        }
    }

    fn report(&mut self, object: impl Into<Id>, code: Code, message: impl FnOnce() -> String) {
        if let Some(instance) = self.document.get(object) {
            self.found.report(code, || instance.locate(Diagnostic::new(code, message())));
        }
    }
}
