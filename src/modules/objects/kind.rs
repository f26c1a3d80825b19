//! The list of all kinds of object.

/// Calls a macro with the name of every struct that is an [`Object`](super::Object).
///
/// The order matters in two ways. An instance is read as the first kind that it fits. And a kind
/// links only to kinds before it, which bounds the depth of recursion when reading and gives an
/// order in which objects can be written.
macro_rules! with_all_kinds {
    ($callback:ident) => {
        $callback! {
            Organization Person PersonInOrganization OrganizationRelationship
            Message MessageRelationship Envelope EnvelopeRelationship
            Requirement Part Product ClassOfProduct ClassOfConnectionOfProduct Class
            RequirementVersion RequirementViewDefinition PartVersion PartViewDefinition
            RequirementAssignment RequirementSource RequirementSatisfiedBy
            ApprovalStatus Approval ApprovalAssignment ApprovalRelationship
            ApprovingPersonOrganization
            SecurityClassification SecurityClassificationAssignment
            Certification CertificationAssignment Contract ContractAssignment ContractRelationship
            Event Project ProjectAssignment ProjectRelationship
            State AppliedStateAssignment AssignedProperty
            DateAssignment PartyAssignment AliasIdentification IdentificationAssignment
            Language LanguageIndication AttributeTranslationAssignment
        }
    };
}

macro_rules! declare_kind {
    ($($name:ident)+) => {
        /// The type of an [`Object`](super::Object), as a value. It displays as the name of the ARM
        /// entity.
        ///
        /// ```
        /// use part21::modules::{Kind, Object, PersonInOrganization};
        ///
        /// assert_eq!(PersonInOrganization::KIND, Kind::PersonInOrganization);
        /// assert_eq!(Kind::PersonInOrganization.to_string(), "Person_in_organization");
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            $(
                #[doc = concat!(
                    "The kind of [`", stringify!($name), "`](super::", stringify!($name), ")."
                )]
                $name,
            )+
        }

        impl Kind {
            /// Every kind of object. The order may change between releases.
            pub const ALL: &[Self] = &[$(Self::$name),+];
        }
    };
}

with_all_kinds!(declare_kind);
