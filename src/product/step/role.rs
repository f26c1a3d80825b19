//! What an instance's keywords say about whom it belongs to.

use crate::document::Document;
use crate::product::keywords::ByKeyword;

/// How an instance is treated when a file is divided among its products.
///
/// A complex instance has the last of these roles that any of its parts has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// Nothing special is known, as for all geometry.
    #[default]
    Other,
    /// It assigns a document, an approval or the like to a list of other instances.
    Assignment,
    /// It is a saved view, or another model of annotations.
    View,
    /// It relates two representations of one product, such as a shape and its solid.
    ShapeLink,
    /// It places one representation in another.
    Placement,
    /// It gives a definition its representation.
    ShapeDefinition,
    /// It styles an item, and goes with that item, whoever else lists it.
    Styling,
    /// It is a context, unit or style: any product may use it, and none owns it.
    Common,
}

impl Role {
    /// Whether an instance belongs to a product merely because that product refers to it.
    pub(super) fn goes_with_its_user(self) -> bool {
        !matches!(self, Self::Styling | Self::Common)
    }

    /// Whether the instance relates two representations.
    pub(super) fn joins_representations(self) -> bool {
        matches!(self, Self::ShapeLink | Self::Placement)
    }
}

/// Entities that only describe one other instance, each with the position of the parameter that
/// refers to that instance.
pub(super) const DESCRIPTIONS: [(&str, usize); 10] = [
    ("APPLICATION_PROTOCOL_DEFINITION", 3),
    ("APPROVAL_DATE_TIME", 1),
    ("APPROVAL_PERSON_ORGANIZATION", 1),
    ("DESCRIPTION_ATTRIBUTE", 1),
    ("DOCUMENT_PRODUCT_EQUIVALENCE", 2),
    ("GENERAL_PROPERTY_ASSOCIATION", 3),
    ("ID_ATTRIBUTE", 1),
    ("NAME_ATTRIBUTE", 1),
    ("PRODUCT_CATEGORY_RELATIONSHIP", 3),
    ("ROLE_ASSOCIATION", 1),
];

/// Returns the role of each instance, by its index.
pub(super) fn roles(document: &Document<'_>) -> Vec<Role> {
    let mut by_keyword = ByKeyword::new(document, of_keyword);
    document.instances().map(|instance| by_keyword.of(instance)).collect()
}

/// Returns the role of a long keyword. Subtypes are named after their supertypes, so the end of a
/// name tells enough without a schema.
fn of_keyword(keyword: &str) -> Role {
    let ends_with = |end| keyword.ends_with(end);
    match keyword {
        "SHAPE_DEFINITION_REPRESENTATION" => Role::ShapeDefinition,
        "DRAUGHTING_MODEL" => Role::View,
        "PRESENTATION_STYLE_ASSIGNMENT" | "NAMED_UNIT" | "SI_UNIT" | "DERIVED_UNIT" => Role::Common,
        _ if ends_with("_CONTEXT") => Role::Common,
        _ if ends_with("STYLED_ITEM") => Role::Styling,
        _ if ends_with("RELATIONSHIP_WITH_TRANSFORMATION") => Role::Placement,
        _ if ends_with("REPRESENTATION_RELATIONSHIP") => Role::ShapeLink,
        _ if keyword.starts_with("APPLIED_") || keyword.starts_with("CC_DESIGN_") => {
            Role::Assignment
        }
        _ => Role::Other,
    }
}
