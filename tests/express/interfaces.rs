//! Tests of schemas that interface others, and of choosing a schema from a folder.

use part21::express::{Catalog, Schema};
use part21::{Code, Document};

use crate::{choices, exchange_file, folder, parameter_names};

const RESOURCES: &str = include_str!("../data/schemas/short_forms.exp");

/// Resolves the schema `name` from a text that has both [`RESOURCES`] and `schemas`.
fn resolve(name: &str, schemas: &str) -> part21::Result<Schema> {
    Catalog::parse(format!("{RESOURCES} {schemas}"))?.schema(name)
}

#[test]
fn an_import_brings_its_supertypes_and_types_but_no_siblings() {
    let schema = resolve("m", "SCHEMA m; USE FROM resources (part AS piece); END_SCHEMA;").unwrap();
    assert!(schema.entities().map(|entity| entity.name()).eq(["piece", "product", "thing"]));
    assert_eq!(parameter_names(schema.entity("piece").unwrap()), ["name"]);
    assert_eq!(schema.defined_type("label").unwrap().declared_in(), "support");
}

#[test]
fn what_is_used_is_passed_on_and_what_is_referenced_is_not() {
    let modules = "SCHEMA low; USE FROM resources (part AS piece); END_SCHEMA;
         SCHEMA middle; USE FROM low; END_SCHEMA;
         SCHEMA high; USE FROM middle (piece); END_SCHEMA;
         SCHEMA wrong; USE FROM resources (label); END_SCHEMA;";
    assert_eq!(
        resolve("high", modules).unwrap().entity("piece").unwrap().declared_in(),
        "resources"
    );
    let error = resolve("wrong", modules).unwrap_err();
    assert_eq!(error.diagnostic().unwrap().code(), Code::UNDECLARED_NAME);
}

#[test]
fn a_module_may_do_nothing_but_extend_a_select() {
    let modules = "SCHEMA base; USE FROM resources (approval, target, part); END_SCHEMA;
         SCHEMA wider; USE FROM base;
           TYPE more = SELECT BASED_ON target WITH (part, approval); END_TYPE;
         END_SCHEMA;
         SCHEMA top; USE FROM wider; END_SCHEMA;";
    assert!(choices(&resolve("base", modules).unwrap(), "target").is_empty());
    assert_eq!(choices(&resolve("top", modules).unwrap(), "target"), ["approval", "part"]);
}

#[test]
fn schemas_may_interface_each_other() {
    let schemas = "SCHEMA a; USE FROM b; ENTITY one; other : two; END_ENTITY; END_SCHEMA;
         SCHEMA b; USE FROM a; ENTITY two; other : one; END_ENTITY; END_SCHEMA;
         SCHEMA c; USE FROM d (ghost); END_SCHEMA;
         SCHEMA d; USE FROM c (ghost); END_SCHEMA;";
    assert_eq!(resolve("a", schemas).unwrap().entities().len(), 2);
    let error = resolve("c", schemas).unwrap_err();
    assert_eq!(error.diagnostic().unwrap().code(), Code::UNDECLARED_NAME);
}

#[test]
fn of_two_declarations_under_one_name_the_schema_keeps_its_own() {
    let module = "SCHEMA m; USE FROM resources; ENTITY tool; END_ENTITY; END_SCHEMA;";
    let schema = resolve("m", module).unwrap();
    assert_eq!(schema.entity("tool").unwrap().declared_in(), "m");
    assert!(schema.warnings().has(Code::NAME_CLASH));
}

#[test]
fn with_no_name_the_schema_that_includes_the_others_is_meant() {
    assert_eq!(Schema::parse(RESOURCES).unwrap().name(), "resources");
    let error = Schema::parse(format!("{RESOURCES} SCHEMA apart; END_SCHEMA;")).unwrap_err();
    assert_eq!(error.diagnostic().unwrap().code(), Code::NO_SUCH_SCHEMA);
}

