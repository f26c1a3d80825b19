//! Approvals, and who gave them.

use super::{Party, Ref, When};
use crate::Id;

objects! {
    /// How far an approval has come.
    ApprovalStatus = "Approval_status" {
        /// Such as `approved` or `withdrawn`.
        status_name: One String,
    }

    /// A formal confirmation.
    Approval = "Approval" {
        /// How far it has come.
        status: One Ref<ApprovalStatus>,
        /// What is approved of.
        purpose: One String,
    } with {
        /// When it is meant to be given.
        planned_date: Optional When,
        /// When it was given.
        actual_date: Optional When,
    }

    /// Applies an approval to some items.
    ApprovalAssignment = "Approval_assignment" {
        /// The approval.
        assigned_approval: One Ref<Approval>,
        /// What it is assigned to.
        items: Many Id,
    } with {
        /// What the assignment means.
        role: Optional String,
    }

    /// A link between two approvals.
    ApprovalRelationship = "Approval_relationship" {
        /// The first approval.
        relating_approval: One Ref<Approval>,
        /// The second approval.
        related_approval: One Ref<Approval>,
        /// What the link means, such as `sequence`.
        relation_type: One String,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// Says who gave an approval.
    ApprovingPersonOrganization = "Approving_person_organization" {
        /// The approval.
        authorized_approval: One Ref<Approval>,
        /// Who gave it.
        person_organization: One Party,
    } with {
        /// When they signed.
        approval_date: Optional When,
        /// In what capacity.
        role: Optional String,
    }
}
