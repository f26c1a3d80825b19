//! Tests of files with broken objects, and of files that break the modules' rules.

use part21::modules::*;
use part21::{Code, Document};

use crate::{DISPATCH, arm_document, codes_and_instances, document_with_schema, ids, mim_document};

/// Loads the dispatch sample with one piece of its text replaced.
fn dispatch_with(old: &str, new: &str) -> Document<'static> {
    let text = std::fs::read_to_string(DISPATCH).unwrap();
    assert!(text.contains(old), "{old}");
    Document::from_vec(text.replace(old, new).into_bytes()).unwrap()
}

#[test]
fn a_broken_object_is_named_with_its_missing_link_and_the_rest_is_read() {
    let cases = [
        ("#122=ASSIGNED_REQUIREMENT(#120,(#112));", "", 120, "no assigned_requirement"),
        ("(#120,(#106))", "(#120,(#999))", 120, "#999, which is not in the file"),
        ("(#120,(#106))", "(#120,(#106,#101))", 120, "more than one assigned_to: #106 and #101"),
        ("(#125,(#112))", "(#125,(#101))", 125, "which is no Requirement_view_definition"),
        ("'ask message read'", "'please'", 60, "is `please`"),
        ("(2031,9,4)", "(2031,31,4)", 64, "#67 is no possible date"),
        ("(8,15,0.,#69)", "(8,15,61.,#69)", 64, "from 0 to 60"),
        (
            "('','replaces',$,#20,#30)",
            "('','replaces',$,#20)",
            41,
            "no parameter for product_relationship.related_product",
        ),
        ("('status',$)", "(7,$)", 44, "should be a string, but is the integer 7"),
    ];
    let object_count = Model::read(&Document::open(DISPATCH).unwrap()).objects().len();
    for (old, new, instance, words) in cases {
        let model = Model::read(&dispatch_with(old, new));
        assert_eq!(
            codes_and_instances(model.diagnostics()),
            [(Code::BROKEN_OBJECT, instance)],
            "{new}"
        );
        let fault = &model.diagnostics()[0];
        assert!(fault.message().contains(words) && fault.line().is_some(), "{fault}");
        assert_eq!(model.objects().len(), object_count - 1);
    }
}

#[test]
fn what_links_to_a_broken_object_is_reported_too() {
    let model = Model::read(&dispatch_with("(#35,#36,#37),#38", "(#35,#36,#999),#38"));
    assert_eq!(
        codes_and_instances(model.diagnostics()),
        [30, 41, 60].map(|id| (Code::BROKEN_OBJECT, id))
    );
    assert!(model.diagnostics()[2].message().ends_with("its wrapping is #30, which is broken"));
    assert_eq!(ids(model.all::<Envelope>()), [50, 55]);
}

#[test]
fn a_missing_text_is_blank_with_a_warning() {
    let model = Model::read(&dispatch_with("#121=ID_ATTRIBUTE('RA-1',#120);", ""));
    assert_eq!(codes_and_instances(model.diagnostics()), [(Code::MISSING_TEXT, 120)]);
    assert_eq!(model.get::<RequirementAssignment>(120).unwrap().id, "");
}

#[test]
fn each_rule_of_the_modules_is_checked() {
    let cases = [
        ("'M-1042'", "'M-1041'", Code::DUPLICATE_OBJECT_ID, 30),
        ("'E-2031-0412'", "'E-2031-0398'", Code::DUPLICATE_OBJECT_ID, 60),
        (
            "(#31,(#34));",
            "(#31,(#34,#29));#29=RPRSNT('',(#35,#36),#38);",
            Code::DUPLICATE_OBJECT_ID,
            30,
        ),
        ("#56=", "#57=PRODUCT_RELATIONSHIP('','',$,#55,#20);#56=", Code::BAD_ANSWER, 55),
        ("'acknowledge arrival'", "'acknowledge read'", Code::BAD_ANSWER, 55),
        ("'ask message arrival'", "''", Code::BAD_ANSWER, 55),
        ("#56=ENVELOPE_RELATIONSHIP('','acknowledges',$,#50,#55);", "", Code::IDLE_ENVELOPE, 55),
        ("#61=PRODUCT_RELATIONSHIP('','',$,#60,#30);", "", Code::IDLE_ENVELOPE, 60),
    ];
    for (old, new, code, instance) in cases {
        assert_eq!(
            codes_and_instances(&Source::new(&dispatch_with(old, new)).check()),
            [(code, instance)],
            "{new}"
        );
    }
    let looped = arm_document(
        "#1=PRODUCT('p','',$); #2=CLASS_OF_PRODUCT('1',$,#1,'c','',$);
                      #3=CLASS_OF_CONNECTION_OF_PRODUCT($,$,#2,#2,'k','',$);",
    );
    assert_eq!(codes_and_instances(&Source::new(&looped).check()), [(Code::SELF_CONNECTION, 3)]);
}

