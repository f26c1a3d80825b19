//! Tests that a bad schema gets a diagnostic with its line, however large or deeply nested it is.

use std::fmt::Write;

use part21::Code;
use part21::express::Schema;

use crate::{WORKSHOP, choices, schema_of};

/// Asserts that the declarations are refused on their first line, with this code and these words.
#[track_caller]
fn assert_fault(declarations: &str, code: Code, words: &str) {
    let error = schema_of(declarations).unwrap_err();
    let fault = error.diagnostic().unwrap();
    assert_eq!((fault.code(), fault.line()), (code, Some(2)), "{fault}");
    assert!(fault.message().contains(words), "{fault}");
}

#[test]
fn syntax_faults_say_what_was_expected() {
    for (declarations, words) in [
        ("ENTITY e; a : REAL END_ENTITY;", "expected `;`, found `END_ENTITY`"),
        ("ENTITY e; a : ; END_ENTITY;", "expected a type"),
        ("ENTITY e; WHERE a : TRUE b : TRUE; END_ENTITY;", "expected `;`, found `:`"),
        ("ENTITY e; WHERE a : (1 > [0); END_ENTITY;", "expected `]`"),
        ("ENTITY e; WHERE a : ; END_ENTITY;", "expected an expression"),
        ("TYPE t = SELECT; END_TYPE;", "expected a list of items"),
        ("FUNCTION f : REAL; IF a THEN RETURN (1); END_FUNCTION;", "expected `END_IF`"),
        ("FUNCTION f : REAL; RETURN (1); END_RULE;", "expected `END_FUNCTION`"),
        ("(* (* *)", "no `*)`"),
        ("CONSTANT c : STRING := 'x; END_CONSTANT;", "no closing apostrophe"),
        ("\u{1b}[2J", "found `\\u{1b}`"),
        ("END_SCHEMA; SCHEMA;", "expected a name"),
    ] {
        assert_fault(declarations, Code::EXPRESS_SYNTAX, words);
    }
}

#[test]
fn names_must_be_declared_once_and_be_of_the_right_kind() {
    let undeclared = Code::UNDECLARED_NAME;
    let twice = Code::DUPLICATE_DECLARATION;
    for (declarations, code, words) in [
        ("ENTITY e; a : lable; END_ENTITY;", undeclared, "`lable`"),
        ("ENTITY e SUPERTYPE OF (f); END_ENTITY;", undeclared, "`f`"),
        ("ENTITY e; UNIQUE a; END_ENTITY;", undeclared, "no attribute `a`"),
        ("ENTITY e; INVERSE a : e FOR b; END_ENTITY;", undeclared, "no attribute `b`"),
        ("ENTITY e; END_ENTITY; TYPE E = REAL; END_TYPE;", twice, "on line 2"),
        ("ENTITY e; a, A : REAL; END_ENTITY;", twice, "twice"),
        ("USE FROM other;", Code::NO_SUCH_SCHEMA, "`other`"),
    ] {
        assert_fault(declarations, code, words);
    }
    let others = "TYPE t = REAL; END_TYPE; ENTITY f; a : t; END_ENTITY;";
    for (declaration, words) in [
        ("ENTITY e SUBTYPE OF (t); END_ENTITY;", "an entity is needed"),
        ("ENTITY e; SELF\\f.a : t; END_ENTITY;", "no supertype"),
        ("ENTITY e; SELF\\e.a : t; END_ENTITY;", "no supertype"),
        ("ENTITY e; INVERSE b : REAL FOR a; END_ENTITY;", "must hold entities"),
        ("TYPE u = SELECT BASED_ON t WITH (f); END_TYPE;", "same kind"),
    ] {
        assert_fault(&format!("{others} {declaration}"), Code::BAD_DECLARATION, words);
    }
}

