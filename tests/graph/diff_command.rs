//! The command `diff`, run as a user runs it.

use serde_json::json;

use crate::commands::{File, json, p21, stdout};
use crate::diff_owners::walls_with_properties;
use crate::product;

const KITS: &str = "tests/data/diff/kits.exp";

fn fault(name: &str) -> String {
    format!("tests/data/faults/products/{name}.ifc")
}

/// Returns the report on two files with these records, which must differ.
fn report(old: &str, new: &str, flags: &[&str]) -> String {
    let (old, new) = (File::new(old), File::new(new));
    stdout(&[&["diff", old.path(), new.path()], flags].concat(), 1)
}

#[test]
fn diff_reports_in_words_and_in_json() {
    let (old, new) = (File::new("#1=P('a',1.);#2=A();"), File::new("#5=B();#6=P('a',1.5);"));
    let (old, new) = (old.path(), new.path());
    assert_eq!(stdout(&["diff", old, old], 0), "");
    let words =
        "~ #1 -> #6 P\n    parameter 1: 1.0 -> 1.5\n- #2 = A()\n+ #5 = B()\n3 differences\n";
    assert_eq!(stdout(&["diff", old, new], 1), words);
    let expected = json!({
        "added": [{"id": 5, "type": "B", "params": [], "owners": []}],
        "removed": [{"id": 2, "type": "A", "params": [], "owners": []}],
        "changed": [{
            "before": {"id": 1, "type": "P", "params": ["a", 1.0]},
            "after": {"id": 6, "type": "P", "params": ["a", 1.5]},
            "parameters": [{"type": "P", "indexes": [1]}],
            "owners": [],
        }],
        "header": [], "anchors": [], "references": [],
    });
    assert_eq!(json(&["diff", old, new, "--json"], 1), expected);
    assert_eq!(json(&["diff", old, new, "--json", "--tolerance", "0.5"], 1)["changed"], json!([]));
    stdout(&["diff", old, new, "--tolerance", "-1"], 2);
}

#[test]
fn damaged_files_are_never_called_equal() {
    let file = File::new("#1=A();\n#2=A(=);");
    stdout(&["diff", file.path(), file.path()], 1);
}

fn check_the_sheds(schema: &str) {
    let [shed, reordered, new_guids] = ["shed", "shed-sets-reordered", "shed-new-guids"].map(fault);
    assert!(stdout(&["diff", &shed, &reordered], 1).ends_with("\n3 differences\n"));
    assert_eq!(stdout(&["diff", &shed, &reordered, "--schema", schema], 0), "");

    let args = ["diff", &shed, &new_guids, "--schema", schema];
    assert_eq!(stdout(&args, 1).matches("\n    GlobalId: '").count(), 6);
    assert_eq!(stdout(&[&args[..], &["--ignore", "IfcRoot.GlobalId"]].concat(), 0), "");
}

