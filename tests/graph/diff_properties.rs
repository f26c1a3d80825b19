//! Random graphs with few distinct values, so that most instances have look-alikes.

use part21::Document;
use part21::graph::Diff;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{document, shuffled, summary};

/// For each instance, a value and the numbers that pick its targets.
type Graph = Vec<(u8, Vec<usize>)>;

fn graph() -> impl Strategy<Value = Graph> {
    prop::collection::vec((0..2_u8, prop::collection::vec(0..1000_usize, 0..3)), 1..24)
}

/// Without cycles, an instance refers only to earlier ones.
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

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(21),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn shuffling_makes_no_difference(a in graph(), b in graph(), has_cycles: bool, seed: u64) {
        let doc = written(&[&a, &b, &a], has_cycles);
        prop_assert_eq!(summary(&Diff::new(&doc, &shuffled(&doc, seed))), [""; 0]);
    }

    #[test]
    fn one_value_makes_one_difference(a in graph(), at: usize, has_cycles: bool, seed: u64) {
        let mut changed = a.clone();
        changed[at % a.len()].0 = 9;
        let old = written(&[&a, &a], has_cycles);
        let new = shuffled(&written(&[&a, &changed], has_cycles), seed);
        let found = summary(&Diff::new(&old, &new));
        prop_assert_eq!(found.len(), 1, "{:?} in {}", found, String::from_utf8_lossy(old.as_bytes()));
    }

    #[test]
    fn what_is_not_reported_is_equal(a in graph(), b in graph(), has_cycles: bool) {
        let (old, new) = (written(&[&a, &b], has_cycles), written(&[&b, &b], has_cycles));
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
