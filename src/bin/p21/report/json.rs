//! The report as JSON.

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
            row.extend(
                self.derived_keys(id, topic).into_iter().map(|(key, it)| (key.to_owned(), it)),
            );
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

    /// Returns the attributes of an object as JSON, with each id replaced by what `link` returns.
    pub(super) fn attributes(
        &self,
        object: &AnyObject,
        link: &dyn Fn(Id) -> Value,
    ) -> Map<String, Value> {
        // Every number in an object is the id of an instance.
        fn replace_ids(value: &mut Value, link: &dyn Fn(Id) -> Value) {
            match value {
                Value::Array(members) => members.iter_mut().for_each(|it| replace_ids(it, link)),
                Value::Object(fields) => fields.values_mut().for_each(|it| replace_ids(it, link)),
                _ => {
                    if let Some(number) = value.as_u64() {
                        *value = link(number.into());
                    }
                }
            }
        }
        let mut value = json!(object);
        replace_ids(&mut value, link);
        if let Value::Object(attributes) = value { attributes } else { Map::new() }
    }

    /// Returns the keys that the topic adds to an object's attributes, such as who received it.
    fn derived_keys(&self, id: Id, topic: Topic) -> Vec<(&'static str, Value)> {
        let model = &self.model;
        if topic == Topic::Messages
            && let Some(message) = model.get::<Message>(id)
        {
            vec![
                ("replaces", self.links(message.replaces())),
                ("replaced_by", self.links(message.replaced_by())),
                ("envelopes", self.links(message.envelopes())),
            ]
        } else if topic == Topic::Messages
            && let Some(envelope) = model.get::<Envelope>(id)
        {
            vec![
                ("recipients", self.links(envelope.recipients())),
                ("sent", json!(envelope.sent())),
                ("received", json!(envelope.received())),
                ("answers", self.links(envelope.answers())),
            ]
        } else if topic == Topic::Connections
            && let Some(class) = model.get::<ClassOfProduct>(id)
        {
            vec![("connects_to", self.links(class.connections().map(|(_, other)| other)))]
        } else {
            Vec::new()
        }
    }

    /// Describes a reference to another instance.
    fn link(&self, id: Id) -> Value {
        json!({ "instance": id, "type": self.type_of(id), "label": self.label(id) })
    }

    fn links(&self, ids: impl Iterator<Item = impl Into<Id>>) -> Value {
        ids.map(|id| self.link(id.into())).collect()
    }
}
