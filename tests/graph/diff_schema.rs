//! Comparing with a schema: sets, bags and ignored attributes.

use std::path::PathBuf;
use std::sync::LazyLock;

use part21::express::{Catalog, Population, Schema};
use part21::graph::{Diff, DiffOptions, Difference};
use part21::{Code, Document, OwnedValue};
use proptest::prelude::*;

use crate::diff_properties::seeded;
use crate::{Random, document, load, shuffled, summary};

static KITS: LazyLock<Schema> = LazyLock::new(|| Schema::open("tests/data/diff/kits.exp").unwrap());

/// Compares two documents through one schema, and gives the result to `inspect`.
fn compared<T>(
    documents: [&Document<'_>; 2],
    schema: &Schema,
    tolerance: f64,
    ignored: &[&str],
    inspect: impl FnOnce(&Diff<'_>) -> T,
) -> T {
    let [old, new] = documents.map(|it| Population::new(it, schema));
    let options = DiffOptions::new().tolerance(tolerance);
    inspect(&options.diff_with_schemas(&old, &new, ignored).unwrap())
}

/// Returns the summary of an exact comparison, and checks that a tiny tolerance changes nothing.
fn ignoring(ignored: &[&str], old: &str, new: &str) -> String {
    let documents = [&document(old), &document(new)];
    let [exact, near] = [0.0, 1e-300].map(|it| compared(documents, &KITS, it, ignored, summary));
    assert_eq!(exact, near);
    exact.join(" ")
}

fn diff(old: &str, new: &str) -> String {
    ignoring(&[], old, new)
}

#[test]
fn only_the_order_of_sets_and_bags_is_no_difference() {
    let cases = [
        ("OF_SET((1,'a',#2))", "OF_SET((#2,1,'a'))", true),
        ("OF_SET((#2,#3))", "OF_SET((#3,#2))", true),
        ("OF_SET((#2,#3))", "OF_SET((#3,#3))", false),
        ("OF_BAG((1,1,2))", "OF_BAG((1,2,1))", true),
        ("OF_BAG((1,1,2))", "OF_BAG((1,2,2))", false),
        ("OF_BAG((#2,#2,#3))", "OF_BAG((#3,#2,#3))", false),
        ("OF_LIST((1,2))", "OF_LIST((2,1))", false),
        ("OF_LIST((#2,#3))", "OF_LIST((#3,#2))", false),
        ("SET_OF_LISTS(((1,#2),(2,#3)))", "SET_OF_LISTS(((2,#3),(1,#2)))", true),
        ("SET_OF_LISTS(((1,#2),(2,#3)))", "SET_OF_LISTS(((2,#2),(1,#3)))", false),
        ("SET_OF_LISTS(((1,2)))", "SET_OF_LISTS(((2,1)))", false),
        ("LIST_OF_SETS(((1,2),(#2,#3)))", "LIST_OF_SETS(((2,1),(#3,#2)))", true),
        ("LIST_OF_SETS(((1),(2)))", "LIST_OF_SETS(((2),(1)))", false),
        ("OF_TYPE((1.,2.))", "OF_TYPE((2.,1.))", true),
        ("OF_SELECTS((SIZES((1.,2.))))", "OF_SELECTS((SIZES((2.,1.))))", true),
        ("OF_SELECTS((STEPS((1.,2.))))", "OF_SELECTS((STEPS((2.,1.))))", false),
        ("OF_TREE(((),((),(()))))", "OF_TREE((((()),()),()))", true),
        ("(ITEM('',$)SPARE((#2,#3)))", "(SPARE((#3,#2))ITEM('',$))", true),
        ("UNKNOWN((1,2))", "UNKNOWN((2,1))", false),
    ];
    for (old, new, is_same) in cases {
        let [old, new] = [old, new].map(|it| format!("#1={it};#2=A();#3=B();"));
        assert_eq!(diff(&old, &new), if is_same { "" } else { "#1~#1" }, "{old} and {new}");
    }
}

#[test]
fn a_deeply_nested_set_is_compared() {
    let nested = |inner| format!("#1=OF_TREE({}{inner}{});", "(".repeat(200), ")".repeat(200));
    assert_eq!(diff(&nested("1"), &nested("1")), "");
    assert_eq!(diff(&nested("1"), &nested("2")), "#1~#1");
}

#[test]
fn members_of_a_set_may_be_near_each_other() {
    let old = document("#1=OF_SET((1.,1.08,1.16,5.));");
    for (new, expected) in [("5.01,1.17,1.01,1.09", 0), ("5.,1.,1.,1.", 1)] {
        let new = document(&format!("#1=OF_SET(({new}));"));
        assert_eq!(compared([&old, &new], &KITS, 0.1, &[], summary).len(), expected);
    }
}

#[test]
fn a_changed_member_of_a_reordered_set_is_one_change() {
    let old = "#1=OF_SET((#2,#3,#4));#2=P('a',1);#3=P('b',2);#4=P('c',3);";
    let new = "#1=OF_SET((#4,#3,#2));#2=P('a',7);#3=P('b',2);#4=P('c',8);";
    assert_eq!(diff(old, new), "#2~#2 #4~#4");
}

#[test]
fn what_either_schema_calls_a_list_keeps_its_order() {
    let other =
        Schema::parse("SCHEMA s; ENTITY of_set; all : LIST OF REAL; END_ENTITY; END_SCHEMA;");
    let other = other.unwrap();
    let old = document("#1=OF_SET((1,2));");
    for (new, expected) in [("#1=OF_SET((1,2));", 0), ("#1=OF_SET((2,1));", 1)] {
        let new = document(new);
        let [old, new] = [Population::new(&old, &KITS), Population::new(&new, &other)];
        let diff = DiffOptions::new().diff_with_schemas(&old, &new, &[]).unwrap();
        assert_eq!(diff.differences().len(), expected);
    }
}

#[test]
fn an_attribute_is_ignored_in_subtypes_and_complex_instances() {
    let file = |id: &str| {
        format!(
            "#1=ITEM('{id}',$);#2=TOOL('{id}',$,1.);#3=SPARE('{id}',$,());
             #4=(ITEM('{id}',$)SPARE(())TOOL(2.));#5=OF_LIST((#1,#2,#3,#4));"
        )
    };
    assert_eq!(ignoring(&["item.id"], &file("a"), &file("b")), "");
    assert_eq!(ignoring(&["TOOL.ID"], &file("a"), &file("b")), "#1~#1 #3~#3");
    assert_eq!(ignoring(&["tool.id", "spare.id"], &file("a"), &file("b")), "#1~#1");
}

#[test]
fn an_ignored_attribute_takes_no_part_in_pairing() {
    let old = document("#1=TOOL('a',$,1.);#2=TOOL('b',$,2.);");
    let new = document("#1=TOOL('a',$,2.);#2=TOOL('b',$,1.5);");
    let changes = compared([&old, &new], &KITS, 0.0, &["item.id"], |diff| {
        let [Difference::Changed(change)] = diff.differences() else { panic!("{diff:?}") };
        let [parameter] = change.parameters().unwrap()[..] else { panic!("{change:?}") };
        assert_eq!(parameter.attribute().unwrap().to_string(), "tool.mass");
        summary(diff)
    });
    assert_eq!(changes, ["#1~#2"]);
}

#[test]
fn what_is_used_only_through_an_ignored_attribute_is_not_compared() {
    let stamped =
        |time: u8, who: &str| format!("#1=ITEM('',#2);#2=STAMP({time},#3);#3=WHO('{who}');");
    let diff = |old: &str, new: &str| ignoring(&["item.stamp"], old, new);
    assert_eq!(diff(&stamped(1, "a"), &stamped(2, "b")), "");
    assert_eq!(diff(&stamped(1, "a"), "#1=ITEM('',$);"), "");
    // The person has another use, and so is compared.
    let [old, new] = [stamped(1, "a"), stamped(2, "b")].map(|it| it + "#4=ROLE(#3);");
    assert_eq!(diff(&old, &new), "#3~#3");
    let product = |name| format!("#1=ITEM('',#2);#2=PRODUCT('P-1','{name}','',());");
    assert!(!diff(&product("a"), &product("b")).is_empty());
}

#[test]
fn only_a_stored_attribute_can_be_ignored() {
    let doc = document("");
    let population = Population::new(&doc, &KITS);
    for (name, code) in [
        ("id", Code::NO_SUCH_ATTRIBUTE),
        ("item.mass", Code::NO_SUCH_ATTRIBUTE),
        ("gadget.id", Code::UNKNOWN_ENTITY),
        ("item.label", Code::NOT_STORED),
    ] {
        let error = DiffOptions::new().diff_with_schemas(&population, &population, &[name]);
        assert_eq!(error.unwrap_err().diagnostic().unwrap().code(), code, "{name}");
    }
}

#[test]
fn a_large_set_of_look_alikes() {
    let file = |first: u8| {
        let members: String =
            (2..10_000).map(|n| format!("#{n}0=P(0);#{n}1=V(#{n}0);\n")).collect();
        let all: Vec<_> = (1..10_000).map(|n| format!("#{n}1")).collect();
        document(&format!("#1=OF_SET(({}));#10=P({first});#11=V(#10);{members}", all.join(",")))
    };
    assert_eq!(compared([&file(0), &shuffled(&file(1), 1)], &KITS, 0.0, &[], summary).len(), 1);
}

/// An instance of `node` in the test schema. Its numbers pick its targets.
#[derive(Clone, Debug)]
struct Node {
    mark: u8,
    in_order: Vec<usize>,
    in_bag: Vec<usize>,
    links: Vec<(u8, usize)>,
}

fn graph() -> impl Strategy<Value = Vec<Node>> {
    use prop::collection::vec;
    let pick = || 0..1000_usize;
    let node = (0..2_u8, vec(pick(), 0..2), vec(pick(), 0..4), vec((0..2_u8, pick()), 0..3));
    vec(
        node.prop_map(|(mark, in_order, in_bag, links)| Node { mark, in_order, in_bag, links }),
        1..16,
    )
}

fn shuffle<T>(items: &mut [T], random: &mut Random) {
    (1..items.len()).for_each(|last| items.swap(last, random.below(last + 1)));
}

/// Writes graphs side by side. The seed decides the notes, the order of the bags and of the
/// instances, and the ids. Without cycles, an instance refers only to earlier ones.
fn written(graphs: &[&[Node]], has_cycles: bool, seed: u64) -> Document<'static> {
    let mut random = Random(seed);
    let mut data = String::new();
    for (graph, first) in graphs.iter().zip((1..).step_by(100)) {
        for (index, node) in graph.iter().enumerate() {
            let choices = if has_cycles { graph.len() } else { index };
            let target = |pick: &usize| Some(format!("#{}", first + pick.checked_rem(choices)?));
            let link = |(value, pick): &(u8, usize)| Some(format!("({value},{})", target(pick)?));
            let in_order: Vec<_> = node.in_order.iter().filter_map(target).collect();
            let mut in_bag: Vec<_> = node.in_bag.iter().filter_map(target).collect();
            let mut links: Vec<_> = node.links.iter().filter_map(link).collect();
            shuffle(&mut in_bag, &mut random);
            shuffle(&mut links, &mut random);
            let lists = [in_order, in_bag, links].map(|it| it.join(",")).join("),(");
            let note = random.below(3);
            data += &format!("#{}=NODE({},{note},({lists}));\n", first + index, node.mark);
        }
    }
    shuffled(&document(&data), seed)
}

/// Spells all of a node that counts, with its bags sorted. `name` spells a reference.
fn canonical(node: part21::Instance<'_>, name: impl Fn(part21::Instance<'_>) -> String) -> String {
    let name = |id| name(node.document().instance(id).unwrap());
    let [in_order, mut in_bag] = [2, 3].map(|at| {
        node.get::<Vec<part21::Id>>(at).unwrap().into_iter().map(name).collect::<Vec<_>>()
    });
    let links = node.get::<Vec<part21::syntax::List<'_>>>(4).unwrap().into_iter();
    let links = links.map(|it| format!("{:?}{}", it.get(0), name(it.references().next().unwrap())));
    let mut links: Vec<_> = links.collect();
    in_bag.sort();
    links.sort();
    format!("{} {in_order:?} {in_bag:?} {links:?}", node.get::<i64>(0).unwrap())
}

