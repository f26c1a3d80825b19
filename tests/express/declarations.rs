//! Tests of what a single valid schema declares.

use part21::Code;
use part21::express::{DeclarationKind, Schema};

use crate::{WORKSHOP, choices, parameter_names, schema_of, workshop};

#[test]
fn an_ancestor_reached_twice_gives_its_parameters_once() {
    let schema = workshop();
    let drill = schema.entity("DRILL").unwrap();
    assert_eq!(parameter_names(drill), ["id", "dry_mass", "cost", "rpm"]);
    let ancestors: Vec<_> = drill.ancestors().map(|entity| entity.name()).collect();
    assert_eq!(ancestors, ["item", "tool", "asset"]);
    assert!(drill.is_a(drill) && drill.is_a(schema.entity("item").unwrap()));
    assert!(!drill.is_a(schema.entity("spare").unwrap()));
    assert!(schema.entity("asset").unwrap().subtypes().eq([drill]));
}

#[test]
fn a_redeclaration_narrows_an_attribute_in_place() {
    let schema = workshop();
    let mass = schema.entity("tool").unwrap().attribute("mass").unwrap();
    let drill = schema.entity("drill").unwrap();
    let dry_mass = drill.attribute("dry_mass").unwrap();
    assert!(mass.is_optional() && !dry_mass.is_optional());
    assert_eq!((dry_mass.original(), drill.attribute("mass").unwrap()), (mass, dry_mass));

    let holds = schema.entity("drill_rack").unwrap().attribute("holds").unwrap();
    assert_eq!(holds.domain(), "SET [1:2] OF drill");
    assert_eq!(holds.original().domain(), "SET OF item");
}

#[test]
fn only_a_derived_redeclaration_keeps_a_position() {
    let schema = workshop();
    let spare = schema.entity("spare").unwrap();
    assert!(spare.parameters().map(|parameter| parameter.is_derived()).eq([true]));
    let tool = schema.entity("tool").unwrap();
    assert_eq!(parameter_names(tool), ["id", "mass"]);
    assert!(tool.attributes().map(|one| one.name()).eq(["id", "mass", "weight", "shelves"]));
    let through = tool.attribute("shelves").unwrap().inverse_of().unwrap();
    assert_eq!(through.to_string(), "shelf.holds");
}

#[test]
fn a_name_that_two_supertypes_share_must_be_qualified() {
    let schema = workshop();
    let office = schema.entity("office").unwrap();
    let code = |name| office.attribute(name).unwrap_err().diagnostic().unwrap().code();
    assert_eq!(code("name"), Code::AMBIGUOUS_ATTRIBUTE);
    assert_eq!(code("supplier.name"), Code::NO_SUCH_ATTRIBUTE);
    assert_eq!(office.attribute("Team.Name").unwrap().entity().name(), "team");
}

#[test]
fn types_include_their_extensions_and_nested_selects() {
    let schema = workshop();
    assert_eq!(choices(&schema, "side"), ["left", "right", "top"]);
    assert_eq!(
        choices(&schema, "setting"),
        ["gap", "limit", "room", "row", "side", "span", "tool"]
    );
    assert_eq!(schema.defined_type("country").unwrap().domain(), "STRING(2) FIXED");
}

#[test]
fn an_extension_does_not_include_its_sibling() {
    let schema = schema_of(
        "TYPE base = EXTENSIBLE ENUMERATION; END_TYPE;
         TYPE one = EXTENSIBLE ENUMERATION BASED_ON base WITH (a); END_TYPE;
         TYPE more = ENUMERATION BASED_ON one WITH (b); END_TYPE;
         TYPE other = ENUMERATION BASED_ON base WITH (c); END_TYPE;",
    )
    .unwrap();
    assert_eq!(choices(&schema, "base"), ["a", "b", "c"]);
    assert_eq!(choices(&schema, "one"), ["a", "b"]);
    assert_eq!(choices(&schema, "other"), ["c"]);
}

#[test]
fn selects_may_contain_each_other() {
    let schema = schema_of(
        "TYPE a = SELECT (b, e); END_TYPE; TYPE b = SELECT (a, many); END_TYPE;
         TYPE many = LIST OF a; END_TYPE; ENTITY e; END_ENTITY;",
    );
    assert_eq!(choices(&schema.unwrap(), "a"), ["e", "many"]);
}

#[test]
fn bounds_take_constants_and_keep_other_expressions() {
    let schema = schema_of(
        "CONSTANT three : INTEGER := 3; END_CONSTANT;
         ENTITY e ABSTRACT;
           n : INTEGER;
           a, b : ARRAY [-1:three] OF OPTIONAL UNIQUE LIST [n  +\n1:?] OF REAL(6);
           c : AGGREGATE : t OF GENERIC_ENTITY : u;
         END_ENTITY;",
    )
    .unwrap();
    let domains: Vec<_> = schema.entity("e").unwrap().parameters().map(|p| p.domain()).collect();
    let array = "ARRAY [-1:3] OF OPTIONAL UNIQUE LIST [n + 1:?] OF REAL";
    assert_eq!(domains, ["INTEGER", array, array, "AGGREGATE OF GENERIC_ENTITY"]);
}

#[test]
fn words_reserved_in_2004_are_names_in_older_schemas() {
    let schema = schema_of(
        "TYPE extensible = INTEGER; END_TYPE; TYPE with = extensible; END_TYPE;
         ENTITY total_over; based_on, renamed : with; END_ENTITY;",
    )
    .unwrap();
    assert_eq!(parameter_names(schema.entity("total_over").unwrap()), ["based_on", "renamed"]);
}

#[test]
fn algorithms_and_where_rules_are_kept_as_spans() {
    let schema = workshop();
    let of_kind = |kind| schema.declarations().filter(move |found| found.kind() == kind);
    let functions: Vec<_> = of_kind(DeclarationKind::Function).collect();
    assert_eq!(functions[0].name(), Some("is_positive"));
    assert_eq!(functions[1].text(), "FUNCTION zero : REAL; RETURN (0.0); END_FUNCTION;");
    let rules = of_kind(DeclarationKind::WhereRule).map(|rule| &WORKSHOP[rule.span().range()]);
    assert!(rules.eq(["SELF > 0", "is_positive(mass)", "SIZEOF(door) < 100"]));
    for kind in [DeclarationKind::Procedure, DeclarationKind::Rule, DeclarationKind::Constant] {
        assert_eq!(of_kind(kind).count(), 1, "{kind:?}");
    }
    let labels = schema.entity("tool").unwrap().where_rules().map(|rule| rule.name());
    assert!(labels.eq([Some("has_mass")]));
}

#[test]
fn a_byte_order_mark_and_latin_1_remarks_are_passed_over() {
    let schema = Schema::parse(b"\xEF\xBB\xBF(* \xA9 *) schema s; end_schema; -- \xE9").unwrap();
    assert_eq!(schema.name(), "s");
}

#[test]
fn a_schema_may_be_in_utf16() {
    let text = "SCHEMA s; (* Größe *) ENTITY pin; END_ENTITY; END_SCHEMA;";
    let marked = format!("\u{FEFF}{text}");
    let forms: [Vec<u8>; 3] = [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for bytes in forms {
        assert_eq!(
            part21::express::Schema::parse(bytes).unwrap().entity("pin").unwrap().name(),
            "pin"
        );
    }
}
