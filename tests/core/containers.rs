//! gzip and ZIP.

use std::io::{Cursor, Write};

use flate2::write::GzEncoder;
use part21::{Code, Document, Limits, Mode, ReadOptions};
use zip::CompressionMethod::{Deflated, Stored};
use zip::write::SimpleFileOptions;

use crate::laws::{self, file};
use crate::{SAMPLE, codes, fault, ids, recovered_file};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(method: zip::CompressionMethod, members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn the_exchange_file_is_found_in_any_container() {
    let (wanted, other, picture) = (file("#1=A('the one');"), file("#2=A();"), vec![7; 9000]);
    let rows = [
        (gzip(&wanted), vec![]),
        ([gzip(&wanted[..50]), gzip(&wanted[50..]), vec![0; 9]].concat(), vec![]),
        (zip(Stored, &[("no extension", &wanted)]), vec![]),
        (
            zip(
                Deflated,
                &[("photo.png", &picture), ("__MACOSX/._a.ifc", &picture), ("a.IFC", &wanted)],
            ),
            vec![],
        ),
        (zip(Deflated, &[("big.stp", &picture), ("ISO-10303.p21", &wanted)]), vec![]),
        (zip(Deflated, &[("a.stp", &other), ("b.stp", &wanted)]), vec![Code::OTHER_MEMBERS]),
    ];
    for (bytes, warnings) in rows {
        let doc = Document::parse(&bytes).unwrap();
        assert_eq!((doc.as_bytes(), codes(&doc)), (&wanted[..], warnings));
        laws::streaming_equals_loading(&bytes, Mode::Tolerant, 3);
    }
}

#[test]
fn a_damaged_container_is_an_error_but_gives_what_it_can() {
    let packed = gzip(&std::fs::read(SAMPLE).unwrap());
    let half = &packed[..packed.len() / 2];
    assert_eq!(fault(Document::parse(half)).code(), Code::BAD_CONTAINER);
    assert!(ids(&recovered_file(half)).len() > 100);

    let mut archive = zip(Stored, &[("a.stp", &file("#1=A(1234);"))]);
    let digit = archive.windows(4).position(|window| window == b"1234").unwrap();
    archive[digit] = b'9';
    for bytes in [&archive[..], &archive[..archive.len() / 2], &zip(Stored, &[])] {
        assert_eq!(fault(Document::parse(bytes)).code(), Code::BAD_CONTAINER);
    }
}

#[test]
fn unpacking_is_refused_only_beyond_both_limits() {
    let text = file(" ".repeat(1 << 20));
    for packed in [gzip(&text), zip(Deflated, &[("a.stp", &text)])] {
        let read = |limits| ReadOptions::new().limits(limits).parse(&packed).map(drop);
        assert!(read(Limits::new()).is_ok());
        assert!(read(Limits::new().unpack_bytes(1000).unpack_ratio(5000)).is_ok());
        assert!(fault(read(Limits::new().unpack_bytes(1000))).message().contains("`unpack_ratio`"));
    }
}

#[test]
fn saving_packs_by_extension() {
    let (folder, doc) = (tempfile::tempdir().unwrap(), Document::open(SAMPLE).unwrap());
    for (name, start) in
        [("a.stpZ", &b"\x1F\x8B"[..]), ("a.gz", b"\x1F\x8B"), ("a.zip", b"PK"), ("a.ifczip", b"PK")]
    {
        let path = folder.path().join(name);
        doc.edit().save(&path).unwrap();
        assert!(std::fs::read(&path).unwrap().starts_with(start));
        assert_eq!(Document::open(&path).unwrap().as_bytes(), doc.as_bytes());
    }
}