#[test]
fn an_answer_that_does_not_fit_leaves_the_question_open() {
    let model = Model::read(&dispatch_with("'acknowledge arrival'", "'contents corrupt'"));
    assert_eq!(ids(model.awaiting_answer()), [50, 60]);
}

#[test]
fn the_check_leaves_other_schemas_and_other_data_alone() {
    for schema in ["IFC4", "POSTAL", "AP210_ARM"] {
        assert!(
            Source::new(&document_with_schema(schema, "#1=ENVELOPE(1.5,2.5);")).check().is_empty()
        );
    }
    assert!(Source::new(&dispatch_with("(2031,9,4)", "(2031,31,4)")).check().is_empty());
}

#[test]
fn the_rules_hold_whatever_the_schema_is_called() {
    let of_arm = "#1=MESSAGE('M','',(),$,$); #2=MESSAGE('M','',(),$,$);";
    let of_mim = "#1=STRUCTURED_MESSAGE('M','',$,(#3)); #2=STRUCTURED_MESSAGE('M','',$,(#3));
                  #3=PRODUCT_CONTEXT('',#4,''); #4=APPLICATION_CONTEXT('');";
    for (data, form) in [(of_arm, Form::Arm), (of_mim, Form::Mim)] {
        let document = document_with_schema("DEPOT_MAIL", data);
        assert_eq!(Source::new(&document).form(), Some(form));
        assert_eq!(
            codes_and_instances(&Source::new(&document).check()),
            [(Code::DUPLICATE_OBJECT_ID, 2)]
        );
    }
}

#[test]
fn another_arm_is_refused_and_not_misread() {
    let document = document_with_schema("AP210_ARM", "#1=ORGANIZATION('Depot',$);");
    let model = Model::read(&document);
    assert_eq!(codes_and_instances(model.diagnostics()), [(Code::UNRELATED_SCHEMA, 0)]);
    assert_eq!(model.objects().len(), 0);
    assert!(Source::new(&document).convert(Form::Arm).is_err());
}

#[test]
fn reading_ends_on_long_chains_and_cycles() {
    let link = |id: u32| {
        let next = 10 + (id - 9) % 5000;
        format!("#{id}=APDTAS(#3,#4,(#{next})); #{}=PRDFFR('',$,#{});", id + 50_000, next + 50_000)
    };
    let chains: String = (10..5010).map(link).collect();
    let model =
        crate::clean_model(&mim_document(&format!("#3=CLNDT(2031,1,1); #4=DTRL('r'); {chains}")));
    assert_eq!(model.objects().len(), 5000);
}

#[test]
fn a_small_file_cannot_stand_for_a_vast_model() {
    let uses: String = (10..3000).map(|id| format!("#{id}=APDTAS(#3,#4,(#1));")).collect();
    let role = "x".repeat(100_000);
    let model =
        Model::read(&mim_document(&format!("#3=CLNDT(2031,1,1); #4=DTRL('{role}'); {uses}")));
    assert_eq!(codes_and_instances(model.diagnostics()), [(Code::LIMIT_EXCEEDED, 0)]);
}

/// Replaces each reference in turn by a wrong reference or by another kind of value.
#[test]
fn no_damage_to_the_samples_causes_a_panic() {
    let mut tried = 0;
    for path in [DISPATCH, "tests/data/modules/refit.stp", "tests/data/modules/fittings.stp"] {
        let text = std::fs::read_to_string(path).unwrap();
        let references = text.match_indices('#').filter(|&(at, _)| !text[..at].ends_with('\n'));
        for (turn, (at, _)) in references.enumerate() {
            let end = at + 1 + text[at + 1..].find(|c: char| !c.is_ascii_digit()).unwrap();
            let value = ["$", "*", "()", "'x'", "#30", "#10", "(#20)", "#999"][turn % 8];
            let damaged = [&text[..at], value, &text[end..]].concat();
            let document = Document::parse(damaged.as_bytes()).unwrap();
            Source::new(&document).check();
            let form = [Form::Arm, Form::Mim][turn / 8 % 2];
            let converted = Source::new(&document).convert(form).unwrap().finish_lossy();
            let converted = Document::from_vec(converted.to_vec().unwrap()).unwrap();
            assert!(!Model::read(&converted).diagnostics().has_errors(), "{damaged}");
            tried += 1;
        }
    }
    assert!(tried > 100);
}
