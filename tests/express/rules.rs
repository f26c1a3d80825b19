//! Checking a file against the rules of its schema.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use part21::diagnostic::ErrorKind;
use part21::express::{Catalog, Population, RuleOptions, RuleReport, Schema};
use part21::{Code, Limits, Mode, ReadOptions, Result};
use proptest::prelude::*;

use crate::{exchange_file, schema_of};

fn report(schema: &Schema, data: &str, options: &RuleOptions) -> Result<RuleReport> {
    let read = ReadOptions::new().mode(Mode::Recover).limits(Limits::new().repeats(1000));
    Population::new(&read.parse_vec(exchange_file(data).into_bytes())?, schema).check_rules(options)
}

/// Lists each finding as its rule or else its code, with its instance, and a `?` if it is a warning.
fn summary(report: &RuleReport) -> String {
    let findings = report.diagnostics().iter().map(|it| {
        let instance = it.instance().map_or_else(String::new, |id| id.to_string());
        let mark = if it.code() == Code::RULE_NOT_EVALUATED { "?" } else { "" };
        format!("{}{instance}{mark}", it.rule().unwrap_or(it.code().as_str()))
    });
    findings.collect::<Vec<_>>().join(" ")
}

fn findings(declarations: &str, data: &str) -> String {
    summary(&report(&schema_of(declarations).unwrap(), data, &RuleOptions::new()).unwrap())
}

const PINS: &str = "
    TYPE span = REAL; WHERE finite : SELF < 100; END_TYPE;
    TYPE gap = span; WHERE SELF > 0; END_TYPE;
    TYPE size = SELECT (gap, pin); WHERE no_bolt : NOT ('S.BOLT' IN TYPEOF(SELF)); END_TYPE;
    TYPE any_size = SELECT (size); END_TYPE;
    ENTITY pin; length_in_mm : OPTIONAL REAL; WHERE long : length_in_mm > 5; END_ENTITY;
    ENTITY bolt SUBTYPE OF (pin); WHERE known : EXISTS(length_in_mm); END_ENTITY;
    ENTITY box; gaps : LIST OF LIST OF gap; fits : any_size; WHERE fits.length_in_mm < 50; END_ENTITY;
    RULE few FOR (pin); LOCAL n : INTEGER := 0; END_LOCAL;
      REPEAT i := 1 TO SIZEOF(pin); n := n + 1; END_REPEAT;
    WHERE two : n <= 2; short : SIZEOF(QUERY(p <* pin | p.length_in_mm > 90)) = 0; END_RULE;";

#[test]
fn only_a_false_rule_is_violated() {
    assert_eq!(findings(PINS, "#1=PIN(6.);#2=PIN($);"), "");
    assert_eq!(
        findings(PINS, "#1=PIN(5.);#2=BOLT($);#3=(BOLT()PIN(1.));"),
        "pin.long#1 pin.long#3 bolt.known#2 few.two"
    );
}

#[test]
fn the_rules_of_types_hold_in_lists_and_selects() {
    assert_eq!(findings(PINS, "#1=BOX(((1.,2.)),GAP(3.));"), "");
    assert_eq!(findings(PINS, "#1=BOX(((1.),(0.,-1.,200.)),GAP(0.));"), "span.finite#1 gap.1#1");
    assert_eq!(
        findings(PINS, "#1=BOX((),GAP(100.));#2=BOX((),#3);#3=BOLT(9.);"),
        "span.finite#1 size.no_bolt#2"
    );
}

#[test]
fn a_select_that_was_given_another_type_is_another_instance() {
    let schema = "
        TYPE mass = INTEGER; END_TYPE; TYPE load = mass; END_TYPE; TYPE volume = INTEGER; END_TYPE;
        TYPE measure = SELECT (mass, load, volume); END_TYPE;
        ENTITY pick; one : measure; offers : LIST OF measure; plain : volume;
        WHERE listed : one IN offers; same : one :=: offers[1]; equal : one = offers[1];
          alike : plain IN offers; END_ENTITY;";
    let data = "#1=PICK(MASS(1),(MASS(1)),1);#2=PICK(LOAD(1),(MASS(1)),1);
                #3=PICK(VOLUME(1),(MASS(1)),1);#4=PICK(VOLUME(1),(MASS(1),VOLUME(1)),1);";
    assert_eq!(findings(schema, data), "pick.listed#3 pick.same#3 pick.same#4");
}

