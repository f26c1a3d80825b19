//! Projects, and the events for which they are planned.

use super::{Organization, Ref, When};
use crate::Id;

objects! {
    /// A programme of work.
    Project = "Project" {
        /// The project's identifier.
        id: One String,
        /// The project's name.
        name: One String,
    } with {
        /// A description of the project.
        description: Optional String,
        /// The organizations that run the project. The MIM form needs at least one.
        responsible_organizations: Many Ref<Organization>,
        /// When the project is meant to start.
        planned_start_date: Optional DateOrEvent,
        /// When the project is meant to end.
        planned_end_date: Optional DateOrEvent,
        /// When the project started.
        actual_start_date: Optional When,
        /// When the project ended.
        actual_end_date: Optional When,
    }

    /// Says that some items belong to a project.
    ProjectAssignment = "Project_assignment" {
        /// The project that the items belong to.
        assigned_project: One Ref<Project>,
        /// What the assignment means.
        role: One String,
        /// The instances that belong to the project.
        items: Many Id,
    }

    /// A relationship between two projects.
    ProjectRelationship = "Project_relationship" {
        /// The first of the two projects.
        relating_project: One Ref<Project>,
        /// The second of the two projects.
        related_project: One Ref<Project>,
        /// What the relationship means, such as `decomposition`.
        relation_type: One String,
    } with {
        /// A description of the relationship.
        description: Optional String,
    }

    /// Something that happens, and for which the start or end of a project can be planned.
    Event = "Event" {
        /// The event's identifier.
        id: One String,
        /// The event's name.
        name: One String,
    } with {
        /// A description of the event.
        description: Optional String,
    }
}

select! {
    /// The time for which the start or end of a project is planned.
    #[derive(Copy)]
    DateOrEvent {
        /// A date, with or without a time.
        Date(When),
        /// The time at which an event happens.
        Event(Ref<Event>),
    }
}
