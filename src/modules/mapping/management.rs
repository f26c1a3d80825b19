//! The MIM form of management data.

use super::StandIn;
use super::Step::*;
use super::path::{Mapping, Path, id_attribute, map, name_attribute, name_of};
use crate::modules::objects::record::Structured;
use crate::modules::objects::*;

pub(super) fn mappings() -> Vec<Mapping> {
    [
        parties(),
        approvals(),
        dates(),
        identifiers(),
        agreements(),
        projects(),
        languages(),
        traits(),
    ]
    .concat()
}

fn object_role() -> Path {
    let association = Back("role_association", "item_with_role");
    vec![Omissible, association, To("role", "object_role"), Get("name")]
}

/// The paths of an attribute that is a date assignment with this role.
fn dated(role: &'static str) -> [Path; 2] {
    [
        vec![
            IfDate,
            Claim("applied_date_assignment", "items"),
            Has(name_of("role", "date_role"), role),
            Get("assigned_date"),
        ],
        vec![
            IfDateTime,
            Claim("applied_date_and_time_assignment", "items"),
            Has(name_of("role", "date_time_role"), role),
            Get("assigned_date_and_time"),
        ],
    ]
}

fn parties() -> Vec<Mapping> {
    vec![
        map::<Organization>("organization"),
        map::<Person>("person"),
        map::<PersonInOrganization>("person_and_organization")
            .own("concerned_person", "the_person")
            .own("containing_organization", "the_organization")
            .path("role", name_attribute()),
        map::<OrganizationRelationship>("organization_relationship").own("relation_type", "name"),
        map::<PartyAssignment>("applied_organization_assignment")
            .path("assigned_entity", [If(Kind::Organization), Get("assigned_organization")])
            .path("role", name_of("role", "organization_role"))
            .path("items", [Unclaimed, Get("items")]),
        map::<PartyAssignment>("applied_person_and_organization_assignment")
            .own("assigned_entity", "assigned_person_and_organization")
            .path("role", name_of("role", "person_and_organization_role"))
            .path("items", [Unclaimed, Get("items")]),
    ]
}

fn approvals() -> Vec<Mapping> {
    let date = || Back("approval_date_time", "dated_approval");
    vec![
        map::<ApprovalStatus>("approval_status").own("status_name", "name"),
        map::<Approval>("approval")
            .own("purpose", "level")
            .path("planned_date", [date(), Has(object_role(), "planned"), Get("date_time")])
            .path("actual_date", [date(), Has(object_role(), "actual"), Get("date_time")])
            // Most exporters give the date no role, as does the standard's own example.
            .path("actual_date", [date(), Lacks(object_role()), Get("date_time")]),
        map::<ApprovalAssignment>("applied_approval_assignment").path("role", object_role()),
        map::<ApprovalRelationship>("approval_relationship").own("relation_type", "name"),
        map::<ApprovingPersonOrganization>("approval_person_organization")
            .path("role", [To("role", "approval_role"), Get("role")])
            .paths("approval_date", dated("sign off")),
    ]
}

fn dates() -> Vec<Mapping> {
    vec![
        map::<DateAssignment>("applied_date_assignment")
            .path("assigned_date", [IfDate, Get("assigned_date")])
            .path("role", name_of("role", "date_role"))
            .path("items", [Unclaimed, Get("items")]),
        map::<DateAssignment>("applied_date_and_time_assignment")
            .own("assigned_date", "assigned_date_and_time")
            .path("role", name_of("role", "date_time_role"))
            .path("items", [Unclaimed, Get("items")]),
    ]
}

fn identifiers() -> Vec<Mapping> {
    fn identification<T: Structured>() -> Mapping {
        map::<T>("applied_identification_assignment")
            .own("identifier", "assigned_id")
            .path("description", [To("role", "identification_role"), Get("description")])
            .path("items", [Through(StandIn::OF_IDENTIFIERS), Get("items")])
    }
    let role = || name_of("role", "identification_role");
    vec![
        identification::<AliasIdentification>().when(Has(role(), "alias")),
        identification::<IdentificationAssignment>().path("role", role()),
    ]
}

fn agreements() -> Vec<Mapping> {
    vec![
        map::<SecurityClassification>("security_classification")
            .path(
                "classification_level",
                name_of("security_level", "security_classification_level"),
            )
            .own("description", "purpose"),
        map::<SecurityClassificationAssignment>("applied_security_classification_assignment")
            .own("classification", "assigned_security_classification"),
        map::<Certification>("certification")
            .own("description", "purpose")
            .path("kind", [To("kind", "certification_type"), Get("description")]),
        map::<CertificationAssignment>("applied_certification_assignment")
            .path("role", object_role()),
        map::<Contract>("contract")
            .own("id", "name")
            .path("kind", [To("kind", "contract_type"), Get("description")]),
        map::<ContractAssignment>("applied_contract_assignment"),
        map::<ContractRelationship>("contract_relationship"),
    ]
}

fn projects() -> Vec<Mapping> {
    let planned = |role| {
        let event = vec![
            Back("applied_event_occurrence_assignment", "items"),
            Has(name_of("role", "event_occurrence_role"), role),
            Get("assigned_event_occurrence"),
        ];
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
            .path("role", name_of("role", "organizational_project_role")),
        map::<ProjectRelationship>("organizational_project_relationship")
            .own("relating_project", "relating_organizational_project")
            .own("related_project", "related_organizational_project")
            .own("relation_type", "name"),
    ]
}

fn languages() -> Vec<Mapping> {
    fn about_attribute<T: Structured>(entity: &'static str) -> Mapping {
        map::<T>(entity)
            .path("considered_instance", [Each, Through(StandIn::OF_LANGUAGES), Get("items")])
            .own("considered_attribute", "attribute_name")
    }
    let role = |name| Has(name_of("role", "classification_role"), name);
    let language = [
        Back("attribute_language_assignment", "items"),
        role("translated"),
        Also(vec![Get("attribute_name")], "attribute_value"),
        Get("assigned_class"),
    ];
    vec![
        map::<Language>("language").own("language_code", "name").own("country_code", "description"),
        about_attribute::<LanguageIndication>("attribute_language_assignment")
            .when(role("primary"))
            .own("used_language", "assigned_class"),
        about_attribute::<AttributeTranslationAssignment>("multi_language_attribute_assignment")
            .when(Has(name_of("role", "attribute_value_role"), "alternate language"))
            .own("translation_text", "attribute_value")
            .path("translation_language", language),
    ]
}

/// States and properties.
fn traits() -> Vec<Mapping> {
    // An envelope has no versions, yet its properties are given to a view of one.
    let envelope = vec![
        If(Kind::Envelope),
        Maybe("definition", "product_definition"),
        Maybe("formation", "product_definition_formation"),
        Get("of_product"),
    ];
    let property = |condition| {
        map::<AssignedProperty>("property_definition")
            .when(condition)
            .path("id", id_attribute())
            .path("described_element", envelope.clone())
            .own("described_element", "definition")
    };
    vec![
        map::<State>("state_predicted").path("predicted", [Flag(true)]),
        map::<State>("state_observed").path("predicted", [Flag(false)]),
        map::<StateRole>("state_observed_role"),
        map::<AppliedStateAssignment>("applied_state_observed_assignment")
            .own("described_state", "assigned_state_observed")
            .path("assigned_to", [Each, Get("items")]),
        // Most subtypes describe shapes, so they count only on envelopes.
        property(Exact),
        property(Exists(envelope.clone())),
        property(Exists(vec![If(Kind::Envelope), Get("definition")])),
    ]
}