#[test]
fn a_finding_shows_the_rule_and_the_values() {
    let report = report(
        &schema_of(PINS).unwrap(),
        "#1=BOX(((-1.5)),#2);\n#2=PIN(95.);",
        &RuleOptions::new(),
    )
    .unwrap();
    let messages: Vec<_> =
        report.diagnostics().iter().map(|it| (it.line(), it.message())).collect();
    assert_eq!(
        messages,
        [
            (Some(4), "box.gaps: gap.1 is false: `SELF > 0`, where SELF is -1.5"),
            (Some(4), "box.1 is false: `fits.length_in_mm < 50`, where fits.length_in_mm is 95.0"),
            (
                None,
                "few.short is false: `SIZEOF(QUERY(p <* pin | p.length_in_mm > 90)) = 0`, where QUERY(p <* ...) is [#2 (pin)]"
            ),
        ]
    );
}

#[test]
fn a_rule_is_not_blamed_for_a_fault_that_has_its_own_report() {
    assert_eq!(findings(PINS, "#1=BOLT('long');"), "wrong-type#1");
    assert_eq!(findings(PINS, "#1=BOLT();"), "parameter-count#1");
    assert_eq!(findings(PINS, "#1=BOX((),#2);#2=SCREW(99.);"), "unknown-entity#2");
    let dangling =
        report(&schema_of(PINS).unwrap(), "#1=BOX((),#2);", &RuleOptions::new()).unwrap();
    assert_eq!(summary(&dangling), "");
    assert!(dangling.counts().iter().map(|it| (it.name(), it.passed_over())).eq([("box.1", 1)]));

    let used = "ENTITY part; WHERE used : SIZEOF(USEDIN(SELF, 'S.KIT.PARTS')) > 0; END_ENTITY;
        ENTITY kit; parts : SET OF part; END_ENTITY;";
    assert_eq!(
        findings(used, "#1=PART();#2=PART();#3=CRATE((#1));"),
        "unknown-entity#3 part.used#2"
    );
    assert_eq!(findings(used, "#1=PART();#3=KIT((#1) oops);"), "");
}

#[test]
fn rules_are_picked_skipped_and_counted() {
    let schema = schema_of(PINS).unwrap();
    let run = |options| report(&schema, "#1=PIN(1.);#2=PIN(2.);#3=BOLT(99.);", &options);
    assert_eq!(summary(&run(RuleOptions::new().only("FEW")).unwrap()), "few.two few.short");
    assert_eq!(summary(&run(RuleOptions::new().skip("pin").skip("few.Two")).unwrap()), "few.short");
    assert_eq!(
        run(RuleOptions::new().skip("pin.lnog")).unwrap_err().diagnostic().unwrap().code(),
        Code::NO_SUCH_RULE
    );
    let all = run(RuleOptions::new()).unwrap();
    assert!(all.counts().iter().map(|it| (it.name(), it.violated())).eq([
        ("pin.long", 2),
        ("few.two", 1),
        ("few.short", 1)
    ]));
}

#[test]
fn derived_attributes_count_in_unique_rules_inverses_and_bounds() {
    let codes =
        "ENTITY code; a, b : STRING; DERIVE whole : STRING := a + b; UNIQUE whole; END_ENTITY;
        ENTITY item; id : STRING; UNIQUE id; END_ENTITY;
        ENTITY spare SUBTYPE OF (item); DERIVE SELF\\item.id : STRING := 'spare'; END_ENTITY;";
    assert_eq!(
        findings(codes, "#1=CODE('a','bc');#2=CODE('ab','c');#3=CODE('a','c');"),
        "not-unique#2"
    );
    assert_eq!(
        findings(codes, "#1=SPARE(*);#2=ITEM('spare');#3=ITEM('spare');"),
        "not-unique#3 not-unique#2"
    );

    let owners = "ENTITY shed; INVERSE tools : SET [1:1] OF tool FOR home; END_ENTITY;
        ENTITY tool; home : shed; END_ENTITY;
        ENTITY bit SUBTYPE OF (tool); drill : shed; DERIVE SELF\\tool.home : shed := drill; END_ENTITY;";
    assert_eq!(findings(owners, "#1=SHED();#2=BIT(*,#1);"), "");
    assert_eq!(
        findings(owners, "#1=SHED();#2=BIT(*,#1);#3=TOOL(#1);#4=SHED();"),
        "inverse-cardinality#1 inverse-cardinality#4"
    );

    let rows =
        "ENTITY row; n : INTEGER; cells : LIST OF ARRAY [0:last] OF REAL; code : STRING(n) FIXED;
        DERIVE last : INTEGER := n - 1; END_ENTITY;";
    assert_eq!(findings(rows, "#1=ROW(2,((1.,2.)),'ab');"), "");
    assert_eq!(findings(rows, "#1=ROW(2,((1.,2.),(3.)),'abc');"), "aggregate-size#1 wrong-width#1");
}

