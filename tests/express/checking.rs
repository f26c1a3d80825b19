//! Tests each kind of fault that a check finds, beside valid data that differs from it in little
//! else.

use part21::express::{Population, Schema};
use part21::{Code, Diagnostics, Document, Limits, Mode, ReadOptions, ShortNames};

use crate::{exchange_file, schema_of, workshop};

/// Valid instances for the others to refer to.
const TARGETS: &str = "#91=TOOL('t',$); #92=MATERIAL('m'); #93=DRILL('d',1.,2.,3);";

fn check_with(schema: &Schema, data: &str) -> Diagnostics {
    Population::new(&Document::parse(&exchange_file(data)).unwrap(), schema).check()
}

/// Checks some instances, together with [`TARGETS`], against the workshop schema.
fn check(data: &str) -> Diagnostics {
    check_with(&workshop(), &format!("{data} {TARGETS}"))
}

/// Each case has valid data, faulty data, and some words. The faulty data must get exactly one
/// diagnostic, which is about `#1` and has this code and those words.
#[track_caller]
fn assert_faults(code: Code, cases: &[[&str; 3]]) {
    for [valid, faulty, words] in cases {
        assert_eq!(check(valid).first(), None, "{valid}");
        let diagnostics = check(faulty);
        let [only] = &diagnostics[..] else { panic!("{faulty}: {diagnostics:#?}") };
        assert_eq!((only.code(), only.instance()), (code, Some(1.into())), "{only}");
        assert!(only.message().contains(words) && only.line().is_some(), "{only}");
    }
}

#[test]
fn the_sample_is_valid() {
    let document = Document::open("tests/data/schemas/workshop.stp").unwrap();
    assert_eq!(Population::new(&document, &workshop()).check().first(), None);
}

#[test]
fn unknown_entities_are_reported() {
    assert_faults(
        Code::UNKNOWN_ENTITY,
        &[
            ["#1=TEAM('a');", "#1=TEEM('a');", "no entity `TEEM`"],
            ["#1=!SHOP_NOTE(1);", "#1=LABEL('a');", "`LABEL`"],
            ["#1=(ITEM('a')TOOL($));", "#1=(ITEM('a')TOY($));", "`TOY`"],
        ],
    );
}

#[test]
fn an_abstract_entity_needs_a_subtype() {
    assert_faults(
        Code::ABSTRACT_ENTITY,
        &[
            ["#1=MATERIAL('a');", "#1=ITEM('a');", "item is abstract"],
            ["#1=(ITEM('a')MATERIAL());", "#1=(ITEM('a'));", "item is abstract"],
        ],
    );
}

#[test]
fn parameters_are_counted() {
    assert_faults(
        Code::PARAMETER_COUNT,
        &[
            ["#1=TOOL('a',$);", "#1=TOOL('a');", "TOOL: expected 2 parameters, found 1"],
            ["#1=TOOL('a',1.);", "#1=TOOL(0,'a',(1.));", "expected 2 parameters, found 3"],
            ["#1=(ITEM('a')MATERIAL());", "#1=(ITEM('a')MATERIAL($));", "MATERIAL: expected 0"],
        ],
    );
}

#[test]
fn a_mandatory_value_must_be_set() {
    assert_faults(
        Code::MISSING_VALUE,
        &[
            ["#1=TOOL('a',$);", "#1=TOOL($,$);", "item.id: expected STRING, found `$`"],
            ["#1=DRILL('a',1.,2.,3);", "#1=DRILL('a',$,2.,3);", "drill.dry_mass"],
            ["#1=GAUGE((1.),($,(1)),());", "#1=GAUGE((1.,$),($,(1)),());", "sizes: member 1"],
        ],
    );
}

#[test]
fn a_star_stands_for_a_derived_value_and_nothing_else() {
    assert_faults(Code::MISPLACED_STAR, &[["#1=SPARE(*);", "#1=MATERIAL(*);", "item.id"]]);
    assert_faults(
        Code::MISSING_STAR,
        &[
            ["#1=SPARE(*);", "#1=SPARE($);", "spare.id: expected `*`"],
            ["#1=(ITEM(*)SPARE()TOOL($));", "#1=(ITEM('a')SPARE()TOOL($));", "the string `a`"],
        ],
    );
}

