//! Projects.

use super::{Organization, Ref, When};
use crate::Id;

objects! {
    /// A programme of work.
    Project = "Project" {
        /// Its identifier.
        id: One String,
        /// What it is called.
        name: One String,
    } with {
        /// Further words about it.
        description: Optional String,
        /// Who runs it. The MIM form needs at least one.
        responsible_organizations: Many Ref<Organization>,
        /// When it is meant to start.
        planned_start_date: Optional DateOrEvent,
        /// When it is meant to end.
        planned_end_date: Optional DateOrEvent,
        /// When it started.
        actual_start_date: Optional When,
        /// When it ended.
        actual_end_date: Optional When,
    }

    /// Makes some items part of a project.
    ProjectAssignment = "Project_assignment" {
        /// The project.
        assigned_project: One Ref<Project>,
        /// What the assignment means.
        role: One String,
        /// What it is assigned to.
        items: Many Id,
    }

    /// A link between two projects.
    ProjectRelationship = "Project_relationship" {
        /// The first project.
        relating_project: One Ref<Project>,
        /// The second project.
        related_project: One Ref<Project>,
        /// What the link means, such as `decomposition`.
        relation_type: One String,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// A happening for which a project's start or end is planned.
    Event = "Event" {
        /// Its identifier.
        id: One String,
        /// What it is called.
        name: One String,
    } with {
        /// Further words about it.
        description: Optional String,
    }
}

select! {
    /// When something is planned for.
    #[derive(Copy)]
    DateOrEvent {
        /// A date, with or without a time.
        Date(When),
        /// Whenever this happens.
        Event(Ref<Event>),
    }
}
