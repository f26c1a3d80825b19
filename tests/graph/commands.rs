//! The commands `show`, `graph`, `tree` and `extract`, run as a user runs them.

use std::process::Command;

use serde_json::json;

use crate::{HINGE, exchange_file, product};

/// Runs the command, and returns its exit status, standard output and standard error.
pub(crate) fn p21(args: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_p21")).args(args).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), out, err)
}

pub(crate) fn stdout(args: &[&str], status: i32) -> String {
    let (found, out, err) = p21(args);
    assert_eq!(found, status, "{err}");
    out
}

pub(crate) fn json(args: &[&str], status: i32) -> serde_json::Value {
    serde_json::from_str(&stdout(args, status)).unwrap()
}

/// A temporary exchange file with the given records.
pub(crate) struct File(tempfile::TempPath);

impl File {
    pub(crate) fn new(data: &str) -> Self {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        std::fs::write(&path, exchange_file(data)).unwrap();
        Self(path)
    }

    pub(crate) fn path(&self) -> &str {
        self.0.to_str().unwrap()
    }
}

#[test]
fn show_indents_and_reports_what_is_missing() {
    let file = File::new("#1=A('x',#2,#9);#2=B(#1);");
    let (status, out, err) = p21(&["show", file.path(), "#1", "--depth", "2"]);
    let rows = "#1 = A('x', #2, #9)\n  #2 = B(#1)\n    #1 (shown elsewhere)\n  #9 (not defined)\n";
    assert_eq!((status, &*out), (1, rows));
    assert!(err.contains("dangling-reference"));
    assert!(p21(&["show", file.path(), "3"]).2.contains("no-such-instance"));
}

#[test]
fn show_names_the_attributes_that_a_schema_knows() {
    let (file, schema) = (File::new("#1=PIN(4.,#2,7);#2=OTHER(1);"), File::new(""));
    let text =
        "SCHEMA automotive_design; ENTITY pin; size : REAL; next : pin; END_ENTITY; END_SCHEMA;";
    std::fs::write(schema.path(), text).unwrap();
    assert_eq!(
        stdout(&["show", file.path(), "1", "--schema", schema.path()], 0),
        "#1 = PIN(size: 4.0, next: #2, 7)\n  #2 = OTHER(1)\n"
    );
}

#[test]
fn indentation_stops_growing() {
    let links: String = (1..500).map(|id| format!("#{id}=N(#{});", id + 1)).collect();
    let file = File::new(&(links + "#500=N();"));
    let out = stdout(&["show", file.path(), "1", "--depth", "999"], 0);
    assert!(out.lines().all(|line| line.len() < 80));
    assert!(out.ends_with(" [499] #500 = N()\n"));
}

#[test]
fn graph_speaks_both_languages() {
    assert!(stdout(&["graph", HINGE, "7"], 0).contains("n7 -> n8;"));
    assert!(
        stdout(&["graph", HINGE, "7", "--users", "--format", "mermaid"], 0).contains("n6 --> n7")
    );
}

#[test]
fn tree_prints_the_structure_and_the_bill() {
    let rows: Vec<_> = stdout(&["tree", HINGE], 0)
        .lines()
        .map(|line| line.split_once("  #").unwrap().0.to_owned())
        .collect();
    assert_eq!(rows, ["hinge", "  2 x leaf", "  pin"]);
    assert_eq!(
        json(&["tree", HINGE, "--bom", "--json"], 0)[0],
        json!({"id": "hinge", "name": "hinge", "quantity": 1, "assembly": true, "instance": 7,
            "has_shape": false, "type": "PRODUCT", "materials": [], "file": null, "in_file": null})
    );
    let tree = json(&["tree", HINGE, "--json"], 0);
    assert_eq!(tree["roots"], json!([tree["definitions"][0]["instance"]]));
    assert_eq!(tree["definitions"][0]["components"][0]["quantity"], 2);

    let (status, _, err) = p21(&["tree", File::new("#1=A();").path()]);
    assert!(status == 1 && err.contains("no product structure"));
    let file = File::new(&product(1, r"\X\1B[2J"));
    assert_eq!(stdout(&["tree", file.path()], 0), "\\u{1b}[2J  #10\n");
}

#[test]
fn a_refused_extract_leaves_the_old_file() {
    let file = File::new("#1=A(#2);#2=B();#3=C(#9);");
    let before = std::fs::read(file.path()).unwrap();
    stdout(&["extract", file.path(), "--id", "3", "-o", file.path()], 1);
    assert_eq!(std::fs::read(file.path()).unwrap(), before);
    stdout(&["extract", file.path(), "--id", "1", "#2", "-o", file.path()], 0);
    assert_eq!(part21::Document::open(file.path()).unwrap().len(), 2);
}
