//! The list of all kinds of object.

use std::fmt;

use super::record::{Layout, Record, Structured};
use super::*;

/// A struct that stands for an instance of a file, so that others can [refer](Ref) to it.
/// This trait is sealed.
#[allow(private_bounds, reason = "that is the seal")]
pub trait Object: Variant + Into<AnyObject> + 'static {
    /// Its kind.
    const KIND: Kind;
}

pub(crate) trait Variant {
    fn within(object: &AnyObject) -> Option<&Self>;
}

macro_rules! catalog {
    ($($name:ident)+) => {
        /// The type of an [`Object`], as a value. It displays as the name of the ARM entity.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = concat!("[`", stringify!($name), "`]")] $name,)+
        }

        /// An [`Object`] of any kind.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
        #[non_exhaustive]
        pub enum AnyObject {
            $(#[doc = concat!("[`", stringify!($name), "`]")] $name($name),)+
        }

        impl Kind {
            /// Every kind. Their order may change between releases.
            pub const ALL: &[Self] = &[$(Self::$name),+];

            pub(crate) fn layout(self) -> &'static Layout {
                match self {
                    $(Self::$name => $name::LAYOUT,)+
                }
            }
        }

        impl AnyObject {
            /// Its kind.
            pub fn kind(&self) -> Kind {
                match self {
                    $(Self::$name(_) => Kind::$name,)+
                }
            }

            pub(crate) fn into_record(self) -> Record {
                match self {
                    $(Self::$name(object) => object.into_record(),)+
                }
            }

            pub(crate) fn from_record(kind: Kind, record: Record) -> Option<Self> {
                match kind {
                    $(Kind::$name => $name::from_record(record).map(Self::$name),)+
                }
            }
        }

        $(
            impl Object for $name {
                const KIND: Kind = Kind::$name;
            }

            impl Variant for $name {
                fn within(object: &AnyObject) -> Option<&Self> {
                    if let AnyObject::$name(object) = object { Some(object) } else { None }
                }
            }

            impl From<$name> for AnyObject {
                fn from(object: $name) -> Self {
                    Self::$name(object)
                }
            }
        )+
    };
}

// The order matters twice. An instance is of the first kind that it fits. And a kind links only
// to kinds before it, which bounds the depth of reading and gives the order of writing.
catalog! {
    Organization Person PersonInOrganization OrganizationRelationship
    Message MessageRelationship Envelope EnvelopeRelationship
    Requirement Part Product ClassOfProduct ClassOfConnectionOfProduct Class
    RequirementVersion RequirementViewDefinition PartVersion PartViewDefinition
    RequirementAssignment RequirementSource RequirementSatisfiedBy
    ApprovalStatus Approval ApprovalAssignment ApprovalRelationship ApprovingPersonOrganization
    SecurityClassification SecurityClassificationAssignment
    Certification CertificationAssignment Contract ContractAssignment ContractRelationship
    Event Project ProjectAssignment ProjectRelationship
    State AppliedStateAssignment AssignedProperty
    DateAssignment PartyAssignment AliasIdentification IdentificationAssignment
    Language LanguageIndication AttributeTranslationAssignment
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.layout().name)
    }
}
