//! The mappings of the ARM form. As a rule, an object is one instance of the entity with its name,
//! and each field is the attribute with the same name. Only the exceptions are listed.

use super::path::Condition::*;
use super::path::{Mapping, back, flag, map, maybe, text};
use crate::modules::objects::fields::Structured;
use crate::modules::objects::*;

pub(super) fn mappings() -> Vec<Mapping> {
    let category =
        back("Product_category_assignment", "products").then(maybe("category", "Product_category"));
    let mut mappings = vec![
        map::<Part>("Part").when(Also(category.named("part"))),
        map::<Product>("Product").when(Exact),
        map::<Product>("Product").when(Exists(back("Class_of_product", "of_product").any())),
        map::<ClassOfProduct>("Class_of_product")
            .own("id", "Class.id")
            .own("description", "Class.description")
            .own("version_id", "Product_version.id")
            .own("version_description", "Product_version.description"),
        map::<ClassOfConnectionOfProduct>("Class_of_connection_of_product")
            .own("description", "Class.description")
            .own("relationship_description", "Product_version_relationship.description"),
        map::<State>("State_predicted").path("predicted", flag(true)),
        map::<State>("State_observed").path("predicted", flag(false)),
        map::<State>("State").path("predicted", flag(false)),
        map::<AliasIdentification>("Alias_identification"),
        map::<AliasIdentification>("Identification_assignment").when(Has(text("role", "alias"))),
    ];
    // These structs are held inside other objects, so they have no `Kind`.
    let inner = [
        ContentItem::FIELD_LIST,
        ReferencedContentItem::FIELD_LIST,
        StateRole::FIELD_LIST,
        ViewDefinitionContext::FIELD_LIST,
    ];
    for field_list in Kind::ALL.iter().map(|kind| kind.field_list()).chain(inner) {
        if mappings.iter().all(|listed| listed.field_list.name != field_list.name) {
            mappings.push(Mapping::new(field_list, field_list.name));
        }
    }
    mappings
}
