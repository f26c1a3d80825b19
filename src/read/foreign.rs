//! Names the formats that people mistake for Part 21.

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::parser::{holds_instance, may_start_instance};

const EXPORT_STEP: &str = "export it again as STEP (.stp) or IFC (.ifc)";

/// The first bytes of a format, its name, and a hint.
const SIGNATURES: [(&[u8], &str, &str); 15] = [
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the real file with `git lfs pull`"),
    (b"%PDF-", "a PDF document", EXPORT_STEP),
    (b"\x89PNG", "a PNG image", EXPORT_STEP),
    (b"\xFF\xD8\xFF", "a JPEG image", EXPORT_STEP),
    (b"\xD0\xCF\x11\xE0", "an OLE compound file, such as a native CAD model", EXPORT_STEP),
    (b"AC10", "a DWG drawing", EXPORT_STEP),
    (b"glTF", "a glTF model", EXPORT_STEP),
    (b"solid ", "an STL mesh", EXPORT_STEP),
    (b"PK\x03\x04", "a ZIP archive inside another archive", "unpack the outer one first"),
    (b"\x1F\x8B", "a gzip file inside another archive", "unpack the outer one first"),
    (b"BZh", "a bzip2 archive", "unpack it first"),
    (b"\x28\xB5\x2F\xFD", "a Zstandard archive", "unpack it first"),
    (b"7z\xBC\xAF", "a 7-Zip archive", "unpack it first"),
    (b"Rar!", "a RAR archive", "unpack it first"),
    (b"\xFD7zXZ", "an xz archive", "unpack it first"),
];

/// The error for input that begins with `start`, if that shows it to be of another format.
pub(super) fn known_format(start: &[u8]) -> Option<Diagnostic> {
    let trimmed = start.trim_ascii_start();
    let lower = String::from_utf8_lossy(&trimmed[..trimmed.len().min(4096)]).to_ascii_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
    let is_markup = matches!(trimmed, [b'<', b'?' | b'!' | b'A'..=b'Z' | b'a'..=b'z', ..]);
    let (name, hint) = match SIGNATURES.iter().find(|(bytes, ..)| trimmed.starts_with(bytes)) {
        Some(&(_, name, hint)) => (name, hint),
        None if is_markup && has(&["<!doctype html", "<html", "<head", "<body"]) => {
            ("an HTML page", "a download may have saved an error or sign-in page in its place")
        }
        None if is_markup && has(&["ifcxml", "buildingsmart"]) => ("ifcXML", EXPORT_STEP),
        None if is_markup && has(&["10303"]) => ("STEP XML (ISO 10303-28)", EXPORT_STEP),
        None if is_markup && has(&["</", "/>", "<?xml"]) => ("XML", EXPORT_STEP),
        None if start.get(257..262) == Some(b"ustar") => ("a tar archive", "unpack it first"),
        None if is_iges(start) => ("IGES", EXPORT_STEP),
        None => return None,
    };
    Some(refusal(&format!("this is {name}, not a Part 21 file")).with_hint(hint))
}

/// An IGES file has lines of 80 columns, and the first ends in `S` and the sequence number 1.
fn is_iges(start: &[u8]) -> bool {
    matches!(start.get(72..80), Some([b'S', padding @ .., b'1']) if padding.iter().all(|byte| b" 0".contains(byte)))
}

/// The error for input that has no start marker, and that [`known_format`] does not recognise.
pub(super) fn unknown_format(start: &[u8]) -> Diagnostic {
    let has = |word: &[u8]| memchr::memmem::find(start, word).is_some();
    if start.iter().all(|&byte| byte <= b' ') {
        refusal("the file is empty")
    } else if has(b"END_ENTITY") || has(b"END_SCHEMA") || has(b"END_TYPE") {
        refusal("this is an EXPRESS schema, not a Part 21 file")
    } else if may_start_instance(start) && holds_instance(start) {
        refusal("the file starts with an instance, so its beginning may have been cut off")
            .with_hint("if nothing is missing, put `DATA;` before it")
    } else if matches!(start.trim_ascii_start(), [b'{' | b'[', ..]) {
        refusal("this is JSON, not a Part 21 file")
    } else {
        refusal("this is not a Part 21 file: it does not start with `ISO-10303-21;`")
    }
}

fn refusal(message: &str) -> Diagnostic {
    Diagnostic::new(Code::NOT_PART21, message)
}
