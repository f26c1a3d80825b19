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
pub(super) const DESCRIPTIONS: [(&str, usize); 9] = [
    ("APPLICATION_PROTOCOL_DEFINITION", 3),
    ("APPROVAL_DATE_TIME", 1),
    ("APPROVAL_PERSON_ORGANIZATION", 1),
    ("DESCRIPTION_ATTRIBUTE", 1),
    ("GENERAL_PROPERTY_ASSOCIATION", 3),
    ("ID_ATTRIBUTE", 1),
    ("NAME_ATTRIBUTE", 1),
    ("PRODUCT_CATEGORY_RELATIONSHIP", 3),
    ("ROLE_ASSOCIATION", 1),
];

/// The role of each instance.
pub(super) struct Roles<'a> {
    document: &'a Document<'a>,
    by_keyword: Vec<Option<Role>>,
}

impl<'a> Roles<'a> {
    pub(super) fn new(document: &'a Document<'a>) -> Self {
        Self { document, by_keyword: vec![None; document.keyword_numbers()] }
    }

    #[inline]
    pub(super) fn of(&mut self, instance: Instance<'_>) -> Role {
        let names = self.document.short_names();
        let of_parts = || {
            let roles = instance.parts().map(|part| of_keyword(names.long(part.keyword())));
            roles.max().unwrap_or(Role::Other)
        };
        if instance.is_complex() {
            return of_parts();
        }
        *self.by_keyword[instance.keyword_number()].get_or_insert_with(of_parts)
    }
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
