//! Each operator, built-in and statement of EXPRESS, with its edge cases.

use part21::Document;
use part21::express::Population;
use part21::graph::Readable;
use part21::{OwnedValue, Result};

use crate::{exchange_file, schema_of};

const DECLARATIONS: &str = "
    CONSTANT prefix : STRING := 'S.'; primes : SET OF INTEGER := [2, 3, 3, 5]; END_CONSTANT;
    TYPE span = REAL; END_TYPE;
    TYPE gap = span; END_TYPE;
    TYPE size = ENUMERATION OF (small, medium, large); END_TYPE;
    TYPE thing = SELECT (node, gap); END_TYPE;
    ENTITY node; name : STRING; next : OPTIONAL node;
    DERIVE length_of_name : INTEGER := LENGTH(name);
    INVERSE before : SET OF node FOR next; END_ENTITY;
    ENTITY leaf SUBTYPE OF (node); weight : gap; END_ENTITY;
    ENTITY label; name : STRING; END_ENTITY;
    ENTITY tagged SUBTYPE OF (node, label); END_ENTITY;
    FUNCTION set_of(a : SET OF GENERIC) : SET OF GENERIC; RETURN (a); END_FUNCTION;
    FUNCTION bag_of(a : BAG OF GENERIC) : BAG OF GENERIC; RETURN (a); END_FUNCTION;";

/// The probe has these attributes. `a` and `twin` are equal rings, and `b` is a leaf.
const ATTRIBUTES: &str =
    "a, twin, b : node; both : tagged; s : size; t : thing; none : OPTIONAL node;
    l : LIST [1:5] OF INTEGER; r : ARRAY [-1:1] OF OPTIONAL INTEGER; bits : BINARY;";
const DATA: &str = r#"#1=PROBE(#2,#3,#4,#5,.MEDIUM.,GAP(2.),$,(7,8,7),(4,$,6),"15");
    #2=NODE('ring',#2); #3=NODE('ring',#3); #4=LEAF('Öl',#2,1.5); #5=TAGGED('as node',$,'as label');"#;

/// Evaluates an expression, given further declarations, and spells its value.
fn evaluated(declarations: &str, expression: &str) -> Result<String> {
    let probe =
        format!("ENTITY probe; {ATTRIBUTES} DERIVE it : GENERIC := {expression}; END_ENTITY;");
    let schema = schema_of(&format!("{DECLARATIONS} {declarations} {probe}"))?;
    let document = Document::from_vec(exchange_file(DATA).into_bytes())?;
    let value: OwnedValue = Population::new(&document, &schema).get(1).unwrap().evaluate("it")?;
    Ok(Readable::from(&value).to_string())
}

