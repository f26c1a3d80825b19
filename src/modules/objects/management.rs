//! What else is assigned to items: dates, identifiers, classifications, certifications,
//! contracts, states and properties.

use super::{Ref, When};
use crate::Id;

objects! {
    /// Gives some items a date, with or without a time.
    DateAssignment = "Date_or_date_time_assignment" {
        /// The date.
        assigned_date: One When,
        /// What happened then, such as [`Envelope::SENT`](super::Envelope::SENT).
        role: One String,
        /// What it is assigned to.
        items: Many Id,
    }

    /// Gives some items an identifier. One with the role `alias` reads as an
    /// [`AliasIdentification`].
    IdentificationAssignment = "Identification_assignment" {
        /// The identifier.
        identifier: One String,
        /// What sort of identifier it is.
        role: One String,
        /// What it is assigned to.
        items: Many Id,
    } with {
        /// Further words about the role.
        description: Optional String,
    }

    /// Gives some items a second identifier.
    AliasIdentification = "Alias_identification" {
        /// The identifier.
        identifier: One String,
        /// What it is assigned to.
        items: Many Id,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// A level of secrecy.
    SecurityClassification = "Security_classification" {
        /// Such as `confidential`.
        classification_level: One String,
    } with {
        /// Why it is needed.
        description: Optional String,
    }

    /// Applies a security classification to some items.
    SecurityClassificationAssignment = "Security_classification_assignment" {
        /// The classification.
        classification: One Ref<SecurityClassification>,
        /// What it is assigned to.
        items: Many Id,
    }

    /// A statement that something meets a standard.
    Certification = "Certification" {
        /// What it is called.
        name: One String,
        /// What sort of certification it is.
        kind: One String,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// Applies a certification to some items.
    CertificationAssignment = "Certification_assignment" {
        /// The certification.
        assigned_certification: One Ref<Certification>,
        /// What the assignment means.
        role: One String,
        /// What it is assigned to.
        items: Many Id,
    }

    /// A binding agreement.
    Contract = "Contract" {
        /// Its identifier.
        id: One String,
        /// What it is for.
        purpose: One String,
        /// What sort of contract it is, such as `fixed price`.
        kind: One String,
    }

    /// Puts some items under a contract.
    ContractAssignment = "Contract_assignment" {
        /// The contract.
        assigned_contract: One Ref<Contract>,
        /// What it is assigned to.
        items: Many Id,
    }

    /// A link between two contracts.
    ContractRelationship = "Contract_relationship" {
        /// The first contract.
        relating_contract: One Ref<Contract>,
        /// The second contract.
        related_contract: One Ref<Contract>,
    }

    /// A condition in which something is observed, or is predicted to be.
    State = "State" {
        /// What it is called.
        name: One String,
    } with {
        /// Further words about it.
        description: Optional String,
        /// Whether it is a `State_predicted` and not a `State_observed`.
        predicted: One bool,
    }

    /// What it means that a state is assigned.
    StateRole = "State_role" {
        /// What it is called.
        name: One String,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// Says that an item is in a state.
    AppliedStateAssignment = "Applied_state_assignment" {
        /// The state.
        described_state: One Ref<State>,
        /// What the assignment means.
        role: One StateRole,
        /// The item.
        assigned_to: One Id,
    }

    /// Says that an item, such as an envelope, has a property.
    AssignedProperty = "Assigned_property" {
        /// What the property is called.
        name: One String,
        /// The item.
        described_element: One Id,
    } with {
        /// Its identifier.
        id: Optional String,
        /// Further words about it.
        description: Optional String,
    }
}
