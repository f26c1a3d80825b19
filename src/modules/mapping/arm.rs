//! The ARM form. An object is an instance of the entity of its name, with attributes of the same
//! names, so only the exceptions are listed.

use super::Step::*;
use super::path::{Mapping, map};
use crate::modules::objects::record::Structured;
use crate::modules::objects::*;

pub(super) fn mappings() -> Vec<Mapping> {
    let category =
        [Back("Product_category_assignment", "products"), Maybe("category", "Product_category")];
    let mut mappings = vec![
        map::<Part>("Part").when(Also([&category[..], &[Get("name")]].concat(), "part")),
        map::<Product>("Product").when(Exact),
        map::<Product>("Product").when(Exists(vec![Back("Class_of_product", "of_product")])),
        map::<ClassOfProduct>("Class_of_product")
            .own("id", "Class.id")
            .own("description", "Class.description")
            .own("version_id", "Product_version.id")
            .own("version_description", "Product_version.description"),
        map::<ClassOfConnectionOfProduct>("Class_of_connection_of_product")
            .own("description", "Class.description")
            .own("relationship_description", "Product_version_relationship.description"),
        map::<State>("State_predicted").path("predicted", [Flag(true)]),
        map::<State>("State_observed").path("predicted", [Flag(false)]),
        map::<State>("State").path("predicted", [Flag(false)]),
        map::<AliasIdentification>("Alias_identification"),
        map::<AliasIdentification>("Identification_assignment")
            .when(Has(vec![Get("role")], "alias")),
    ];
    let inner = [
        ContentItem::LAYOUT,
        ReferencedContentItem::LAYOUT,
        StateRole::LAYOUT,
        ViewDefinitionContext::LAYOUT,
    ];
    for layout in Kind::ALL.iter().map(|kind| kind.layout()).chain(inner) {
        if mappings.iter().all(|listed| listed.layout.name != layout.name) {
            mappings.push(Mapping::new(layout, layout.name));
        }
    }
    mappings
}