/// Checks a table whose lines are `expression => value`. A value that starts with `!` is part of
/// the error's message.
fn check_with(declarations: &str, table: &str) {
    let mut faults = Vec::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (expression, wanted) = line.rsplit_once(" => ").unwrap();
        match (evaluated(declarations, expression), wanted.strip_prefix('!')) {
            (Ok(found), None) if found == wanted => {}
            (Err(error), Some(part)) if error.to_string().contains(part) => {}
            (found, _) => faults.push(format!("{line}, but it is {found:?}")),
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn check(table: &str) {
    check_with("", table);
}

#[test]
fn literals_and_precedence() {
    check(
        r#"
        'it''s' => 'it''s'
        "000000C50000795E" => 'Å神'
        %0101 = %0101 => .T.
        1.e2 => 100.0
        ? => $
        {3.14 < PI < 3.15} AND {2.71 < CONST_E < 2.72} => .T.
        1 + 2 * 3 ** 2 => 19
        10 - 3 - 2 => 5
        -2 ** 2 => 4
        - -2 + +1 => 3
        NOT FALSE AND FALSE => .F.
        TRUE OR TRUE AND FALSE => .T.
        TRUE OR TRUE XOR TRUE => .F.
        1 + 1 = 2 => .T.
        [1, 2 : 3, 4 : 0] => (1, 2, 2, 2)
        [1 : ?] => $
        SIZEOF(primes) => 3
        1 + => !expected an expression
        1 2 => !expected an operator
        "0041" => !eight hexadecimal digits
        nothing => !`nothing` is not declared
        a.nmae => !no entity has an attribute `nmae`
        SIZEOF(l, l) => !takes 1 argument, and is given 2"#,
    );
}

#[test]
fn arithmetic() {
    check(
        "
        7 / 2 => 3.5
        1 + 0.5 => 1.5
        1 / 0 => $
        [7 DIV 2, -7 DIV 2, 7 DIV -2, 7.9 DIV 2] => (3, -4, -4, 3)
        [7 MOD 3, -7 MOD 3, 7 MOD -3] => (1, 2, -2)
        1 MOD 0 => $
        [2 ** 10, 2 ** -1, 4.0 ** 0.5] => (1024, 0.5, 2.0)
        (-1) ** 0.5 => $
        [? + 1, 1 - ?, -(?)] => ($, $, $)
        9223372036854775807 + 1 => !does not fit in 64 bits
        1 + 'a' => !'a' where it needs a number",
    );
}

#[test]
fn three_valued_logic() {
    check(
        "
        [NOT TRUE, NOT UNKNOWN, NOT ?] => (.F., .U., .U.)
        [TRUE AND UNKNOWN, UNKNOWN AND FALSE, ? AND TRUE, TRUE AND TRUE] => (.U., .F., .U., .T.)
        [FALSE OR UNKNOWN, UNKNOWN OR TRUE, FALSE OR FALSE] => (.U., .T., .F.)
        [TRUE XOR FALSE, TRUE XOR TRUE, TRUE XOR UNKNOWN] => (.T., .F., .U.)
        [FALSE < UNKNOWN, UNKNOWN < TRUE, UNKNOWN = UNKNOWN] => (.T., .T., .T.)
        (1 + 'a' = 2) OR TRUE => .T.
        (1 + 'a' = 2) OR FALSE => !where it needs a number
        NOT 1 => !where it needs a logical",
    );
}

#[test]
fn comparisons_and_intervals() {
    check(
        "
        [1 = 1.0, 1 <> 2, 1 <= 1, 2 >= 3, 0.0 = -0.0] => (.T., .T., .T., .F., .T.)
        [? = ?, 1 < ?, ? :=: a, none <> a] => (.U., .U., .U., .U.)
        ['a' < 'b', 'ab' > 'a', 'a' = 'A', %01 < %1] => (.T., .T., .F., .T.)
        [s = medium, s = size.large, s > small, s >= large] => (.T., .F., .T., .F.)
        size.huge => !has no item `huge`
        [1 = 'a', 1 < 'a', t = 2] => (.F., .U., .T.)
        [{1 <= 1 < 2}, {1 < 1 < 2}, {1 <= 3 <= 2}, {5 <= 1 <= ?}] => (.T., .F., .F., .U.)",
    );
}

#[test]
fn value_and_instance_equality() {
    check("
        [a = twin, a :=: twin, a :<>: twin, a :=: a.next, a = b] => (.T., .F., .T., .T., .F.)
        [[a] = [twin], [a] :=: [twin]] => (.T., .F.)
        [twin IN [a], VALUE_IN([a], twin), VALUE_IN([a], b)] => (.F., .T., .F.)
        [VALUE_UNIQUE([a, twin]), VALUE_UNIQUE([a, b]), VALUE_UNIQUE([1, 1.0])] => (.F., .T., .F.)
        [VALUE_UNIQUE([1, ?]), VALUE_UNIQUE(?), VALUE_IN(?, 1)] => (.U., .U., .U.)
        [[1, 2] = [2, 1], set_of([1, 2]) = [2, 1], bag_of([1, 1, 2]) = [1, 2, 2]] => (.F., .T., .F.)
        [set_of([a, b]) = [b, twin], [1, ?] = [1, 2], [1, ?] = [2, 2], [] = [1]] => (.T., .U., .F., .F.)
        [node('x', ?) = node('x', ?), node('x', ?) :=: node('x', ?), node('x', a) = node('x', ?)] => (.T., .F., .U.)");
}

#[test]
fn aggregates() {
    check("
        [l[1], l[3], l[0], l[4], l[?], r[-1], r[0], r[2]] => (7, 7, $, $, $, 4, $, $)
        [l + 1, 1 + l, l + l] => ((7, 8, 7, 1), (1, 7, 8, 7), (7, 8, 7, 7, 8, 7))
        [[l] + l, l + [], [] + l] => (((7, 8, 7), (7, 8, 7)), (7, 8, 7), (7, 8, 7))
        [primes + 3, primes + [7, 7], [2] + primes, bag_of([2]) + primes] => ((2, 3, 5), (2, 3, 5, 7), (2, 3, 5), (2, 2, 3, 5))
        [primes + ?, ? + primes, primes - ?, primes * ?] => ($, $, $, $)
        [primes - 3, primes - [2, 9], bag_of(l) - 7, bag_of(l) - [7, 7, 7]] => ((2, 5), (3, 5), (8, 7), (8))
        [primes * [5, 5, 9], bag_of(l) * bag_of([7, 7, 7]), primes * []] => ((5), (7, 7), ())
        [primes <= primes + 7, primes >= [9], bag_of([7, 7]) <= bag_of([7, 8]), [] <= primes] => (.T., .F., .F., .T.)
        [8 IN l, 9 IN l, ? IN l, 1 IN ?, 4 IN r, 5 IN r, [1] IN [[1]]] => (.T., .F., .U., .U., .T., .U., .T.)
        [30 IN [1 : 30] + 30, 2 IN [1 : 30], 2 IN [1 : 30] + [?]] => (.T., .F., .U.)
        [SIZEOF(l), SIZEOF(r), SIZEOF([]), SIZEOF(?), SIZEOF(t)] => (3, 3, 0, $, $)
        [LOINDEX(l), HIINDEX(l), LOBOUND(l), HIBOUND(l), HIINDEX([])] => (1, 3, 1, 5, 0)
        [LOINDEX(r), HIINDEX(r), LOBOUND(r), HIBOUND(r), HIBOUND(primes), HIINDEX(?)] => (-1, 1, -1, 1, $, $)
        SIZEOF(a) => !where it needs an aggregate
        1 IN 1 => !where it needs an aggregate");
}

#[test]
fn queries() {
    check(
        "
        QUERY(x <* l | x = 7) => (7, 7)
        QUERY(x <* l | x = ?) => ()
        QUERY(x <* r | x > 5) => ($, $, 6)
        SIZEOF(QUERY(x <* r | x > 5)) => 1
        [QUERY(x <* ? | TRUE), SIZEOF(QUERY(x <* ? | TRUE)) = 0] => ($, .U.)
        QUERY(x <* l | SIZEOF(QUERY(y <* l | y > x)) = 0) => (8)
        QUERY(l <* l | l > 7) => (8)",
    );
}

#[test]
fn strings_and_binaries() {
    check(
        r"
        ['a' + 'b', 'a' + ?, b.name[1], b.name[1:2], b.name[2:3], b.name[0], b.name[2:1]] => ('ab', $, 'Ö', 'Öl', $, $, $)
        [LENGTH(b.name), LENGTH(''), LENGTH(?), BLENGTH(bits), BLENGTH(bits + %1)] => (2, 0, $, 3, 4)
        [bits = %101, bits[2:3] = %01] => (.T., .T.)
        LENGTH(1) => !where it needs a string
        ['aB1x' LIKE '@^#?', 'ab' LIKE '@^', '1' LIKE '@', '' LIKE '?', 'a' LIKE ?] => (.T., .F., .F., .F., .U.)
        ['abc' LIKE 'a*c', 'ac' LIKE 'a*c', 'acb' LIKE 'a*c', 'abc' LIKE 'a&', 'abc' LIKE '&c'] => (.T., .T., .F., .T., .F.)
        ['the fox' LIKE '$ $', 'the fox' LIKE '$', 'a*' LIKE 'a\*', 'ab' LIKE 'a\*'] => (.T., .F., .T., .F.)
        ['b' LIKE '!a', 'a' LIKE '!a', 'x' LIKE '!#'] => (.T., .F., .T.)
        [VALUE('20'), VALUE('-1.5E1'), VALUE('abc'), VALUE('inf'), VALUE(?)] => (20, -15.0, $, $, $)
        [FORMAT(10, '+7I'), FORMAT(10, '+07I'), FORMAT(-3.7, '3I')] => ('    +10', '+000010', ' -4')
        [FORMAT(123.456789, '8.2F'), FORMAT(10, '10.3E'), FORMAT(?, '3I')] => ('  123.46', ' 1.000E+01', $)
        [FORMAT(10, '##.##'), FORMAT(7123.456, '###,###.##'), FORMAT(7123.456, '###.###,##')] => ('10.00', '  7,123.46', '  7.123,46')
        [FORMAT(-10, '(###)'), FORMAT(12345, '##'), FORMAT(5, '')] => ('( 10)', '12345', '      5')
        [FORMAT(123.456789, '8.2E'), FORMAT(123.456789, '08.2E')] => ('1.23E+02', '0.12E+03')
        [FORMAT(9007199254740993, '1I'), FORMAT(-0.2, '3I')] => ('9007199254740993', '  0')
        FORMAT(1, 'x') => !a format that it does not have",
    );
}

#[test]
fn numeric_functions() {
    check("
        [ABS(-2), ABS(-2.5), ABS(?), SQRT(9), SQRT(-1)] => (2, 2.5, $, 3.0, $)
        [SIN(0), COS(0), TAN(0), ASIN(0), ACOS(1), ASIN(2), ACOS(-2)] => (0.0, 1.0, 0.0, 0.0, 0.0, $, $)
        [ATAN(0, 1), ATAN(1, 0) * 2 = PI, ATAN(-1, 0) * 2 = -PI, ATAN(1, -1) < 0, ATAN(0, 0)] => (0.0, .T., .T., .T., $)
        [EXP(0), LOG(1), LOG2(8), LOG10(100), LOG(0), LOG2(-1), EXP(1000)] => (1.0, 0.0, 3.0, 2.0, $, $, $)
        [ODD(3), ODD(0), ODD(-1), ODD(?)] => (.T., .F., .T., .U.)
        [EXISTS(a), EXISTS(none), EXISTS(UNKNOWN), NVL(none, 1), NVL(2, 1), NVL(?, ?)] => (.T., .F., .T., 1, 2, $)
        SQRT('a') => !where it needs a number");
}

#[test]
fn attributes_and_groups() {
    check(
        r"
        [b.next.name, SELF.b.weight, none.name, a.weight, b.length_of_name] => ('ring', 1.5, $, $, 2)
        [b\leaf.weight, b\node.name, a\leaf.name, SELF\probe.s] => (1.5, 'Öl', $, .MEDIUM.)
        [both\node.name, both\label.name] => ('as node', 'as label')
        [a.before, b.before] => ((#2, #4), ())
        a\span.name => !is no entity",
    );
}

#[test]
fn types_and_users() {
    check("
        TYPEOF(b) = ['S.LEAF', 'S.NODE', 'S.THING'] => .T.
        TYPEOF(t) = ['S.GAP', 'S.SPAN', 'S.THING', 'REAL', 'NUMBER'] => .T.
        [TYPEOF(?), TYPEOF(1), TYPEOF(UNKNOWN), TYPEOF(TRUE)] => ((), ('INTEGER', 'REAL', 'NUMBER'), ('LOGICAL'), ('BOOLEAN', 'LOGICAL'))
        [TYPEOF(l), TYPEOF(primes), TYPEOF(r), TYPEOF('a'), TYPEOF(bits), TYPEOF(s)] => (('LIST'), ('SET', 'BAG'), ('ARRAY'), ('STRING'), ('BINARY'), ('S.SIZE'))
        ['S.LEAF' IN TYPEOF(b), prefix + 'LEAF' IN TYPEOF(a), 'S.NODE' IN TYPEOF(none), 'S.ABSENT' IN TYPEOF(a)] => (.T., .F., .F., .F.)
        'S.' + 'LEAFY'[1:4] IN TYPEOF(b) => .T.
        [['S.LEAF', 'S.LABEL'] * TYPEOF(b), SIZEOF(TYPEOF(both) * ['S.NODE', 'S.LABEL', 'S.NODE'])] => (('S.LEAF'), 2)
        'OTHER.LEAF' IN TYPEOF(b) => !TYPEOF never gives `OTHER.LEAF`
        [USEDIN(a, ''), USEDIN(a, 'S.NODE.NEXT'), USEDIN(a, 'S.LEAF.NEXT'), USEDIN(a, 'S.ABSENT.X')] => ((#1, #2, #4), (#2, #4), (#4), ())
        [USEDIN(a, 'S.PROBE.' + 'AB'[1]), USEDIN(?, ''), USEDIN(a, ?), USEDIN(node('', ?), '')] => ((#1), $, $, ())
        USEDIN(a, 'S.NODE.NXT') => !names no attribute of node
        [ROLESOF(a), ROLESOF(SELF), ROLESOF(?)] => (('S.PROBE.A', 'S.NODE.NEXT'), (), $)");
}

#[test]
fn entities_are_constructed_and_combined() {
    check(
        r"
        node('x', a) => NODE(('x', #2))
        node('x', ?) || leaf(2) => LEAF(('x', $, 2.0))
        leaf('all', ?, 2).length_of_name => 3
        (b\node || label('l') || tagged()) => TAGGED(('Öl', #2, 'l'))
        'S.GAP' IN TYPEOF(leaf(2.0).weight) => .T.
        [none || leaf(1), node('x', ?).before] => ($, ())
        leaf(1, 2) => !takes 1 argument",
    );
}

#[test]
fn branches_and_loops() {
    let declarations = "
        FUNCTION branch(c : LOGICAL) : INTEGER; IF c THEN RETURN (1); ELSE ; RETURN (2); END_IF; END_FUNCTION;
        FUNCTION pick(x : GENERIC) : STRING;
          CASE x OF 1, 2 : RETURN ('low'); small : BEGIN RETURN ('item'); END; 3 : ; OTHERWISE : RETURN ('other'); END_CASE;
        END_FUNCTION;
        FUNCTION range(a, b, c : NUMBER) : LIST OF NUMBER; LOCAL all : LIST OF NUMBER := []; END_LOCAL;
          REPEAT i := a TO b BY c; all := all + i; b := 0; END_REPEAT; RETURN (all);
        END_FUNCTION;
        FUNCTION rounds(w, u : LOGICAL) : INTEGER; LOCAL n : INTEGER := 0; END_LOCAL;
          REPEAT i := 1 TO 3 WHILE w UNTIL u; n := n + 1; END_REPEAT; RETURN (n);
        END_FUNCTION;
        FUNCTION jumps : LIST OF INTEGER; LOCAL i, j : INTEGER := 0; all : LIST OF INTEGER := []; END_LOCAL;
          REPEAT; i := i + 1; IF i = 2 THEN SKIP; END_IF; IF i > 4 THEN ESCAPE; END_IF;
            REPEAT i := 1 TO 9; ESCAPE; END_REPEAT; all := all + i;
          END_REPEAT; RETURN (all);
        END_FUNCTION;
        FUNCTION factorial(n : INTEGER) : INTEGER;
          IF n < 2 THEN RETURN (1); END_IF; RETURN (n * factorial(n - 1));
        END_FUNCTION;";
    check_with(declarations, "
        [branch(TRUE), branch(FALSE), branch(UNKNOWN), branch(?)] => (1, 2, 2, 2)
        [pick(2), pick(2.0), pick(small), pick(3), pick(9), pick(?)] => ('low', 'low', 'item', $, 'other', 'other')
        [range(1, 3, 1), range(3, 1, -2), range(2, 1, 1), range(1, ?, 1)] => ((1, 2, 3), (3, 1), (), ())
        [range(0, 1, 0.5), range(9223372036854775807, 9223372036854775807, 1)] => ((0.0, 0.5, 1.0), (9223372036854775807))
        [rounds(TRUE, FALSE), rounds(UNKNOWN, FALSE), rounds(TRUE, TRUE), rounds(TRUE, UNKNOWN)] => (3, 0, 1, 3)
        jumps => (1, 3, 4)
        factorial(20) => 2432902008176640000");
}

#[test]
fn assignments_procedures_and_aliases() {
    let declarations = r"
        FUNCTION fill(low : INTEGER) : GENERIC; LOCAL cells : ARRAY [low:low + 1] OF LIST OF INTEGER; END_LOCAL;
          cells[low + 1] := [1, 2]; cells[low + 1][2] := 9; RETURN ([LOINDEX(cells), cells]);
        END_FUNCTION;
        FUNCTION renamed(n : node) : GENERIC; LOCAL copy : node := n; END_LOCAL;
          copy\node.name := 'new'; RETURN ([copy.name, n.name, copy.length_of_name]);
        END_FUNCTION;
        FUNCTION change(l : LIST OF INTEGER; at, gone : INTEGER) : GENERIC;
          INSERT(l, 0, at); REMOVE(l, gone); RETURN (l);
        END_FUNCTION;
        PROCEDURE swap(VAR a, b : INTEGER; kept : INTEGER); kept := a; a := b; b := kept; RETURN; a := 0; END_PROCEDURE;
        FUNCTION swapped(l : LIST OF INTEGER) : GENERIC; swap(l[1], l[2], l[3]); RETURN (l); END_FUNCTION;
        FUNCTION aliased(l : LIST OF INTEGER) : GENERIC; LOCAL i : INTEGER := 1; END_LOCAL;
          ALIAS first FOR l[i]; i := 2; first := first + 1; i := l[1]; END_ALIAS; RETURN (l + i);
        END_FUNCTION;
        FUNCTION outer(n : INTEGER) : GENERIC;
          TYPE mood = ENUMERATION OF (calm, wild); END_TYPE;
          FUNCTION count : INTEGER; n := n + step; RETURN (n); END_FUNCTION;
          CONSTANT step : INTEGER := 10; END_CONSTANT;
          LOCAL m : mood := calm; g : gap := 1.0; END_LOCAL;
          RETURN ([count, count, n, m = mood.calm, 'S.SPAN' IN TYPEOF(g)]);
        END_FUNCTION;
        FUNCTION wrong : INTEGER; primes := []; END_FUNCTION;";
    check_with(declarations, "
        fill(5) => (5, ($, (1, 9)))
        [renamed(a), a.name] => (('new', 'ring', 3), 'ring')
        [change(l, 0, 4), change(l, 3, 1), change(?, 0, 1), l] => ((0, 7, 8), (8, 7, 0), $, (7, 8, 7))
        change(l, 4, 1) => !position 4 of a list of 3
        change(l, 0, 0) => !position 0 of a list of 4
        swapped(l) => (8, 7, 7)
        aliased(l) => (8, 8, 7, 8)
        outer(1) => (11, 21, 21, .T., .T.)
        swap(1, 2, 3) => !has no result
        wrong => !`primes` is no variable");
}

#[test]
fn a_bare_item_of_several_enumerations_takes_the_type_of_the_other_operand() {
    check_with(
        "TYPE reversed = ENUMERATION OF (large, medium, small); END_TYPE;",
        "[small < s, s > small, {small <= s <= large}, reversed.small < medium] => (.T., .T., .T., .F.)
         small < large => !names no type",
    );
}

#[test]
fn a_value_takes_the_type_of_the_place_that_it_is_put_in() {
    check_with(
        "ENTITY row; k : INTEGER; cells : ARRAY [k : k + 1] OF INTEGER; END_ENTITY;
         ENTITY pair; cells : ARRAY [0:1] OF INTEGER; END_ENTITY;
         FUNCTION inserted : INTEGER; LOCAL l : LIST OF SET OF INTEGER := []; END_LOCAL;
           INSERT(l, [4, 4], 0); RETURN (SIZEOF(l[1])); END_FUNCTION;
         FUNCTION assigned : INTEGER; LOCAL p : pair := pair([1, 2]); END_LOCAL;
           p.cells := [4, 5]; RETURN (p.cells[1]); END_FUNCTION;
         FUNCTION marked(t : STRING; i : INTEGER) : STRING; t[i] := 'X'; RETURN (t); END_FUNCTION;",
        "[row(2, [4, 5]).cells[2], inserted, assigned] => (4, 1, 5)
         marked('abc', 2) => 'aXc'
         marked('abc', 4) => !outside the text",
    );
}

#[test]
fn a_loop_that_makes_no_sense_is_named() {
    check_with(
        "FUNCTION stray : INTEGER; ESCAPE; RETURN (1); END_FUNCTION;
         FUNCTION stuck : INTEGER; REPEAT i := 1 TO 2 BY 0; ; END_REPEAT; RETURN (1); END_FUNCTION;",
        "stray => !outside a loop
         stuck => !increment is zero",
    );
}
