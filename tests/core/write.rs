//! The streaming writer, and normalizing.

use part21::syntax::{Anchor, HeaderEntity, Outline};
use part21::write::{NormalizeOptions, WriteOptions};
use part21::{
    Code, Document, Header, Id, Mode, NameForm, OwnedValue, ReadOptions, Reader, Writer, params,
};

use crate::sections::EDITION_3;
use crate::{data_of, fault, recovered};

/// Writes a file with `write`, and reads it back in strict mode.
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

/// The normalized instances as text, and the codes of the warnings.
fn normalized(
    doc: &Document<'_>,
    options: NormalizeOptions,
) -> part21::Result<(String, Vec<Code>)> {
    let (text, warnings) = crate::normalized(doc, options)?;
    Ok((data_of(text.as_bytes()).to_owned(), warnings))
}

#[test]
fn normalizing_repairs_what_it_can_and_warns_of_the_rest() {
    let doc = recovered(
        b"#007 = a( +01, 2.500, 1e2, (.b.,), 'C:\\tmp \xB0' ) /* c */\n#0=B(-1.#IND,#7,#99);",
    );
    let expected = "#7=A(1,2.5,100.,(.B.),'C:\\\\tmp \\X2\\00B0\\X0\\');\n#0=B(-1.#IND,#7,#99);";
    assert_eq!(
        normalized(&doc, NormalizeOptions::new()).unwrap(),
        (expected.into(), vec![Code::KEPT_IRREGULAR, Code::KEPT_IRREGULAR, Code::COMMENTS_DROPPED])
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

#[test]
fn renumbering_reaches_the_header_and_uris_that_name_an_instance_by_number() {
    let text = EDITION_3.replace("#2", "#500").replace("<lib.stp#washer>", "<#500>");
    let doc = Document::from_vec(text.replace("!NOTE(1)", "!NOTE(L(#500))").into()).unwrap();
    let text = crate::normalized(&doc, NormalizeOptions::new().renumber(true)).unwrap().0;
    assert!(text.contains("#3=<#2>;") && text.contains("!NOTE(L(#2));"), "{text}");
}

#[test]
fn a_copied_string_draws_a_warning_only_beyond_the_longest_allowed() {
    for (characters, warnings) in [(32767, vec![]), (32768, vec![Code::LONG_STRING])] {
        let string = format!("'{}'", "x".repeat(characters));
        // A blank before the string takes it off the path that copies whole stretches.
        for blank in ["", " "] {
            let doc = recovered(format!("#1=A({blank}{string},1);"));
            let expected = (format!("#1=A({string},1);"), warnings.clone());
            assert_eq!(normalized(&doc, NormalizeOptions::new()).unwrap(), expected);
        }
    }
}

#[test]
fn reals_that_64_bits_cannot_hold_keep_their_digits() {
    let doc = recovered("#1=A(1.8e308,(-1E-999),L(4.94E-324),0.0E-999);");
    let expected = "#1=A(1.8E308,(-1.E-999),L(4.94E-324),0.);";
    assert_eq!(normalized(&doc, NormalizeOptions::new()).unwrap().0, expected);
}

#[test]
fn comments_and_scopes_that_are_dropped_are_counted() {
    let doc =
        recovered("/* a */ #1=&SCOPE #2=A('/* text */',/\n* b */1); ENDSCOPE B(); /* c /* d */");
    let warnings = doc.normalize(Vec::new(), NormalizeOptions::new()).unwrap();
    let [scopes, comments] = &*warnings else { panic!("{warnings:?}") };
    assert!(scopes.message().contains("scopes are dissolved (1 in all)"));
    assert_eq!(
        (comments.message(), comments.line()),
        ("comments are not written (3 in all)", Some(8))
    );
}

const TWO_SECTIONS: &str = include_str!("../data/faults/two-sections.stp");

/// Copies a record, or writes it anew with the same contents.
fn pass_on(writer: &mut Writer<&mut Vec<u8>>, record: part21::Record<'_>, is_anew: bool) {
    let keyword = record.keyword().unwrap();
    let params = record.params().unwrap().to_vec();
    if is_anew {
        writer.instance(record.id(), keyword, params).unwrap();
    } else {
        writer.copy(record).unwrap();
    }
}

#[test]
fn an_instance_that_is_written_anew_stays_in_its_section() {
    let doc = Document::parse(TWO_SECTIONS).unwrap();
    for choice in 0..8 {
        // Each bit of `choice` decides for one of the three instances.
        let is_anew = |id: Id| choice >> (id.get() - 1) & 1 == 1;
        let mut reader = Reader::new(TWO_SECTIONS.as_bytes()).unwrap();
        let streamed = written(WriteOptions::new(), reader.outline().clone(), |writer| {
            while let Some(record) = reader.next_record().unwrap() {
                pass_on(writer, record, is_anew(record.id()));
            }
        });
        let loaded = written(WriteOptions::new(), doc.outline(), |writer| {
            for instance in &doc {
                pass_on(writer, instance.record(), is_anew(instance.id()));
            }
        });
        assert_eq!([streamed.as_bytes(), loaded.as_bytes()], [doc.as_bytes(); 2], "{choice:b}");
    }
}

#[test]
fn instances_that_are_written_after_the_stream_has_moved_on_find_their_sections() {
    let section =
        |at: u64| format!("DATA('s{at}',('A'));\n#{}=A();\n#{at}=A();\nENDSEC;\n", 50 - at);
    let (head, _) = TWO_SECTIONS.split_once("DATA(").unwrap();
    let text = format!("{head}{}END-ISO-10303-21;\n", (1..10).map(section).collect::<String>());
    // Reads the whole stream first, and then writes each id anew, with the `late` ones last.
    let rewritten = |late: &[u64]| {
        let mut reader = Reader::new(text.as_bytes()).unwrap();
        let mut out = Vec::new();
        let mut writer = Writer::new(&mut out, reader.outline()).unwrap();
        let mut ids = Vec::new();
        while let Some(record) = reader.next_record().unwrap() {
            ids.push(record.id().get());
        }
        ids.sort_by_key(|id| late.contains(id));
        ids.into_iter().for_each(|id| writer.instance(id, "A", params![]).unwrap());
        let warnings = writer.finish().unwrap();
        let messages: Vec<_> =
            warnings.iter().map(|warning| warning.message().to_owned()).collect();
        (String::from_utf8(out).unwrap(), messages)
    };
    assert_eq!(rewritten(&[]), (text.clone(), vec![]));
    let (_, warnings) = rewritten(&[3, 9]);
    assert!(matches!(&*warnings, [only] if only.contains("section `s3`")), "{warnings:?}");
}

#[test]
fn new_ids_go_into_the_first_section_of_a_document() {
    let doc = Document::parse(TWO_SECTIONS).unwrap();
    let new = written(WriteOptions::new(), doc.outline(), |writer| {
        writer.instance(101, "A", params![]).unwrap();
    });
    assert_eq!(new.outline().data_sections(), doc.outline().data_sections());
    assert_eq!(new.instance(101).unwrap().record().section().index(), 0);
}

#[test]
fn a_caller_who_opens_sections_decides_where_instances_go() {
    let doc = Document::parse(TWO_SECTIONS).unwrap();
    let regrouped = written(WriteOptions::new(), doc.outline(), |writer| {
        writer.begin_section("all", "A").unwrap();
        for instance in &doc {
            pass_on(writer, instance.record(), true);
        }
    });
    assert!(
        regrouped.outline().data_sections().iter().map(|section| section.name()).eq([Some("all")])
    );
}

#[test]
fn a_filter_keeps_emptied_sections_and_warns_of_a_signature_that_comes_later() {
    let mut reader = Reader::new(EDITION_3.as_bytes()).unwrap();
    let mut text = Vec::new();
    let mut writer = Writer::new(&mut text, reader.outline()).unwrap();
    while let Some(record) = reader.next_record().unwrap() {
        if record.is("A") {
            writer.copy(record).unwrap();
        }
    }
    assert!(writer.finish().unwrap().has(Code::SIGNATURE_VOID));
    assert_eq!(
        Document::parse(&text).unwrap().outline().data_sections(),
        reader.outline().data_sections()
    );
}
