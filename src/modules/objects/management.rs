//! The other things that are assigned to items: dates, identifiers, security classifications,
//! certifications, contracts, states and properties.

use super::{Ref, When};
use crate::Id;

objects! {
    /// Gives some items a date, with or without a time.
    DateAssignment = "Date_or_date_time_assignment" {
        /// The date, or date and time, that is assigned.
        assigned_date: One When,
        /// What happened at that time, such as [`Envelope::SENT`](super::Envelope::SENT).
        role: One String,
        /// The instances that the date applies to.
        items: Many Id,
    }

    /// Gives some items an identifier. If its role is `alias`, it is read back as an
    /// [`AliasIdentification`].
    IdentificationAssignment = "Identification_assignment" {
        /// The identifier that is assigned.
        identifier: One String,
        /// What kind of identifier it is, such as `supplier code`.
        role: One String,
        /// The instances that the identifier names.
        items: Many Id,
    } with {
        /// A description of the role.
        description: Optional String,
    }

    /// Gives some items a second identifier.
    AliasIdentification = "Alias_identification" {
        /// The second identifier.
        identifier: One String,
        /// The instances that the identifier names.
        items: Many Id,
    } with {
        /// A description of the alias.
        description: Optional String,
    }

    /// A level of secrecy.
    SecurityClassification = "Security_classification" {
        /// The name of the level, such as `confidential`.
        classification_level: One String,
    } with {
        /// Why the classification is needed.
        description: Optional String,
    }

    /// Applies a security classification to some items.
    SecurityClassificationAssignment = "Security_classification_assignment" {
        /// The classification that is applied.
        classification: One Ref<SecurityClassification>,
        /// The instances that are classified.
        items: Many Id,
    }

    /// An assurance that something meets a standard.
    Certification = "Certification" {
        /// The certification's name.
        name: One String,
        /// What kind of certification it is, such as `type approval`.
        kind: One String,
    } with {
        /// A description of the certification.
        description: Optional String,
    }

    /// Applies a certification to some items.
    CertificationAssignment = "Certification_assignment" {
        /// The certification that is applied.
        assigned_certification: One Ref<Certification>,
        /// What the assignment means.
        role: One String,
        /// The instances that the certification applies to.
        items: Many Id,
    }

    /// A binding agreement.
    Contract = "Contract" {
        /// The contract's identifier.
        id: One String,
        /// What the contract is for.
        purpose: One String,
        /// What kind of contract it is, such as `fixed price`.
        kind: One String,
    }

    /// Puts some items under a contract.
    ContractAssignment = "Contract_assignment" {
        /// The contract that is applied.
        assigned_contract: One Ref<Contract>,
        /// The instances that fall under the contract.
        items: Many Id,
    }

    /// A relationship between two contracts.
    ContractRelationship = "Contract_relationship" {
        /// The first of the two contracts.
        relating_contract: One Ref<Contract>,
        /// The second of the two contracts.
        related_contract: One Ref<Contract>,
    }

    /// A condition in which something is observed, or is predicted to be.
    State = "State" {
        /// The state's name, such as `released`.
        name: One String,
    } with {
        /// A description of the state.
        description: Optional String,
        /// Whether the state is a prediction (`State_predicted`) rather than an observation
        /// (`State_observed`).
        predicted: One bool,
    }

    /// The meaning of an [`AppliedStateAssignment`].
    StateRole = "State_role" {
        /// The role's name, such as `status`.
        name: One String,
    } with {
        /// A description of the role.
        description: Optional String,
    }

    /// Says that an item is in a state.
    AppliedStateAssignment = "Applied_state_assignment" {
        /// The state that the item is in.
        described_state: One Ref<State>,
        /// What the assignment means.
        role: One StateRole,
        /// The instance that is in the state.
        assigned_to: One Id,
    }

    /// Says that an item, such as an envelope, has a property.
    AssignedProperty = "Assigned_property" {
        /// The property's name.
        name: One String,
        /// The instance that has the property.
        described_element: One Id,
    } with {
        /// The property's identifier.
        id: Optional String,
        /// A description of the property.
        description: Optional String,
    }
}
