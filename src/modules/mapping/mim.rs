//! The mappings of the MIM form.
//!
//! A field that is not listed is the attribute with the same name. A mandatory text to which no
//! path leads is written blank. Where a struct has several mappings, the first is the one that is
//! normally written, and the others are variants that are also read.

use super::path::Condition::*;
use super::path::*;
use super::stand_in::StandIn;
use crate::modules::objects::fields::Structured;
use crate::modules::objects::*;

pub(super) fn mappings() -> Vec<Mapping> {
    [
        messages(),
        envelopes(),
        products(),
        requirements(),
        classes(),
        parties(),
        approvals(),
        dates(),
        identifiers(),
        agreements(),
        projects(),
        languages(),
        states_and_properties(),
    ]
    .concat()
}

// Patterns that recur in the standard's mappings.

/// Leads to each category that lists a product.
fn category() -> Route {
    back("product_related_product_category", "products")
}

/// Marks a product by the discipline of its context.
fn discipline(name: &'static str) -> Mark {
    maybe("frame_of_reference", "product_context").text("discipline_type", name)
}

fn id_attribute() -> Path {
    back("id_attribute", "identified_item").get("attribute_value")
}

fn name_attribute() -> Path {
    back("name_attribute", "named_item").get("attribute_value").unless_blank()
}

/// Leads to the role of an instance that has no attribute for one.
fn object_role() -> Route {
    back("role_association", "item_with_role").then(to("role", "object_role"))
}

/// Leads to the name of an assignment's role, which is an instance of `entity`.
fn role_name(entity: &'static str) -> Path {
    to("role", entity).get("name")
}

/// Demands that an assignment's role, which is an instance of `entity`, has this name.
fn has_role(entity: &'static str, name: &'static str) -> Condition {
    Has(to("role", entity).named(name))
}

/// Returns the paths of a field that is a date assignment with this role.
fn dated(role: &'static str) -> [Path; 2] {
    [
        claim("applied_date_assignment", "items")
            .when(has_role("date_role", role))
            .get_if("assigned_date", Accepts::Date),
        claim("applied_date_and_time_assignment", "items")
            .when(has_role("date_time_role", role))
            .get_if("assigned_date_and_time", Accepts::DateTime),
    ]
}

fn product_relationship<T: Structured>(entity: &'static str) -> Mapping {
    map::<T>(entity)
        .own("relating", "relating_product")
        .own("related", "related_product")
        .own("relation_type", "name")
}

/// Maps a struct to a subtype of `group`.
fn group<T: Structured>(entity: &'static str) -> Mapping {
    map::<T>(entity).path("id", id_attribute()).own("description", "group.description")
}

// Messages, envelopes, products, requirements and classes.

fn messages() -> Vec<Mapping> {
    // The standard prescribes no role for a definer. This one tells it from other assigned parties.
    const DEFINER: &str = "message definer";
    let organization = "applied_organization_assignment";
    let person = "applied_person_and_organization_assignment";
    let definers = [
        claim(organization, "items")
            .when(has_role("organization_role", DEFINER))
            .get_if("assigned_organization", Accepts::Object(Kind::Organization)),
        claim(person, "items")
            .when(has_role("person_and_organization_role", DEFINER))
            .get("assigned_person_and_organization"),
        back(organization, "items").get("assigned_organization").fallback(),
        back(person, "items").get("assigned_person_and_organization").fallback(),
    ];
    let contents_group =
        || back("containing_message", "items").then(to("assigned_group", "message_contents_group"));
    let contents = |assignment| contents_group().then(back(assignment, "assigned_group"));
    let message = |entity, condition| {
        map::<Message>(entity)
            .when(condition)
            .when(Also(discipline("message")))
            .own("message_type", "name")
            .own("purpose", "description")
            .path("contains", contents("message_contents_assignment").get("items"))
            .path("contains", contents("applied_group_assignment").itself())
            .paths("defined_by", definers.clone())
    };
    let wrapped =
        back("product_relationship", "related_product").then(maybe("relating_product", "envelope"));
    // The items of a representation are a set, so only their names tell them apart.
    let item = |name| {
        maybe("items", "descriptive_representation_item")
            .when(Has(text("name", name)))
            .get("description")
    };
    let context = maybe("context_of_items", "representation_context");
    vec![
        message("structured_message", Also(category().named("message")))
            .when(AlsoCreates(contents_group())),
        message("product", Has(category().named("message"))),
        // Part 1265 recognises the message in an envelope by its discipline alone.
        message("product", Has(discipline("message"))).when(Exists(wrapped.any())).when(Exact),
        map::<ContentItem>("representation")
            .when(Also(context.text("context_type", "message content item")))
            // The standard misspells this name, so the misspelling is written and both are read.
            .path("item_identifier", item("message content item identifer"))
            .path("item_identifier", item("message content item identifier"))
            .path("item_type", item("message content item type"))
            .path("access_comment", item("message content access comment")),
        map::<ReferencedContentItem>("applied_group_assignment").items("contents", Items::Each),
        product_relationship::<MessageRelationship>("message_relationship"),
    ]
}

