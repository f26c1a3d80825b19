//! What counts as a difference, and how changed instances are paired.

use part21::graph::{Diff, DiffOptions, Difference};
use part21::{Code, Value};

use crate::{document, exchange_file, load, shuffled, summary};

/// Returns the summary of a comparison under a tolerance.
fn within(tolerance: f64, old: &str, new: &str) -> String {
    let (old, new) = (document(old), document(new));
    summary(&DiffOptions::new().tolerance(tolerance).diff(&old, &new).unwrap()).join(" ")
}

/// Returns the summary of an exact comparison. Pairs are compared by their hashes without a
/// tolerance and by their values with one, so this checks that both ways agree.
fn diff(old: &str, new: &str) -> String {
    let exact = within(0.0, old, new);
    assert_eq!(within(1e-300, old, new), exact);
    exact
}

#[test]
fn spelling_is_no_difference() {
    let old = r"#1=CARTESIAN_POINT('Gr\X\F6',(1.,0.,NaN));#2=(B(#1)A(+07,#9));";
    let new = r"#5=(A(7,#77)B(#06)); /* moved */ #6=crtpnt('Gr\S\v',(10.E-1,-0.0,NaN));";
    assert_eq!(diff(old, new), "");
}

#[test]
fn every_kind_of_value_counts() {
    let values = [
        "$", "*", "1", "1.", "'1'", ".A.", "\"15\"", "\"05\"", "#A", "#1", "#9", "()", "(1)",
        "((1))", "A(1)", "B(1)", "1,1", "(),1",
    ];
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let found = diff(&format!("#1=X({a});"), &format!("#1=X({b});"));
        assert_eq!(found, if a == b { "" } else { "#1~#1" }, "{a} and {b}");
    }
}

#[test]
fn a_changed_point_is_one_change_with_its_parameter() {
    let old = document("#1=P('',1.);#2=P('',1.);#3=V(#1);#4=V(#2);#5=E(#3,#4);");
    let new = document("#1=E(#2,#3);#2=V(#5);#3=V(#4);#4=P('',2.);#5=P('',1.);");
    let diff = Diff::new(&old, &new);
    assert_eq!(summary(&diff), ["#2~#4"]);
    let Difference::Changed(change) = &diff.differences()[0] else { unreachable!() };
    let [parameter] = change.parameters().unwrap()[..] else { panic!("{change:?}") };
    assert_eq!((parameter.keyword(), parameter.index()), ("P", 1));
    assert_eq!([parameter.before(), parameter.after()], [1., 2.].map(|it| Some(Value::Real(it))));
    assert_eq!(diff.counterpart(old.instance(5).unwrap()), new.get(1));
    assert_eq!(diff.counterpart(new.instance(5).unwrap()), old.get(1));
}

#[test]
fn duplicates_are_counted() {
    assert_eq!(diff("#1=P(1);#2=P(1);#3=V(#2);", "#1=P(1);#2=V(#1);"), "-#1");
    assert_eq!(diff("#1=P(1);", "#1=P(1);#2=P(1);"), "+#2");
}

#[test]
fn a_changed_reference_is_a_change_of_its_user() {
    let points = "#1=P(1);#2=P(2);#3=P(1);#4=A(#1);#5=B(#3);";
    for target in [2, 3] {
        let new = format!("{points}#6=L(#{target});");
        assert_eq!(diff(&format!("{points}#6=L(#1);"), &new), "#6~#6");
    }
    assert_eq!(diff(&format!("{points}#6=L(#1,#2);"), &format!("{points}#6=L(#2,#1);")), "#6~#6");
}

#[test]
fn a_new_member_does_not_disturb_the_others() {
    let old = "#1=P(1);#2=P(1);#3=P(2);#4=P(2);#9=S((#1,#2,#3,#4));";
    let new = "#1=P(1);#2=P(1);#3=P(2);#4=P(2);#5=P(3);#9=S((#5,#1,#2,#3,#4));";
    assert_eq!(diff(old, new), "#9~#9 +#5");
    assert_eq!(diff(new, old), "-#5 #9~#9");
}

#[test]
fn another_type_is_a_change_only_in_the_same_place() {
    assert_eq!(diff("#1=PLANE();#2=F(#1);", "#1=CONE();#2=F(#1);"), "#1~#1");
    assert_eq!(diff("#1=PLANE();", "#1=CONE();"), "-#1 +#1");
}

#[test]
fn cycles_are_compared_by_shape() {
    let ring = |ids: std::ops::Range<usize>| -> String {
        let next = |id| if id + 1 == ids.end { ids.start } else { id + 1 };
        ids.clone().map(|id| format!("#{id}=N(0,#{});", next(id))).collect()
    };
    assert_eq!(diff(&(ring(1..4) + &ring(4..10)), &(ring(1..7) + &ring(7..10))), "");
    assert_ne!(diff(&(ring(1..4) + &ring(4..7)), &ring(1..7)), "");
    assert_eq!(diff(&ring(1..9), &ring(1..9).replace("#5=N(0", "#5=N(1")).split(' ').count(), 1);

    let marked =
        document(&ring(1..3000).replace("#1=N(0", "#1=N(1").replace("#999=N(0", "#999=N(1"));
    for seed in 0..4 {
        assert!(Diff::new(&marked, &shuffled(&marked, seed)).is_empty());
    }
}

