//! Imperfect headers: what is kept of them, and what must change when they are written.

use part21::write::NormalizeOptions;
use part21::{Code, Document, Editor, Mode, Reader, Writer};

use crate::laws::{self, CLOSING, OPENING};
use crate::{codes, fault, ids, normalized, recovered_file};

const NAME: &str = "FILE_NAME('','',(''),(''),'','','');";

/// Loads a file whose opening has `faulty` in the place of `sound`, after checking that it streams
/// and writes correctly.
fn with_fault(sound: &str, faulty: &str) -> Document<'static> {
    let text = format!("{}#1=A('x');{CLOSING}", OPENING.replace(sound, faulty));
    laws::streaming_equals_loading(text.as_bytes(), Mode::Recover, 3);
    laws::what_is_written_reads_back(text.as_bytes());
    Document::from_vec(text.into()).unwrap()
}

#[test]
fn undoubled_apostrophes_cost_nothing() {
    let doc = with_fault(
        NAME,
        "FILE_NAME('6' pipe','t',('O'Neil','D'Arcy'),/* it's */('l'usine'),'p','s','z');",
    );
    let header = doc.header();
    assert_eq!((header.name(), header.authorization()), ("6' pipe", "z"));
    assert_eq!(
        [header.authors(), header.organizations()].concat(),
        ["O'Neil", "D'Arcy", "l'usine"]
    );
    assert_eq!(codes(&doc), [Code::BAD_HEADER]);
    assert_eq!(normalized(&doc, NormalizeOptions::new()).unwrap().1, []);

    let mut editor = doc.edit();
    let mut saved = Vec::new();
    editor.header_mut().set_description(["edited"]);
    assert!(editor.write_to(&mut saved).unwrap().is_empty());
    assert_eq!(Document::parse(&saved).unwrap().header().authors(), header.authors());
}

#[test]
fn only_values_that_are_surely_in_place_are_saved() {
    let rows = [
        ("FILE_NAME('n','t',('a'),Some company,'p','s','z');", ["n", "t", "s"]),
        ("FILE_NAME('n','t',('a') ('o'),'p','s','z');", ["n", "t", ""]),
        ("FILE_NAME('n,'t',('a'),('o'),'p','s','z');", ["", "", ""]),
        ("FILE_NAME('n','t',('a'", ["n", "t", ""]),
    ];
    for (faulty, expected) in rows {
        let doc = with_fault(NAME, faulty);
        let header = doc.header();
        assert_eq!([header.name(), header.time_stamp(), header.originating_system()], expected);
        assert_eq!(codes(&doc), [Code::BAD_HEADER], "{faulty}");
    }
}

#[test]
fn a_missing_time_stamp_does_not_shift_the_values_after_it() {
    let doc = with_fault(NAME, "FILE_NAME('n',('a','b'),('o'),'p','s','z');");
    let header = doc.header();
    assert_eq!([header.name(), header.time_stamp(), header.originating_system()], ["n", "", "s"]);
    assert_eq!(header.authors(), ["a", "b"]);
    assert_eq!(normalized(&doc, NormalizeOptions::new()).unwrap().1, []);
}

#[test]
fn an_edit_cannot_give_meaning_to_text_that_was_skipped() {
    let texts = [
        "ISO-10303-21;\nH/*ADER;\nENDSEC/*;\nDATA;#1=A();\n#2/* c */=B();",
        "ISO-10303-21;HEADER;ENDSEC;\nD/*ATA;\n#1=A(1,/* c */);\n#2=B/* c */();",
        "ISO-10303-21;HEADER;ENDSEC;\nD/*ATA;\n#1=A((/* c */1));\n#2=B();\n#3=C();#4=D/* c */();",
    ];
    for text in texts {
        laws::what_is_written_reads_back(format!("{text}{CLOSING}").as_bytes());
    }
}

