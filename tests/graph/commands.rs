//! The commands `show`, `graph`, `tree` and `extract`, run as a user runs them.

use std::process::Command;

use serde_json::json;

use crate::{CABIN, HINGE, exchange_file, product, sample, usage};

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

#[test]
fn stats_gives_the_units() {
    for file in [HINGE, CABIN] {
        assert_eq!(json(&["stats", file, "--json"], 0)["length_units"], json!([0.001]));
        assert!(stdout(&["stats", file], 0).contains("length unit   millimetre\n"));
    }
    assert_eq!(
        json(&["stats", File::new("#1=A();").path(), "--json"], 0)["length_units"],
        json!([])
    );
}

#[test]
fn tree_lists_occurrences() {
    let all = json(&["tree", &sample("names-on-usages.stp"), "--occurrences", "--json"], 0);
    let expected = json!({
        "name": "right wheel", "instance": 51, "path": [110], "usage_name": "right wheel",
        "colours": [], "placement": [1., 0., 0., 20., 0., 1., 0., 0., 0., 0., 1., 0.],
        "quantity": 1, "has_shape": true, "file": null, "in_file": null,
    });
    assert_eq!((all.as_array().unwrap().len(), &all[1]), (3, &expected));
    let lines = stdout(&["tree", HINGE, "--occurrences"], 0);
    assert!(lines.ends_with("pin  #475  at (0, 0, 0) mm  rgb(128, 128, 128)\n"), "{lines}");
}

#[test]
fn too_many_occurrences_are_refused_before_any_is_printed() {
    let level =
        |n| product(n, "level") + &usage(10 * n + 3, n, n + 1) + &usage(10 * n + 4, n, n + 1);
    let file = File::new(&((1..=40).map(level).collect::<String>() + &product(41, "last")));
    let (status, out, err) = p21(&["tree", file.path(), "--occurrences", "--json"]);
    assert_eq!((status, &*out), (1, ""));
    assert!(
        err.contains("1099511627776 occurrences") && err.contains("--max-occurrences"),
        "{err}"
    );
    stdout(&["tree", HINGE, "--occurrences", "--max-occurrences", "2"], 1);
    stdout(&["tree", HINGE, "--occurrences", "--max-occurrences", "3"], 0);
}

#[test]
fn tree_marks_shapes_materials_and_files() {
    let bill = stdout(&["tree", &sample("assembly-with-own-body.stp"), "--bom"], 0);
    assert!(bill.contains("arm  #10 (assembly, with a shape of its own)"));
    assert!(
        stdout(&["tree", &sample("raw-material.stp")], 0).contains("bolt  #20 (material: steel)")
    );

    let multi = sample("several-files/multi.stp");
    let (status, out, err) = p21(&["tree", &multi]);
    assert!(
        status == 0 && out.contains("2 x wheel  #45 (in wheel.stp)") && err.contains("--follow")
    );
    let wheel = &json(&["tree", &multi, "--follow", "--bom", "--json"], 0)[1];
    assert_eq!((&wheel["file"], &wheel["has_shape"]), (&json!("wheel.stp"), &json!(true)));
    stdout(&["tree", "-", "--follow"], 2);
}

#[test]
fn tree_shows_a_building_and_counts_its_elements() {
    let rows =
        "IFCPROJECT p  #6\n  IFCBUILDING house  #40\n    IFCWALL wall  #15 (material: brick)\n";
    assert_eq!(stdout(&["tree", &sample("wall-with-opening.ifc")], 0), rows);
    assert_eq!(json(&["tree", &sample("shed.ifc"), "--json"], 0)["roots"], json!([1, 10, 20]));

    let walls = &json(&["tree", CABIN, "--bom", "--json"], 0)[2];
    assert_eq!((&walls["name"], &walls["quantity"]), (&json!("IFCWALL"), &json!(2)));
    assert_eq!(walls["types"], json!([{"name": "Timber wall 200", "quantity": 2, "instance": 50}]));
    let bill = stdout(&["tree", CABIN, "--bom"], 0);
    assert!(bill.ends_with("       2  IFCWALL\n           2  Timber wall 200  #50\n"));
}
