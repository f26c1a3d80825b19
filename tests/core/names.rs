//! Short names: reading their tables, looking instances up by them, and writing either form.

use part21::write::NormalizeOptions;
use part21::{Code, Document, Mode, NameForm, ReadOptions, Reader, ShortNames};

use crate::laws::file;
use crate::{data_of, fault};

/// A whole file in this schema, around the contents of a DATA section.
fn in_schema(schema: &str, data: &str) -> Vec<u8> {
    String::from_utf8(file(data)).unwrap().replace("WORKSHOP", schema).into()
}

/// The instances of `doc` as text, after an edit that puts their names in this form.
fn renamed(doc: &Document<'_>, form: NameForm) -> String {
    let mut editor = doc.edit();
    editor.set_names(form);
    data_of(&editor.to_vec().unwrap()).to_owned()
}

#[test]
fn either_name_finds_the_instances_of_both() {
    let bytes = in_schema(
        "Message_mim",
        "#1 = STRMSS(); /* kept */ #2=STRUCTURED_MESSAGE(PRDCT(1));#3=(X()PRDCT()STRMSS());",
    );
    let doc = Document::parse(&bytes).unwrap();
    assert_eq!(
        (doc.instances_of("strmss").count(), doc.instances_of("STRUCTURED_MESSAGE").count()),
        (3, 3)
    );
    assert!(doc.instance(3).unwrap().is("product"));
    assert_eq!(
        renamed(&doc, NameForm::Short),
        "#1 = STRMSS(); /* kept */ #2=STRMSS(PRDCT(1));#3=(X()PRDCT()STRMSS());"
    );
    assert!(renamed(&doc, NameForm::Long).ends_with("#3=(X()PRODUCT()STRUCTURED_MESSAGE());"));
}

#[test]
fn built_in_pairs_leave_unrelated_schemas_alone() {
    let data = "#1=PRODUCT();#2=DATA();";
    for schema in ["IFC4", "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF", "MY_SHOP"] {
        let doc = Document::from_vec(in_schema(schema, data)).unwrap();
        assert_eq!([NameForm::Long, NameForm::Short].map(|form| renamed(&doc, form)), [data, data]);
    }
    for schema in ["AUTOMOTIVE_DESIGN { 1 0 }", "config_control_design", "AP242"] {
        assert!(
            renamed(&Document::from_vec(in_schema(schema, data)).unwrap(), NameForm::Short)
                .starts_with("#1=PRDCT(")
        );
    }
}

#[test]
fn a_callers_table_applies_anywhere_and_silences_the_warning() {
    let bytes = in_schema("AP242", "#1=PRDCT();#2=WDGT();");
    let warning = Document::parse(&bytes).unwrap().check_short_names().unwrap();
    assert!(
        warning.message().contains("WDGT") && warning.hint().unwrap().contains("--short-names")
    );
    let doc = ReadOptions::new()
        .short_names("WDGT,WIDGET".parse::<ShortNames>().unwrap())
        .parse(&bytes)
        .unwrap();
    assert_eq!(
        (renamed(&doc, NameForm::Long), doc.check_short_names()),
        ("#1=PRODUCT();#2=WIDGET();".into(), None)
    );
    assert_eq!(Document::open(crate::SAMPLE).unwrap().check_short_names(), None);
}

#[test]
fn tables_are_read_as_people_save_them() {
    let expected: ShortNames = "WIDGET,WDGT\nSHORT_PIN,SHRPN".parse().unwrap();
    let texts = [
        "\u{FEFF}long,short\r\n\"widget\",\"wdgt\"\r\n\r\nshort_pin,shrpn,\r\n",
        "Names of the workshop\nEntity name;Short name\nWDGT;WIDGET -- the usual\rSHRPN\tSHORT_PIN",
        "# table\nlong_name short_name\nWIDGET = WDGT\n| SHORT_PIN | SHRPN |\nWDGT,WIDGET",
        "Entity,Code\nWIDGET,WDGT\nSHORT_PIN,SHRPN",
    ];
    for text in texts {
        assert_eq!(text.parse::<ShortNames>().unwrap(), expected, "{text}");
    }
    for bad in ["WIDGET,WDGT\nWEDGE_TOOL,WDGT", "WIDGET,WDGT\nWIDGET,WDG0", "WIDGET,WDGT\nSPRING"] {
        let found = fault(bad.parse::<ShortNames>());
        assert_eq!((found.code(), found.line()), (Code::BAD_NAME_TABLE, Some(2)));
    }
}

#[test]
fn further_columns_of_a_table_are_skipped() {
    let expected: ShortNames = "ACTION,ACTION\nWIDGET,WDGT\nSHORT_PIN,SP0".parse().unwrap();
    let texts = [
        "ACTION,ACTION,action_schema\nWIDGET,WDGT,shop\nSHORT_PIN,SP0,shop",
        "Schema;Long name;Short name\naction_schema;ACTION;ACTION\nshop;WIDGET;WDGT\n;SHORT_PIN;SP0",
        "No,Entity,Remark,Code\n1,ACTION,,ACTION\n2,WIDGET,\"small, round\",WDGT\n3,SHORT_PIN,a pin,SP0",
        "ACTION ACTION action_schema 41\nWDGT WIDGET shop 7\nSP0 SHORT_PIN shop 7",
        "Workshop report,,\n,,\nLong,Short,Schema\nACTION,ACTION,a\nWIDGET,WDGT,b\nSHORT_PIN,SP0,b",
        "```csv\nACTION,ACTION,a\nWIDGET,WDGT,b\nSHORT_PIN,SP0,b\n```",
    ];
    for text in texts {
        assert_eq!(text.parse::<ShortNames>().unwrap(), expected, "{text}");
    }
    for row in ["not a pair at all,here", "LINE,,geometry", ",SP0,shop"] {
        let found = fault(format!("WIDGET,WDGT,shop\n{row}").parse::<ShortNames>());
        assert_eq!((found.code(), found.line()), (Code::BAD_NAME_TABLE, Some(2)));
    }
    assert_eq!(fault("LINE,,geometry".parse::<ShortNames>()).code(), Code::BAD_NAME_TABLE);
}