#[test]
fn short_forms_name_types_by_their_own_schemas() {
    let catalog = Catalog::parse(
        "SCHEMA base; ENTITY part; WHERE tool : is_tool(SELF); used : SIZEOF(USEDIN(SELF, 'BASE.KIT.ITEM')) = 1; END_ENTITY;
           ENTITY tool SUBTYPE OF (part); END_ENTITY; ENTITY kit; item : part; END_ENTITY; ENTITY other; END_ENTITY;
           FUNCTION is_tool(p : part) : BOOLEAN; RETURN ('BASE.TOOL' IN TYPEOF(p)); END_FUNCTION;
           RULE no_kits FOR (kit); WHERE SIZEOF(kit) = 0; END_RULE;
           RULE not_ours FOR (other); WHERE FALSE; END_RULE;
         END_SCHEMA;
         SCHEMA shop; USE FROM base (tool AS gadget, kit);
           RULE named FOR (gadget); WHERE SIZEOF(QUERY(g <* gadget | NOT ('SHOP.GADGET' IN TYPEOF(g)))) = 0; END_RULE;
         END_SCHEMA;",
    );
    let found = report(
        &catalog.unwrap().schema("shop").unwrap(),
        "#1=GADGET();#2=KIT(#1);#3=PART();",
        &RuleOptions::new(),
    );
    assert_eq!(summary(&found.unwrap()), "part.tool#3 part.used#3 no_kits.1");
}

#[test]
fn what_cannot_be_evaluated_is_reported_and_never_hangs() {
    let reason = |function: &str, options: RuleOptions| {
        let declarations = format!(
            "CONSTANT own : INTEGER := own + 1; END_CONSTANT;
             ENTITY link; next : link; DERIVE depth : INTEGER := next.depth + 1; WHERE it : f(SELF); END_ENTITY;
             FUNCTION f(x : link) : BOOLEAN; LOCAL l : LIST OF GENERIC := [1]; s : STRING := 'a'; END_LOCAL; {function} END_FUNCTION;"
        );
        let found =
            report(&schema_of(&declarations).unwrap(), "#1=LINK(#1);", &options.steps(100_000))
                .unwrap();
        assert_eq!(summary(&found), "link.it#1?", "{function}");
        assert!(!found.has_errors());
        found.diagnostics()[0].message().to_owned()
    };
    for (function, wanted) in [
        ("REPEAT; ; END_REPEAT;", "more than 100000 steps"),
        ("REPEAT i := 1 TO 2 BY 0; ; END_REPEAT;", "increment is zero"),
        ("REPEAT; l := l + l; END_REPEAT;", "steps"),
        ("REPEAT; s := s + s; END_REPEAT;", "steps"),
        ("l := [0 : 9223372036854775807];", "steps"),
        ("l[9223372036854775807] := 1;", "steps"),
        ("REPEAT; l := [l]; END_REPEAT;", "nests values"),
        ("REPEAT i := 1 TO 60; l := [l, l]; END_REPEAT; RETURN (l = l);", "steps"),
        ("RETURN (f(x.next));", "recurses"),
        ("RETURN (own > 0);", "recurses"),
        ("RETURN (x.depth > 0);", "derived from itself"),
        ("RETURN (g(x));", "line 4 of the schema s is wrong: `g` is neither"),
        ("RETURN TRUE FALSE;", "expected `;`"),
    ] {
        let found = reason(function, RuleOptions::new());
        assert!(found.contains(wanted), "{function}: {found}");
    }
    assert!(
        reason("l := [0 : 50000];", RuleOptions::new().memory(100_000)).contains("bytes of memory")
    );
    assert!(reason("RETURN (f(x));", RuleOptions::new().depth(5)).contains("more than 5 levels"));
}

#[test]
fn deep_nesting_in_a_schema_is_a_fault_and_no_crash() {
    let count = 100_000;
    for expression in [
        format!("{}1{}", "(".repeat(count), ")".repeat(count)),
        format!("{}TRUE", "NOT ".repeat(count)),
        format!("SELF{}", "[1]".repeat(count)),
    ] {
        assert_eq!(
            findings(&format!("ENTITY e; WHERE r : {expression}; END_ENTITY;"), "#1=E();"),
            "e.r#1?"
        );
    }
    let long = format!("ENTITY e; WHERE r : {}0 = 1; END_ENTITY;", "1 - 1 + ".repeat(count));
    assert_eq!(findings(&long, "#1=E();"), "e.r#1");
}

