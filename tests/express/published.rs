//! Tests against the published schemas and real files. Those are not in this repository, so the
//! tests need `PART21_SHARED` to name a folder that has them.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use part21::express::{Attribute, Catalog, DeclarationKind, Population, Schema};
use part21::{Code, Document, NameForm, Severity, ShortNames};

use crate::choices;

fn shared(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("PART21_SHARED").expect("PART21_SHARED is not set")).join(path)
}

/// Reads a table of tab-separated values, with each row as a map from the names of the columns.
fn rows(table: &str) -> Vec<HashMap<String, String>> {
    let text = fs::read_to_string(shared(table)).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let columns = lines.next().unwrap();
    let rows: Vec<_> = lines.map(|cells| columns.clone().zip(cells).collect()).collect();
    assert!(!rows.is_empty(), "{table} is empty");
    rows
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn every_schema_resolves_with_the_expected_counts() {
    let catalog = Catalog::open(shared("schemas")).unwrap();
    let schemas: Vec<Schema> = catalog.schemas().collect::<Result<_, _>>().unwrap();
    for schema in &schemas {
        assert_eq!(schema.warnings().first(), None);
    }
    for row in rows("schemas/expected.tsv").iter().filter(|row| row["file"].ends_with(".exp")) {
        let path = shared("schemas").join(&row["file"]);
        for (column, kind) in [
            ("entities", DeclarationKind::Entity),
            ("types", DeclarationKind::Type),
            ("functions", DeclarationKind::Function),
            ("rules", DeclarationKind::Rule),
        ] {
            let in_file = schemas.iter().filter(|schema| schema.file() == Some(&path));
            let found = in_file.flat_map(Schema::declarations).filter(|one| one.kind() == kind);
            assert_eq!(found.count().to_string(), row[column], "{column} of {}", row["file"]);
        }
    }
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn parameters_equal_the_table_of_layouts() {
    let spell = |parameter: Attribute| {
        let domain = parameter.domain().replace(" [", "[");
        let optional = if parameter.is_optional() { "?" } else { "" };
        format!("{}:{domain}{optional}", parameter.original())
    };
    let catalog = Catalog::open(shared("schemas/short-form")).unwrap();
    for row in rows("schemas/layouts.tsv") {
        let schema = catalog.schema(&row["source_schema"]).unwrap();
        let entity = schema.entity(&row["entity"]).unwrap();
        let listed = |items: Vec<String>, separator| match &items[..] {
            [] => "-".to_owned(),
            _ => items.join(separator).to_lowercase(),
        };
        let parameters = listed(entity.parameters().map(spell).collect(), "; ");
        assert_eq!(parameters, row["parameters"].to_lowercase(), "{entity}");
        let supertypes = listed(entity.supertypes().map(|one| one.to_string()).collect(), ",");
        assert_eq!(supertypes, row["supertypes"], "{entity}");
        assert_eq!(entity.is_abstract(), row["abstract"] == "yes", "{entity}");
    }
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn a_module_widens_the_selects_of_those_that_it_uses() {
    let catalog = Catalog::open(shared("schemas/short-form")).unwrap();
    let allows_contracts =
        |module| choices(&catalog.schema(module).unwrap(), "approval_item").contains(&"contract");
    assert!(!allows_contracts("Approval_mim"));
    assert!(allows_contracts("Management_resource_information_mim"));
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn real_files_that_conform_raise_no_alarm() {
    let catalog = Catalog::open(shared("schemas/long")).unwrap();
    for file in [
        "sparkfun+SparkFun-KiCad-Libraries/CF20221V0R0-NH.STEP",
        "stepcode+stepcode/as1-oc-214.stp",
        "tsun7170+STEPswiftcode/nist_ctc_02_asme1_ap242-e1.stp",
        "ThatOpen+engine_web-ifc/IfcOpenHouse_IFC4.ifc",
        "xBimTeam+XbimEssentials/wall_door_columnt_rgb4x3.ifc",
    ] {
        let document = Document::open(shared("corpus").join(file)).unwrap();
        let found = Population::new(&document, &catalog.schema_for(&document).unwrap()).check();
        assert_eq!(found.count(Severity::Error), 0, "{file}: {found:#?}");
    }
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn every_built_in_short_name_is_the_registered_one() {
    let registered = ShortNames::open(shared("schemas/short-names/long-short.csv")).unwrap();
    let registered: HashMap<_, _> = registered.iter().collect();
    assert!(ShortNames::built_in().len() > 800);
    for (long, short) in ShortNames::built_in().iter() {
        assert_eq!(registered.get(long), Some(&short), "{long}");
    }
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn a_real_export_in_short_names_needs_no_table() {
    let schema = Schema::open(shared("schemas/long/ap214e3.exp")).unwrap();
    for name in ["model13.stp", "model13_2.stp", "model13_4.stp"] {
        let short = Document::open(shared("corpus/chenhangwei+Path").join(name)).unwrap();
        assert!(short.diagnostics().is_empty(), "{name}");
        let mut editor = short.edit();
        editor.set_names(NameForm::Long);
        let long = Document::from_vec(editor.to_vec().unwrap()).unwrap();
        for (keyword, _) in long.keyword_counts() {
            assert!(schema.entity(keyword).is_ok(), "{keyword} in {name}");
        }
    }
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn all_published_code_compiles_but_for_misspelled_names_of_types() {
    let catalog = Catalog::open(shared("schemas")).unwrap();
    let mut faults = 0;
    for schema in catalog.schemas().map(Result::unwrap) {
        for fault in schema.compile() {
            assert!(fault.message().starts_with("TYPEOF never gives"), "{fault}");
            faults += 1;
        }
    }
    assert!(faults > 0);
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn the_evident_schema_is_chosen_and_editions_are_compared() {
    let catalog = Catalog::open(shared("schemas/long")).unwrap();
    let check = |name: &str| {
        let document = Document::open(format!("tests/data/faults/schemas/{name}.stp")).unwrap();
        let schema = catalog.schema_for(&document).unwrap();
        let found = Population::new(&document, &schema).check();
        assert!(!found.has_errors(), "{name}");
        (schema.warnings().clone(), found)
    };
    assert!(check("full-stop-in-name").0.has(Code::OTHER_SCHEMA));
    assert!(check("conformance-class-in-name").0.has(Code::OTHER_SCHEMA));
    assert!(check("older-edition").1.has(Code::STORED_IN_OLDER_EDITION));
    let compared = check("declared-edition").0[0].message().to_owned();
    assert!(compared.starts_with("the header declares edition 2 of AP242"), "{compared}");
    assert!(
        compared.contains("ap242e1_mim_lf.exp finds 0 errors, ap242e2_mim_lf.exp finds 1 error")
    );

    let ifc =
        Document::parse("ISO-10303-21;HEADER;FILE_SCHEMA(('IFC2X3'));ENDSEC;END-ISO-10303-21;")
            .unwrap();
    assert!(
        catalog
            .schema_for(&ifc)
            .unwrap_err()
            .to_string()
            .contains("The nearest are `IFC4`, `IFC4X3_ADD2`")
    );
}
