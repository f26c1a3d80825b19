//! Choosing a pair among instances that are alike.

use smallvec::SmallVec;

use super::likeness::{Groups, Keys, Likeness};
use crate::document::lists::Node;
use crate::graph::diff::compare::Comparison;
use crate::graph::diff::hashed_file::HashedFile;
use crate::graph::diff::pairs::{NEW, OLD, Pair, Pairs};
use crate::graph::diff::refinement::mix;

/// How many candidates are weighed against each other where none is sure.
const SHORTLIST: usize = 32;

/// Instances of both files that are all alike in one way.
pub(super) struct Tie {
    likeness: Likeness,
    /// Whether they also agree in all their references to what is paired.
    targets_agree: bool,
    /// Whether the tie began with a single instance in each file.
    is_one_to_one: bool,
    // Both lists are worked off from the end. They may hold instances that were paired meanwhile.
    old: Vec<Node>,
    new: Vec<Node>,
}

impl Tie {
    /// Lines up the members of a group, to be taken in file order. Under a tolerance they are
    /// sorted by their reals instead, so that near ones can be found by bisection.
    pub(super) fn new(
        group: [&[Node]; 2],
        likeness: Likeness,
        targets_agree: bool,
        files: &[HashedFile; 2],
    ) -> Self {
        let [old, new] = [OLD, NEW].map(|side| {
            let mut nodes = group[side].to_vec();
            nodes.reverse();
            let blends = &files[side].blends;
            if !blends.is_empty() {
                let sort_key = |node: &Node| blends[*node as usize].sort_key();
                nodes.sort_by(|a, b| sort_key(a).total_cmp(&sort_key(b)));
            }
            nodes
        });
        let is_one_to_one = old.len() == 1 && new.len() == 1;
        Self { likeness, targets_agree, is_one_to_one, old, new }
    }
}

/// Weighs the candidates of a [`Tie`], as far as a budget of work allows.
pub(super) struct TieBreaker<'t, 'a> {
    files: &'t [HashedFile; 2],
    keys: &'t Keys<'t>,
    /// Pairs are added to it on trial, and always taken out again.
    comparison: &'t mut Comparison<'a>,
    budget: &'t mut usize,
}

impl<'t, 'a> TieBreaker<'t, 'a> {
    pub(super) fn new(
        files: &'t [HashedFile; 2],
        keys: &'t Keys<'t>,
        comparison: &'t mut Comparison<'a>,
        budget: &'t mut usize,
    ) -> Self {
        Self { files, keys, comparison, budget }
    }

    /// Returns the next pair to make, or `None` if the tie has no more. Old instances for which
    /// no candidate is good enough are dropped from the tie.
    pub(super) fn next_pair(&mut self, tie: &mut Tie) -> Option<Pair> {
        // Only a likeness that is not exact weighs a shortlist of candidates.
        self.drop_paired(&mut tie.new, if tie.likeness.is_exact() { 1 } else { SHORTLIST });
        let &next_in_line = tie.new.last()?;
        while let Some(old) = tie.old.pop() {
            if self.pairs().is_free(OLD, old)
                && let Some(new) = self.choose(tie, old, next_in_line)
            {
                return Some([old, new]);
            }
        }
        None
    }

    /// Drops paired instances from the end of `candidates`, until the last `count` are free.
    /// Otherwise one candidate that nobody chooses would keep all behind it from their turn.
    fn drop_paired(&self, candidates: &mut Vec<Node>, count: usize) {
        let from_the_end = std::iter::from_fn(|| candidates.pop());
        let free = from_the_end.filter(|&new| self.pairs().is_free(NEW, new));
        let shortlist: SmallVec<[Node; SHORTLIST]> = free.take(count).collect();
        candidates.extend(shortlist.into_iter().rev());
    }

    fn pairs(&self) -> &Pairs {
        self.comparison.pairs()
    }

    /// Chooses a partner for `old`. Where nothing speaks for another, that is `next_in_line`.
    fn choose(&mut self, tie: &Tie, old: Node, next_in_line: Node) -> Option<Node> {
        if tie.likeness.is_exact() {
            return self.first_that_fits(tie, old, next_in_line);
        }
        if tie.is_one_to_one {
            return Some(next_in_line);
        }
        // Whether any candidate is better than none, even if most of its values differ.
        let takes_any = match tie.likeness {
            // The instance itself is unchanged, and stands in the same kind of place.
            Likeness::OwnAndShape => true,
            // A leaf has too little shape for that to mean much.
            Likeness::Shape => !self.files[OLD].is_leaf(old),
            // Unrelated instances share their keywords too.
            Likeness::Keywords => false,
            // Equal references are the second piece of evidence that the other likenesses need.
            _ => tie.targets_agree,
        };
        self.most_similar(tie, old).or(takes_any.then_some(next_in_line))
    }

