//! The report for scripts.

use std::collections::BTreeMap;

use part21::Id;
use part21::modules::{AnyObject, ClassOfProduct, Envelope, Message};
use serde_json::{Map, Value, json};

use super::{Report, Topic};

impl Report<'_> {
    pub(super) fn as_json(&self, topic: Topic) -> Value {
        let mut lists: BTreeMap<_, _> =
            topic.kinds().into_iter().map(|it| (it, Vec::new())).collect();
        for (id, object) in self.model.objects() {
            let mut row = Map::from_iter([("instance".to_owned(), json!(id))]);
            row.extend(self.attributes(object, &|id| self.link(id)));
            row.extend(self.answers(id, topic).into_iter().map(|(key, it)| (key.to_owned(), it)));
            lists.entry(object.kind()).or_default().push(Value::Object(row));
        }
        let mut report: Value =
            lists.into_iter().map(|(kind, rows)| (kind.to_string(), rows)).collect();
        if topic == Topic::Messages {
            report["awaiting_answer"] = self.links(self.model.awaiting_answer());
        } else if topic == Topic::Requirements {
            report["unsatisfied_requirements"] = self.links(self.model.unsatisfied_requirements());
            report["unsatisfied_assignments"] = self.links(self.model.unsatisfied_assignments());
        }
        report
    }

    /// The attributes of an object, with each reference spelled by `link`.
    pub(super) fn attributes(
        &self,
        object: &AnyObject,
        link: &dyn Fn(Id) -> Value,
    ) -> Map<String, Value> {
        // Objects hold no numbers but the ids of instances.
        fn spell(value: &mut Value, link: &dyn Fn(Id) -> Value) {
            match value {
                Value::Array(members) => members.iter_mut().for_each(|it| spell(it, link)),
                Value::Object(fields) => fields.values_mut().for_each(|it| spell(it, link)),
                _ => {
                    if let Some(number) = value.as_u64() {
                        *value = link(number.into());
                    }
                }
            }
        }
        let mut value = json!(object);
        spell(&mut value, link);
        if let Value::Object(attributes) = value { attributes } else { Map::new() }
    }

    /// What the topic's questions add to an object.
    fn answers(&self, id: Id, topic: Topic) -> Vec<(&'static str, Value)> {
        let model = &self.model;
        match (
            topic,
            model.get::<Message>(id),
            model.get::<Envelope>(id),
            model.get::<ClassOfProduct>(id),
        ) {
            (Topic::Messages, Some(message), ..) => vec![
                ("replaces", self.links(message.replaces())),
                ("replaced_by", self.links(message.replaced_by())),
                ("envelopes", self.links(message.envelopes())),
            ],
            (Topic::Messages, _, Some(envelope), _) => vec![
                ("recipients", self.links(envelope.recipients())),
                ("sent", json!(envelope.sent())),
                ("received", json!(envelope.received())),
                ("answers", self.links(envelope.answers())),
            ],
            (Topic::Connections, .., Some(class)) => {
                vec![("connects_to", self.links(class.connections().map(|(_, other)| other)))]
            }
            _ => Vec::new(),
        }
    }

    fn link(&self, id: Id) -> Value {
        json!({ "instance": id, "type": self.type_of(id), "label": self.label(id) })
    }

    fn links(&self, ids: impl Iterator<Item = impl Into<Id>>) -> Value {
        ids.map(|id| self.link(id.into())).collect()
    }
}
