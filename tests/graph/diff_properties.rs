//! Random graphs with few distinct values, so that most instances have look-alikes.

use part21::graph::Diff;
use part21::{Document, Id};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::{document, shuffled, summary};

/// For each instance, a value and the numbers that pick its targets.
type Graph = Vec<(u8, Vec<usize>)>;

/// A value that no generated graph has.
const NEW_VALUE: u8 = 99;

fn graph() -> impl Strategy<Value = Graph> {
    prop::collection::vec((0..2_u8, prop::collection::vec(0..1000_usize, 0..3)), 1..24)
}

/// Writes graphs side by side, with ids from 1, from 101 and so on. Without cycles, an instance
/// refers only to earlier ones.
fn written(graphs: &[&Graph], has_cycles: bool) -> Document<'static> {
    let mut data = String::new();
    for (graph, first) in graphs.iter().zip((1..).step_by(100)) {
        for (index, (value, picks)) in graph.iter().enumerate() {
            let choices = if has_cycles { graph.len() } else { index };
            let targets = picks.iter().filter_map(|pick| pick.checked_rem(choices));
            let targets: String = targets.map(|target| format!(",#{}", first + target)).collect();
            data += &format!("#{}=N({value}{targets});\n", first + index);
        }
    }
    document(&data)
}

/// Compares some copies of a graph with a shuffled file in which one value of the last copy is
/// [`NEW_VALUE`]. Returns the differences, and the id of the changed instance in the new file.
fn with_one_change(
    graph: &Graph,
    copies: usize,
    at: usize,
    has_cycles: bool,
    seed: u64,
) -> (Vec<String>, Id) {
    let mut changed = graph.clone();
    changed[at % graph.len()].0 = NEW_VALUE;
    let mut graphs = vec![graph; copies];
    let old = written(&graphs, has_cycles);
    graphs[copies - 1] = &changed;
    let new = shuffled(&written(&graphs, has_cycles), seed);
    let changed = new.instances().find(|it| it.get::<i64>(0).unwrap() == i64::from(NEW_VALUE));
    (summary(&Diff::new(&old, &new)), changed.unwrap().id())
}

/// Pairing is a heuristic, so among look-alikes one change is not always one difference. This
/// holds it to its rate on a fixed sample.
#[test]
fn one_value_among_look_alikes_nearly_always_makes_one_difference() {
    let mut runner = TestRunner::deterministic();
    let cases = (graph(), any::<usize>(), any::<bool>(), any::<u64>());
    let reports = (0..1000).map(|_| {
        let (graph, at, has_cycles, seed) = cases.new_tree(&mut runner).unwrap().current();
        with_one_change(&graph, 2, at, has_cycles, seed).0
    });
    let too_long: Vec<_> = reports.filter(|found| found.len() != 1).collect();
    assert!(too_long.len() <= 5, "{too_long:?}");
}

pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(21),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    /// Only graphs that colour refinement cannot tell apart could break this, such as rings of
    /// different lengths without any other mark. They are far too regular to be generated.
    #[test]
    fn shuffling_makes_no_difference(a in graph(), b in graph(), has_cycles: bool, seed: u64) {
        let doc = written(&[&a, &b, &a], has_cycles);
        prop_assert_eq!(summary(&Diff::new(&doc, &shuffled(&doc, seed))), [""; 0]);
    }

    /// The instances of the graph all differ, so their only look-alikes are in the other copies.
    #[test]
    fn one_value_makes_one_difference(
        mut a in graph(),
        copies in 1..4_usize,
        at: usize,
        has_cycles: bool,
        seed: u64,
    ) {
        for ((value, _), distinct) in a.iter_mut().zip(0..) {
            *value = distinct;
        }
        let (found, changed) = with_one_change(&a, copies, at, has_cycles, seed);
        prop_assert_eq!(found.len(), 1, "{:?}", found);
        prop_assert!(found[0].ends_with(&format!("~{changed}")), "{:?}", found);
    }

    #[test]
    fn a_changed_value_is_always_reported(a in graph(), at: usize, has_cycles: bool, seed: u64) {
        let (found, changed) = with_one_change(&a, 2, at, has_cycles, seed);
        let has_sign = |sign| found.iter().any(|it| it.ends_with(&format!("{sign}{changed}")));
        prop_assert!(has_sign('~') || has_sign('+'), "{:?}", found);
    }

    #[test]
    fn what_is_not_reported_is_equal(a in graph(), b in graph(), has_cycles: bool) {
        let old = written(&[&a, &b], has_cycles);
        let new = written(&[&b, &b], has_cycles);
        let diff = Diff::new(&old, &new);
        let found = summary(&diff);
        for before in &old {
            let Some(after) = diff.counterpart(before) else {
                let removal = format!("-{}", before.id());
                prop_assert!(found.contains(&removal));
                continue;
            };
            let targets = before.references().map(|id| diff.counterpart(old.get(id)?));
            let is_equal = before.get::<i64>(0)? == after.get::<i64>(0)?
                && targets.eq(after.references().map(|id| new.get(id)));
            let change = format!("{}~{}", before.id(), after.id());
            prop_assert_eq!(is_equal, !found.contains(&change));
        }
    }
}
