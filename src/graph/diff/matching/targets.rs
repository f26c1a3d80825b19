//! From a pair to what it refers to.

use super::agenda::{Likeness, Step, Task};
use super::groups::Groups;
use super::{Matcher, Pair};

impl Matcher<'_, '_> {
    pub(super) fn follow_targets(&mut self, pair: Pair) {
        let [old, new] = [0, 1].map(|side| self.sides[side].references.of(pair[side]));
        let in_step = || old.iter().zip(new).map(|(&a, &b)| [a, b]);
        let is_unmoved = |it| self.pairs().contains(it) || self.are_alike(Likeness::Below, it);
        if old.len() == new.len() && in_step().filter(|&it| !is_unmoved(it)).nth(1).is_none() {
            return in_step().for_each(|targets| self.vote(targets));
        }

        // Members of a list may have moved, so the equal ones are lined up first.
        let mut left = [0, 1].map(|side| {
            let targets = [old, new][side].iter().copied();
            targets.filter(|&target| self.pairs().is_free(side, target)).collect::<Vec<_>>()
        });
        for likeness in [Likeness::Below, Likeness::Own, Likeness::Kind] {
            let groups = Groups::new(&left, |side, node| self.key(likeness, side, node));
            left = Default::default();
            for [old, new] in groups.iter() {
                old.iter().zip(new).for_each(|(&a, &b)| self.vote([a, b]));
                let common = old.len().min(new.len());
                left[0].extend(&old[common..]);
                left[1].extend(&new[common..]);
            }
        }
    }

    /// Notes that paired users refer to these two. One vote is not proof: the reference itself
    /// may be what changed.
    fn vote(&mut self, targets: Pair) {
        if !self.pairs().are_free(targets) {
            return;
        }
        if self.are_alike(Likeness::Around, targets) {
            return self.pair(targets);
        }
        let [old, new] = [0, 1].map(|side| self.sides[side].users.of(targets[side]).len());
        let votes = match old.max(new) {
            1 => 1,
            _ => *self.votes.entry(targets).and_modify(|votes| *votes += 1).or_insert(1),
        };
        let is_unanimous = votes >= old.max(new);
        let is_likely = self.are_alike(Likeness::Below, targets)
            || (self.are_alike(Likeness::Kind, targets)
                && [0, 1].iter().all(|&side| self.is_surplus[side][targets[side] as usize]));
        let step = match (is_likely, is_unanimous) {
            (true, true) => return self.pair(targets),
            (true, false) if votes == old.min(new) => Step::AgreedTargets,
            (true, false) if votes == 1 => Step::LikelyTargets,
            (false, true) => Step::ReplacedTargets,
            _ => return,
        };
        self.agenda.push(step, Task::Pair(targets));
    }
}
