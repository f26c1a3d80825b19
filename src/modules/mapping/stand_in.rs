//! The helpers that the MIM assigns to in place of the objects that they belong to.

use crate::modules::objects::record::{Datum, Record};

#[derive(Debug)]
pub(crate) struct StandIn {
    /// The entity of the object that the ARM assigns to.
    pub(crate) owner: &'static str,
    /// Its attribute that refers to the helper.
    pub(crate) attribute: &'static str,
    pub(crate) helper: &'static str,
    /// The ARM attribute that the helper carries, and the helper's name for it.
    pub(crate) carries: [&'static str; 2],
    /// Whether it stands in for the whole owner, and not only for that attribute.
    pub(crate) is_total: bool,
}

impl StandIn {
    pub(crate) const OF_LANGUAGES: &[Self] = &[
        Self::role("applied_date_assignment", "date_role"),
        Self::role("applied_date_and_time_assignment", "date_time_role"),
        Self::role("applied_identification_assignment", "identification_role"),
        Self {
            is_total: false,
            ..Self::role("applied_organizational_project_assignment", "organizational_project_role")
        },
        Self {
            owner: "certification",
            attribute: "kind",
            helper: "certification_type",
            carries: ["kind", "description"],
            is_total: false,
        },
    ];

    pub(crate) const OF_IDENTIFIERS: &[Self] = &[Self {
        owner: "security_classification",
        attribute: "security_level",
        helper: "security_classification_level",
        carries: ["classification_level", "name"],
        is_total: true,
    }];

    /// The assignments that may have a helper among their `items`.
    pub(crate) const ASSIGNMENTS: [&str; 3] = [
        "applied_identification_assignment",
        "attribute_language_assignment",
        "multi_language_attribute_assignment",
    ];

    const fn role(owner: &'static str, helper: &'static str) -> Self {
        Self { owner, attribute: "role", helper, carries: ["role", "name"], is_total: true }
    }

    pub(crate) fn all() -> impl Iterator<Item = &'static Self> {
        Self::OF_LANGUAGES.iter().chain(Self::OF_IDENTIFIERS)
    }

    /// Renames the attribute that a language or translation is about, and tells whether it did.
    pub(crate) fn rename(record: &mut Record, from: &str, to: &str) -> bool {
        match record.field_mut("considered_attribute").map(Vec::as_mut_slice) {
            Some([Datum::Text(name)]) if name == from => to.clone_into(name),
            _ => return false,
        }
        true
    }
}
