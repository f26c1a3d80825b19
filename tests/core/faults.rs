//! The files in `tests/data/faults`, as they are read and normalized.

use part21::write::NormalizeOptions;
use part21::{Code, Document, Mode, params};

use crate::{codes, data_of, fault, faulty, laws, normalized};

fn params_of(doc: &Document<'_>, id: u64) -> Vec<part21::OwnedValue> {
    doc.instance(id).unwrap().params().unwrap().to_vec()
}

#[test]
fn each_draws_its_warnings_and_obeys_the_laws() {
    use Code as C;
    let rows: [(&str, &[Code]); 18] = [
        ("apostrophe-in-header.stp", &[C::BAD_HEADER]),
        ("appended-point.stp", &[C::IRREGULAR_REAL, C::NON_FINITE_REAL]),
        ("attachments.ifczip", &[]),
        ("binary-padding.stp", &[C::BINARY_PADDING]),
        ("blank-schema-name.ifc", &[C::BAD_HEADER]),
        ("gbk-that-looks-like-utf8.stp", &[C::LEGACY_ENCODING]),
        ("largest-real.stp", &[C::NON_FINITE_REAL, C::REAL_UNDERFLOW, C::NON_FINITE_REAL]),
        ("mermaid-words.stp", &[C::BROKEN_ESCAPE]),
        ("no-header-markers.ifc", &[C::MISPLACED_SECTION; 3]),
        ("one-cyrillic-word.stp", &[C::LEGACY_ENCODING]),
        ("one-gbk-name.stp", &[C::LEGACY_ENCODING]),
        ("path-like-escapes.stp", &[C::STRAY_BACKSLASH, C::DOUBTFUL_ESCAPE]),
        ("reference-to-own-anchor.stp", &[]),
        ("tab-in-string.ifc", &[C::RAW_TAB]),
        ("two-sections.stp", &[]),
        ("unknown-short-names.stp", &[]),
        ("unreadable-header-entity.stp", &[C::BAD_HEADER]),
        (
            "wrong-level.stp",
            &[
                C::BAD_HEADER,
                C::WRONG_LEVEL,
                C::IRREGULAR_NAME,
                C::IRREGULAR_NAME,
                C::IRREGULAR_NAME,
            ],
        ),
    ];
    for (name, expected) in rows {
        assert_eq!(codes(&faulty(name)), expected, "{name}");
        let bytes = std::fs::read(format!("tests/data/faults/{name}")).unwrap();
        laws::fast_paths_equal_the_careful_parser(&bytes, Mode::Recover);
        laws::streaming_equals_loading(&bytes, Mode::Recover, 7);
        laws::threads_equal_one(&bytes, Mode::Recover, 3);
        laws::what_is_written_reads_back(&bytes);
    }
}

#[test]
fn each_has_its_values() {
    assert_eq!(params_of(&faulty("appended-point.stp"), 1), params![0.00001, f64::INFINITY]);
    assert_eq!(params_of(&faulty("one-cyrillic-word.stp"), 1), params!["Гайка"]);
    assert_eq!(faulty("one-gbk-name.stp").header().name(), "零件1.STEP");
    assert_eq!(faulty("gbk-that-looks-like-utf8.stp").header().name(), "图纸.STEP");
    let paths = params_of(&faulty("path-like-escapes.stp"), 1);
    assert_eq!(
        [&paths[0], &paths[2]].map(|it| it.as_str().unwrap()),
        [r"D:\Projects\F\part.stp", r"C:\Work\PA\x.stp"]
    );
    assert_eq!(faulty("tab-in-string.ifc").instance(30).unwrap().get::<String>(2).unwrap(), "W\t1");
    assert_eq!(faulty("no-header-markers.ifc").len(), 23);
    assert_eq!(faulty("unknown-short-names.stp").instances_of("GEOMETRIC_CURVE_SET").count(), 1);
    let nested = fault(Document::open("tests/data/faults/zip-in-zip.zip"));
    assert!(nested.message().contains("ZIP archive inside another"));
}

#[test]
fn each_is_normalized_without_loss() {
    let text = |name| normalized(&faulty(name), NormalizeOptions::new()).unwrap().0;
    let reals = faulty("largest-real.stp");
    assert_eq!(data_of(text("largest-real.stp").as_bytes()), data_of(reals.as_bytes()));
    let rows = [
        ("tab-in-string.ifc", r"'W\X\091'"),
        ("blank-schema-name.ifc", "FILE_SCHEMA(('IFC4'));"),
        ("wrong-level.stp", "'4;3');"),
        (
            "apostrophe-in-header.stp",
            "FILE_NAME('Bob''s house.ifc','2020-01-01T00:00:00',('Bob'),('ACME'),'pre','Revit','boss');",
        ),
    ];
    for (name, line) in rows {
        assert!(text(name).contains(line), "{name}");
    }
}
