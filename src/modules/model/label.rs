//! Short names by which people can tell objects apart.

use super::Model;
use crate::Id;
use crate::modules::objects::{AnyObject, Person};

impl Model {
    /// Returns the words by which people know an object: its identifier or its name. The label of a
    /// version or a view starts with that of its product, as in `PUMP-3/B/design`. Assignments and
    /// relationships that have no identifier have no label either.
    ///
    /// The wording may change between releases.
    pub fn label(&self, id: impl Into<Id>) -> Option<String> {
        use AnyObject::*;
        let label_within = |whole: Id, id: &str| {
            let whole = self.label(whole)?;
            Some(if id.is_empty() { whole } else { format!("{whole}/{id}") })
        };
        let label = match self.object(id)? {
            RequirementVersion(it) => return label_within(it.of_product.into(), &it.id),
            PartVersion(it) => return label_within(it.of_product.into(), &it.id),
            RequirementViewDefinition(it) => {
                return label_within(it.defined_version.into(), &it.id);
            }
            PartViewDefinition(it) => return label_within(it.defined_version.into(), &it.id),
            Person(it) => return Some(full_name(it)),
            PersonInOrganization(it) => {
                let organization = &self[it.containing_organization].name;
                return Some(format!("{} ({organization})", full_name(&self[it.concerned_person])));
            }
            Approval(it) => &self[it.status].status_name,
            ApprovalStatus(it) => &it.status_name,
            AssignedProperty(it) => &it.name,
            Certification(it) => &it.name,
            Class(it) => &it.id,
            ClassOfConnectionOfProduct(it) => &it.id,
            ClassOfProduct(it) => &it.id,
            Contract(it) => &it.id,
            Envelope(it) => &it.id,
            Event(it) => &it.id,
            Language(it) => &it.language_code,
            Message(it) => &it.id,
            Organization(it) => &it.name,
            Part(it) => &it.id,
            Product(it) => &it.id,
            Project(it) => &it.id,
            Requirement(it) => &it.id,
            RequirementAssignment(it) => &it.id,
            RequirementSatisfiedBy(it) => &it.id,
            RequirementSource(it) => &it.id,
            SecurityClassification(it) => &it.classification_level,
            State(it) => &it.name,
            _ => return None,
        };
        Some(label.clone())
    }
}

fn full_name(person: &Person) -> String {
    let first = person.first_name.as_deref().unwrap_or_default();
    format!("{first} {}", person.last_name).trim().to_owned()
}
