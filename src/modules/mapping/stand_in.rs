//! The helpers that the MIM names in place of the objects that they belong to.
//!
//! For example, the ARM translates the attribute `role` of a date assignment. In the MIM that text
//! is the `name` of a `date_role`, so the translation is assigned to the role and is about `name`.
//! The role *stands in* for the assignment, which is its *owner*.

use crate::modules::objects::fields::{Datum, FieldValues};

/// One entity of helper that stands in for one entity of owner.
#[derive(Debug)]
pub(crate) struct StandIn {
    /// The MIM entity of the object that the ARM assigns to.
    pub(crate) owner: &'static str,
    /// The owner's attribute that refers to the helper.
    pub(crate) attribute: &'static str,
    /// The entity of the helper.
    pub(crate) helper: &'static str,
    /// The owner's attribute in the ARM whose text the helper holds.
    pub(crate) arm_attribute: &'static str,
    /// The helper's attribute that holds the same text.
    pub(crate) mim_attribute: &'static str,
    /// Whether the helper stands in for the owner in every assignment. Otherwise it does so only in
    /// those that are about `arm_attribute`.
    pub(crate) replaces_owner: bool,
}

impl StandIn {
    /// The stand-ins among the items of language indications and translations.
    pub(crate) const FOR_LANGUAGES: &[Self] = &[
        Self::role("applied_date_assignment", "date_role"),
        Self::role("applied_date_and_time_assignment", "date_time_role"),
        Self::role("applied_identification_assignment", "identification_role"),
        Self {
            replaces_owner: false,
            ..Self::role("applied_organizational_project_assignment", "organizational_project_role")
        },
        Self {
            owner: "certification",
            attribute: "kind",
            helper: "certification_type",
            arm_attribute: "kind",
            mim_attribute: "description",
            replaces_owner: false,
        },
    ];

    /// The stand-ins among the items of identifications and aliases.
    pub(crate) const FOR_IDENTIFIERS: &[Self] = &[Self {
        owner: "security_classification",
        attribute: "security_level",
        helper: "security_classification_level",
        arm_attribute: "classification_level",
        mim_attribute: "name",
        replaces_owner: true,
    }];

    /// The entities of the assignments that may have a stand-in among their `items`.
    pub(crate) const ASSIGNMENTS: [&str; 3] = [
        "applied_identification_assignment",
        "attribute_language_assignment",
        "multi_language_attribute_assignment",
    ];

    const fn role(owner: &'static str, helper: &'static str) -> Self {
        Self {
            owner,
            attribute: "role",
            helper,
            arm_attribute: "role",
            mim_attribute: "name",
            replaces_owner: true,
        }
    }

    pub(crate) fn all() -> impl Iterator<Item = &'static Self> {
        Self::FOR_LANGUAGES.iter().chain(Self::FOR_IDENTIFIERS)
    }

    /// If a language or a translation is about the owner's ARM attribute, makes it about the
    /// helper's attribute. Returns whether it did.
    pub(crate) fn rename_to_mim(&self, values: &mut FieldValues) -> bool {
        rename_considered_attribute(values, self.arm_attribute, self.mim_attribute)
    }

    /// Undoes [`Self::rename_to_mim`].
    pub(crate) fn rename_to_arm(&self, values: &mut FieldValues) {
        rename_considered_attribute(values, self.mim_attribute, self.arm_attribute);
    }
}

fn rename_considered_attribute(values: &mut FieldValues, from: &str, to: &str) -> bool {
    match values.field_mut("considered_attribute").map(Vec::as_mut_slice) {
        Some([Datum::Text(name)]) if name == from => {
            to.clone_into(name);
            true
        }
        _ => false,
    }
}