#[test]
fn dropping_header_text_or_values_must_be_asked_for_and_is_reported() {
    let rows = [
        (NAME, "FILE_NAME('','',(''),Some company,'','','');"),
        (NAME, "FILE_NAME('','',(''),(''),'','','','eighth');"),
        (NAME, "FILE_NAME(('one','two'),'',(''),(''),'','','');"),
        (NAME, "FILE_NAME('',2031,(''),(''),'','','');"),
        ("ENDSEC;", "NOTE(?);ENDSEC;"),
        ("ENDSEC;", "!NOTE(1.E-400);ENDSEC;"),
        ("DATA;", "DATA('a',('WORKSHOP','OTHER'));"),
    ];
    for (sound, faulty) in rows {
        let doc = with_fault(sound, faulty);
        let refusal = fault(normalized(&doc, NormalizeOptions::new()));
        assert!(
            refusal.code() == Code::INCOMPLETE_DOCUMENT && refusal.line().is_some(),
            "{faulty}"
        );
        let recovering = NormalizeOptions::new().keep_recovered(true);
        assert!(normalized(&doc, recovering).unwrap().1.contains(&Code::TEXT_DROPPED), "{faulty}");

        let reader = Reader::new(doc.as_bytes()).unwrap();
        let piped = Writer::new(Vec::new(), reader.header()).unwrap().finish().unwrap();
        let built = Editor::new(doc.header()).unwrap().write_to(Vec::new()).unwrap();
        assert!(piped.has(Code::TEXT_DROPPED) && built.has(Code::TEXT_DROPPED), "{faulty}");
    }
    let blank_surplus = with_fault(NAME, "FILE_NAME('','',(''),(''),'','',$,'');");
    assert_eq!(normalized(&blank_surplus, NormalizeOptions::new()).unwrap().1, []);
}

#[test]
fn an_edit_that_drops_surplus_values_says_so() {
    let doc = with_fault(NAME, "FILE_NAME('','',(''),(''),'','','','eighth');");
    let mut editor = doc.edit();
    editor.header_mut().set_name("new");
    assert!(editor.write_to(Vec::new()).unwrap().has(Code::TEXT_DROPPED));
}

#[test]
fn whatever_is_invented_for_the_header_is_reported() {
    let rows = [
        ("'2;1'", "'1'"),
        (NAME, ""),
        ("('WORKSHOP')", "('WORKSHOP','workshop')"),
        ("ENDSEC;", "!A();SECTION_LANGUAGE($,'ger');ENDSEC;"),
        ("DATA;", "DATA('a',('OTHER'));"),
    ];
    for (sound, faulty) in rows {
        let warnings = normalized(&with_fault(sound, faulty), NormalizeOptions::new()).unwrap().1;
        assert!(warnings.contains(&Code::OUTLINE_ADJUSTED), "{faulty}");
    }
}

#[test]
fn the_level_must_allow_the_contents() {
    let rows = [
        ("2;1", "3;1", "DATA;", "DATA('a',('WORKSHOP'));"),
        ("2;1", "3;1", "ENDSEC;\nDATA", "SECTION_LANGUAGE($,'ger');ENDSEC;DATA"),
        ("3;1", "4;1", "DATA;", "ANCHOR;<a>=#1;ENDSEC;DATA;"),
        ("3;1", "4;1", "END-ISO-10303-21;", "END-ISO-10303-21;SIGNATURE;QUJD ENDSEC;"),
        ("4;1", "4;2", "DATA;", "REFERENCE;#2=<a#b>;ENDSEC;DATA;"),
        ("4;2", "4;3", "A()", "A(#ORIGIN);#2=A(@MOST)"),
    ];
    for (too_low, enough, ordinary, advanced) in rows {
        let text = format!("{OPENING}#1=A();{CLOSING}").replace(ordinary, advanced);
        assert_eq!(codes(&recovered_file(text.replace("2;1", too_low))), [Code::WRONG_LEVEL]);
        assert_eq!(codes(&recovered_file(text.replace("2;1", enough))), [], "{advanced}");
    }
}

#[test]
fn a_file_may_start_at_any_statement_before_its_instances() {
    for start in ["HEADER;", "FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA", "DATA;"] {
        let doc = with_fault(&OPENING[..OPENING.find(start).unwrap()], "/* cut */\n");
        assert_eq!((ids(&doc), codes(&doc)[0]), (vec![1], Code::MISPLACED_SECTION), "{start}");
    }
    let headless = format!("#1=A();{CLOSING}");
    assert!(fault(Document::parse(&headless)).message().contains("starts with an instance"));
    let joined = [headless.into(), laws::file("#2=B();")].concat();
    assert_eq!(fault(Document::parse(&joined)).code(), Code::SECOND_STRUCTURE);
}
