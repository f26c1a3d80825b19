//! The command `diff`, run as a user runs it.

use serde_json::json;

use crate::commands::{File, json, stdout};

#[test]
fn diff_reports_in_words_and_in_json() {
    let (old, new) = (File::new("#1=P('a',1.);#2=A();"), File::new("#5=B();#6=P('a',1.5);"));
    let (old, new) = (old.path(), new.path());
    assert_eq!(stdout(&["diff", old, old], 0), "");
    let words =
        "~ #1 -> #6 P\n    parameter 1: 1.0 -> 1.5\n- #2 = A()\n+ #5 = B()\n3 differences\n";
    assert_eq!(stdout(&["diff", old, new], 1), words);
    let expected = json!({
        "added": [{"id": 5, "type": "B", "params": []}],
        "removed": [{"id": 2, "type": "A", "params": []}],
        "changed": [{
            "before": {"id": 1, "type": "P", "params": ["a", 1.0]},
            "after": {"id": 6, "type": "P", "params": ["a", 1.5]},
            "parameters": [{"type": "P", "indexes": [1]}],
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