#[test]
fn geometry_in_short_names_needs_no_table() {
    let long = Document::open(crate::SAMPLE).unwrap();
    let mut editor = long.edit();
    let mut text = Vec::new();
    editor.set_names(NameForm::Short);
    assert!(editor.write_to(&mut text).unwrap().is_empty());
    let short = Document::parse(&text).unwrap();
    assert!(short.diagnostics().is_empty());
    assert!(short.keyword_counts().iter().all(|(keyword, _)| keyword.len() <= 6));
    for (keyword, count) in long.keyword_counts() {
        assert_eq!(short.instances_of(keyword).count(), count, "{keyword}");
    }
    let names = ShortNames::built_in();
    let by_rule_or_exception = ["PLANE", "ADVFC", "BRWTVD", "BSCWK", "A2PL3D"];
    assert_eq!(
        by_rule_or_exception.map(|short| names.long(short)),
        [
            "PLANE",
            "ADVANCED_FACE",
            "BREP_WITH_VOIDS",
            "B_SPLINE_CURVE_WITH_KNOTS",
            "AXIS2_PLACEMENT_3D"
        ]
    );
}

#[test]
fn a_stream_selects_by_either_name() {
    let bytes =
        in_schema("AP242", "#1=PRDCT();#2=PRODUCT();#3=(NMDUNT(*)SUNT($,.METRE.));#4=LINE();");
    let mut reader = Reader::new(&bytes[..]).unwrap();
    let mut found = Vec::new();
    while let Some(record) = reader.next_record().unwrap() {
        let unit = record.part("si_unit").map(|part| part.params().len());
        found.push((record.is("PRODUCT"), record.is("prdct"), unit));
    }
    let neither = |unit| (false, false, unit);
    assert_eq!(found, [(true, true, None), (true, true, None), neither(Some(2)), neither(None)]);
}

#[test]
fn unknown_short_names_are_a_diagnostic_that_strict_mode_lets_pass() {
    let rows = [
        ("#1=CRTPNT();#2=RVLPR();#3=RPWR();", "RPWR, RVLPR"),
        ("#1=CRTPNT();#2=(RPRITM()KNMJNT());#3=ACKNPR();#4=VIA();", "ACKNPR, KNMJNT"),
        ("#1=KNMJNT();", "KNMJNT"),
    ];
    for (data, names) in rows {
        let bytes = in_schema("AP242", data);
        let doc = ReadOptions::new().mode(Mode::Strict).parse(&bytes).unwrap();
        assert_eq!(crate::codes(&doc), [Code::UNKNOWN_SHORT_NAMES], "{data}");
        assert!(doc.diagnostics()[0].message().ends_with(&format!(": {names}")), "{data}");
        crate::laws::streaming_equals_loading(&bytes, Mode::Strict, 9);
    }
}

#[test]
fn keywords_that_stay_long_are_counted() {
    let data = "#1=PRODUCT();#2=ODD_PART();#3=(LINE()ODD_PART()OTHER_PART());#4=!OWN_NOTE();";
    let doc = Document::from_vec(in_schema("AP242", data)).unwrap();
    let mut editor = doc.edit();
    editor.set_names(NameForm::Short);
    let options = NormalizeOptions::new().names(NameForm::Short);
    for warnings in [editor.write_to(Vec::new()), doc.normalize(Vec::new(), options)] {
        let warnings = warnings.unwrap();
        let [warning] = &*warnings else { panic!("there is one warning") };
        assert_eq!(warning.code(), Code::NAMES_KEPT_LONG);
        assert!(warning.message().ends_with("(2 different, 3 in all): ODD_PART, OTHER_PART"));
    }
}

#[test]
fn names_that_opencascade_lacks_are_read_but_written_only_from_the_callers_table() {
    let bytes = in_schema("AP242", "#1=TESSELLATED_SOLID();#2=TSSSLD();#3=PRODUCT();");
    let doc = Document::parse(&bytes).unwrap();
    assert_eq!(doc.instances_of("TESSELLATED_SOLID").count(), 2);
    assert_eq!(renamed(&doc, NameForm::Short), "#1=TESSELLATED_SOLID();#2=TSSSLD();#3=PRDCT();");
    let (text, warnings) =
        crate::normalized(&doc, NormalizeOptions::new().names(NameForm::Short)).unwrap();
    assert!(text.contains("#1=TESSELLATED_SOLID") && warnings == [Code::NAMES_KEPT_LONG]);

    let complex = "#1=(REPRESENTATION_ITEM('')TESSELLATED_GEOMETRIC_SET(()));";
    let doc = Document::from_vec(in_schema("AP242", complex)).unwrap();
    assert_eq!(renamed(&doc, NameForm::Short), complex);

    let table: ShortNames = "TESSELLATED_SOLID,TSSSLD".parse().unwrap();
    let doc = ReadOptions::new().short_names(table).parse(&bytes).unwrap();
    assert_eq!(renamed(&doc, NameForm::Short), "#1=TSSSLD();#2=TSSSLD();#3=PRDCT();");
}
