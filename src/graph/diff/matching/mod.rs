//! Finding the counterpart of each instance.
//!
//! Instances whose hash occurs once in each file are paired first. From each pair the search
//! spreads to its targets and its users. Where several instances are alike, one pair is chosen,
//! and its consequences are followed before the next choice.

mod agenda;
mod groups;
mod pairs;
mod rest;
mod targets;
mod ties;

use foldhash::HashMap;

pub(super) use pairs::{Pair, Pairs};

use self::agenda::{Agenda, Likeness, Step, Task};
use self::groups::Groups;
use self::rest::{Basis, Rest};
use super::colours::mix;
use super::compare::Comparison;
use super::side::Side;
use crate::document::Threads;
use crate::document::lists::Node;

/// Searching and recolouring may each take this many steps for each instance of the files.
const EFFORT_PER_INSTANCE: usize = 16;
const LEAST_EFFORT: usize = 1 << 20;

/// Fills in the pairs of `comparison`.
pub(super) fn pair_up<'a>(sides: &[Side; 2], comparison: Comparison<'a>) -> Comparison<'a> {
    let lengths = sides.each_ref().map(|side| side.nodes().len());
    let effort = LEAST_EFFORT + EFFORT_PER_INSTANCE * (lengths[0] + lengths[1]);
    let mut matcher = Matcher {
        sides,
        comparison,
        agenda: Agenda::new(),
        bonds: lengths.map(|length| vec![0; length]),
        is_surplus: lengths.map(|length| vec![false; length]),
        votes: HashMap::default(),
        rest: None,
        effort,
        colouring_effort: effort,
    };
    matcher.pair_unique();
    while let Some((step, task)) = matcher.agenda.pop() {
        matcher.run(step, task);
    }
    matcher.comparison
}

struct Matcher<'m, 'a> {
    sides: &'m [Side; 2],
    comparison: Comparison<'a>,
    agenda: Agenda,
    /// A hash of the pairs that an instance refers to. It grows as its targets are paired.
    bonds: [Vec<u64>; 2],
    /// Whether the other file has fewer instances that are equal all the way down.
    is_surplus: [Vec<bool>; 2],
    /// How many references of paired users lead to both of two targets.
    votes: HashMap<Pair, usize>,
    /// Made at the first choice.
    rest: Option<[Rest; 2]>,
    /// The steps left for searching and for recolouring. They keep the time linear.
    effort: usize,
    colouring_effort: usize,
}

impl Matcher<'_, '_> {
    fn pairs(&self) -> &Pairs {
        &self.comparison.pairs
    }

    #[inline(always)]
    fn key(&self, likeness: Likeness, side: usize, node: Node) -> u64 {
        let rest = |basis| {
            let afresh = self.rest.as_ref().and_then(|rest| rest[side].colour(basis, node));
            afresh.unwrap_or_else(|| basis.of_whole(&self.sides[side])[node as usize])
        };
        let (side, index) = (&self.sides[side], node as usize);
        match likeness {
            Likeness::Around => side.around[index],
            Likeness::Rest => rest(Basis::Values),
            Likeness::BelowAndShape => mix(side.below[index], rest(Basis::Keywords)),
            Likeness::OwnAndShape => mix(side.own[index], rest(Basis::Keywords)),
            Likeness::Shape => rest(Basis::Keywords),
            Likeness::AboveAndBelow => mix(side.above[index], side.below[index]),
            Likeness::Below => side.below[index],
            Likeness::Above => side.above[index],
            Likeness::Own => side.own[index],
            Likeness::Kind => side.kind[index],
        }
    }

    fn bonded_key(&self, likeness: Likeness, side: usize, node: Node) -> u64 {
        mix(self.key(likeness, side, node), self.bonds[side][node as usize])
    }

    #[inline]
    fn are_alike(&self, likeness: Likeness, [a, b]: Pair) -> bool {
        self.key(likeness, 0, a) == self.key(likeness, 1, b)
    }

    /// Makes a pair, unless either is taken.
    fn pair(&mut self, pair: Pair) {
        if !self.pairs().are_free(pair) {
            return;
        }
        self.comparison.pairs.insert(pair);
        let mut has_free_users = [false; 2];
        for (side, node) in pair.into_iter().enumerate() {
            for &(user, place) in self.sides[side].users.of(node) {
                if self.comparison.pairs.is_free(side, user) {
                    let bond = &mut self.bonds[side][user as usize];
                    *bond = bond.wrapping_add(mix(pair[0].into(), place.into()));
                    has_free_users[side] = true;
                }
            }
        }
        if !self.sides[0].is_leaf(pair[0]) {
            self.agenda.push(Step::Targets, Task::Pair(pair));
        }
        if has_free_users == [true; 2] {
            self.agenda.push(Step::SoleUsers, Task::Pair(pair));
        }
    }