fn envelopes() -> Vec<Mapping> {
    let wrapping = back("product_relationship", "relating_product")
        .get_if("related_product", Accepts::Object(Kind::Message));
    let envelope = |entity, condition| {
        map::<Envelope>(entity)
            .when(condition)
            .when(Also(discipline("envelope")))
            .own("acknowledge", "product.name")
            .path("wrapping", wrapping.clone())
    };
    vec![
        envelope("envelope", Also(category().named("envelope"))),
        envelope("product", Has(category().named("envelope"))),
        product_relationship::<EnvelopeRelationship>("envelope_relationship"),
    ]
}

fn products() -> Vec<Mapping> {
    fn version<T: Structured>(product: Kind) -> Mapping {
        map::<T>("product_definition_formation").when(Exists(refers_to("of_product", product)))
    }
    fn view<T: Structured>(version: Kind) -> Mapping {
        let additional_contexts = back("product_definition_context_association", "definition")
            .when(has_role("product_definition_context_role", "additional context"))
            .get("frame_of_reference");
        map::<T>("product_definition")
            .when(Exists(refers_to("formation", version)))
            .own("defined_version", "formation")
            .own("initial_context", "frame_of_reference")
            .own("name", "description")
            .path("additional_characterization", name_attribute())
            .path("additional_contexts", additional_contexts)
    }
    let part =
        |condition| map::<Part>("product").when(condition).when(Also(discipline("mechanical")));
    let application = to("frame_of_reference", "application_context").get("application");
    let mut mappings = vec![
        map::<Requirement>("product")
            .when(Has(category().named("requirement")))
            .when(Also(discipline("requirement"))),
        version::<RequirementVersion>(Kind::Requirement),
        view::<RequirementViewDefinition>(Kind::RequirementVersion),
        part(Has(category().named("part"))),
        version::<PartVersion>(Kind::Part),
        view::<PartViewDefinition>(Kind::PartVersion),
        map::<Product>("product").when(Exact).when(Lacks(category().probe(Goal::Value("name")))),
        map::<Product>("product").when(Exists(back("class_of_product", "of_product").any())),
        map::<ViewDefinitionContext>("product_definition_context")
            .path("application_domain", application)
            .own("description", "name"),
    ];
    // No field keeps these categories, so they are probed: a conversion reports them as lost.
    for name in ["raw material", "tool", "assembly", "detail"] {
        mappings.push(part(Exists(category().probe(Goal::Text("name", name)))));
    }
    mappings
}

fn requirements() -> Vec<Mapping> {
    let end = |assignment| back(assignment, "assigned_group").get("items");
    let related_assignment = back("group_relationship", "relating_group")
        .get_if("related_group", Accepts::Object(Kind::RequirementAssignment));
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
            .path("related_assignment", related_assignment),
    ]
}