#[test]
fn an_extension_that_its_base_forbids_counts_with_a_warning() {
    for base in ["SELECT (e)", "EXTENSIBLE GENERIC_ENTITY SELECT (e)"] {
        let schema = schema_of(&format!(
            "ENTITY e; END_ENTITY; TYPE r = REAL; END_TYPE;
             TYPE a = {base}; END_TYPE; TYPE b = SELECT BASED_ON a WITH (r); END_TYPE;"
        ))
        .unwrap();
        assert!(schema.warnings().has(Code::IRREGULAR_EXTENSION));
        assert_eq!(choices(&schema, "a"), ["e", "r"]);
    }
}

#[test]
fn cycles_are_refused() {
    for declarations in [
        "ENTITY a SUBTYPE OF (a); END_ENTITY;",
        "ENTITY a SUBTYPE OF (b); END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;",
        "TYPE a = b; END_TYPE; TYPE b = a; END_TYPE;",
        "TYPE a = EXTENSIBLE SELECT BASED_ON a; END_TYPE;",
    ] {
        assert_fault(declarations, Code::CIRCULAR_DECLARATION, "`a`");
    }
}

/// Enough levels to overflow the stack of any code that recursed for each.
const MANY: usize = 30_000;

/// Joins [`MANY`] declarations, each of which is given its own number and the next.
fn numbered(declaration: impl Fn(usize, usize) -> String) -> String {
    (0..MANY).map(|number| declaration(number, number + 1) + " ").collect()
}

#[test]
fn deep_nesting_meets_a_limit() {
    let chain = numbered(|this, next| format!("ENTITY e{this} SUBTYPE OF (e{next}); END_ENTITY;"));
    for declarations in [
        format!("TYPE t = {}", "LIST OF ".repeat(MANY)),
        format!("ENTITY e SUPERTYPE OF {}", "(ONEOF".repeat(MANY)),
        "FUNCTION f : REAL; ".repeat(MANY),
        format!("{chain} ENTITY e{MANY}; END_ENTITY;"),
    ] {
        assert_fault(&declarations, Code::LIMIT_EXCEEDED, "");
    }
    let schemas = numbered(|this, next| format!("SCHEMA s{this}; USE FROM s{next}; END_SCHEMA;"));
    let error = Schema::parse(format!("{schemas} SCHEMA s{MANY}; END_SCHEMA;")).unwrap_err();
    assert_eq!(error.diagnostic().unwrap().code(), Code::LIMIT_EXCEEDED);
}

#[test]
fn long_chains_and_deep_expressions_need_no_stack() {
    let renames = numbered(|this, next| format!("TYPE r{this} = r{next}; END_TYPE;"));
    let selects = numbered(|this, next| format!("TYPE s{this} = SELECT (s{next}); END_TYPE;"));
    let expression = format!("{}1{}", "(".repeat(MANY), ")".repeat(MANY));
    let schema = schema_of(&format!(
        "{renames} TYPE r{MANY} = REAL; WHERE {expression}; END_TYPE;
         {selects} TYPE s{MANY} = SELECT (r0); END_TYPE;"
    ));
    assert_eq!(choices(&schema.unwrap(), "s0"), ["r0"]);
}

#[test]
fn a_ladder_of_diamonds_is_not_exponential() {
    let mut declarations = "ENTITY e0; a : REAL; END_ENTITY;".to_owned();
    for (low, high) in (0..80).zip(1..) {
        write!(
            declarations,
            "ENTITY l{low} SUBTYPE OF (e{low}); END_ENTITY; ENTITY r{low} SUBTYPE OF (e{low});
             END_ENTITY; ENTITY e{high} SUBTYPE OF (l{low}, r{low}); END_ENTITY;"
        )
        .unwrap();
    }
    assert_eq!(schema_of(&declarations).unwrap().entity("e80").unwrap().parameters().count(), 1);
}

#[test]
fn every_truncation_is_an_error_with_a_line() {
    for length in 0..WORKSHOP.trim_end().len() {
        let error = Schema::parse(&WORKSHOP[..length]).unwrap_err();
        assert!(error.diagnostic().unwrap().line().is_some(), "{length}: {error}");
    }
}
