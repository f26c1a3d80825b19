//! Walking from one instance, and showing or drawing what was reached.

use part21::Code;
use part21::graph::{Direction, Neighbourhood, Readable};

use crate::{document, exchange_file, load};

/// Each row as its depth and id, with a star for a repeat.
fn rows(data: &str, direction: Direction, depth: usize) -> String {
    let doc = document(data);
    let around = Neighbourhood::new(doc.instance(1).unwrap(), direction, depth);
    let star = |is_repeat| if is_repeat { "*" } else { "" };
    let rows = around.tree().map(|it| format!("{}{}{}", it.depth(), it.id(), star(it.is_repeat())));
    rows.collect::<Vec<_>>().join(" ")
}

#[test]
fn each_direction_stops_at_its_depth() {
    let data = "#1=A(#2,#2);#2=A(#3);#3=A();#4=A(#1,#5);#5=A();";
    assert_eq!(rows(data, Direction::References, 0), "0#1");
    assert_eq!(rows(data, Direction::References, 1), "0#1 1#2");
    assert_eq!(rows(data, Direction::Users, 9), "0#1 1#4");
    assert_eq!(rows(data, Direction::Both, 2), "0#1 1#2 2#3 2#1* 1#4 2#1* 2#5");
}

#[test]
fn an_instance_is_expanded_where_it_is_nearest() {
    let data = "#1=A(#2,#3);#2=A(#3);#3=A(#4);#4=A(#1);";
    assert_eq!(rows(data, Direction::References, 2), "0#1 1#2 2#3* 1#3 2#4");
    assert_eq!(rows(data, Direction::References, usize::MAX), "0#1 1#2 2#3* 1#3 2#4 3#1*");
}

#[test]
fn a_dangling_reference_is_an_error_and_an_external_one_is_not() {
    let text = exchange_file("#1=A(#8,#9);").replace("DATA;", "REFERENCE;#8=<b#c>;ENDSEC;DATA;");
    let doc = load(text);
    let around = Neighbourhood::new(doc.instance(1).unwrap(), Direction::References, 3);
    assert_eq!(around.tree().map(|row| row.uri()).collect::<Vec<_>>(), [None, Some("b#c"), None]);
    let found = around.check_references();
    let found: Vec<_> = found.iter().map(|it| (it.code(), it.message(), it.line())).collect();
    assert_eq!(found, [(Code::DANGLING_REFERENCE, "#9 is not defined", Some(3))]);
}

#[test]
fn text_stays_text_in_pictures() {
    let doc = document(r##"#1=A('','"];\\N&lt;\X\0A<b>`%%{#1;',#2,#2);#2=(B()C(#1));"##);
    let around = Neighbourhood::new(doc.instance(1).unwrap(), Direction::References, 1);
    let dot = r##"digraph {
  rankdir=LR;
  node [shape=box];
  n1 [label="#1\nA\n'\"];\\N&amp;lt;\\n<b>`%%{#1;'", style=bold];
  n2 [label="#2\nB\nC"];
  n1 -> n2;
  n2 -> n1;
}
"##;
    assert_eq!(around.to_dot(), dot);
    let mermaid = r##"flowchart LR
  n1["#35;1<br>A<br>'#34;#93;#59;#92;N#38;lt#59;#92;n#60;b#62;#96;#37;#37;#123;#35;1#59;'"]
  n2["#35;2<br>B<br>C"]
  n1 --> n2
  n2 --> n1
  style n1 stroke-width:3px
"##;
    assert_eq!(around.to_mermaid(), mermaid);
}

#[test]
fn every_value_is_readable() {
    let doc = document(r#"#1=(A($,*,-3,1.E-7,'it''s\X\1B',.T.)B("15",#1,((),(L(2.)))));"#);
    assert_eq!(
        Readable::from(doc.instance(1).unwrap()).to_string(),
        r"#1 = (A($, *, -3, 1e-7, 'it''s\u{1b}', .T.) B(0b101, #1, ((), (L(2.0)))))"
    );
}

#[test]
fn mermaid_finds_no_statement_or_placeholder_in_a_label() {
    let doc = document(r"#1=A('flow direction LR, direction\X\A0TB \X2\FB02\X0\\X\B6');");
    let picture =
        Neighbourhood::new(doc.instance(1).unwrap(), Direction::References, 0).to_mermaid();
    assert!(picture.contains("'flow direction#32;LR, direction#160;TB #64258;#182;'"), "{picture}");
}
