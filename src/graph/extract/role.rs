//! What an instance's keywords say about whom it belongs to.

use crate::document::{Document, Instance};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Other,
    /// Relates two representations of one product, such as a shape and its solid.
    ShapeLink,
    /// Places one representation in another.
    Placement,
    /// Gives a definition its representation.
    ShapeDefinition,
    /// Goes with the item that it styles, whoever lists it.
    Styling,
    /// A context, unit or style: any product may use it, and none owns it.
    Common,
}

/// Entities that only add to one other instance, and the parameter that refers to it.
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

/// The role of each instance.
pub(super) fn roles(document: &Document<'_>) -> Vec<Role> {
    let mut by_keyword = vec![None; document.keyword_numbers()];
    let of_parts = |instance: Instance<'_>| {
        let keywords = instance.parts().map(|part| document.short_names().long(part.keyword()));
        keywords.map(of_keyword).max().unwrap_or(Role::Other)
    };
    let roles = document.instances().map(|instance| match instance.is_complex() {
        true => of_parts(instance),
        false => *by_keyword[instance.keyword_number()].get_or_insert_with(|| of_parts(instance)),
    });
    roles.collect()
}

/// Subtypes are named after their supertypes, so the end of a name tells enough.
fn of_keyword(keyword: &str) -> Role {
    let ends_with = |end| keyword.ends_with(end);
    match keyword {
        "SHAPE_DEFINITION_REPRESENTATION" => Role::ShapeDefinition,
        "PRESENTATION_STYLE_ASSIGNMENT" | "NAMED_UNIT" | "SI_UNIT" | "DERIVED_UNIT" => Role::Common,
        _ if ends_with("_CONTEXT") => Role::Common,
        _ if ends_with("STYLED_ITEM") => Role::Styling,
        _ if ends_with("RELATIONSHIP_WITH_TRANSFORMATION") => Role::Placement,
        _ if ends_with("REPRESENTATION_RELATIONSHIP") => Role::ShapeLink,
        _ => Role::Other,
    }
}
