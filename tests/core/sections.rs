//! The header, the sections of editions 2 and 3, and scopes.

use part21::syntax::{Anchor, ExternalName, ExternalReference};
use part21::{Code, Document, Id, Mode, OwnedValue, ReadOptions, params};

use crate::{codes, fault, ids, laws, recovered, recovered_file};

/// A conforming file with every kind of section and header entity, spelled as a writer spells it.
pub(crate) const EDITION_3: &str = "ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('one','two'),'4;3');
FILE_NAME('n','t',('a'),('o'),'p','s','z');
FILE_SCHEMA(('ONE { 1 2 }','TWO'));
SCHEMA_POPULATION((('lib.stp',$,'QUJD')));
FILE_POPULATION('ONE','SECTION_BOUNDARY',('first'));
SECTION_LANGUAGE($,'ger');
SECTION_CONTEXT('second',('shop'));
!NOTE(1);
ENDSEC;
ANCHOR;
<nut>=#1{massKg:0.01}{also:(<a(b.stp#it's>,$)};
ENDSEC;
REFERENCE;
#70=<lib.stp#washer>;
@9=<lib.stp#load;2>;
ENDSEC;
DATA('first',('ONE'));
#1=A(#70,@9,#2);
ENDSEC;
DATA('second',('TWO'));
#2=B();
ENDSEC;
END-ISO-10303-21;
SIGNATURE;
QUJD
ENDSEC;
";

#[test]
fn every_section_is_kept() {
    let doc = ReadOptions::new().mode(Mode::Strict).parse(EDITION_3).unwrap();
    let header = doc.header();
    let outline = doc.outline();
    assert_eq!(header.description(), ["one", "two"]);
    assert!(header.schema_names().eq(["ONE", "TWO"]));
    let library = header.schema_population().next().unwrap();
    assert_eq!(
        (library.address(), library.time_stamp(), library.digest()),
        ("lib.stp", None, Some("QUJD"))
    );
    assert!(
        header
            .file_populations()
            .flat_map(|population| population.governed_sections())
            .eq(["first"])
    );
    assert!(
        header
            .section_languages()
            .map(|language| (language.section(), language.default_language()))
            .eq([(None, "ger")])
    );
    assert!(
        header.section_contexts().flat_map(|context| context.context_identifiers()).eq(["shop"])
    );

    let also = params![OwnedValue::Resource("a(b.stp#it's".into()), OwnedValue::Unset];
    assert_eq!(
        outline.anchors(),
        [Anchor::new("nut", Id::new(1)).with_tag("massKg", 0.01).with_tag("also", also)]
    );
    assert_eq!(
        outline.references()[1],
        ExternalReference::new(ExternalName::Value(9), "lib.stp#load;2")
    );
    assert_eq!(outline.signatures(), ["QUJD"]);
    assert!(
        doc.instances()
            .map(|instance| instance.record().section().name())
            .eq([Some("first"), Some("second")])
    );
    assert!(doc.check_references().is_empty());
    assert!(
        fault(doc.instance(1).unwrap().get::<part21::Instance<'_>>(0))
            .message()
            .contains("lib.stp#washer")
    );

    (1..60).for_each(|chunk| {
        laws::streaming_equals_loading(EDITION_3.as_bytes(), Mode::Strict, chunk)
    });
    laws::what_is_written_reads_back(EDITION_3.as_bytes());
}

#[test]
fn faults_of_sections_are_named() {
    let rows = [
        ("#2=B", "#70=B", Code::DUPLICATE_ID),
        ("#2=B", "#9=B", Code::DUPLICATE_ID),
        ("<nut>=", "<nut>=$;<nut>=", Code::DUPLICATE_ANCHOR),
        ("#1{", "*{", Code::UNEXPECTED_TOKEN),
        ("DATA('second'", "DATA('first'", Code::BAD_SECTION_PARAMETERS),
        ("('TWO'));\n#2", "('THREE'));\n#2", Code::BAD_SECTION_PARAMETERS),
        ("DATA('second',('TWO'))", "DATA", Code::BAD_SECTION_PARAMETERS),
        ("#2=B();", "#2=B();;", Code::STRAY_SEMICOLON),
        ("#2=B();", "#2=(B(),C());", Code::COMMA_BETWEEN_PARTS),
        ("QUJD\nENDSEC;", "QUJD", Code::TRUNCATED),
    ];
    for (sound, faulty, code) in rows {
        let text = EDITION_3.replace(sound, faulty);
        assert_eq!(codes(&recovered_file(text.clone())), [code], "{faulty}");
        laws::what_is_written_reads_back(text.as_bytes());
    }
    assert!(
        Document::parse(&EDITION_3.replace("SIGNATURE;", "SIGNATURE"))
            .unwrap()
            .diagnostics()
            .is_empty()
    );
}

#[test]
fn scopes_nest_and_must_be_closed() {
    let doc =
        recovered("#1=&SCOPE #2=&SCOPE #3=C(); ENDSCOPE\nB(#3); ENDSCOPE /#2,#3/ (A(#2)D());");
    assert_eq!((ids(&doc), codes(&doc)), (vec![3, 2, 1], vec![]));
    assert!(doc.instance(1).unwrap().is("D"));
    let open = recovered("#1=&SCOPE #2=B();");
    assert_eq!((ids(&open), codes(&open)), (vec![2], vec![Code::UNCLOSED_SCOPE]));
}