#[test]
fn values_must_be_of_their_type() {
    assert_faults(
        Code::WRONG_TYPE,
        &[
            [
                "#1=TOOL('a',1.);",
                "#1=TOOL('a','1.');",
                "tool.mass: expected REAL, found the string",
            ],
            ["#1=DRILL('a',1.,2.,3);", "#1=DRILL('a',1.,2.,3.);", "expected INTEGER"],
            ["#1=TEAM('a');", "#1=TEAM(('a'));", "found a list of 1"],
            ["#1=TEAM(@NAME);", "#1=TEAM(#91);", "found #91 (tool)"],
            ["#1=SHELF((#91));", "#1=SHELF(#91);", "expected SET OF item"],
            ["#1=SWITCH(.T.,.U.,.TOP.,$);", "#1=SWITCH(1,.U.,.TOP.,$);", "expected BOOLEAN"],
            ["#1=GAUGE((1.),($,(1,2)),());", "#1=GAUGE((1.),($,(1,'')),());", "member 1: member 1"],
        ],
    );
}

#[test]
fn an_integer_for_a_real_is_a_warning_that_hides_no_error() {
    assert_faults(
        Code::INTEGER_FOR_REAL,
        &[
            ["#1=TOOL('a',1.);", "#1=TOOL('a',1);", "found the integer 1"],
            ["#1=ASSET('a',1.);", "#1=ASSET('a',1);", "expected NUMBER"],
        ],
    );
    assert!(!check("#1=TOOL('a',1);").has_errors());
    assert!(check("#1=GAUGE((1,''),($,$),());").has(Code::WRONG_TYPE));
}

#[test]
fn reals_of_every_length_and_spelling_are_stepped_over() {
    let long = (1..20).map(|digits| format!("{0}.{0}", "7".repeat(digits)));
    let odd = ["-1.E+5", "+2.5E-10", "1e5", ".5", "-1.#IND", "NaN", "1.E999"].map(String::from);
    for real in long.chain(odd) {
        for after in ["", " ", "\n", "/* ,) */"] {
            let diagnostics = check(&format!(
                "#1=GAUGE((0.,{real}{after}),($,$),()); #2=DRILL('a',{real}{after},1,3);"
            ));
            let codes: Vec<_> = diagnostics.iter().map(|fault| fault.code()).collect();
            assert_eq!(codes, [Code::INTEGER_FOR_REAL], "{real}{after}");
        }
    }
    assert!(check("#1=GAUGE((1,2.),($,$),());").has(Code::INTEGER_FOR_REAL));
}

