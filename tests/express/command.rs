//! Tests of `p21 schema` and `p21 check --schema`.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::{exchange_file, folder};

const FOLDER: &str = "tests/data/schemas";
const SCHEMA: &str = "tests/data/schemas/workshop.exp";
const VALID_FILE: &str = "tests/data/schemas/workshop.stp";

/// Runs the command, and returns its exit status, standard output and standard error.
fn p21(args: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_p21")).args(args).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

/// Runs the command, and returns the first schema in the JSON that it prints.
fn first_schema(args: &[&str]) -> Value {
    let described: Value = serde_json::from_str(&p21(args).1).unwrap();
    described["schemas"][0].clone()
}

#[test]
fn a_schema_is_counted_with_its_nested_declarations() {
    let schema = first_schema(&["schema", "--json", SCHEMA]);
    let values = ["name", "entities", "types", "functions", "rules"].map(|key| &schema[key]);
    assert_eq!(json!(values), json!(["workshop", 23, 11, 2, 1]));
    assert!(p21(&["schema", SCHEMA]).1.contains("2  functions\n"));
}

#[test]
fn an_entity_is_described_in_file_order() {
    let (status, out, _) = p21(&["schema", FOLDER, "DRILL"]);
    assert_eq!(status, 0);
    assert!(out.contains("supertypes: item, tool, asset\n"), "{out}");
    assert!(out.contains("   1  tool.dry_mass  REAL\n   2  asset.cost     NUMBER\n"), "{out}");
    let entity = &first_schema(&["schema", "--json", SCHEMA, "spare"])["entity"];
    assert_eq!(entity["parameters"][0]["derived"], true);
    let defined =
        &first_schema(&["schema", "--json", FOLDER, "--name", "workshop", "side"])["type"];
    assert_eq!(defined["choices"], json!(["left", "right", "top"]));
    assert_eq!(p21(&["schema", SCHEMA, "drll"]).0, 1);
}

#[test]
fn a_bad_schema_is_reported_with_its_line_beside_the_valid_ones() {
    let folder = folder(&[
        ("bad.exp", "SCHEMA workshop;\nENTITY e SUBTYPE OF (e); END_ENTITY; END_SCHEMA;"),
        ("good.exp", "SCHEMA good; ENTITY e; WHERE '\u{1b}' = ''; END_ENTITY; END_SCHEMA;"),
    ]);
    let path = folder.path().to_str().unwrap();
    let (status, out, err) = p21(&["schema", path, "e"]);
    assert!(status == 1 && err.contains("bad.exp:2:8"), "{err}");
    assert!(out.contains("SCHEMA good") && out.contains(r"'\u{1b}'"), "{out}");

    let (status, out, _) = p21(&["check", "--json", "--schema", path, VALID_FILE]);
    let fault: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((status, &fault["line"]), (1, &json!(2)));
    assert!(fault["file"].as_str().unwrap().ends_with("bad.exp"));
    assert_eq!(p21(&["check", "--schema", "absent.exp", VALID_FILE]).0, 2);
}

#[test]
fn a_check_says_what_it_did_not_evaluate() {
    for schema in [SCHEMA, FOLDER] {
        let (status, _, err) = p21(&["check", "--strict", "--schema", schema, VALID_FILE]);
        assert!(
            status == 0 && err.contains("WHERE rules") && err.contains("not evaluated"),
            "{err}"
        );
    }
}

#[test]
fn schema_faults_are_reported_as_others_are() {
    let folder = folder(&[]);
    let file = folder.path().join("faulty.stp");
    fs::write(&file, exchange_file("#1=TOOL('a','heavy');")).unwrap();
    let file = file.to_str().unwrap();
    assert_eq!(p21(&["check", file]).0, 0);
    let (status, out, _) = p21(&["check", "--json", "--threads", "1", "--schema", FOLDER, file]);
    let fault: Value = serde_json::from_str(&out).unwrap();
    let values = ["code", "instance", "line", "column"].map(|key| &fault[key]);
    assert_eq!((status, json!(values)), (1, json!(["wrong-type", 1, 4, 13])));
}

#[test]
fn rules_are_evaluated_on_request_and_summed_up() {
    let files =
        folder(&[("saws.stp", &exchange_file("#1=TOOL('a',-1.);#2=TOOL('b',-2.);#3=TOOL(3,1.);"))]);
    let file = files.path().join("saws.stp");
    let check = |more: &[&str]| {
        p21(&[&["check", "--schema", SCHEMA, file.to_str().unwrap()], more].concat())
    };
    assert!(!check(&[]).2.contains("rule-violated"));

    let (status, out, _) = check(&["--rules", "--json"]);
    let found: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let rules: Vec<_> = found.iter().map(|it| json!([it["rule"], it["instance"]])).collect();
    assert_eq!(
        (status, json!(rules)),
        (1, json!([[null, 3], ["tool.has_mass", 1], ["tool.has_mass", 2]]))
    );
    assert!(
        check(&["--rules"]).1.contains("       2              0               0  tool.has_mass\n")
    );
    assert!(!check(&["--rules", "--skip-rule", "tool"]).1.contains("has_mass"));
    assert!(check(&["--rules", "--max-rule-depth", "1"]).2.contains("warning[rule-not-evaluated]"));
    assert_eq!(check(&["--rules", "--only-rule", "tool.has_mas"]).0, 2);
    assert_eq!(p21(&["check", "--rules", VALID_FILE]).0, 2);
}

#[test]
fn derived_attributes_are_shown() {
    let files = folder(&[("saw.stp", &exchange_file("#1=TOOL('a',2.);"))]);
    let shown =
        p21(&["show", "--schema", SCHEMA, files.path().join("saw.stp").to_str().unwrap(), "1"]);
    assert_eq!(shown.1, "#1 = TOOL(id: 'a', mass: 2.0) derives (weight: 19.62)\n");
}

#[test]
fn an_attribute_hides_a_constant_and_a_derived_reference_counts() {
    for name in ["attribute-hides-constant", "inverse-of-derived"] {
        let [schema, file] =
            ["exp", "stp"].map(|it| format!("tests/data/faults/schemas/{name}.{it}"));
        assert_eq!(p21(&["check", "--strict", "--schema", &schema, &file]).0, 0, "{name}");
        assert_eq!(
            p21(&["check", "--strict", "--rules", "--schema", &schema, &file]).0,
            0,
            "{name}"
        );
    }
}
