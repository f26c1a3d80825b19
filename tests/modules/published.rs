//! Tests against the published schemas and a real file. Those are not in this repository, so the
//! tests need `PART21_SHARED` to name a folder that has them.

use part21::NameForm;
use part21::express::Schema;
use part21::modules::*;

use crate::command::{p21, report, temporary_file};
use crate::generate::Generator;
use crate::{DISPATCH, finished};

const SCHEMAS: [(Protocol, &str); 4] = [
    (Protocol::Ap239Arm, "schemas/long/ap239e1_arm_lf.exp"),
    (Protocol::Ap239Mim, "schemas/long/ap239e1_mim_lf.exp"),
    (Protocol::Ap242, "schemas/long/ap242e2_mim_lf.exp"),
    (Protocol::Ap221, "schemas/long/ap221_mim_lf.exp"),
];

fn shared(path: &str) -> String {
    format!("{}/{path}", std::env::var("PART21_SHARED").expect("PART21_SHARED is not set"))
}

/// Asserts that the files pass a strict check against a published schema.
#[track_caller]
fn assert_conforming(schema: &str, files: &[&str]) {
    let (status, _, stderr) =
        p21(&[&["check", "--strict", "--schema", &shared(schema)], files].concat());
    assert_eq!(status, 0, "{schema}: {stderr}");
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn what_is_written_conforms_to_the_published_schemas() {
    for (protocol, schema) in SCHEMAS {
        let write = |seed: u8| {
            let mut generator = Generator::new(protocol, [seed; 32]);
            match protocol {
                Protocol::Ap221 => generator.connections(),
                Protocol::Ap242 => {
                    let [_, version, view] = generator.part();
                    generator.requirements([version, view], true);
                }
                _ => generator.everything(false),
            }
            let (document, objects) =
                generator.finish([NameForm::Long, NameForm::Short][usize::from(seed % 2)]);
            assert!(objects.iter().all(|(_, object)| protocol.declares(object.kind())));
            temporary_file(document.as_bytes())
        };
        let files: Vec<_> = (0..10).map(write).collect();
        assert_conforming(schema, &files.iter().map(|it| it.to_str().unwrap()).collect::<Vec<_>>());
    }
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn a_referenced_item_conforms_to_the_mim() -> part21::Result<()> {
    let mut file = Builder::new(Protocol::Ap239Mim)?;
    let part = file.add(Part::new("P", "Pump"))?;
    let version = file.add(PartVersion::new("1", part))?;
    let view =
        file.add(PartViewDefinition::new("", version, ViewDefinitionContext::new("", "")))?;
    file.add(Message::new("M", "note").contains([ReferencedContentItem::new(view)]))?;
    assert_conforming(SCHEMAS[1].1, &[temporary_file(finished(file).as_bytes()).to_str().unwrap()]);
    Ok(())
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn the_samples_conform_in_both_forms() {
    for sample in [DISPATCH, "tests/data/modules/refit.stp"] {
        let converted = temporary_file(p21(&["convert", "--to", "arm", sample, "-o", "-"]).1);
        assert_conforming(SCHEMAS[0].1, &[converted.to_str().unwrap()]);
        assert_conforming(SCHEMAS[1].1, &[sample]);
    }
    assert_conforming(SCHEMAS[3].1, &["tests/data/modules/fittings.stp"]);
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn a_protocol_declares_what_its_schema_has() {
    for (protocol, schema) in SCHEMAS {
        let schema = Schema::open(shared(schema)).unwrap();
        let mut generator = Generator::new(protocol, [1; 32]);
        generator.everything(true);
        let (document, objects) = generator.finish(NameForm::Long);
        for &kind in Kind::ALL {
            let mut instances = objects
                .iter()
                .filter(|it| it.1.kind() == kind)
                .map(|it| document.instance(it.0).unwrap());
            let is_declared = instances
                .any(|it| schema.entity(it.keyword().unwrap()).is_ok_and(|it| !it.is_abstract()));
            // AP221 has the main entities of some objects, but lacks helpers that they need.
            let is_decisive = protocol.form() == Form::Arm || protocol != Protocol::Ap221;
            assert!(
                protocol.declares(kind) == is_declared || (is_declared && !is_decisive),
                "{protocol:?} {kind}"
            );
        }
    }
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn a_target_that_the_select_lacks_is_reported() {
    let text = std::fs::read_to_string(DISPATCH).unwrap().replace("(#120,(#106))", "(#120,(#71))");
    let file = temporary_file(text);
    let file = file.to_str().unwrap();
    assert_eq!(p21(&["check", file]).0, 0);
    let (status, _, stderr) = p21(&["check", "--schema", &shared(SCHEMAS[1].1), file]);
    assert!(
        status == 1 && stderr.contains("#123") && stderr.contains("requirement_assigned_item"),
        "{stderr}"
    );
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn a_real_circuit_board_has_its_assignments_with_and_without_its_schema() {
    let file = shared("corpus/stepcode+stepcode/Cable_db.stp");
    let schema = shared("schemas/long/ap210e2_mim_lf.exp");
    let assignments = |flags: &[&str]| -> Vec<_> {
        let report = report(&[&["requirements", &file], flags].concat());
        let rows = report["Requirement_assignment"].as_array().unwrap().iter();
        rows.map(|it| {
            [&it["id"], &it["assigned_requirement"]["label"], &it["assigned_to"]["instance"]]
                .map(Clone::clone)
        })
        .collect()
    };
    let without_schema = assignments(&[]);
    assert_eq!(without_schema.len(), 105);
    assert_eq!(
        serde_json::json!(without_schema[0]),
        serde_json::json!(["Board Placement Clearance", "Board Placement Clearance/1/1", 46])
    );
    assert_eq!(assignments(&["--schema", &schema]), without_schema);
}
