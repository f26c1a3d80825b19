//! Keeps the table of codes in `docs/diagnostics.md` equal to the codes themselves.

use std::collections::HashSet;
use std::fs;

use part21::Code;

const PATH: &str = "docs/diagnostics.md";
const TABLE_HEAD: &str = "| Code | Severity | Meaning |\n|---|---|---|\n";

#[test]
fn the_manual_lists_every_code() {
    let row = |code: Code| format!("| `{code}` | {} | {} |\n", code.severity(), code.summary());
    let manual = fs::read_to_string(PATH).unwrap().replace("\r\n", "\n");
    let (introduction, _) = manual.split_once(TABLE_HEAD).expect("the manual has the table");
    let expected =
        format!("{introduction}{TABLE_HEAD}{}", Code::all().map(row).collect::<String>());
    if std::env::var_os("PART21_UPDATE").is_some() {
        fs::write(PATH, &expected).unwrap();
    }
    let manual = fs::read_to_string(PATH).unwrap().replace("\r\n", "\n");
    assert!(manual == expected, "run `PART21_UPDATE=1 cargo test --test diagnostics_doc`");
}

#[test]
fn no_two_codes_share_a_name() {
    let names: HashSet<_> = Code::all().map(Code::as_str).collect();
    assert_eq!(names.len(), Code::all().count());
}
