//! The MIM form of messages, envelopes, products, requirements and classes.
//!
//! A field that is not listed is the attribute of the same name. A mandatory text that no path
//! leads to is written blank.

use super::Step::{self, *};
use super::management;
use super::path::{Mapping, Path, id_attribute, map, name_attribute, name_of};
use crate::modules::objects::record::Structured;
use crate::modules::objects::*;

/// The standard prescribes no role for a definer. Ours tells it from other assigned parties.
const DEFINER: &str = "message definer";

pub(super) fn mappings() -> Vec<Mapping> {
    [messages(), envelopes(), products(), requirements(), classes(), management::mappings()]
        .concat()
}

fn category() -> Path {
    vec![Back("product_related_product_category", "products"), Get("name")]
}

fn discipline() -> Path {
    vec![Maybe("frame_of_reference", "product_context"), Get("discipline_type")]
}

fn messages() -> Vec<Mapping> {
    let contents = |rest: &[Step]| {
        let group =
            [Back("containing_message", "items"), To("assigned_group", "message_contents_group")];
        [&group, rest].concat()
    };
    let organization = "applied_organization_assignment";
    let person = "applied_person_and_organization_assignment";
    let definers = [
        vec![
            If(Kind::Organization),
            Claim(organization, "items"),
            Has(name_of("role", "organization_role"), DEFINER),
            Get("assigned_organization"),
        ],
        vec![
            Claim(person, "items"),
            Has(name_of("role", "person_and_organization_role"), DEFINER),
            Get("assigned_person_and_organization"),
        ],
        vec![Otherwise, Back(organization, "items"), Get("assigned_organization")],
        vec![Otherwise, Back(person, "items"), Get("assigned_person_and_organization")],
    ];
    let message = |entity, mark| {
        map::<Message>(entity)
            .when(mark)
            .when(Also(discipline(), "message"))
            .own("message_type", "name")
            .own("purpose", "description")
            .path(
                "contains",
                contents(&[Back("message_contents_assignment", "assigned_group"), Get("items")]),
            )
            .path(
                "contains",
                contents(&[Back("applied_group_assignment", "assigned_group"), Itself]),
            )
            .paths("defined_by", definers.clone())
    };
    // The items are a set, so only their names tell them apart.
    let item = |name| {
        let item = Maybe("items", "descriptive_representation_item");
        [item, Has(vec![Get("name")], name), Get("description")]
    };
    let context_type =
        vec![Maybe("context_of_items", "representation_context"), Get("context_type")];
    vec![
        message("structured_message", Also(category(), "message")).when(Also(contents(&[]), "")),
        message("product", Has(category(), "message")),
        // Part 1265 knows a message by its discipline alone.
        message("product", Has(discipline(), "message"))
            .when(Exists(vec![
                Back("product_relationship", "related_product"),
                Maybe("relating_product", "envelope"),
            ]))
            .when(Exact),
        map::<ContentItem>("representation")
            .when(Also(context_type, "message content item"))
            // The standard misspells this name.
            .path("item_identifier", item("message content item identifer"))
            .path("item_identifier", item("message content item identifier"))
            .path("item_type", item("message content item type"))
            .path("access_comment", item("message content access comment")),
        map::<ReferencedContentItem>("applied_group_assignment")
            .path("contents", [Each, Get("items")]),
        product_relationship::<MessageRelationship>("message_relationship"),
    ]
}

fn envelopes() -> Vec<Mapping> {
    let envelope = |entity, mark| {
        let wrapping = Back("product_relationship", "relating_product");
        map::<Envelope>(entity)
            .when(mark)
            .when(Also(discipline(), "envelope"))
            .own("acknowledge", "product.name")
            .path("wrapping", [If(Kind::Message), wrapping, Get("related_product")])
    };
    vec![
        envelope("envelope", Also(category(), "envelope")),
        envelope("product", Has(category(), "envelope")),
        product_relationship::<EnvelopeRelationship>("envelope_relationship"),
    ]
}

fn product_relationship<T: Structured>(entity: &'static str) -> Mapping {
    map::<T>(entity)
        .own("relating", "relating_product")
        .own("related", "related_product")
        .own("relation_type", "name")
}

fn products() -> Vec<Mapping> {
    fn version<T: Structured>(product: Kind) -> Mapping {
        map::<T>("product_definition_formation").when(Exists(vec![If(product), Get("of_product")]))
    }
    fn view<T: Structured>(version: Kind) -> Mapping {
        let further = [
            Back("product_definition_context_association", "definition"),
            Has(name_of("role", "product_definition_context_role"), "additional context"),
            Get("frame_of_reference"),
        ];
        map::<T>("product_definition")
            .when(Exists(vec![If(version), Get("formation")]))
            .own("defined_version", "formation")
            .own("initial_context", "frame_of_reference")
            .own("name", "description")
            .path("additional_characterization", name_attribute())
            .path("additional_contexts", further)
    }
    let part = |mark| map::<Part>("product").when(mark).when(Also(discipline(), "mechanical"));
    let application = [To("frame_of_reference", "application_context"), Get("application")];
    let mut mappings = vec![
        map::<Requirement>("product")
            .when(Has(category(), "requirement"))
            .when(Also(discipline(), "requirement")),
        version::<RequirementVersion>(Kind::Requirement),
        view::<RequirementViewDefinition>(Kind::RequirementVersion),
        part(Has(category(), "part")),
        version::<PartVersion>(Kind::Part),
        view::<PartViewDefinition>(Kind::PartVersion),
        map::<Product>("product").when(Exact).when(Lacks(category())),
        map::<Product>("product").when(Exists(vec![Back("class_of_product", "of_product")])),
        map::<ViewDefinitionContext>("product_definition_context")
            .path("application_domain", application)
            .own("description", "name"),
    ];
    for other in ["raw material", "tool", "assembly", "detail"] {
        mappings.push(part(Exists(vec![Has(category(), other)])));
    }
    mappings
}

fn requirements() -> Vec<Mapping> {
    let end = |entity| [Back(entity, "assigned_group"), Get("items")];
    vec![
        group::<RequirementAssignment>("requirement_assignment")
            .path("assigned_requirement", end("assigned_requirement"))
            .path("assigned_to", end("requirement_assigned_object")),
        group::<RequirementSource>("requirement_source")
            .path("sourced_requirement", end("sourced_requirement"))
            .path("source", end("source_for_requirement")),
        group::<RequirementSatisfiedBy>("satisfies_requirement")
            .path("satisfied_requirement", end("satisfied_requirement"))
            .path("satisfied_by", end("satisfying_item"))
            .path(
                "related_assignment",
                [
                    If(Kind::RequirementAssignment),
                    Back("group_relationship", "relating_group"),
                    Get("related_group"),
                ],
            ),
    ]
}

fn classes() -> Vec<Mapping> {
    vec![
        map::<Class>("class").path("id", [vec![Omissible], id_attribute()].concat()),
        group::<ClassOfProduct>("class_of_product")
            .own("version_id", "id")
            .own("version_description", "product_definition_formation.description"),
        group::<ClassOfConnectionOfProduct>("class_of_connection_of_product")
            .own("name", "group.name")
            .own("relating_version", "relating_product_definition_formation")
            .own("related_version", "related_product_definition_formation")
            .own("relation_type", "product_definition_formation_relationship.name")
            .own(
                "relationship_description",
                "product_definition_formation_relationship.description",
            ),
    ]
}

fn group<T: Structured>(entity: &'static str) -> Mapping {
    map::<T>(entity).path("id", id_attribute()).own("description", "group.description")
}
