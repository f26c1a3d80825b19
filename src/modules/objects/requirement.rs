//! ISO/TS 10303-1233, Requirement assignment.

use super::{Ref, RequirementViewDefinition};
use crate::Id;

objects! {
    /// Says that something has to meet a requirement.
    ///
    /// ```
    /// use part21::Document;
    /// use part21::modules::{Model, RequirementAssignment};
    ///
    /// let model = Model::read(&Document::open("tests/data/dispatch.stp")?);
    /// let assignment = model.all::<RequirementAssignment>().next().unwrap();
    /// assert_eq!(model.label(assignment.assigned_requirement).unwrap(), "REQ-17/1");
    /// assert_eq!(model.label(assignment.assigned_to).unwrap(), "SEAL-40/C");
    /// assert_eq!(model.unsatisfied_assignments().count(), 1);
    /// # Ok::<(), part21::Error>(())
    /// ```
    RequirementAssignment = "Requirement_assignment" {
        /// The assignment's identifier.
        id: One String,
        /// The requirement that has to be met.
        assigned_requirement: One Ref<RequirementViewDefinition>,
        /// The instance that has to meet the requirement.
        assigned_to: One Id,
    } with {
        /// A description of the assignment.
        description: Optional String,
    }

    /// Says where a requirement comes from.
    RequirementSource = "Requirement_source" {
        /// The identifier of this link between a requirement and its source.
        id: One String,
        /// The requirement whose source is given.
        sourced_requirement: One Ref<RequirementViewDefinition>,
        /// The instance that gave rise to the requirement.
        source: One Id,
    } with {
        /// A description of how the requirement arose.
        description: Optional String,
    }

    /// Says that something meets a requirement.
    RequirementSatisfiedBy = "Requirement_satisfied_by" {
        /// The identifier of this claim that the requirement is met.
        id: One String,
        /// The requirement that is met.
        satisfied_requirement: One Ref<RequirementViewDefinition>,
        /// The instance that meets the requirement.
        satisfied_by: One Id,
    } with {
        /// A description of how the requirement is met.
        description: Optional String,
        /// The assignment of the requirement that is hereby fulfilled.
        related_assignment: Optional Ref<RequirementAssignment>,
    }
}
