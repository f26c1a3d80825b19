//! The report as text for people.

use std::collections::{BTreeSet, HashSet};
use std::io::{self, Write};

use part21::Id;
use part21::diagnostic::printable;
use part21::modules::*;
use serde_json::Value;

use super::facts::{Facts, phrase};
use super::{Report, Topic};
use crate::support::counted;

impl Report<'_> {
    pub(super) fn print(&self, out: &mut impl Write, topic: Topic) -> io::Result<()> {
        match topic {
            Topic::Messages => self.messages(out),
            Topic::Requirements => self.requirements(out),
            Topic::Connections => self.connections(out),
            Topic::Management => self.management(out),
        }
    }

    fn messages(&self, out: &mut impl Write) -> io::Result<()> {
        let model = &self.model;
        for message in model.all::<Message>() {
            let mut facts = Facts::default();
            facts.add("type", [message.message_type.clone()]);
            facts.add("purpose", message.purpose.clone());
            facts.add("defined by", message.defined_by.iter().map(|&it| self.name(it)));
            facts.add("contains", message.contains.iter().filter_map(|it| self.content(it)));
            facts.add("replaces", message.replaces().map(|it| self.name(it)));
            facts.add("replaced by", message.replaced_by().map(|it| self.name(it)));
            let links = model.linking::<MessageRelationship>(message).filter(|it| {
                it.relating == message.link() && it.relation_type != MessageRelationship::REPLACES
            });
            facts.add(
                "related",
                links.map(|it| self.name_with_remark(it.related, Some(&it.relation_type))),
            );
            facts.add("envelope", message.envelopes().map(|it| self.name(it)));
            self.print_item(out, message.instance(), facts)?;
        }
        let awaiting: HashSet<_> = model.awaiting_answer().map(Entry::instance).collect();
        for envelope in model.all::<Envelope>() {
            let mut facts = Facts::default();
            let says = |it: Entry<'_, Envelope>| it.acknowledge.map(Acknowledge::as_str);
            facts.add("wraps", envelope.message().map(|it| self.name(it)));
            facts.add("says", says(envelope).map(str::to_owned));
            facts.add("answer", envelope.answers().map(|it| self.name_with_remark(it, says(it))));
            if awaiting.contains(&envelope.instance()) {
                facts.add("answer", ["AWAITED".to_owned()]);
            }
            let answers: HashSet<_> = envelope.answers().map(Entry::link).collect();
            let links = model.linking::<EnvelopeRelationship>(envelope);
            let links =
                links.filter(|it| it.relating == envelope.link() && !answers.contains(&it.related));
            facts.add(
                "related",
                links.map(|it| self.name_with_remark(it.related, it.relation_type.as_deref())),
            );
            self.print_item(out, envelope.instance(), facts)?;
        }
        let messages = counted(model.all::<Message>().count(), "message");
        let envelopes = counted(model.all::<Envelope>().count(), "envelope");
        writeln!(out, "{messages}, {envelopes}, {} awaiting an answer", awaiting.len())
    }

    fn name_with_remark(&self, id: impl Into<Id>, remark: Option<&str>) -> String {
        phrase([Some(&self.name(id)), remark])
    }

    fn content(&self, content: &Content) -> Option<String> {
        match content {
            Content::Item(it) => Some(phrase([
                Some(&it.item_identifier),
                Some(&it.item_type),
                it.access_comment.as_deref(),
            ])),
            Content::Referenced(it) => Some(self.typed_name(it.contents)),
            _ => None,
        }
    }

    fn requirements(&self, out: &mut impl Write) -> io::Result<()> {
        let model = &self.model;
        let unsatisfied_assignments: HashSet<_> =
            model.unsatisfied_assignments().map(Entry::instance).collect();
        // Names an item and the object that links it to the requirement, as in
        // `Part SEAL-40 (#12), by RA-1 (#20)`.
        let by = |item, link: Id, link_name: &str, remark| {
            let blank = if link_name.is_empty() { "" } else { " " };
            let link = format!("by {link_name}{blank}({link})");
            phrase([Some(&self.typed_name(item)), Some(&link), remark])
        };
        for view in model.all::<RequirementViewDefinition>() {
            let mut facts = Facts::default();
            let requirement = view.requirement();
            facts.add(
                "name",
                [phrase([Some(&requirement.name), requirement.description.as_deref()])],
            );
            facts
                .add("source", view.sources().map(|it| by(it.source, it.instance(), &it.id, None)));
            facts.add(
                "assigned to",
                view.assignments().map(|it| {
                    let remark =
                        unsatisfied_assignments.contains(&it.instance()).then_some("UNSATISFIED");
                    by(it.assigned_to, it.instance(), &it.id, remark)
                }),
            );
            facts.add(
                "satisfied by",
                view.satisfactions().map(|it| by(it.satisfied_by, it.instance(), &it.id, None)),
            );
            if view.satisfactions().next().is_none() {
                facts.add("satisfied by", ["nothing".to_owned()]);
            }
            self.print_item(out, view.instance(), facts)?;
        }
        for requirement in model.all::<Requirement>() {
            let mut versions = model.linking::<RequirementVersion>(requirement);
            if !versions.any(|it| model.linking::<RequirementViewDefinition>(it).next().is_some()) {
                let mut facts = Facts::default();
                facts.add("name", [requirement.name.clone()]);
                facts.add("view", ["none that is known".to_owned()]);
                self.print_item(out, requirement.instance(), facts)?;
            }
        }
        let views = counted(model.all::<RequirementViewDefinition>().count(), "requirement");
        let assignments = counted(model.all::<RequirementAssignment>().count(), "assignment");
        let unsatisfied = model.unsatisfied_requirements().count();
        writeln!(
            out,
            "{views} ({unsatisfied} unsatisfied), {assignments} ({} unsatisfied)",
            unsatisfied_assignments.len()
        )
    }

    fn connections(&self, out: &mut impl Write) -> io::Result<()> {
        for class in self.model.all::<ClassOfProduct>() {
            let mut facts = Facts::default();
            facts.add("name", [phrase([Some(&class.name), class.description.as_deref()])]);
            facts.add(
                "connects to",
                class.connections().map(|(connection, other)| {
                    let by = format!("by {}", self.name(connection));
                    phrase([
                        Some(&self.name(other)),
                        Some(&by),
                        connection.relation_type.as_deref(),
                    ])
                }),
            );
            self.print_item(out, class.instance(), facts)?;
        }
        let classes = self.model.all::<ClassOfProduct>().count();
        let connections = self.model.all::<ClassOfConnectionOfProduct>().count();
        let plural = if classes == 1 { "" } else { "es" };
        writeln!(out, "{classes} class{plural} of product, {}", counted(connections, "connection"))
    }

    /// Lists each item that management data is assigned to, and each object of management data
    /// that is not itself an assignment.
    fn management(&self, out: &mut impl Write) -> io::Result<()> {
        let kinds = Topic::Management.kinds();
        let mut subjects = BTreeSet::new();
        let mut count = 0;
        for (id, object) in self.model.objects().filter(|(_, it)| kinds.contains(&it.kind())) {
            let attributes = self.attributes(object, &|id| id.get().into());
            // An assignment names its items in one of these attributes.
            let items = ["items", "assigned_to", "considered_instance"]
                .into_iter()
                .find_map(|it| attributes.get(it));
            match items {
                Some(Value::Array(items)) => {
                    subjects.extend(items.iter().filter_map(Value::as_u64))
                }
                Some(item) => subjects.extend(item.as_u64()),
                None => {
                    subjects.insert(id.get());
                }
            }
            count += 1;
        }
        for id in subjects.into_iter().map(Id::new) {
            let mut facts = Facts::default();
            if let Some(object) = self.model.object(id).filter(|it| kinds.contains(&it.kind())) {
                let attributes = self.attributes(object, &|id| self.name(id).into());
                let spelled = attributes.iter().map(|(name, value)| (name, words(value)));
                let given = spelled.filter(|(_, words)| !words.is_empty());
                facts.add("", given.map(|(name, words)| format!("{name}: {words}")));
            }
            self.print_item(out, id, facts)?;
        }
        writeln!(out, "{} of management data", counted(count, "object"))
    }

    /// Prints an item with the given facts, followed by its management data.
    fn print_item(&self, out: &mut impl Write, item: Id, mut facts: Facts) -> io::Result<()> {
        self.add_management(&mut facts, item);
        writeln!(out, "{}", printable(&self.typed_name(item)))?;
        facts.print(out)?;
        writeln!(out)
    }
}

/// Turns the JSON of an attribute into text. An absent or false value gives an empty text.
fn words(value: &Value) -> String {
    let list = |members: Vec<String>| members.join(", ");
    match value {
        Value::String(text) => text.clone(),
        Value::Bool(true) => "yes".to_owned(),
        Value::Array(members) => list(members.iter().map(words).collect()),
        Value::Object(fields) => list(fields.values().map(words).collect()),
        _ => String::new(),
    }
}
