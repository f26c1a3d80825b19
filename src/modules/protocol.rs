//! The two forms, and the published schemas that use them.

use std::fmt;

use super::Kind;
use crate::Header;
use crate::names::is_step_schema;

/// How a file spells the objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// The application reference model: about one instance for each object.
    Arm,
    /// The module interpreted model: the generic entities that all of STEP shares.
    Mim,
}

/// What the names of ARM schemas that hold these modules contain. Other ARMs, such as that of
/// AP210, use the same entity names for other things.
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

/// Whether a schema is an ARM, of these modules or of others.
pub(super) fn is_arm(schema: &str) -> bool {
    schema.split('_').any(|word| word.eq_ignore_ascii_case("ARM"))
}

impl Form {
    /// The form of a file, if its `FILE_SCHEMA` is one that may hold these modules.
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

/// The published schema of a new file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// Product life cycle support, in the ARM form.
    Ap239Arm,
    /// Product life cycle support, in the MIM form.
    Ap239Mim,
    /// Managed model-based 3D engineering, edition 2. It adds the satisfaction of requirements.
    Ap242,
    /// Functional data and schematic representation. It has the classes of connection.
    Ap221,
}

/// What the `application_protocol_definition` of a file says.
pub(super) struct Definition {
    pub(super) name: &'static str,
    pub(super) year: i64,
}

impl Protocol {
    pub(super) const ALL: [Self; 4] = [Self::Ap239Arm, Self::Ap239Mim, Self::Ap242, Self::Ap221];

    /// The name for `FILE_SCHEMA`.
    pub fn schema_name(self) -> &'static str {
        match self {
            Self::Ap239Arm => "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF",
            Self::Ap239Mim => "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_MIM_LF",
            Self::Ap242 => "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF",
            Self::Ap221 => "FUNCTIONAL_DATA_AND_SCHEMATIC_REPRESENTATION_MIM_LF",
        }
    }

    /// The form of its files.
    pub fn form(self) -> Form {
        if self == Self::Ap239Arm { Form::Arm } else { Form::Mim }
    }

    /// Whether the schema has entities for objects of this kind.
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

    /// The `application` of the context that a file's products share.
    pub(super) fn application(self) -> &'static str {
        match self {
            Self::Ap239Arm | Self::Ap239Mim => "product life cycle support",
            Self::Ap242 => "managed model based 3d engineering",
            Self::Ap221 => "functional data and schematic representation",
        }
    }

    /// The definition that a rule of the schema demands.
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

    pub(super) fn of(header: &Header) -> Option<Self> {
        let is_named = |protocol: &Self| {
            header.schema_names().any(|name| name.eq_ignore_ascii_case(protocol.schema_name()))
        };
        Self::ALL.into_iter().find(is_named)
    }
}