#[test]
fn the_tolerance_is_a_distance_and_not_a_grid() {
    assert_eq!(within(0.1, "#1=P(0.99,1.04,-0.04);", "#1=P(1.01,1.06,0.04);"), "");
    // The reals in between must not bridge the gap.
    let steps = "#2=Q(1.08,1.16);";
    assert_eq!(within(0.1, &format!("#1=P(1.);{steps}"), &format!("#1=P(1.2);{steps}")), "#1~#1");
    assert_eq!(within(5.0, "#1=P(1);", "#1=P(2);"), "#1~#1");
}

#[test]
fn crowded_points_find_their_nearest() {
    let cloud = |shift: f64| {
        let point = |n: u32| {
            let [x, y] = [n % 40, n / 40].map(|it| f64::from(it) * 0.01 + shift);
            format!("#{n}0=P(({x:.6},{y:.6}));#{n}1=V(#{n}0);\n")
        };
        document(&(1..1600).map(point).collect::<String>())
    };
    let (old, new) = (cloud(0.0), shuffled(&cloud(0.0001), 1));
    assert_eq!(summary(&DiffOptions::new().tolerance(0.011).diff(&old, &new).unwrap()), [""; 0]);
}

#[test]
fn a_tolerance_must_be_a_distance() {
    let doc = document("");
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        let error = DiffOptions::new().tolerance(bad).diff(&doc, &doc).unwrap_err();
        assert_eq!(error.diagnostic().unwrap().code(), Code::BAD_TOLERANCE);
    }
}

#[test]
fn the_header_is_compared_on_request() {
    let (old, new) = (document(""), load(exchange_file("").replace("NAME(''", "NAME('b'")));
    assert!(Diff::new(&old, &new).is_empty());
    let diff = DiffOptions::new().header(true).diff(&old, &new).unwrap();
    assert_eq!(summary(&diff), [r#"Header("FILE_NAME")"#]);
}

#[test]
fn anchors_and_external_references_are_compared_by_meaning() {
    let file = |anchor: u64, name: u64, uri: &str| {
        let sections =
            format!("ANCHOR;<a>=#{anchor};ENDSEC;REFERENCE;#{name}=<{uri}>;ENDSEC;DATA;");
        load(exchange_file(&format!("#1=A(#{name});#2=B();#3=B();")).replace("DATA;", &sections))
    };
    let old = file(2, 8, "x");
    assert_eq!(summary(&Diff::new(&old, &file(3, 9, "x"))), [""; 0]);
    assert_eq!(summary(&Diff::new(&old, &file(1, 8, "x"))), [r#"Anchor("a")"#]);
    let expected = [r#"ExternalReference("x")"#, r#"ExternalReference("y")"#, "#1~#1"];
    assert_eq!(summary(&Diff::new(&old, &file(2, 8, "y"))), expected);
}

#[test]
fn members_of_a_cycle_are_told_apart_by_their_targets() {
    let cycle = |n: u8, value: u8| {
        format!(
            "#{n}1=N({value});#{n}2=N(1,#{n}4,#{n}3);#{n}3=N(0,#{n}5);#{n}4=N(0);
             #{n}5=N(0,#{n}1,#{n}6);#{n}6=N(1,#{n}4,#{n}2);"
        )
    };
    let [old, new] = [0, 9].map(|value| document(&(cycle(1, 0) + &cycle(2, value))));
    for seed in 0..20 {
        assert_eq!(Diff::new(&old, &shuffled(&new, seed)).differences().len(), 1);
    }
}

/// The example that explains the pairing in `src/graph/diff/pairing/mod.rs`.
#[test]
fn look_alikes_are_told_apart_by_where_they_are_used() {
    let old = document(
        "#1=POINT(0.);#2=POINT(0.);#3=VERTEX(#1);#4=VERTEX(#2);#5=EDGE(#3,#4);#6=NOTE();#7=NOTE();",
    );
    let new = document(
        "#11=POINT(0.);#12=POINT(1.);#13=VERTEX(#11);#14=VERTEX(#12);#15=EDGE(#13,#14);
         #16=NOTE();#17=NOTE();",
    );
    let diff = Diff::new(&old, &new);
    assert_eq!(summary(&diff), ["#2~#12"]);
    for before in &old {
        assert_eq!(diff.counterpart(before), new.get(before.id().get() + 10));
    }
}

#[test]
fn one_addition_does_not_hide_the_changes_after_it() {
    let rows = |text: &str| -> String {
        (1..=100).map(|number| format!("#{number}=P({number},'{text}');")).collect()
    };
    let found = diff(&rows("a"), &format!("#999=P(999,'z');{}", rows("b")));
    assert_eq!((found.matches('~').count(), found.split(' ').count()), (100, 101), "{found}");
}

#[test]
fn a_point_that_many_share_is_not_taken_by_one_that_left_it() {
    let file = |moved: &str| {
        let users: String = (1..5).map(|n| format!("#{n}0=A({n},#1);#{n}1=B(#1);")).collect();
        format!("#1=P(0.);{users}#2=C({moved});")
    };
    assert_eq!(diff(&file("#1"), &(file("#3") + "#3=P(0.);")), "#2~#2 +#3");
}