#[test]
fn an_endless_rule_is_given_up_and_a_check_can_be_cancelled() {
    let schema = schema_of("ENTITY e; WHERE r : f; END_ENTITY; FUNCTION f : BOOLEAN; REPEAT; ; END_REPEAT; END_FUNCTION;").unwrap();
    let data: String = (1..=500).map(|id| format!("#{id}=E();")).collect();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&seen);
    let options = RuleOptions::new().steps(20_000).on_progress(move |progress| {
        noted.lock().unwrap().push((progress.done(), progress.total()));
        ControlFlow::Continue(())
    });
    assert_eq!(report(&schema, &data, &options).unwrap().counts()[0].not_evaluated(), 500);
    assert!(seen.lock().unwrap().len() < 10);
    assert_eq!(seen.lock().unwrap().last(), Some(&(500, Some(500))));

    let options = RuleOptions::new().steps(u64::MAX).on_progress(|_| ControlFlow::Break(()));
    assert_eq!(report(&schema, &data, &options).unwrap_err().kind(), ErrorKind::Cancelled);
}

/// `paths` keeps a set of what it has visited, so its results are remembered. `slow_paths` is the
/// same function with one more use of that set, so its results are not.
fn walks() -> Schema {
    let function = |name: &str, extra: &str| {
        format!(
        "FUNCTION {name}(from_here : knot; seen : SET OF knot) : INTEGER;
           LOCAL n : INTEGER := 1; more : SET OF knot := seen + from_here; END_LOCAL; {extra}
           REPEAT i := 1 TO SIZEOF(from_here.next);
             IF NOT (from_here.next[i] IN more) THEN n := n + {name}(from_here.next[i], more); END_IF;
           END_REPEAT; RETURN (n);
         END_FUNCTION;")
    };
    let entity = "ENTITY knot; next : LIST OF knot; WHERE same : paths(SELF, []) = slow_paths(SELF, []); quick : paths(SELF, []) > 0; END_ENTITY;";
    schema_of(
        &[entity, &function("paths", ""), &function("slow_paths", "n := n + 0 * SIZEOF(seen);")]
            .concat(),
    )
    .unwrap()
}

fn knots(next: &[Vec<usize>]) -> String {
    let references = |targets: &Vec<usize>| {
        targets.iter().map(|it| format!("#{}", it % next.len() + 1)).collect::<Vec<_>>().join(",")
    };
    next.iter()
        .zip(1..)
        .map(|(targets, id)| format!("#{id}=KNOT(({}));", references(targets)))
        .collect()
}

#[test]
fn a_walk_with_a_set_of_visited_instances_does_not_take_every_path() {
    let ladder: Vec<_> =
        (1..=40).map(|next| if next < 40 { vec![next, next] } else { Vec::new() }).collect();
    let options = RuleOptions::new().only("knot.quick").steps(10_000);
    assert_eq!(summary(&report(&walks(), &knots(&ladder), &options).unwrap()), "");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: prop::test_runner::RngSeed::Fixed(21),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn remembered_walks_equal_plain_ones(next in prop::collection::vec(prop::collection::vec(0..8_usize, 0..3), 1..8)) {
        prop_assert_eq!(summary(&report(&walks(), &knots(&next), &RuleOptions::new())?), "");
    }
}

#[test]
fn computed_bounds_hold_in_inverses_and_selects_and_can_be_asked_for() {
    let schema = "TYPE two = LIST [1 : 1 + 1] OF INTEGER; END_TYPE; TYPE word = STRING(1 + 1); END_TYPE;
        TYPE either = SELECT (two, word); END_TYPE; ENTITY box; all : LIST OF either; END_ENTITY;
        ENTITY hub; k : INTEGER; sizes : LIST [k : k + 1] OF INTEGER;
        INVERSE spokes : SET [k : k] OF spoke FOR at;
        WHERE odd : (LOBOUND(sizes) <> 2) OR (HIBOUND(sizes) <> 3) OR (HIBOUND(spokes) <> 2); END_ENTITY;
        ENTITY spoke; at : hub; END_ENTITY;";
    let selects = "#1=BOX((TWO((1,2)),WORD('ab'))); #2=BOX((TWO((1,2,3)))); #3=BOX((WORD('abc')));";
    assert_eq!(findings(schema, selects), "aggregate-size#2 wrong-width#3");
    let hubs = "#1=HUB(1,(7)); #2=SPOKE(#1); #3=HUB(2,(7,8)); #4=SPOKE(#3);";
    assert_eq!(findings(schema, hubs), "inverse-cardinality#3 hub.odd#3");
}
