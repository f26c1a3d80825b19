//! Choosing among instances that are alike.

use super::agenda::{Likeness, Step, Task};
use super::groups::Groups;
use super::{Matcher, Pair};
use crate::document::lists::Node;

/// How many candidates are weighed against each other where none is sure.
const SHORTLIST: usize = 32;

/// Instances of both files with one key. Each list is worked off from its end.
pub(super) struct Tie {
    likeness: Likeness,
    old: Vec<Node>,
    new: Vec<Node>,
    is_one_to_one: bool,
}

impl Matcher<'_, '_> {
    pub(super) fn add_ties(&mut self, step: Step, likeness: Likeness, groups: &Groups) {
        let mut groups: Vec<_> =
            groups.iter().filter(|[old, new]| !old.is_empty() && !new.is_empty()).collect();
        // The smallest group leaves the least to chance, so it goes on top.
        groups.sort_by_key(|[old, new]| old.len() + new.len());
        for group in groups.into_iter().rev() {
            let [old, new] = [0, 1].map(|side| {
                let (mut nodes, positions) = (group[side].to_vec(), &self.sides[side].positions);
                nodes.reverse();
                if !positions.is_empty() {
                    let first = |node: &Node| positions[*node as usize].0[0];
                    nodes.sort_by(|a, b| first(a).total_cmp(&first(b)));
                }
                nodes
            });
            let is_one_to_one = old.len() == 1 && new.len() == 1;
            self.agenda.push(step, Task::Tie(Box::new(Tie { likeness, old, new, is_one_to_one })));
        }
    }

    /// Makes one pair, and leaves the rest until its consequences are known.
    pub(super) fn break_tie(&mut self, step: Step, mut tie: Box<Tie>) {
        while tie.new.pop_if(|&mut node| !self.pairs().is_free(1, node)).is_some() {}
        while let Some(old) = tie.old.pop().filter(|_| !tie.new.is_empty()) {
            if !self.pairs().is_free(0, old) {
                continue;
            }
            if let Some(new) = self.choose(step, &tie, old) {
                self.pair([old, new]);
                return self.agenda.push(step, Task::Tie(tie));
            }
        }
    }

    fn choose(&mut self, step: Step, tie: &Tie, old: Node) -> Option<Node> {
        let is_equal = tie.likeness <= Likeness::Below;
        // Whether any candidate is better than none, even if most of its values differ.
        let takes_any = match tie.likeness {
            Likeness::OwnAndShape => true,
            Likeness::Shape => !self.sides[0].references.of(old).is_empty(),
            Likeness::Kind => false,
            _ => matches!(step, Step::Users(_)),
        };
        if self.effort == 0 || (tie.is_one_to_one && !is_equal) {
            return tie.new.last().copied().filter(|_| is_equal || takes_any || tie.is_one_to_one);
        }
        if !is_equal {
            return self.most_similar(tie, old).or(tie.new.last().copied().filter(|_| takes_any));
        }
        for new in self.nearest(tie, old).into_iter().chain(tie.new.iter().rev().copied()) {
            if self.fits(tie.likeness, [old, new]) {
                return Some(new);
            }
            if self.effort == 0 {
                return tie.new.last().copied();
            }
        }
        None
    }

    /// Under a tolerance, some candidates whose reals are nearest, the best first.
    fn nearest(&self, tie: &Tie, old: Node) -> Vec<Node> {
        let Some(&wanted) = self.sides[0].positions.get(old as usize) else { return Vec::new() };
        let position = |node: &Node| self.sides[1].positions[*node as usize];
        let middle = tie.new.partition_point(|node| position(node).0[0] < wanted.0[0]);
        let window = middle.saturating_sub(SHORTLIST)..tie.new.len().min(middle + SHORTLIST);
        let window = tie.new[window].iter().rev().copied();
        let mut nearest: Vec<_> = window.filter(|&node| self.pairs().is_free(1, node)).collect();
        nearest
            .sort_by(|a, b| position(a).distance(wanted).total_cmp(&position(b).distance(wanted)));
        nearest
    }

    /// Whether all that the two refer to could be paired too, given the pairs so far.
    fn fits(&mut self, likeness: Likeness, pair: Pair) -> bool {
        let (mut pending, mut tried) = (vec![pair], Vec::new());
        let mut fits = self.spend(1) && self.pairs().are_free(pair);
        while let Some(pair) = pending.pop().filter(|_| fits) {
            if self.pairs().contains(pair) {
                continue;
            }
            let [old, new] = [0, 1].map(|side| self.sides[side].references.of(pair[side]));
            fits = self.spend(1 + old.len())
                && self.pairs().are_free(pair)
                && self.are_alike(likeness, pair);
            if fits {
                self.comparison.pairs.insert(pair);
                tried.push(pair);
                pending.extend(old.iter().zip(new).map(|(&a, &b)| [a, b]));
            }
        }
        tried.into_iter().for_each(|pair| self.comparison.pairs.remove(pair));
        fits
    }

    /// The candidate with the fewest changed parameters, if at least half are unchanged.
    fn most_similar(&mut self, tie: &Tie, old: Node) -> Option<Node> {
        const BYTES_PER_STEP: u64 = 64;
        let mut best: Option<(usize, Node)> = None;
        for &new in tie.new.iter().rev().take(SHORTLIST) {
            if !self.pairs().is_free(1, new) {
                continue;
            }
            let instances = self.comparison.instances([old, new]);
            let bytes = instances.iter().map(|it| it.span().end() - it.span().start()).sum::<u64>();
            if !self.spend(1 + (bytes / BYTES_PER_STEP) as usize) {
                break;
            }
            let count: usize = instances[0].parts().map(|part| part.params().len()).sum();
            let changed =
                self.comparison.changed_parameters(instances).map_or(count, |it| it.len());
            if 2 * changed <= count && best.is_none_or(|(fewest, _)| changed < fewest) {
                best = Some((changed, new));
            }
        }
        best.map(|(_, new)| new)
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.effort = self.effort.saturating_sub(steps);
        self.effort > 0
    }
}