    /// Chooses among candidates that are equal to `old` all the way down. They can still be wrong,
    /// if they share their targets with other instances in another way than `old` does.
    fn first_that_fits(&mut self, tie: &Tie, old: Node, next_in_line: Node) -> Option<Node> {
        if *self.budget == 0 {
            return Some(next_in_line);
        }
        for new in self.nearest(tie, old).into_iter().chain(tie.new.iter().rev().copied()) {
            if self.fits(tie.likeness, [old, new]) {
                return Some(new);
            }
            if *self.budget == 0 {
                return Some(next_in_line);
            }
        }
        None
    }

    /// Returns some free candidates whose reals are nearest to those of `old`, the best first.
    /// Without a tolerance it returns none.
    fn nearest(&self, tie: &Tie, old: Node) -> Vec<Node> {
        let Some(&wanted) = self.files[OLD].blends.get(old as usize) else { return Vec::new() };
        let blend = |node: &Node| self.files[NEW].blends[*node as usize];
        let middle = tie.new.partition_point(|node| blend(node).sort_key() < wanted.sort_key());
        let window = middle.saturating_sub(SHORTLIST)..tie.new.len().min(middle + SHORTLIST);
        let window = tie.new[window].iter().rev().copied();
        let mut nearest: Vec<_> = window.filter(|&node| self.pairs().is_free(NEW, node)).collect();
        nearest.sort_by(|a, b| blend(a).distance(wanted).total_cmp(&blend(b).distance(wanted)));
        nearest
    }

    /// Whether two instances and all that they refer to could be paired, given the pairs so far.
    fn fits(&mut self, likeness: Likeness, pair: Pair) -> bool {
        if !self.spend(1) || !self.pairs().are_free(pair) {
            return false;
        }
        let mut pending = vec![pair];
        let mut on_trial = Vec::new();
        let fits = loop {
            let Some(pair) = pending.pop() else { break true };
            if self.pairs().contains(pair) {
                continue;
            }
            let [old, new] = [OLD, NEW].map(|side| self.files[side].references.of(pair[side]));
            let is_possible = self.spend(1 + old.len())
                && self.pairs().are_free(pair)
                && self.keys.are_alike(likeness, pair);
            if !is_possible {
                break false;
            }
            self.comparison.pairs_mut().insert(pair);
            on_trial.push(pair);
            if !self.files[OLD].has_sets(pair[OLD]) {
                pending.extend(old.iter().zip(new).map(|(&old, &new)| [old, new]));
            } else if !self.line_up_by_place(likeness, pair, &mut pending) {
                break false;
            }
        };
        for pair in on_trial {
            self.comparison.pairs_mut().remove(pair);
        }
        fits
    }

    /// Adds to `pending` those targets of a pair that have only one possible partner in the same
    /// place. Returns false if any has none. Members of a set that are alike are taken to fit.
    fn line_up_by_place(&self, likeness: Likeness, pair: Pair, pending: &mut Vec<Pair>) -> bool {
        let targets =
            [OLD, NEW].map(|side| self.files[side].targets(pair[side]).collect::<Vec<_>>());
        let positions = targets.each_ref().map(|targets| (0..targets.len() as u32).collect());
        let groups = Groups::new(&positions, |side, position| {
            let (target, place) = targets[side][position as usize];
            let name = self.pairs().name_of(side, target).map(u64::from);
            mix(name.unwrap_or_else(|| self.keys.of(likeness, side, target)), place.number())
        });
        groups.iter().all(|group| {
            if let [&[old], &[new]] = group {
                pending.push([targets[OLD][old as usize].0, targets[NEW][new as usize].0]);
            }
            group[OLD].len() == group[NEW].len()
        })
    }

    /// Returns the candidate with the fewest changed parameters, if at least half are unchanged.
    fn most_similar(&mut self, tie: &Tie, old: Node) -> Option<Node> {
        const BYTES_PER_UNIT_OF_WORK: u64 = 64;
        if *self.budget == 0 {
            return None;
        }
        let mut count = None;
        let mut best: Option<(usize, Node)> = None;
        for &new in tie.new.iter().rev().take(SHORTLIST) {
            debug_assert!(self.pairs().is_free(NEW, new));
            let instances = self.comparison.instances([old, new]);
            let bytes = instances.iter().map(|it| it.span().end() - it.span().start()).sum::<u64>();
            if !self.spend(1 + (bytes / BYTES_PER_UNIT_OF_WORK) as usize) {
                break;
            }
            let count =
                *count.get_or_insert_with(|| self.comparison.compared_parameters(instances[OLD]));
            let changed =
                self.comparison.changed_parameters(instances).map_or(count, |it| it.len());
            if 2 * changed <= count && best.is_none_or(|(fewest, _)| changed < fewest) {
                best = Some((changed, new));
            }
        }
        best.map(|(_, new)| new)
    }

    /// Takes some work off the budget, and returns whether any is left.
    fn spend(&mut self, work: usize) -> bool {
        *self.budget = self.budget.saturating_sub(work);
        *self.budget > 0
    }
}
