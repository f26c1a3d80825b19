//! The two forms, and the published schemas that use them.

use std::fmt;

use super::objects::Kind;
use crate::Header;
use crate::names::is_step_schema;

/// The two ways in which the standard lets a file represent the objects.
///
/// ```
/// use part21::Document;
/// use part21::modules::{Form, Source};
///
/// let document = Document::open("tests/data/dispatch.stp")?;
/// assert_eq!(Source::new(&document).form(), Some(Form::Mim));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// The application reference model, in which an object is about one instance.
    Arm,
    /// The module interpreted model, in which an object is spread over instances of the generic
    /// entities that all of STEP shares.
    Mim,
}

/// The name of an ARM schema that holds these modules contains one of these. Other ARMs, such as
/// that of AP210, use the same entity names for other things.
const ARM_SCHEMAS: [&str; 8] = [
    "AP233",
    "AP239",
    "LIFE_CYCLE_SUPPORT",
    "MESSAGE_ARM",
    "ENVELOPE_ARM",
    "REQUIREMENT_ASSIGNMENT_ARM",
    "MANAGEMENT_RESOURCE_INFORMATION_ARM",
    "CLASS_OF_CONNECTION_OF_PRODUCT_ARM",
];

/// Returns whether a schema's name marks it as an ARM, of these modules or of any others.
pub(super) fn is_arm(schema: &str) -> bool {
    schema.split('_').any(|word| word.eq_ignore_ascii_case("ARM"))
}

impl Form {
    /// Returns the form of a file, if its `FILE_SCHEMA` names a schema that may hold these modules.
    pub(super) fn of(header: &Header) -> Option<Self> {
        header.schema_names().find_map(|name| {
            let name = name.to_ascii_uppercase();
            if is_arm(&name) {
                return ARM_SCHEMAS.iter().any(|known| name.contains(known)).then_some(Self::Arm);
            }
            (is_step_schema(&name) || name == "PRODUCT_LIFE_CYCLE_SUPPORT").then_some(Self::Mim)
        })
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Arm => "ARM",
            Self::Mim => "MIM",
        })
    }
}

/// An application protocol, whose published schema a new file names in its header.
///
/// ```
/// use part21::modules::{Form, Kind, Protocol};
///
/// assert_eq!(Protocol::Ap242.form(), Form::Mim);
/// assert!(Protocol::Ap242.declares(Kind::RequirementSatisfiedBy));
/// assert!(!Protocol::Ap239Mim.declares(Kind::RequirementSatisfiedBy));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// AP239, product life cycle support, in the ARM form.
    Ap239Arm,
    /// AP239, product life cycle support, in the MIM form.
    Ap239Mim,
    /// AP242 edition 2, managed model-based 3D engineering. Only it has the satisfaction of
    /// requirements.
    Ap242,
    /// AP221, functional data and schematic representation. Only it has the classes of product and
    /// of connection.
    Ap221,
}

/// The values for the `application_protocol_definition` of a file.
pub(super) struct Definition {
    pub(super) name: &'static str,
    pub(super) year: i64,
}

impl Protocol {
    pub(super) const ALL: [Self; 4] = [Self::Ap239Arm, Self::Ap239Mim, Self::Ap242, Self::Ap221];

    /// Returns the name of the protocol's schema, as `FILE_SCHEMA` gives it.
    pub fn schema_name(self) -> &'static str {
        match self {
            Self::Ap239Arm => "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF",
            Self::Ap239Mim => "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_MIM_LF",
            Self::Ap242 => "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF",
            Self::Ap221 => "FUNCTIONAL_DATA_AND_SCHEMATIC_REPRESENTATION_MIM_LF",
        }
    }

    /// Returns the form of the files that use this protocol.
    pub fn form(self) -> Form {
        if self == Self::Ap239Arm { Form::Arm } else { Form::Mim }
    }

    /// Returns whether the protocol's schema has the entities for objects of this kind.
    pub fn declares(self, kind: Kind) -> bool {
        use Kind::*;
        match (self, kind) {
            (_, ClassOfProduct | ClassOfConnectionOfProduct) => self == Self::Ap221,
            (_, RequirementSatisfiedBy) => self == Self::Ap242,
            (Self::Ap239Arm, Product | ContractRelationship) => false,
            (Self::Ap221, _) => matches!(
                kind,
                Organization
                    | Person
                    | PersonInOrganization
                    | OrganizationRelationship
                    | Requirement
                    | RequirementVersion
                    | RequirementViewDefinition
                    | Part
                    | PartVersion
                    | PartViewDefinition
                    | Product
                    | Class
                    | ApprovalStatus
                    | Approval
                    | SecurityClassification
                    | Contract
                    | AssignedProperty
                    | AliasIdentification
                    | IdentificationAssignment
            ),
            _ => true,
        }
    }

    /// Returns the `application` of the context that a file's products share.
    pub(super) fn application(self) -> &'static str {
        match self {
            Self::Ap239Arm | Self::Ap239Mim => "product life cycle support",
            Self::Ap242 => "managed model based 3d engineering",
            Self::Ap221 => "functional data and schematic representation",
        }
    }

    /// Returns the definition that a file must have, if a rule of the schema demands one.
    pub(super) fn definition(self) -> Option<Definition> {
        match self {
            Self::Ap239Mim => Some(Definition { name: "product_life_cycle_support", year: 2005 }),
            Self::Ap242 => Some(Definition {
                name: "ap242_managed_model_based_3d_engineering_mim_lf",
                year: 2020,
            }),
            Self::Ap239Arm | Self::Ap221 => None,
        }
    }

    /// Returns the protocol whose schema a header names.
    pub(super) fn of(header: &Header) -> Option<Self> {
        let is_named = |protocol: &Self| {
            header.schema_names().any(|name| name.eq_ignore_ascii_case(protocol.schema_name()))
        };
        Self::ALL.into_iter().find(is_named)
    }
}