#[test]
fn a_schema_excuses_reordered_sets_and_new_guids() {
    check_the_sheds("tests/data/diff/shed.exp");
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn the_published_schema_excuses_reordered_sets_and_new_guids() {
    check_the_sheds(&(std::env::var("PART21_SHARED").unwrap() + "/schemas/long"));
}

#[test]
fn a_schema_names_the_attributes() {
    let (old, new) =
        ("#1=TOOL('a',$,1.);#3=U(#1);", "#1=TOOL('a',$,2.,7);#3=U(#1);#2=ITEM('b',#1);");
    assert_eq!(
        report(old, new, &["--schema", KITS]),
        "~ #1 TOOL\n    mass: 1.0 -> 2.0\n    parameter 3: nothing -> 7\n\
         + #2 = ITEM(id: 'b', stamp: #1)\n2 differences\n"
    );
    let found: serde_json::Value = report(old, new, &["--schema", KITS, "--json"]).parse().unwrap();
    assert_eq!(
        found["changed"][0]["parameters"],
        json!([{"type": "TOOL", "indexes": [2, 3], "attributes": ["mass", null]}])
    );
}

#[test]
fn what_cannot_be_ignored_is_wrong_usage() {
    let file = File::new("");
    for (flags, words) in [
        (&["--ignore", "item.id"][..], "--schema"),
        (&["--schema", KITS, "--ignore", "gadget.id"], "no entity `gadget`"),
        (&["--schema", KITS, "--ignore", "item.colour"], "no attribute `colour`"),
        (&["--schema", KITS, "--ignore", "item"], "`entity.attribute`"),
    ] {
        let (status, out, err) = p21(&[&["diff", file.path(), file.path()], flags].concat());
        assert_eq!((status, &*out), (2, ""));
        assert!(err.contains(words), "{err}");
    }
}

#[test]
fn a_reference_that_keeps_its_number_says_where_it_leads() {
    let changed = |user: &str| {
        let [old, new] = ["#2=A();#3=B();", "#2=B();#3=A();"].map(|it| format!("#1={user};{it}"));
        report(&old, &new, &[])
    };
    assert_eq!(
        changed("U(#2)"),
        "~ #1 U\n    parameter 0: leads elsewhere\n      - #2 A (now #3)\n      + #2 B (was #3)\n\
         1 difference\n"
    );
    assert_eq!(
        changed("U((7,#2))"),
        "~ #1 U\n    parameter 0: 1 member out, 1 in\n      - [1] #2 A (now #3)\n      \
         + [1] #2 B (was #3)\n1 difference\n"
    );
    assert!(changed("U(((7,#2)))").contains("- [0] (7, #2) (#2: now #3)\n"));
    assert!(
        report("#1=U(#2);", "#1=U(#2);#2=A();", &[])
            .contains("- #2 (not defined)\n      + #2 A (added)")
    );
}

#[test]
fn a_long_list_shows_only_what_it_lost_and_gained() {
    let list = |keyword: &str, members: &[u32]| {
        let members: Vec<_> = members.iter().map(u32::to_string).collect();
        format!("#1={keyword}(({}));", members.join(","))
    };
    let old: Vec<_> = (0..100).collect();
    let new = [&old[1..50], &[500], &old[50..], &[0]].concat();
    let members = |keyword| report(&list(keyword, &old), &list(keyword, &new), &["--schema", KITS]);
    assert!(
        members("OF_LIST")
            .contains("out, 2 in\n      - [0] 0\n      + [49] 500\n      + [100] 0\n1 d")
    );
    assert!(members("OF_SET").contains("0 members out, 1 in\n      + [49] 500\n1 d"));

    let emptied = report(&list("A", &old), &list("A", &[]), &[]);
    assert!(emptied.ends_with("- [19] 19\n      - and 80 more\n1 difference\n"), "{emptied}");
    assert!(report(&list("A", &[1, 2]), &list("A", &[2]), &[]).contains("(1, 2) -> (2)"));
}

#[test]
fn a_taller_wall_is_named() {
    let [old, new] = ["wall-with-opening", "wall-taller"].map(fault);
    assert_eq!(
        stdout(&["diff", &old, &new], 1),
        "@ wall (IFCWALL #15)\n~ #11 IFCEXTRUDEDAREASOLID\n    parameter 3: 3000.0 -> 3200.0\n\
         1 difference\n"
    );
    assert_eq!(
        json(&["diff", &old, &new, "--json"], 1)["changed"][0]["owners"],
        json!([{"instance": 15, "name": "wall", "type": "IFCWALL", "before": 15, "after": 15}])
    );
}

#[test]
fn a_product_is_one_owner_whatever_its_ids() {
    let notes = |n: usize, keyword: &str| -> String {
        (100..106).map(|id| format!("#{id}={keyword}({id},#{n}2);")).collect()
    };
    let old = product(1, "pin") + &notes(1, "NOTE") + "#20=PRODUCT('nut','','',());";
    let new = product(3, "pin").replace("P-3", "P-1") + &notes(3, "REMARK") + "#1=STRAY();";
    let summary = "pin (PRODUCT #30): 12 differences\n    NOTE: 6 removed\n    REMARK: 6 added\n\
        nut (PRODUCT #20, removed): 1 difference\n    PRODUCT: 1 removed\n\
        (no owner): 1 difference\n    STRAY: 1 added\n";
    assert_eq!(report(&old, &new, &["--summary"]), format!("{summary}14 differences\n"));
    let whole = report(&old, &new, &[]);
    assert!(whole.starts_with(&format!("{summary}\n@ pin (PRODUCT #30)\n- #100 = ")), "{whole}");

    let parsed = |flags| report(&old, &new, flags).parse::<serde_json::Value>().unwrap();
    let pin = json!({"instance": 30, "name": "pin", "type": "PRODUCT", "before": 10, "after": 30});
    let found = parsed(&["--json"]);
    assert_eq!([&found["removed"][0]["owners"][0], &found["added"][0]["owners"][0]], [&pin; 2]);
    let found = parsed(&["--json", "--summary"]);
    assert_eq!((&found["differences"], &found["summary"][2]["owner"]), (&json!(14), &json!(null)));
    assert_eq!(
        found["summary"][0],
        json!({"owner": pin, "differences": 12, "shared": 0, "types": [
            {"type": "NOTE", "changed": 0, "removed": 6, "added": 0},
            {"type": "REMARK", "changed": 0, "removed": 0, "added": 6},
        ]})
    );
}

#[test]
fn owners_that_are_left_out_are_mentioned() {
    let [old, new] = [0, 500].map(|changed| {
        let file = File::new("");
        std::fs::write(file.path(), walls_with_properties(500, 500, changed)).unwrap();
        file
    });
    let text = stdout(&["diff", old.path(), new.path()], 1);
    assert!(text.contains("#40) and 12 others: 500 differences, 500 shared\n"));
    assert!(text.contains("only the first owners are counted for 500 differences"));
    assert!(text.contains("#40) and more than 12 others\n~ "));
    assert_eq!(
        json(&["diff", old.path(), new.path(), "--json"], 1)["changed"][0]["more_owners"],
        true
    );
}
