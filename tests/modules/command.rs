//! Tests of `p21 report`, `p21 convert --to` and the checks that the modules add to `p21 check`.

use std::process::Command;

use serde_json::{Value, json};

use crate::{DISPATCH, text_with_schema};

/// Runs the command, and returns its exit status, standard output and standard error.
pub(crate) fn p21(args: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_p21")).args(args).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// Runs `p21 report --json`, asserts that it succeeds, and returns what it prints.
pub(crate) fn report(args: &[&str]) -> Value {
    let (status, stdout, stderr) = p21(&[&["report", "--json"], args].concat());
    assert_eq!(status, 0, "{stderr}");
    serde_json::from_str(&stdout).unwrap()
}

pub(crate) fn temporary_file(bytes: impl AsRef<[u8]>) -> tempfile::TempPath {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, bytes).unwrap();
    path
}

#[test]
fn json_has_the_attributes_and_the_answers() {
    let mail = report(&["messages", DISPATCH]);
    assert_eq!(
        mail["Envelope"][2],
        json!({
            "instance": 60, "id": "E-2031-0412", "acknowledge": "ask message read",
            "wrapping": {"instance": 30, "type": "Message", "label": "M-1042"},
            "recipients": [{"instance": 11, "type": "Organization", "label": "North Depot"}],
            "sent": "2031-04-09T08:15:00+02:00", "received": null, "answers": [],
        })
    );
    assert_eq!(mail["awaiting_answer"][0]["label"], "E-2031-0412");
    assert_eq!(mail["Message"][1]["replaces"][0]["label"], "M-1041");
    let requirements = report(&["requirements", DISPATCH]);
    assert_eq!(requirements["Requirement_assignment"][0]["assigned_to"]["label"], "SEAL-40/C");
    assert_eq!(requirements["unsatisfied_assignments"][0]["label"], "RA-1");
    assert_eq!(requirements["Requirement_satisfied_by"], json!([]));
    let connections = report(&["connections", "tests/data/modules/fittings.stp"]);
    assert_eq!(connections["Class_of_product"][1]["connects_to"][0]["label"], "FL-50");
    let management = report(&["management", DISPATCH]);
    assert_eq!(management["Approving_person_organization"][0]["approval_date"], "2031-04-08");
}

#[test]
fn text_answers_the_questions() {
    for (topic, file, words) in [
        ("messages", DISPATCH, "2 messages, 3 envelopes, 1 awaiting an answer"),
        ("messages", DISPATCH, "replaced by   M-1042 (#30)"),
        ("requirements", DISPATCH, "Part_version SEAL-40/C (#106), by RA-1 (#120), UNSATISFIED"),
        ("management", DISPATCH, "Ines Varga (Harbour Pumps) (#13), author, 2031-04-08"),
        ("management", "tests/data/modules/refit.stp", "role in de: Beginn"),
        ("connections", "tests/data/modules/fittings.stp", "PI-50 (#30), by C-2 (#50), welded"),
    ] {
        let (status, stdout, _) = p21(&["report", topic, file]);
        assert!(status == 0 && stdout.contains(words), "{words} in {stdout}");
    }
}

#[test]
fn text_has_other_relationships_and_requirements_without_a_view() {
    let data = "#1=MESSAGE('A','',(),$,$); #2=MESSAGE('B','',(),$,$);
                #3=MESSAGE_RELATIONSHIP(#1,#2,'quotes'); #4=ENVELOPE('E',$,#1);
                #5=ENVELOPE('F',$,#1); #6=ENVELOPE_RELATIONSHIP(#4,#5,'resent as');
                #7=REQUIREMENT('R','Quiet',$);";
    let file = temporary_file(text_with_schema("AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF", data));
    let text = |topic| p21(&["report", topic, file.to_str().unwrap()]).1;
    let mail = text("messages");
    assert!(mail.contains("B (#2), quotes") && mail.contains("F (#5), resent as"), "{mail}");
    assert!(text("requirements").contains("Requirement R (#7)"));
}

#[test]
fn faults_set_the_status_and_text_is_made_safe() {
    let data = r"#1=MESSAGE('M\X\1B[2J','',(),$,$); #2=MESSAGE('M\X\1B[2J','',(),$,$); #3=ENVELOPE('E',$,#3);";
    let file = temporary_file(text_with_schema("AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF", data));
    let file = file.to_str().unwrap();
    let (status, stdout, stderr) = p21(&["report", "messages", file]);
    assert!(status == 1 && stdout.contains("2 messages") && stderr.contains("broken-object"));
    assert!(!stdout.contains('\u{1b}'));
    let (status, _, stderr) = p21(&["check", file]);
    assert!(status == 1 && stderr.contains("duplicate-object-id") && !stderr.contains('\u{1b}'));
}

#[test]
fn convert_refuses_to_lose_instances_unless_told_to_drop_them() {
    let (status, stdout, stderr) = p21(&["convert", "--to", "arm", DISPATCH, "-o", "-"]);
    assert_eq!((status, &*stderr), (0, ""));
    assert!(stdout.contains("=ENVELOPE('E-2031-0399','acknowledge arrival',$);"));
    let back = temporary_file(stdout);
    let flags = ["convert", "--to", "mim", "--names", "short", "--renumber", "-o", "-"];
    assert!(p21(&[&flags[..], &[back.to_str().unwrap()]].concat()).1.contains("=ENVLP("));

    let text = std::fs::read_to_string(DISPATCH).unwrap().replace("#10=", "#9=BOLT();\n#10=");
    let file = temporary_file(&text);
    let file = file.to_str().unwrap();
    let (status, _, stderr) = p21(&["convert", "--to", "arm", file, "-o", file]);
    assert!(status == 1 && stderr.contains("#9: `BOLT`") && stderr.contains("--drop"), "{stderr}");
    assert_eq!(p21(&["convert", "--to", "mim", file, "-o", "-"]).1, text);
    let (status, stdout, stderr) = p21(&["convert", "--to", "arm", "--drop", file, "-o", "-"]);
    assert!(status == 0 && stderr.contains("#9: `BOLT`") && !stdout.contains("BOLT"));
}