fn classes() -> Vec<Mapping> {
    vec![
        map::<Class>("class").path("id", id_attribute().unless_blank()),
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

// Management data.

fn parties() -> Vec<Mapping> {
    let organization = get_if("assigned_organization", Accepts::Object(Kind::Organization));
    vec![
        map::<Organization>("organization"),
        map::<Person>("person"),
        map::<PersonInOrganization>("person_and_organization")
            .own("concerned_person", "the_person")
            .own("containing_organization", "the_organization")
            .path("role", name_attribute()),
        map::<OrganizationRelationship>("organization_relationship").own("relation_type", "name"),
        map::<PartyAssignment>("applied_organization_assignment")
            .path("assigned_entity", organization)
            .path("role", role_name("organization_role"))
            .items("items", Items::Unclaimed),
        map::<PartyAssignment>("applied_person_and_organization_assignment")
            .own("assigned_entity", "assigned_person_and_organization")
            .path("role", role_name("person_and_organization_role"))
            .items("items", Items::Unclaimed),
    ]
}

fn approvals() -> Vec<Mapping> {
    let date =
        |condition| back("approval_date_time", "dated_approval").when(condition).get("date_time");
    vec![
        map::<ApprovalStatus>("approval_status").own("status_name", "name"),
        map::<Approval>("approval")
            .own("purpose", "level")
            .path("planned_date", date(Has(object_role().named("planned"))))
            .path("actual_date", date(Has(object_role().named("actual"))))
            // Most exporters give the date no role, and neither does the standard's own example.
            .path("actual_date", date(Lacks(object_role().probe(Goal::Value("name"))))),
        map::<ApprovalAssignment>("applied_approval_assignment")
            .path("role", object_role().get("name").unless_blank()),
        map::<ApprovalRelationship>("approval_relationship").own("relation_type", "name"),
        map::<ApprovingPersonOrganization>("approval_person_organization")
            .path("role", to("role", "approval_role").get("role"))
            .paths("approval_date", dated("sign off")),
    ]
}

fn dates() -> Vec<Mapping> {
    vec![
        map::<DateAssignment>("applied_date_assignment")
            .path("assigned_date", get_if("assigned_date", Accepts::Date))
            .path("role", role_name("date_role"))
            .items("items", Items::Unclaimed),
        map::<DateAssignment>("applied_date_and_time_assignment")
            .own("assigned_date", "assigned_date_and_time")
            .path("role", role_name("date_time_role"))
            .items("items", Items::Unclaimed),
    ]
}

fn identifiers() -> Vec<Mapping> {
    fn identification<T: Structured>() -> Mapping {
        map::<T>("applied_identification_assignment")
            .own("identifier", "assigned_id")
            .path("description", to("role", "identification_role").get("description"))
            .through("items", StandIn::FOR_IDENTIFIERS)
    }
    vec![
        identification::<AliasIdentification>().when(has_role("identification_role", "alias")),
        identification::<IdentificationAssignment>().path("role", role_name("identification_role")),
    ]
}

/// Security classifications, certifications and contracts.
fn agreements() -> Vec<Mapping> {
    let level = to("security_level", "security_classification_level").get("name");
    vec![
        map::<SecurityClassification>("security_classification")
            .path("classification_level", level)
            .own("description", "purpose"),
        map::<SecurityClassificationAssignment>("applied_security_classification_assignment")
            .own("classification", "assigned_security_classification"),
        map::<Certification>("certification")
            .own("description", "purpose")
            .path("kind", to("kind", "certification_type").get("description")),
        map::<CertificationAssignment>("applied_certification_assignment")
            .path("role", object_role().get("name").unless_blank()),
        map::<Contract>("contract")
            .own("id", "name")
            .path("kind", to("kind", "contract_type").get("description")),
        map::<ContractAssignment>("applied_contract_assignment"),
        map::<ContractRelationship>("contract_relationship"),
    ]
}

fn projects() -> Vec<Mapping> {
    let planned = |role| {
        let event = back("applied_event_occurrence_assignment", "items")
            .when(has_role("event_occurrence_role", role))
            .get("assigned_event_occurrence");
        dated(role).into_iter().chain([event])
    };
    vec![
        map::<Event>("event_occurrence"),
        map::<Project>("organizational_project")
            .path("id", id_attribute())
            .paths("planned_start_date", planned("planned start"))
            .paths("planned_end_date", planned("planned end"))
            .paths("actual_start_date", dated("actual start"))
            .paths("actual_end_date", dated("actual end")),
        map::<ProjectAssignment>("applied_organizational_project_assignment")
            .own("assigned_project", "assigned_organizational_project")
            .path("role", role_name("organizational_project_role")),
        map::<ProjectRelationship>("organizational_project_relationship")
            .own("relating_project", "relating_organizational_project")
            .own("related_project", "related_organizational_project")
            .own("relation_type", "name"),
    ]
}

fn languages() -> Vec<Mapping> {
    fn about_attribute<T: Structured>(entity: &'static str) -> Mapping {
        map::<T>(entity)
            .items("considered_instance", Items::Each)
            .through("considered_instance", StandIn::FOR_LANGUAGES)
            .own("considered_attribute", "attribute_name")
    }
    let language = back("attribute_language_assignment", "items")
        .when(has_role("classification_role", "translated"))
        .when(Also(text("attribute_name", "attribute_value")))
        .get("assigned_class");
    vec![
        map::<Language>("language").own("language_code", "name").own("country_code", "description"),
        about_attribute::<LanguageIndication>("attribute_language_assignment")
            .when(has_role("classification_role", "primary"))
            .own("used_language", "assigned_class"),
        about_attribute::<AttributeTranslationAssignment>("multi_language_attribute_assignment")
            .when(has_role("attribute_value_role", "alternate language"))
            .own("translation_text", "attribute_value")
            .path("translation_language", language),
    ]
}

fn states_and_properties() -> Vec<Mapping> {
    // An envelope has no versions, yet the standard gives its properties to a view of a version.
    let version = || {
        maybe("definition", "product_definition")
            .then(maybe("formation", "product_definition_formation"))
    };
    let envelope = version().get_if("of_product", Accepts::Object(Kind::Envelope));
    let property = |condition| {
        map::<AssignedProperty>("property_definition")
            .when(condition)
            .path("id", id_attribute())
            .path("described_element", envelope.clone())
            .own("described_element", "definition")
    };
    vec![
        map::<State>("state_predicted").path("predicted", flag(true)),
        map::<State>("state_observed").path("predicted", flag(false)),
        map::<StateRole>("state_observed_role"),
        map::<AppliedStateAssignment>("applied_state_observed_assignment")
            .own("described_state", "assigned_state_observed")
            .items("assigned_to", Items::Each),
        // Most subtypes of `property_definition` describe shapes, so they count only on envelopes.
        property(Exact),
        property(Exists(version().probe(Goal::Object("of_product", Kind::Envelope)))),
        property(Exists(refers_to("definition", Kind::Envelope))),
    ]
}