#[test]
fn widths_count_characters_and_bits() {
    assert_faults(
        Code::WRONG_WIDTH,
        &[
            [r"#1=SUPPLIER('a','\X2\00C400D6\X0\');", "#1=SUPPLIER('a','DEU');", "of length 3"],
            ["#1=SUPPLIER('a','DE');", "#1=SUPPLIER('a','D');", "country (STRING(2) FIXED)"],
            ["#1=ROOM('a'); #2=DOOR(#1);", "#1=ROOM('123456789'); #2=DOOR(#1);", "STRING(8)"],
            [r#"#1=SWITCH(.T.,.T.,.TOP.,"0F");"#, r#"#1=SWITCH(.T.,.T.,.TOP.,"31F");"#, "length 5"],
        ],
    );
}

#[test]
fn a_value_must_be_in_its_enumeration() {
    assert_faults(
        Code::NOT_IN_ENUMERATION,
        &[
            ["#1=SWITCH(.T.,.U.,.TOP.,$);", "#1=SWITCH(.T.,.U.,.UP.,$);", "side, found the enum"],
            ["#1=SWITCH(.F.,.U.,.LEFT.,$);", "#1=SWITCH(.U.,.U.,.LEFT.,$);", "BOOLEAN"],
            ["#1=DIAL(SIDE(.LEFT.));", "#1=DIAL(SIDE(.UP.));", "`.UP.`"],
        ],
    );
}

#[test]
fn a_reference_must_lead_to_the_right_entity() {
    assert_faults(
        Code::WRONG_TARGET,
        &[
            ["#1=SHELF((#92,#93));", "#1=SHELF((#92,#1));", "expected item, found #1 (shelf)"],
            ["#1=DRILL_RACK((#93));", "#1=DRILL_RACK((#91));", "drill_rack.holds: member 0"],
        ],
    );
}

#[test]
fn a_value_must_be_in_its_select() {
    assert_faults(
        Code::NOT_IN_SELECT,
        &[
            ["#1=DIAL(#93);", "#1=DIAL(#92);", "the select setting, found #92 (material)"],
            ["#1=DIAL(#2); #2=ROOM(''); #3=DOOR(#2);", "#1=DIAL(#2); #2=TEAM('');", "team"],
            ["#1=DIAL(ROW((1,2)));", "#1=DIAL(LABEL('a'));", "`LABEL`"],
            ["#1=DIAL(GAP(0.5));", "#1=DIAL(SIZE(GAP(0.5)));", "`SIZE`"],
            ["#1=DIAL(LIMIT(GAP(0.5)));", "#1=DIAL(LIMIT(ROW((1))));", "the select limit"],
        ],
    );
}

#[test]
fn only_the_values_of_selects_have_keywords() {
    assert_faults(
        Code::TYPED_PARAMETER,
        &[
            ["#1=DIAL(SPAN(1.));", "#1=DIAL(1.);", "with no type keyword"],
            ["#1=DIAL(ROW((1)));", "#1=DIAL((1));", "with no type keyword"],
            ["#1=TOOL('a',1.);", "#1=TOOL('a',SPAN(1.));", "expected REAL with no keyword"],
        ],
    );
}

#[test]
fn a_narrowed_attribute_is_spelled_as_first_declared() {
    let narrowed = ["#1=GAP_DIAL(GAP(1.));", "#1=GAP_DIAL(ROW((1)));", "gap_dial.reading"];
    assert_faults(Code::WRONG_TYPE, &[narrowed]);
    let schema = schema_of(
        "ENTITY a; n : NUMBER; END_ENTITY;
         ENTITY b SUBTYPE OF (a); SELF\\a.n : INTEGER; END_ENTITY;",
    )
    .unwrap();
    assert!(check_with(&schema, "#1=B(3.); #2=B(3);").is_empty());
    assert!(check_with(&schema, "#1=B(3.5);").has(Code::WRONG_TYPE));
}

#[test]
fn redeclarations_on_two_lines_of_descent_both_apply() {
    let schema = schema_of(
        "ENTITY a; n : LIST OF INTEGER; END_ENTITY;
         ENTITY b SUBTYPE OF (a); SELF\\a.n : LIST [2:?] OF INTEGER; END_ENTITY;
         ENTITY c SUBTYPE OF (a); SELF\\a.n : LIST [0:2] OF INTEGER; END_ENTITY;",
    )
    .unwrap();
    let faults = |list| check_with(&schema, &format!("#1=(A({list})B()C());")).len();
    assert_eq!(["(1)", "(1,2)", "(1,2,3)"].map(faults), [1, 0, 1]);
}

#[test]
fn an_aggregate_must_keep_its_bounds() {
    assert_faults(
        Code::AGGREGATE_SIZE,
        &[
            [
                "#1=SHELF(());",
                "#1=DRILL_RACK(());",
                "expected SET [1:2] OF drill, found a list of 0",
            ],
            ["#1=GAUGE((1.,2.,3.),($,$),());", "#1=GAUGE((1.,2.,3.,4.),($,$),());", "[1:3]"],
            ["#1=GAUGE((1.),($,$),());", "#1=GAUGE((1.),($),());", "ARRAY [0:1]"],
        ],
    );
}

#[test]
fn duplicates_are_found_by_value() {
    assert_faults(
        Code::DUPLICATE_MEMBER,
        &[
            ["#1=SHELF((#91,#92));", "#1=SHELF((#92,#91,#092));", "both member 0 and member 2"],
            ["#1=GAUGE((1.),($,$),('a','a'));", "#1=GAUGE((1.,10.E-1),($,$),());", "the real 1.0"],
            ["#1=BIN((('a','A')));", r"#1=BIN((('A','\X\41')));", "the string `A`"],
            ["#1=BIN((('a','b'),('ab')));", "#1=BIN((('a','b'),('b','a')));", "a list of 2"],
        ],
    );
}

#[test]
fn parts_must_be_complete_and_in_order() {
    let valid = "#1=(ASSET(1.)ITEM('a')TOOL($));";
    assert_faults(Code::MISSING_PART, &[[valid, "#1=(ASSET(1.)TOOL($));", "none for item"]]);
    let unordered = "#1=(ITEM('a')ASSET(1.)TOOL($));";
    assert_faults(Code::PART_ORDER, &[[valid, unordered, "item before asset"]]);
}

#[test]
fn entities_must_be_combined_as_the_schema_allows() {
    assert_faults(
        Code::ILLEGAL_COMBINATION,
        &[
            ["#1=(ITEM('a')TOOL($));", "#1=(ITEM('a')MATERIAL()TOOL($));", "of tool, material"],
            ["#1=(ITEM('a')TOOL($));", "#1=(ITEM('a')TOOL($)TOOL($));", "one part for tool"],
            ["#1=(DRILL_RACK()SHELF((#93)));", "#1=(SHELF(())TEAM(''));", "shelf with team"],
            ["#1=(ELECTRIC_MOTOR()MOTOR()WIRED());", "#1=ELECTRIC_MOTOR();", "an AND"],
            ["#1=(MOTOR()PETROL_MOTOR()QUIET());", "#1=QUIET();", "every motor must also be"],
        ],
    );
}

#[test]
fn a_subtype_may_stand_in_several_operands() {
    let is_legal = |expression, data| {
        let subtypes =
            ["a", "b", "c"].map(|name| format!("ENTITY {name} SUBTYPE OF (s); END_ENTITY;"));
        let supertype = format!("ENTITY s SUPERTYPE OF ({expression}); END_ENTITY;");
        check_with(&schema_of(&(supertype + &subtypes.concat())).unwrap(), data).is_empty()
    };
    let a_and_b = "#1=(A()B()S());";
    let b_and_c = "#1=(B()C()S());";
    assert!(is_legal("ONEOF (a, b, a AND b)", a_and_b));
    assert!(is_legal("a AND b ANDOR a AND c", a_and_b));
    assert!(!is_legal("a AND b ANDOR a AND c", b_and_c));
    assert!(is_legal("ONEOF (a, b) ANDOR ONEOF (a, c)", b_and_c));
    assert!(!is_legal("ONEOF (a, b) ANDOR ONEOF (a, c)", a_and_b));
}

#[test]
fn a_file_is_not_blamed_for_an_entity_that_its_schema_both_declares_and_forbids() {
    let schema = schema_of(
        "ENTITY s SUPERTYPE OF (ONEOF (a, b)); END_ENTITY; ENTITY a SUBTYPE OF (s); END_ENTITY;
         ENTITY b SUBTYPE OF (s); END_ENTITY; ENTITY both SUBTYPE OF (a, b); END_ENTITY;",
    )
    .unwrap();
    assert!(check_with(&schema, "#1=BOTH();").is_empty());
    assert!(check_with(&schema, "#1=(A()B()S());").has(Code::ILLEGAL_COMBINATION));
}

#[test]
fn unique_rules_are_checked() {
    assert_faults(
        Code::NOT_UNIQUE,
        &[
            ["#2=SPARE(*); #1=SPARE(*);", "#2=TOOL('a',$); #1=(ITEM('a')MATERIAL());", "as in #2"],
            [
                "#2=SUPPLIER('a','DE'); #3=SUPPLIER('a','FR'); #4=SUPPLIER('a',$); #1=SUPPLIER('a',$);",
                "#2=SUPPLIER('a','DE'); #1=SUPPLIER('a','DE');",
                "supplier: expected a unique name, seat",
            ],
        ],
    );
}

#[test]
fn inverse_cardinalities_are_checked() {
    let room = "#1=ROOM('a'); #2=DOOR(#1);";
    assert_faults(
        Code::INVERSE_CARDINALITY,
        &[
            [room, "#1=ROOM('a');", "room.door: expected exactly 1 door"],
            [room, "#1=ROOM('a'); #2=DOOR(#1); #3=DOOR(#1);", "door.opens, found 2 (#2, #3)"],
            [
                "#1=MATERIAL('a'); #2=SHELF((#1)); #3=SHELF((#1));",
                "#1=TOOL('a',$); #2=SHELF((#1)); #3=SHELF((#1));",
                "tool.shelves: expected at most 1 shelf",
            ],
        ],
    );
}

#[test]
fn an_inverse_bag_counts_each_reference() {
    let faults = |kind| {
        let schema = schema_of(&format!(
            "ENTITY a; INVERSE users : {kind} [0:1] OF b FOR b.items; END_ENTITY;
             ENTITY b; items : LIST OF a; END_ENTITY;"
        ));
        check_with(&schema.unwrap(), "#1=A(); #2=B((#1,#1));").len()
    };
    assert_eq!(["SET", "BAG"].map(faults), [0, 1]);
}

#[test]
fn one_cause_gives_one_diagnostic() {
    assert_eq!(check("#1=GATE(#2); #2=ROOM('a'); #3=SHELF((#1,#404));").len(), 1);
    let text = exchange_file("#1=ROOM('a');\n#2=DOOR(#1;");
    let damaged = ReadOptions::new().mode(Mode::Recover).parse(&text).unwrap();
    assert!(!damaged.is_complete() && Population::new(&damaged, &workshop()).check().is_empty());
}

#[test]
fn each_faulty_parameter_is_marked_even_in_a_wrapped_record() {
    let text = exchange_file("#1=dri\nll(('a',('b')) /* ) */, 1., SPAN(2.), 'x');");
    let diagnostics = Population::new(&Document::parse(&text).unwrap(), &workshop()).check();
    let marked = diagnostics.iter().map(|fault| &text[fault.span().unwrap().range()]);
    assert!(marked.eq(["('a',('b'))", "SPAN(2.)", "'x'"]), "{diagnostics:#?}");
}

#[test]
fn short_names_of_all_three_kinds_are_accepted() {
    let names: ShortNames = "DIAL,DL\nSIDE,SD\nLEFT,LFT\nITEM,ZTM\nTOOL,TL".parse().unwrap();
    let text = exchange_file("#1=DL(SD(.LFT.)); #2=(ZTM('a')TL($)); #3=DL(#2);");
    let document = ReadOptions::new().short_names(names).parse(&text).unwrap();
    assert_eq!(Population::new(&document, &workshop()).check().first(), None);
}

#[test]
fn deep_values_of_a_recursive_type_meet_a_limit() {
    let schema =
        schema_of("TYPE t = SET OF t; END_TYPE; ENTITY e; a : t; UNIQUE a; END_ENTITY;").unwrap();
    let codes = |depth| {
        let text = exchange_file(&format!("#1=E({}{});", "(".repeat(depth), ")".repeat(depth)));
        let document = ReadOptions::new().limits(Limits::new().nesting(60_000)).parse(&text);
        let diagnostics = Population::new(&document.unwrap(), &schema).check();
        diagnostics.iter().map(|fault| fault.code()).collect::<Vec<_>>()
    };
    assert_eq!((codes(64), codes(50_000)), (vec![], vec![Code::LIMIT_EXCEEDED]));
}

#[cfg(feature = "threads")]
#[test]
fn threads_find_the_same_in_the_same_order() {
    let record = |id| match id % 2500 {
        0 => format!("#{id}=TOOL('same','heavy');"),
        _ => format!("#{id}=TEAM('');"),
    };
    let text = exchange_file(&(1..=100_000).map(record).collect::<String>());
    let schema = workshop();
    let document = Document::parse(&text).unwrap();
    let population = Population::new(&document, &schema);
    assert_eq!(population.check().count(part21::Severity::Error), 40 + 39);
    assert_eq!(population.par_check(), population.check());
}
