//! Persons and organizations.

use super::Ref;
use crate::Id;

objects! {
    /// A company, a department or another body.
    Organization = "Organization" {
        /// What it is called.
        name: One String,
    } with {
        /// Its identifier.
        id: Optional String,
    }

    /// A human being.
    Person = "Person" {
        /// The surname.
        last_name: One String,
    } with {
        /// The first given name.
        first_name: Optional String,
        /// The other given names.
        middle_names: Many String,
        /// Titles before the name.
        prefix_titles: Many String,
        /// Titles after the name.
        suffix_titles: Many String,
    }

    /// A person as a member of an organization.
    PersonInOrganization = "Person_in_organization" {
        /// The person.
        concerned_person: One Ref<Person>,
        /// The organization.
        containing_organization: One Ref<Organization>,
        /// What the person does there.
        role: One String,
    }

    /// A link between two organizations.
    OrganizationRelationship = "Organization_relationship" {
        /// The first organization.
        relating_organization: One Ref<Organization>,
        /// The second organization.
        related_organization: One Ref<Organization>,
        /// What the link means, such as `hierarchy`.
        relation_type: One String,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// Gives an organization or a person a role for some items.
    PartyAssignment = "Organization_or_person_in_organization_assignment" {
        /// Who has the role.
        assigned_entity: One Party,
        /// The role, such as `owner` or [`Envelope::RECIPIENT`](super::Envelope::RECIPIENT).
        role: One String,
        /// What it is assigned to.
        items: Many Id,
    }
}

select! {
    /// An organization, or a person in one.
    #[derive(Copy)]
    Party {
        /// An organization.
        Organization(Ref<Organization>),
        /// A person in an organization.
        Person(Ref<PersonInOrganization>),
    }
}

impl From<Party> for Id {
    fn from(party: Party) -> Self {
        match party {
            Party::Organization(organization) => organization.into(),
            Party::Person(person) => person.into(),
        }
    }
}
