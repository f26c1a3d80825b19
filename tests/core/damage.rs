//! Errors, and what is recovered after them.

use part21::{Code, Document, Reader};

use crate::laws::{CLOSING, OPENING, file};
use crate::{codes, fault, ids, recovered, recovered_file};

#[test]
fn a_bad_record_costs_no_neighbour() {
    let rows = [
        ("#2=A('open);", Code::UNCLOSED_STRING),
        ("#2=A('6' pipe');", Code::UNEXPECTED_TOKEN),
        ("#2=A(/* open);", Code::UNCLOSED_COMMENT),
        ("#2=A(1,,2);", Code::UNEXPECTED_TOKEN),
        ("#2=A(B(1,2));", Code::UNEXPECTED_TOKEN),
        ("#2=A(B());", Code::UNEXPECTED_TOKEN),
        ("#2=();", Code::UNEXPECTED_TOKEN),
        ("#2=A(';#9=B();' 1);", Code::UNCLOSED_STRING),
        ("#2=A(';#9=B();',1 1);", Code::UNEXPECTED_TOKEN),
        ("#2=A(1 2);/*\n#9=GONE();*/", Code::UNEXPECTED_TOKEN),
        ("#2=A(9223372036854775808);", Code::NUMBER_TOO_LARGE),
        ("#2=A(#18446744073709551616);", Code::NUMBER_TOO_LARGE),
        ("#2=A(\"4F\");", Code::BAD_BINARY),
        ("A(2);", Code::UNEXPECTED_TOKEN),
        ("#1=A(2);", Code::DUPLICATE_ID),
    ];
    for (bad, code) in rows {
        for gap in ["\n", ""] {
            let data = ["#1=A('a');", bad, "#3=A('c');", "#4=A('d');"].join(gap);
            let doc = recovered(&data);
            let sound: Vec<_> = ids(&doc)
                .into_iter()
                .filter(|&id| id != 9 || code != Code::UNCLOSED_STRING)
                .collect();
            assert_eq!((sound, codes(&doc)[0]), (vec![1, 3, 4], code), "{data}");
            assert!(!doc.is_complete());
            assert_eq!(fault(Document::parse(&file(data))).code(), code);
        }
    }
}

#[test]
fn no_prefix_of_a_file_passes_for_the_whole() {
    let whole = file("#1=A('x',/*c*/(1.5,.T.));\n#2=(B()C(#1));");
    for length in 0..whole.len() - ";\n".len() {
        assert!(Document::parse(&whole[..length]).is_err(), "{length} bytes");
    }
}

#[test]
fn a_stream_fails_once_and_is_then_incomplete() {
    let bytes = file("#1=A();\r\n#2=A(1 2);\r\n#3=A();");
    let mut reader = Reader::new(&bytes[..]).unwrap();
    assert!(reader.next_record().unwrap().is_some());
    let found = fault(reader.next_record());
    assert_eq!(
        (found.line(), found.column(), found.instance()),
        (Some(9), Some(8), Some(2.into()))
    );
    assert!(reader.next_record().unwrap().is_none() && !reader.is_complete());
}

#[test]
fn a_fault_in_the_header_never_keeps_the_data() {
    let name = "FILE_NAME('','',(''),(''),'','','');";
    let rows = [
        (name, "FILE_NAME('Bob's file','',(''),(''),'','','');", Code::BAD_HEADER),
        (name, "FILE_NAME('open,'',(''),(''),'','','');", Code::BAD_HEADER),
        (name, "FILE_NAME(1,2);", Code::BAD_HEADER),
        (name, "", Code::BAD_HEADER),
        (name, &name[..name.len() - 1], Code::MISSING_SEMICOLON),
        ("HEADER;", "", Code::MISPLACED_SECTION),
        ("ENDSEC;", "", Code::MISPLACED_SECTION),
        ("DATA;", "", Code::MISPLACED_SECTION),
        ("ISO-10303-21;", "", Code::MISPLACED_SECTION),
        ("DATA;", "junk\nDATA;", Code::STRAY_TEXT),
    ];
    for (sound, faulty, code) in rows {
        let text = format!("{}#1=A('x');{CLOSING}", OPENING.replace(sound, faulty));
        let doc = Document::parse(&text).unwrap();
        assert_eq!((ids(&doc), codes(&doc)[0]), (vec![1], code), "{text}");
        assert_eq!(doc.header().schemas(), ["WORKSHOP"]);
        crate::laws::what_is_written_reads_back(text.as_bytes());
    }
}

#[test]
fn what_follows_the_end_is_never_lost_in_silence() {
    let first = file("#1=A();");
    let rows = [
        (file("#2=A();"), vec![Code::SECOND_STRUCTURE]),
        (b"---\n#2=A();".to_vec(), vec![Code::SECOND_STRUCTURE]),
        (b"sent from my plotter".to_vec(), vec![Code::STRAY_TEXT]),
        (b"/* checksum */\x1A\0\0".to_vec(), vec![]),
    ];
    for (tail, expected) in rows {
        let doc = recovered_file([&first[..], &tail].concat());
        assert_eq!((ids(&doc), codes(&doc)), (vec![1], expected));
    }
}

#[test]
fn other_formats_are_named() {
    let iges = format!("{:72}S0000001\n", "exported part");
    let rows = [
        ("", "empty"),
        ("\u{FEFF}\r\n", "empty"),
        ("<!DOCTYPE html><html><pre>ISO-10303-21;</pre>", "HTML"),
        ("<?xml version='1.0'?><iso_10303_28>", "STEP XML"),
        ("<?xml version='1.0'?><ifcXML>", "ifcXML"),
        (&iges, "IGES"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00", "Git LFS"),
        ("solid cube\nfacet normal", "STL"),
        ("SCHEMA a; END_SCHEMA;", "EXPRESS"),
        ("a shopping list", "does not start with"),
    ];
    for (text, words) in rows {
        for found in [fault(Document::parse(text)), fault(Reader::new(text.as_bytes()))] {
            assert!(found.code() == Code::NOT_PART21 && found.message().contains(words), "{found}");
        }
    }
}
