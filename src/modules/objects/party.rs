//! Persons and organizations.

use super::Ref;
use crate::Id;

objects! {
    /// A company, a department or another body.
    ///
    /// ```
    /// use part21::modules::Organization;
    ///
    /// let depot = Organization::new("North Depot").id("D-NORTH");
    /// assert_eq!(depot.name, "North Depot");
    /// assert_eq!(depot.id.as_deref(), Some("D-NORTH"));
    /// ```
    Organization = "Organization" {
        /// The organization's name.
        name: One String,
    } with {
        /// The organization's identifier.
        id: Optional String,
    }

    /// A human being.
    Person = "Person" {
        /// The person's surname.
        last_name: One String,
    } with {
        /// The person's first given name.
        first_name: Optional String,
        /// The person's other given names.
        middle_names: Many String,
        /// The titles that stand before the person's name.
        prefix_titles: Many String,
        /// The titles that stand after the person's name.
        suffix_titles: Many String,
    }

    /// A person as a member of an organization.
    PersonInOrganization = "Person_in_organization" {
        /// The person who is the member.
        concerned_person: One Ref<Person>,
        /// The organization that the person belongs to.
        containing_organization: One Ref<Organization>,
        /// What the person does in the organization.
        role: One String,
    }

    /// A relationship between two organizations.
    OrganizationRelationship = "Organization_relationship" {
        /// The first of the two organizations.
        relating_organization: One Ref<Organization>,
        /// The second of the two organizations.
        related_organization: One Ref<Organization>,
        /// What the relationship means, such as `hierarchy`.
        relation_type: One String,
    } with {
        /// A description of the relationship.
        description: Optional String,
    }

    /// Gives an organization or a person a role for some items.
    PartyAssignment = "Organization_or_person_in_organization_assignment" {
        /// The organization or person that has the role.
        assigned_entity: One Party,
        /// The role, such as `owner` or [`Envelope::RECIPIENT`](super::Envelope::RECIPIENT).
        role: One String,
        /// The instances for which the party has the role.
        items: Many Id,
    }
}

select! {
    /// An organization, or a person in an organization.
    #[derive(Copy)]
    Party {
        /// The party is an organization.
        Organization(Ref<Organization>),
        /// The party is a person in an organization.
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