proptest! {
    #![proptest_config(seeded())]

    /// The instances of the graph all differ, so their only look-alikes are in the other copies.
    #[test]
    fn one_mark_makes_one_difference(
        mut a in graph(),
        copies in 1..4_usize,
        at: usize,
        has_cycles: bool,
        seeds: [u64; 2],
    ) {
        for (node, distinct) in a.iter_mut().zip(0..) {
            node.mark = distinct;
        }
        let mut changed = a.clone();
        changed[at % a.len()].mark = 99;
        let mut graphs = vec![&a[..]; copies];
        let old = written(&graphs, has_cycles, seeds[0]);
        graphs[0] = &changed;
        let new = written(&graphs, has_cycles, seeds[1]);
        let found = compared([&old, &new], &KITS, 0.0, &["node.note"], summary);
        prop_assert_eq!(found.len(), 1, "{:?}", found);
    }

    /// As without a schema, only graphs that are far too regular to be generated could break this.
    #[test]
    fn shuffling_bags_makes_no_difference(a in graph(), b in graph(), has_cycles: bool, seeds: [u64; 2]) {
        let [old, new] = seeds.map(|seed| written(&[&a, &b, &a], has_cycles, seed));
        prop_assert_eq!(compared([&old, &new], &KITS, 0.0, &["node.note"], summary), [""; 0]);
    }

    #[test]
    fn exactly_what_is_not_reported_is_equal(
        a in graph(),
        other in graph(),
        at: usize,
        has_cycles: bool,
        seeds: [u64; 2],
    ) {
        let mut b = a.clone();
        b[at % a.len()].links.clone_from(&other[0].links);
        b[at / 16 % a.len()].in_bag.clone_from(&other[0].in_bag);
        let old = written(&[&a, &a], has_cycles, seeds[0]);
        let new = written(&[&a, &b, &other], has_cycles, seeds[1]);
        compared([&old, &new], &KITS, 0.0, &["node.note"], |diff| {
            let found = summary(diff);
            for after in &new {
                let is_added = found.contains(&format!("+{}", after.id()));
                assert_eq!(diff.counterpart(after).is_none(), is_added);
            }
            for before in &old {
                let Some(after) = diff.counterpart(before) else {
                    assert!(found.contains(&format!("-{}", before.id())));
                    continue;
                };
                let was = canonical(before, |it| format!("{:?}", diff.counterpart(it).map(|it| it.id())));
                let is = canonical(after, |it| format!("{:?}", Some(it.id())));
                assert_eq!(was != is, found.contains(&format!("{}~{}", before.id(), after.id())));
            }
        });
    }
}

