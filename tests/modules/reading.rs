//! Reads files that were written from the standard's mappings without the builder, and asks the
//! usual questions about them.

use jiff::civil::date;
use part21::express::Schema;
use part21::modules::*;
use part21::{Document, Id};

use crate::{
    DISPATCH, arm_document, clean_model, document_with_schema, ids, mim_document, only, sample,
};

#[test]
fn messages_and_envelopes_are_read_with_their_links() {
    let model = clean_model(&Document::open(DISPATCH).unwrap());
    let message = model.get::<Message>(30).unwrap();
    let expected = Message::new("M-1042", "action required")
        .purpose("Replace the shaft seal of pump 3")
        .contains([ContentItem::new("seal.jpg", "photograph").access_comment("attached")])
        .defined_by([only::<PersonInOrganization>(&model)]);
    assert_eq!(*message, expected);
    assert_eq!(ids(message.replaces()), [20]);
    assert_eq!(ids(message.replaced_by()), [0; 0]);
    assert_eq!(ids(model.get::<Message>(20).unwrap().replaced_by()), [30]);

    let envelope = message.envelopes().next().unwrap();
    let expected = Envelope::new("E-2031-0412").acknowledge(Acknowledge::AskMessageRead);
    assert_eq!(*envelope, expected.wrapping(message));
    assert_eq!(ids(envelope.recipients()), [11]);
    assert_eq!(envelope.sent().unwrap().to_string(), "2031-04-09T08:15:00+02:00");
    assert_eq!(envelope.received(), None);
    assert_eq!(ids(model.awaiting_answer()), [60]);
    assert_eq!(ids(model.get::<Envelope>(50).unwrap().answers()), [55]);
}

#[test]
fn the_model_tells_who_approved_and_classified_and_when() {
    let model = clean_model(&Document::open(DISPATCH).unwrap());
    let approver = model.approvals_of(30).next().unwrap().approvers().next().unwrap();
    assert_eq!(model.label(approver.person_organization).unwrap(), "Ines Varga (Harbour Pumps)");
    assert_eq!(approver.approval_date, Some(date(2031, 4, 8).into()));
    let classified = model.classifications_of(30).next().unwrap();
    assert_eq!(model[classified.classification].classification_level, "confidential");
    assert_eq!(ids(classified.parties().map(|it| it.assigned_entity)), [10]);
    assert_eq!(ids(classified.dates()), [85]);
    // The definers and the date of signing are fields of other objects, so they are not listed
    // here.
    assert_eq!(ids(model.all::<PartyAssignment>()), [62, 83]);
    assert_eq!(ids(model.all::<DateAssignment>()), [64, 85]);
}

#[test]
fn management_data_can_be_assigned_to_management_data() {
    let model = clean_model(&sample("refit.stp"));
    let april = When::from(date(2031, 4, 1));
    assert_eq!(
        *only::<Contract>(&model),
        Contract::new("K-88", "refit of three pumps", "fixed price")
    );
    let certification = Certification::new("Pressure test", "type approval").description("ten bar");
    assert_eq!(*only::<Certification>(&model), certification);
    assert_eq!(only::<CertificationAssignment>(&model).role, "prerequisite");
    let approval = Approval::new(only::<ApprovalStatus>(&model), "signature");
    assert_eq!(
        *model.approvals_of(12).next().unwrap(),
        approval.planned_date(april).actual_date(date(2031, 6, 30))
    );

    let project = Project::new("P-5", "Refit")
        .responsible_organizations([only::<Organization>(&model)])
        .actual_start_date(april)
        .planned_end_date(only::<Event>(&model).link());
    assert_eq!(*only::<Project>(&model), project);
    assert_eq!(*only::<DateAssignment>(&model), DateAssignment::new(april, "actual start", [10]));

    assert_eq!(*only::<SecurityClassification>(&model), SecurityClassification::new("restricted"));
    assert_eq!(
        *only::<AliasIdentification>(&model),
        AliasIdentification::new("VS-NfD", [40]).description("national")
    );
    assert_eq!(
        *only::<IdentificationAssignment>(&model),
        IdentificationAssignment::new("D4711", "supplier code", [1])
    );

    let [german, english] = [50, 55].map(|id| model.get::<Language>(id).unwrap());
    assert_eq!(*german, Language::new("de").country_code("AT"));
    let translation = AttributeTranslationAssignment::new(32, "role", german, "Beginn");
    assert_eq!(*only::<AttributeTranslationAssignment>(&model), translation);
    let indications: Vec<_> =
        model.all::<LanguageIndication>().map(|it| it.object().clone()).collect();
    assert_eq!(
        indications,
        [
            LanguageIndication::new(12, "kind", english),
            LanguageIndication::new(30, "description", english)
        ]
    );
}