    fn pair_unique(&mut self) {
        for likeness in [Likeness::Below, Likeness::Around, Likeness::Own] {
            // Of most leaves, the later hashes would say nothing new.
            let all = self.free(|side, node| match likeness {
                Likeness::Below => true,
                Likeness::Around => !side.is_private_leaf(node),
                _ => !side.is_leaf(node),
            });
            for group in Groups::new(&all, |side, node| self.key(likeness, side, node)).iter() {
                if let [&[a], &[b]] = group {
                    self.pair([a, b]);
                } else if likeness == Likeness::Below && group[0].len() != group[1].len() {
                    let side = usize::from(group[0].len() < group[1].len());
                    group[side].iter().for_each(|&it| self.is_surplus[side][it as usize] = true);
                }
            }
        }
    }

    fn run(&mut self, step: Step, task: Task) {
        match (step, task) {
            (_, Task::Tie(tie)) => self.break_tie(step, tie),
            (Step::Targets, Task::Pair(pair)) => self.follow_targets(pair),
            (Step::SoleUsers, Task::Pair(pair)) => self.pair_sole_users(pair),
            (Step::Users(likeness) | Step::RewiredUsers(likeness), Task::Pair(pair)) => {
                self.group_users(step, likeness, pair);
            }
            (Step::Anywhere(likeness), _) => self.group_everything(step, likeness),
            (_, Task::Pair(targets)) => self.pair(targets),
            (_, Task::Everything) => {}
        }
    }

    fn free(&self, is_wanted: impl Fn(&Side, Node) -> bool) -> [Vec<Node>; 2] {
        [0, 1].map(|side| {
            let free = self.sides[side].nodes().filter(|&node| self.pairs().is_free(side, node));
            free.filter(|&node| is_wanted(&self.sides[side], node)).collect()
        })
    }

    /// `None` if there are none in one of the files.
    fn free_users(&self, pair: Pair) -> Option<[Vec<Node>; 2]> {
        let users = [0, 1].map(|side| {
            let users = self.sides[side].users.of(pair[side]).iter().map(|&(user, _)| user);
            let mut users: Vec<_> = users.filter(|&it| self.pairs().is_free(side, it)).collect();
            users.dedup();
            users
        });
        users.iter().all(|users| !users.is_empty()).then_some(users)
    }

    fn pair_sole_users(&mut self, pair: Pair) {
        for likeness in [Likeness::Around, Likeness::Below, Likeness::Own] {
            let Some(users) = self.free_users(pair) else { return };
            let key = |side, node| self.bonded_key(likeness, side, node);
            if let [&[a], &[b]] = users.each_ref().map(Vec::as_slice) {
                if key(0, a) == key(1, b) {
                    return self.pair([a, b]);
                }
                continue;
            }
            for group in Groups::new(&users, key).iter() {
                if let [&[a], &[b]] = group {
                    self.pair([a, b]);
                }
            }
        }
        self.agenda.push(Step::Users(Likeness::Rest), Task::Pair(pair));
    }

    fn group_users(&mut self, step: Step, likeness: Likeness, pair: Pair) {
        let Some(users) = self.free_users(pair) else { return };
        self.recolour(likeness, &users);
        let groups = Groups::new(&users, |side, node| match step {
            Step::Users(_) => self.bonded_key(likeness, side, node),
            _ => self.key(likeness, side, node),
        });
        if let Some(next) = step.next_for_users() {
            self.agenda.push(next, Task::Pair(pair));
        }
        self.add_ties(step, likeness, &groups);
    }

    fn group_everything(&mut self, step: Step, likeness: Likeness) {
        let all = self.free(|side, node| match likeness {
            Likeness::Rest => !side.is_private_leaf(node),
            // Vague likeness is a reason to pair only where no user can tell better.
            _ => likeness <= Likeness::Below || side.is_top[node as usize],
        });
        if all.iter().all(|free| !free.is_empty()) {
            self.recolour(likeness, &all);
            let groups = Groups::new(&all, |side, node| self.key(likeness, side, node));
            self.add_ties(step, likeness, &groups);
        }
    }

    /// Brings the hashes of `candidates` up to date, as far as `likeness` depends on the pairs.
    fn recolour(&mut self, likeness: Likeness, candidates: &[Vec<Node>; 2]) {
        let basis = match likeness {
            Likeness::Rest => Basis::Values,
            Likeness::BelowAndShape | Likeness::OwnAndShape | Likeness::Shape => Basis::Keywords,
            _ => return,
        };
        if self.colouring_effort == 0 {
            return;
        }
        let [old, new] = self.rest.get_or_insert_with(|| self.sides.each_ref().map(Rest::new));
        let count = candidates[0].len() + candidates[1].len();
        let steps = Threads::Pool.map_both(count, [(0, old), (1, new)], |(side, rest)| {
            let file = (side, &self.sides[side]);
            rest.recolour(basis, file, &self.comparison.pairs, &candidates[side])
        });
        self.colouring_effort = self.colouring_effort.saturating_sub(steps[0] + steps[1]);
    }
}
