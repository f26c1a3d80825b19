//! Look-ups and typed access.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use part21::diagnostic::ErrorKind;
use part21::document::Scan;
use part21::{Code, Document, Id, Instance, ReadOptions, Reader};

use crate::laws::file;
use crate::{SAMPLE, fault, recovered};

#[test]
fn values_convert_to_rust_types() -> part21::Result<()> {
    let doc = recovered("#1=A(2,LENGTH(1.5),'it''s',.T.,$,(1.,2,3.),((#2),()),-1,'plain');#2=B();");
    let a = doc.instance(1)?;
    assert_eq!((a.get::<i64>(0)?, a.get::<f64>(0)?, a.get::<f64>(1)?), (2, 2.0, 1.5));
    assert_eq!(
        (a.get::<String>(2)?, a.get(3)?, a.get::<Option<f64>>(4)?),
        ("it's".into(), true, None)
    );
    assert_eq!(a.get::<[f64; 3]>(5)?, [1.0, 2.0, 3.0]);
    assert_eq!(a.get::<Vec<Vec<Instance<'_>>>>(6)?, [vec![doc.instance(2)?], vec![]]);
    assert_eq!(fault(a.get::<u32>(7)).code(), Code::WRONG_VALUE);
    assert!(matches!(a.get(8)?, Cow::Borrowed("plain")));
    Ok(())
}

#[test]
fn conversion_errors_name_the_instance_and_the_parameter() {
    let doc = recovered("#1=A('x',(1.,'y'),#8);\n#2=(B()C(1));");
    let a = doc.instance(1).unwrap();
    assert_eq!(
        a.get::<[f64; 2]>(1).unwrap_err().to_string(),
        "line 8, column 10: error[wrong-value]: #1: parameter 1 of A: member 1: expected a real, found the string `y`"
    );
    assert!(
        fault(a.get::<[f64; 1]>(1)).message().ends_with("expected a list of 1, found a list of 2")
    );
    assert_eq!(fault(a.get::<Instance<'_>>(2)).code(), Code::DANGLING_REFERENCE);
    assert_eq!(a.get::<Id>(2).unwrap(), Id::new(8));
    assert_eq!(fault(a.get::<f64>(3)).code(), Code::NO_SUCH_PARAMETER);
    assert_eq!(fault(doc.instance(2).unwrap().get::<i64>(0)).line(), Some(9));
    assert_eq!(doc.instance(2).unwrap().part("c").unwrap().get::<i64>(0).unwrap(), 1);
    assert_eq!(fault(doc.instance(3)).code(), Code::NO_SUCH_INSTANCE);
}

#[test]
fn an_error_returned_from_main_reads_as_its_message() {
    let error = recovered("").instance(3).unwrap_err();
    assert_eq!(format!("{error:?}"), "error[no-such-instance]: #3: the file has no such instance");
}

#[test]
fn only_a_simple_instance_has_parameters_of_its_own() {
    let doc = recovered("#1=A(1,(2));#2=(B(3)C());");
    let own: Vec<_> = doc.instances().map(|it| it.params().map(|list| list.to_vec())).collect();
    assert_eq!(own, [Some(part21::params![1, [2]]), None]);
}

#[test]
fn types_include_parts_and_users_are_listed_once() {
    let doc = recovered("#9=B(#5,#5,#7);#5=(A()B(#9));#18446744073709551615=A('#5',#5);");
    let numbers = |found: &mut dyn Iterator<Item = Instance<'_>>| {
        found.map(|it| it.id().get()).collect::<Vec<_>>()
    };
    assert_eq!(numbers(&mut doc.instances_of("b")), [9, 5]);
    assert_eq!(numbers(&mut doc.instances_of("")), [0; 0]);
    assert_eq!(numbers(&mut doc.users_of(5)), [9, u64::MAX]);
    assert_eq!(numbers(&mut doc.users_of(7)), [9]);
    assert_eq!(doc.keyword_counts(), [("A", 2), ("B", 2)]);
}

#[test]
fn dangling_references_are_found_on_request() {
    let doc = recovered("#1=A(#1,(#22),@3);");
    assert_eq!(crate::codes(&doc), [Code::WRONG_LEVEL]);
    let found = doc.check_references();
    let places: Vec<_> = found.iter().map(|it| (it.message(), it.column())).collect();
    assert_eq!(places, [("#22 is not defined", Some(10)), ("@3 is not defined", Some(15))]);
}

#[test]
fn more_instances_than_one_block_holds_keep_their_places() {
    let data: String = (1..=150_000).rev().map(|id| format!("#{}=A({id});", 3 * id)).collect();
    let bytes = file(data);
    for threads in [1, 3] {
        let doc = ReadOptions::new().threads(threads).parse(&bytes).unwrap();
        assert!(doc.instances().map(|it| it.id().get() / 3).eq((1..=150_000).rev()));
        for id in (1..=150_000).step_by(997) {
            assert_eq!(doc.instance(3 * id).unwrap().get::<u64>(0).unwrap(), id);
        }
    }
}

#[test]
fn a_scan_passes_over_parameters_but_loses_no_instance() {
    let scan = Scan::new(&file("#1=A(1 2);\n#2=b('x')\n#3=(C()D());")).unwrap();
    let frames: Vec<_> = scan.iter().map(|frame| (frame.id().get(), frame.keyword())).collect();
    assert_eq!(frames, [(1, Some("A")), (2, Some("B")), (3, None)]);
}

#[test]
fn progress_reaches_the_total_and_can_cancel() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let logging = ReadOptions::new().on_progress(move |progress| {
        log.lock().unwrap().push((progress.done(), progress.total()));
        ControlFlow::Continue(())
    });
    let size = logging.open(SAMPLE).unwrap().as_bytes().len() as u64;
    assert_eq!(seen.lock().unwrap().last(), Some(&(size, Some(size))));

    let cancelling = ReadOptions::new().on_progress(|_| ControlFlow::Break(()));
    assert_eq!(cancelling.open(SAMPLE).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(cancelling.stream_file(SAMPLE).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn the_header_is_read_without_the_data() {
    let endless = std::io::Read::chain(crate::laws::OPENING.as_bytes(), std::io::repeat(b'?'));
    assert_eq!(Reader::new(endless).unwrap().header().schemas(), ["WORKSHOP"]);
}

#[test]
fn io_errors_name_the_file() {
    let error = Document::open("tests/data/absent.stp").unwrap_err();
    assert_eq!(error.io_error().map(std::io::Error::kind), Some(std::io::ErrorKind::NotFound));
    assert!(error.to_string().starts_with("tests/data/absent.stp: "));
}

const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(
        Document<'_>,
        Instance<'_>,
        Reader<std::fs::File>,
        part21::Error,
        part21::Editor<'_>,
    )>();
};