/// Returns a copy in which the members of each attribute that is a set or a bag are shuffled.
fn with_shuffled_sets(doc: &Document<'_>, schema: &Schema) -> Document<'static> {
    let population = Population::new(doc, schema);
    let mut random = Random(1);
    let mut editor = doc.edit();
    for instance in doc {
        for part in instance.parts() {
            let attributes = population.get(instance).unwrap().parameters(part);
            for (index, (attribute, value)) in attributes.zip(part.params().to_vec()).enumerate() {
                if let OwnedValue::List(mut members) = value
                    && ["SET ", "BAG "].iter().any(|it| attribute.domain().starts_with(it))
                {
                    shuffle(&mut members, &mut random);
                    // The editor refuses a few values that faulty files have.
                    let value = OwnedValue::List(members);
                    editor.set_in_part(instance, part.keyword(), index, value).ok();
                }
            }
        }
    }
    load(editor.to_vec().unwrap())
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn real_files_equal_themselves_with_their_sets_shuffled() {
    let shared =
        PathBuf::from(std::env::var_os("PART21_SHARED").expect("PART21_SHARED is not set"));
    let catalog = Catalog::open(shared.join("schemas/long")).unwrap();
    let mut reordered = 0;
    let mut unequal = Vec::new();
    for (name, doc) in crate::corpus::readable_files() {
        let Ok(schema) = catalog.schema_for(&doc) else { continue };
        let copy = with_shuffled_sets(&doc, &schema);
        reordered += usize::from(copy.as_bytes() != doc.as_bytes());
        let found = compared([&doc, &shuffled(&copy, 1)], &schema, 0.0, &[], summary);
        if !found.is_empty() {
            unequal.push((name, found.len()));
        }
    }
    assert_eq!(unequal, []);
    assert!(reordered > 50, "{reordered}");
}