#[test]
fn a_bad_file_in_a_folder_blocks_only_its_own_schema() {
    let folder = folder(&[
        ("deep/er/resources.EXP", RESOURCES),
        ("module.exp", "(* SCHEMA decoy; *) SCHEMA module; USE FROM resources; END_SCHEMA;"),
        ("broken.exp", "SCHEMA broken;\nENTITY;"),
        ("notes.exp", "not EXPRESS"),
        ("notes.txt", "not EXPRESS"),
    ]);
    let catalog = Catalog::open(folder.path()).unwrap();
    assert_eq!(catalog.schema("MODULE").unwrap().entities().len(), 5);
    assert_eq!(catalog.warnings().len(), 1);

    let error = catalog.schema("broken").unwrap_err();
    let fault = error.diagnostic().unwrap();
    assert_eq!((fault.file(), fault.line()), (Some(&*folder.path().join("broken.exp")), Some(2)));
    let error = catalog.schema("decoy").unwrap_err();
    assert!(error.diagnostic().unwrap().hint().unwrap().contains("notes.exp"));
}

#[test]
fn of_namesakes_an_interface_takes_the_nearest() {
    let folder = folder(&[
        ("e1/base.exp", "SCHEMA base; ENTITY old; END_ENTITY; END_SCHEMA;"),
        ("e1/module.exp", "SCHEMA module; USE FROM base; END_SCHEMA;"),
        ("e2/base.exp", "SCHEMA base; ENTITY new; END_ENTITY; END_SCHEMA;"),
    ]);
    let catalog = Catalog::open(folder.path()).unwrap();
    for (name, entity) in [("module", "old"), ("base", "new")] {
        let schema = catalog.schema(name).unwrap();
        assert!(schema.entities().map(|entity| entity.name()).eq([entity]));
        assert!(schema.warnings().has(Code::AMBIGUOUS_SCHEMA));
    }
}

#[cfg(unix)]
#[test]
fn a_loop_of_links_is_walked_once() {
    let folder = folder(&[("inner/s.exp", "SCHEMA s; END_SCHEMA;")]);
    std::os::unix::fs::symlink(folder.path(), folder.path().join("inner/loop")).unwrap();
    assert_eq!(Catalog::open(folder.path()).unwrap().schemas().len(), 1);
}

#[test]
fn the_header_picks_from_a_folder_the_edition_that_fits() {
    let folder = folder(&[
        ("e1.exp", "SCHEMA workshop; ENTITY pin; a : REAL; END_ENTITY; END_SCHEMA;"),
        ("e2.exp", "SCHEMA Workshop; ENTITY pin; a, b : REAL; END_ENTITY; END_SCHEMA;"),
        ("e3.exp", "SCHEMA workshop; ENTITY pin; a, b : REAL; UNIQUE a; END_ENTITY; END_SCHEMA;"),
        ("other.exp", "SCHEMA other; ENTITY nut; END_ENTITY; END_SCHEMA;"),
    ]);
    let catalog = Catalog::open(folder.path()).unwrap();
    let schema_for = |text: &str| catalog.schema_for(&Document::parse(text).unwrap());
    for (data, file) in [
        ("#1=PIN(1.);", "e1.exp"),
        ("#1=PIN(1.,2.); #2=PIN(1.,3.);", "e2.exp"),
        ("#1=PIN(1.,2.);", "e3.exp"),
    ] {
        assert!(
            schema_for(&exchange_file(data)).unwrap().file().unwrap().ends_with(file),
            "{data}"
        );
    }
    let naming = |schemas| schema_for(&exchange_file("").replace("'WORKSHOP'", schemas));
    assert_eq!(naming("'WORKSHOP','OTHER'").unwrap().entities().len(), 2);
    assert_eq!(naming("'OTHER_LF'").unwrap().name(), "other");
    assert_eq!(naming("'ABSENT'").unwrap_err().diagnostic().unwrap().code(), Code::NO_SUCH_SCHEMA);
}
