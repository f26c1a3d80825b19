//! ISO/TS 10303-1233, Requirement assignment.

use super::{Ref, RequirementViewDefinition};
use crate::Id;

objects! {
    /// Says that something has to meet a requirement.
    RequirementAssignment = "Requirement_assignment" {
        /// Its identifier.
        id: One String,
        /// The requirement.
        assigned_requirement: One Ref<RequirementViewDefinition>,
        /// What has to meet it.
        assigned_to: One Id,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// Says where a requirement comes from.
    RequirementSource = "Requirement_source" {
        /// Its identifier.
        id: One String,
        /// The requirement.
        sourced_requirement: One Ref<RequirementViewDefinition>,
        /// What gave rise to it.
        source: One Id,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// Says that something meets a requirement.
    RequirementSatisfiedBy = "Requirement_satisfied_by" {
        /// Its identifier.
        id: One String,
        /// The requirement.
        satisfied_requirement: One Ref<RequirementViewDefinition>,
        /// What meets it.
        satisfied_by: One Id,
    } with {
        /// Further words about it.
        description: Optional String,
        /// The assignment that this settles.
        related_assignment: Optional Ref<RequirementAssignment>,
    }
}
