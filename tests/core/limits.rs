//! Limits, and inputs that would take quadratic time if handled naively.

use part21::{Code, Document, Limits, Mode, ReadOptions, Severity};

use crate::laws::{self, file};
use crate::{fault, recovered};

fn limited(limits: Limits) -> ReadOptions {
    ReadOptions::new().limits(limits)
}

fn nested(levels: usize) -> Vec<u8> {
    file(format!("#1=A{}{};", "(".repeat(levels), ")".repeat(levels)))
}

#[test]
fn nesting_is_limited_by_name() {
    assert!(Document::parse(&nested(256)).is_ok());
    assert!(fault(Document::parse(&nested(257))).message().contains("`nesting` limit of 256"));
    assert_eq!(
        fault(limited(Limits::new().nesting(2)).parse(&nested(3))).code(),
        Code::LIMIT_EXCEEDED
    );
    let scopes: String = (1..300).map(|id| format!("#{id}=&SCOPE ")).collect();
    assert_eq!(fault(Document::parse(&file(scopes))).code(), Code::LIMIT_EXCEEDED);
}

#[test]
fn a_raised_nesting_limit_needs_no_stack() {
    let doc = limited(Limits::new().nesting(usize::MAX)).parse_vec(nested(100_000)).unwrap();
    let mut text = Vec::new();
    doc.normalize(&mut text, Default::default()).unwrap();
    assert_eq!(crate::data_of(&text), crate::data_of(doc.as_bytes()));

    let instance = doc.instance(1).unwrap();
    assert_eq!(fault(instance.get::<part21::OwnedValue>(0)).code(), Code::LIMIT_EXCEEDED);
    assert!(format!("{instance:?}").len() > 100_000);
}

#[test]
fn a_stream_limits_one_record_but_not_the_file() {
    let count = |data: String| {
        let bytes = file(data);
        let mut reader = limited(Limits::new().record_bytes(1000)).stream(&bytes[..])?;
        let mut count = 0;
        while reader.next_record()?.is_some() {
            count += 1;
        }
        Ok(count)
    };
    assert_eq!(count((1..=500).map(|id| format!("#{id}=A('x');")).collect()).unwrap(), 500);
    assert_eq!(count("/* comment */".repeat(500) + "#1=A();").unwrap(), 1);
    assert!(
        fault(count(format!("#1=A('{}');", "x".repeat(1000)))).message().contains("`record_bytes`")
    );
}

#[test]
fn repeats_are_counted() {
    let doc = recovered((1..=1000).map(|id| format!("#{id}=a();")).collect::<String>());
    assert_eq!((doc.diagnostics().len(), doc.diagnostics().count(Severity::Warning)), (20, 1000));
    assert_eq!(doc.diagnostics()[19].repeats(), 980);
}

#[test]
fn every_one_of_many_bad_records_is_reported() {
    const COUNT: u64 = 5000;
    for record in
        ["#{}=A('x);\n", "#{}=A(/*x);\n", "#{}=A(/*x);", "#{}=A(/*'*/',\n", "#{}=A(\\S\\''\n"]
    {
        let data: String = (1..=COUNT).map(|id| record.replace("{}", &id.to_string())).collect();
        assert_eq!(recovered(&data).diagnostics().count(Severity::Error), COUNT, "{record}");
        laws::streaming_equals_loading(&file(data), Mode::Recover, 4096);
    }
}

#[test]
fn odd_ids_and_keywords_are_all_kept() {
    let id = |number: u64| u64::MAX - number * 1_000_000_007;
    let doc = recovered(
        (0..5000).map(|number| format!("#{}=K{number}();", id(number))).collect::<String>(),
    );
    assert_eq!((doc.len(), doc.keyword_counts().len()), (5000, 5000));
    assert_eq!(doc.instance(id(4321)).unwrap().keyword(), Some("K4321"));
}
