//! Approvals, and who gave them.

use super::{Party, Ref, When};
use crate::Id;

objects! {
    /// The stage that an approval has reached.
    ApprovalStatus = "Approval_status" {
        /// The name of the stage, such as `approved` or `withdrawn`.
        status_name: One String,
    }

    /// A formal confirmation of something. An [`ApprovalAssignment`] says what is approved, and an
    /// [`ApprovingPersonOrganization`] says by whom.
    ///
    /// ```
    /// use part21::Document;
    /// use part21::modules::Model;
    ///
    /// let model = Model::read(&Document::open("tests/data/dispatch.stp")?);
    /// let approval = model.approvals_of(30).next().unwrap();
    /// assert_eq!(model[approval.status].status_name, "approved");
    /// let approver = approval.approvers().next().unwrap();
    /// assert_eq!(approver.approval_date.unwrap().to_string(), "2031-04-08");
    /// # Ok::<(), part21::Error>(())
    /// ```
    Approval = "Approval" {
        /// The stage that the approval has reached.
        status: One Ref<ApprovalStatus>,
        /// What the approval is for.
        purpose: One String,
    } with {
        /// When the approval is meant to be given.
        planned_date: Optional When,
        /// When the approval was given.
        actual_date: Optional When,
    }

    /// Applies an approval to some items.
    ApprovalAssignment = "Approval_assignment" {
        /// The approval that is applied.
        assigned_approval: One Ref<Approval>,
        /// The instances that the approval applies to.
        items: Many Id,
    } with {
        /// What the assignment means.
        role: Optional String,
    }

    /// A relationship between two approvals.
    ApprovalRelationship = "Approval_relationship" {
        /// The first of the two approvals.
        relating_approval: One Ref<Approval>,
        /// The second of the two approvals.
        related_approval: One Ref<Approval>,
        /// What the relationship means, such as `sequence`.
        relation_type: One String,
    } with {
        /// A description of the relationship.
        description: Optional String,
    }

    /// Says who gave an approval.
    ApprovingPersonOrganization = "Approving_person_organization" {
        /// The approval that was given.
        authorized_approval: One Ref<Approval>,
        /// The organization or person that gave the approval.
        person_organization: One Party,
    } with {
        /// When the party signed the approval.
        approval_date: Optional When,
        /// The capacity in which the party gave the approval.
        role: Optional String,
    }
}
