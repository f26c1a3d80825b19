//! The streaming writer, and normalizing.

use part21::syntax::{Anchor, HeaderEntity, Outline};
use part21::write::{NormalizeOptions, WriteOptions};
use part21::{
    Code, Document, Header, Id, Mode, NameForm, OwnedValue, ReadOptions, Reader, Writer, params,
};

use crate::sections::EDITION_3;
use crate::{data_of, fault, recovered};

fn written(
    options: WriteOptions,
    outline: impl Into<Outline>,
    write: impl FnOnce(&mut Writer<&mut Vec<u8>>),
) -> Document<'static> {
    let mut text = Vec::new();
    let mut writer = options.writer(&mut text, outline).unwrap();
    write(&mut writer);
    writer.finish().unwrap();
    ReadOptions::new().mode(Mode::Strict).parse_vec(text).unwrap()
}

#[test]
fn values_have_their_conforming_spelling() {
    let doc = written(WriteOptions::new(), Header::new("WORKSHOP"), |writer| {
        let bits = OwnedValue::Binary(vec![true, false, true]);
        writer
            .instance(
                1,
                "pin",
                params!["it's\n\\ ö🔧');#2=X('", 1e-7, 3.0, -4, false, bits, [[Id::new(1)]]],
            )
            .unwrap();
    });
    let expected = r#"#1=PIN('it''s\X\0A\\ \X2\00F6\X0\\X4\0001F527\X0\'');#2=X(''',1.E-7,3.,-4,.F.,"15",((#1)));"#;
    assert_eq!((data_of(doc.as_bytes()), doc.header().implementation_level()), (expected, "2;1"));
}

#[test]
fn parts_are_ordered_by_long_name_in_either_form() {
    let doc = written(WriteOptions::new().names(NameForm::Short), Header::new("AP242"), |writer| {
        let parts = ["PRODUCT", "B_RAIL", "PRPC", "BOX", "PRODUCT_DEFINITION"]
            .map(|keyword| (keyword, params![]));
        writer.complex_instance(1, parts).unwrap();
    });
    assert_eq!(data_of(doc.as_bytes()), "#1=(BOX()B_RAIL()PRDCT()PRDDFN()PRPC());");
}

#[test]
fn what_cannot_be_written_is_refused_and_leaves_no_trace() {
    let doc = written(WriteOptions::new(), Header::new("WORKSHOP"), |writer| {
        let values = [
            f64::NAN.into(),
            Id::new(0).into(),
            OwnedValue::enumeration("A.);"),
            OwnedValue::typed("", 1),
            OwnedValue::Constant("ORIGIN".into()),
            OwnedValue::Resource("a.stp".into()),
        ];
        for value in values {
            assert_eq!(fault(writer.instance(1, "A", [value])).code(), Code::UNWRITABLE);
        }
        assert_eq!(fault(writer.instance(1, "A();#2=B", [])).code(), Code::UNWRITABLE);
        assert_eq!(fault(writer.instance(0, "A", [])).code(), Code::UNWRITABLE);
        assert_eq!(
            fault(writer.complex_instance(1, [("A", []), ("a", [])])).code(),
            Code::UNWRITABLE
        );
        assert_eq!(
            fault(writer.instance(1, "A", [OwnedValue::ValueReference(9)])).code(),
            Code::LEVEL_TOO_LOW
        );
        assert_eq!(fault(writer.begin_section("a", "WORKSHOP")).code(), Code::LEVEL_TOO_LOW);
        writer.instance(1, "A", []).unwrap();
        assert_eq!(fault(writer.instance(1, "B", [])).code(), Code::DUPLICATE_ID);
    });
    assert_eq!(data_of(doc.as_bytes()), "#1=A();");
}

#[test]
fn the_level_fits_the_contents() {
    let level = |options, outline: &Outline| {
        written(options, outline, |_| ()).header().implementation_level().to_owned()
    };
    let mut outline = Outline::new(Header::new("WORKSHOP"));
    assert_eq!(level(WriteOptions::new().utf8(true), &outline), "4;1");
    let language = HeaderEntity::new("SECTION_LANGUAGE", params![OwnedValue::Unset, "ger"]);
    outline.header_mut().other_entities_mut().push(language);
    assert_eq!(level(WriteOptions::new(), &outline), "3;1");
    outline.anchors_mut().push(Anchor::new("nut", OwnedValue::Constant("#ORIGIN".into())));
    assert_eq!(level(WriteOptions::new(), &outline), "4;3");
}

#[test]
fn a_reader_piped_into_a_writer_keeps_every_section() {
    let mut reader = Reader::new(EDITION_3.as_bytes()).unwrap();
    let doc = written(WriteOptions::new(), reader.outline().clone(), |writer| {
        while let Some(record) = reader.next_record().unwrap() {
            writer.copy(record).unwrap();
        }
        assert_eq!(fault(writer.begin_section("third", "THREE")).code(), Code::BAD_NEW_SECTION);
        writer.add_signature(&reader.outline().signatures()[0]).unwrap();
    });
    assert_eq!(String::from_utf8_lossy(doc.as_bytes()), EDITION_3);
}

fn normalized(
    doc: &Document<'_>,
    options: NormalizeOptions,
) -> part21::Result<(String, Vec<Code>)> {
    let mut text = Vec::new();
    let warnings = doc.normalize(&mut text, options)?;
    Ok((data_of(&text).to_owned(), warnings.iter().map(|found| found.code()).collect()))
}

#[test]
fn normalizing_repairs_what_it_can_and_warns_of_the_rest() {
    let doc = recovered(
        b"#007 = a( +01, 2.500, 1e2, (.b.,), 'C:\\tmp \xB0' ) /* c */\n#0=B(-1.#IND,#7,#99);",
    );
    let expected = "#7=A(1,2.5,100.,(.B.),'C:\\\\tmp \\X2\\00B0\\X0\\');\n#0=B(-1.#IND,#7,#99);";
    assert_eq!(
        normalized(&doc, NormalizeOptions::new()).unwrap(),
        (expected.into(), vec![Code::KEPT_IRREGULAR; 2])
    );
    assert!(
        normalized(&doc, NormalizeOptions::new().renumber(true))
            .unwrap()
            .0
            .ends_with("#2=B(-1.#IND,#1,#3);")
    );
}

#[test]
fn a_damaged_file_is_normalized_only_on_request() {
    let doc = recovered("#1=A(1 2);#2=B();");
    assert_eq!(fault(normalized(&doc, NormalizeOptions::new())).code(), Code::INCOMPLETE_DOCUMENT);
    assert_eq!(
        normalized(&doc, NormalizeOptions::new().keep_recovered(true)).unwrap().0,
        "#2=B();"
    );
}

#[test]
fn renumbering_reaches_anchors_and_references() {
    let doc = Document::from_vec(EDITION_3.replace("#1", "#500").into()).unwrap();
    let mut text = Vec::new();
    assert!(
        doc.normalize(&mut text, NormalizeOptions::new().renumber(true))
            .unwrap()
            .has(Code::SIGNATURE_VOID)
    );
    let text = String::from_utf8(text).unwrap();
    for line in ["<nut>=#1{", "#3=<lib.stp#washer>;", "@4=<lib", "#1=A(#3,@4,#2);"] {
        assert!(text.contains(line), "{line} in {text}");
    }
}