#[test]
fn connections_are_read_in_long_short_and_complex_spelling() {
    let model = clean_model(&sample("fittings.stp"));
    let [flange, valve, pipe] = [10, 20, 30].map(|id| model.get::<ClassOfProduct>(id).unwrap());
    let expected = ClassOfProduct::new("FL-50", "Flange DN 50", 3).description("raised face");
    assert_eq!(*flange, expected.version_id("1").version_description("first issue"));
    assert_eq!(*pipe, ClassOfProduct::new("PI-50", "Pipe DN 50", 3).version_id("3"));
    let expected = ClassOfConnectionOfProduct::new("C-1", "Flange to valve", flange, valve)
        .relation_type("bolted")
        .relationship_description("four bolts")
        .description("with a gasket");
    assert_eq!(*valve.connections().next().unwrap().0, expected);
    assert_eq!(ids(flange.connections().map(|(_, other)| other)), [20, 30]);
}

#[test]
fn the_variants_that_the_errata_allow_are_read() {
    let model = clean_model(&mim_document(
        "#10=(PRDCT('M','note',$,(#2))STRUCTURED_MESSAGE());
         #11=MSCNGR('',$);
         #12=(APPLIED_GROUP_ASSIGNMENT((#1))CONTAINING_MESSAGE((#10))GROUP_ASSIGNMENT(#11));
         #13=CNTMSS(#11,(#10)); #14=MSCNAS(#11,(#15)); #15=RPRSNT('',(#17,#16),#18);
         #16=DSRPIT('message content item identifier','a'); #17=DSRPIT('message content item type','b');
         #18=RPRCNT('','message content item');
         #19=APORAS(#20,#21,(#10)); #20=ORGNZT($,'Depot',$); #21=ORGRL('author');
         #30=(CHARACTERIZED_OBJECT('x','y')ENVELOPE()PRODUCT('E','',$,(#2)));
         #31=PRODUCT_RELATIONSHIP('1','any name',$,#30,#32);
         #32=PRODUCT('bare','note',$,(#33)); #33=PRODUCT_CONTEXT('',#1,'message');
         #34=PROPERTY_DEFINITION('direct',$,#30);
         #35=PROPERTY_DEFINITION('by a view',$,#36); #36=PRODUCT_DEFINITION('',$,#37,#38);
         #37=PRODUCT_DEFINITION_FORMATION('',$,#30); #38=PRODUCT_DEFINITION_CONTEXT('',#1,'');",
    ));
    let contents =
        [Content::from(ReferencedContentItem::new(1)), ContentItem::new("a", "b").into()];
    let message =
        Message::new("M", "note").contains(contents).defined_by([only::<Organization>(&model)]);
    assert_eq!(*model.get::<Message>(10).unwrap(), message);
    // The organization is read as a definer, and its assignment is kept too, so that its role is
    // not lost.
    assert_eq!(only::<PartyAssignment>(&model).role, "author");
    let envelope = only::<Envelope>(&model);
    assert_eq!((&*envelope.id, envelope.acknowledge), ("E", None));
    assert_eq!(envelope.message().unwrap().id, "bare");
    assert_eq!(ids(model.assigned::<AssignedProperty>(envelope)), [34, 35]);
}

#[test]
fn the_arm_form_is_read() {
    let model = clean_model(&arm_document(
        "#1=MESSAGE('M','note',(#2,#3),(#4),$); #2=CONTENT_ITEM('a','b',$);
         #3=REFERENCED_CONTENT_ITEM(#4); #4=ORGANIZATION($,'Depot');
         #5=ENVELOPE('E','ask message arrival',#1); #6=ENVELOPE('F','',#1);
         #7=DATE_OR_DATE_TIME_ASSIGNMENT(#8,'Envelope received',(#5)); #8=DATE_TIME(#9,#10);
         #9=CALENDAR_DATE(2031,4,9); #10=LOCAL_TIME(7,$,$,#11); #11=TIME_OFFSET(3,30,.BEHIND.);
         #12=ALIAS_IDENTIFICATION('D',*,$,(#4)); #13=STATE('idle',$);",
    ));
    let contents =
        [Content::from(ContentItem::new("a", "b")), ReferencedContentItem::new(4).into()];
    let message =
        Message::new("M", "note").contains(contents).defined_by([only::<Organization>(&model)]);
    assert_eq!(*only::<Message>(&model), message);
    assert_eq!(ids(model.awaiting_answer()), [5]);
    let received = model.get::<Envelope>(5).unwrap().received().unwrap();
    assert_eq!(serde_json::json!(received), "2031-04-09T07:00:00-03:30");
    assert_eq!(*only::<AliasIdentification>(&model), AliasIdentification::new("D", [4]));
    assert_eq!(*only::<State>(&model), State::new("idle"));
}

