//! Short names.

use part21::{Code, Document, NameForm, ReadOptions, ShortNames};

use crate::laws::file;
use crate::{data_of, fault};

fn in_schema(schema: &str, data: &str) -> Vec<u8> {
    String::from_utf8(file(data)).unwrap().replace("WORKSHOP", schema).into()
}

fn renamed(doc: &Document<'_>, form: NameForm) -> String {
    let mut editor = doc.edit();
    editor.set_names(form);
    data_of(&editor.to_vec().unwrap()).to_owned()
}

#[test]
fn either_name_finds_both() {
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