/// A requirement (#3) with a version (#5), and a context (#6) for views of it.
const REQUIREMENT: &str = "#3=PRODUCT('R','Quiet',$,(#2)); #4=PRPC('requirement',$,(#3));
    #5=PRODUCT_DEFINITION_FORMATION('1',$,#3); #6=PRODUCT_DEFINITION_CONTEXT('',#1,'design');";

#[test]
fn a_satisfaction_fulfils_the_assignment_that_it_names_or_that_has_its_item() {
    let mut data = format!("{REQUIREMENT} #7=PRDDFN('v','named',#5,#6); #8=PRDDFN('w',$,#5,#6);");
    for (id, item) in [(10, 1), (20, 2), (30, 3)] {
        data += &format!(
            "#{id}=RQRASS('','not this','','this'); #{id}1=IDATT('A',#{id});
             #{id}2=ASSRQR(#{id},(#7)); #{id}3=RQASOB(#{id},(#{item}));"
        );
    }
    data += "#40=STS1('',$); #41=IDATT('S',#40); #42=STSRQR(#40,(#7)); #43=STSITM(#40,(#3));
             #44=GROUP_RELATIONSHIP('',$,#40,#10);
             #50=STS1('',$); #51=IDATT('T',#50); #52=STSRQR(#50,(#7)); #53=STSITM(#50,(#2));";
    let model = clean_model(&mim_document(&data));
    assert_eq!(ids(model.unsatisfied_assignments()), [30]);
    assert_eq!(ids(model.unsatisfied_requirements()), [8]);
    let view = model.get::<RequirementViewDefinition>(7).unwrap();
    assert_eq!((view.name.as_deref(), &*view.requirement().name), (Some("named"), "Quiet"));
    assert_eq!(
        *view.assignments().next().unwrap(),
        RequirementAssignment::new("A", view, 1).description("this")
    );
}

#[test]
fn an_unknown_subtype_is_read_where_a_link_demands_it() {
    let model = clean_model(&mim_document(&format!(
        "{REQUIREMENT} #7=GROUPED_VIEW('group',$,'view',$,#5,#6,3.);
         #10=RQRASS('',$,'',$); #11=IDATT('A',#10); #12=ASSRQR(#10,(#7)); #13=RQASOB(#10,(#1));"
    )));
    assert_eq!(
        model.label(only::<RequirementAssignment>(&model).assigned_requirement).unwrap(),
        "R/1/view"
    );
}

#[test]
fn a_schema_adds_its_subtypes() {
    let schema = Schema::parse(
        "SCHEMA depot;
           ENTITY product; id, name : STRING; description : OPTIONAL STRING; END_ENTITY;
           ENTITY structured_message SUBTYPE OF (product); END_ENTITY;
           ENTITY urgent; level : INTEGER; END_ENTITY;
           ENTITY alarm SUBTYPE OF (urgent, structured_message); END_ENTITY;
         END_SCHEMA;",
    )
    .unwrap();
    let document =
        document_with_schema("DEPOT", "#1=ALARM(3,'M','fire',$); #2=ALARM(1,'M','smoke',$);");
    assert_eq!(clean_model(&document).objects().len(), 0);
    let source = Source::new(&document).schema(&schema);
    assert_eq!(*source.read(Kind::ALL).get::<Message>(1).unwrap(), Message::new("M", "fire"));
    assert_eq!(source.check()[0].instance(), Some(Id::new(2)));
}

#[test]
fn the_assignments_and_other_dates_of_ap203_are_read() {
    let model = clean_model(&document_with_schema(
        "CONFIG_CONTROL_DESIGN",
        "#1=APPROVAL(#2,''); #2=APPROVAL_STATUS('approved'); #3=CC_DESIGN_APPROVAL(#1,(#4));
         #4=BOLT(); #5=APPROVAL_DATE_TIME(#6,#1); #6=ORDINAL_DATE(2031,32);
         #7=APPROVAL(#2,''); #8=APPROVAL_DATE_TIME(#9,#7); #9=WEEK_OF_YEAR_AND_DAY_DATE(2031,2,3);",
    ));
    assert_eq!(model.approvals_of(4).next().unwrap().actual_date, Some(date(2031, 2, 1).into()));
    assert_eq!(model.get::<Approval>(7).unwrap().actual_date, Some(date(2031, 1, 8).into()));
}

#[test]
fn dates_parse_as_they_print() {
    for text in ["2031-04-09", "2031-04-09T08:15:00.25+05:45", "2031-04-09T23:59:59+00:00"] {
        assert_eq!(text.parse::<When>().unwrap().to_string(), text);
    }
    for text in ["2031-02-30", "2031-04-09T08:15:00", "soon"] {
        assert!(text.parse::<When>().is_err(), "{text}");
    }
}
