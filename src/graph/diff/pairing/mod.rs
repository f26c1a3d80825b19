//! Finding the counterpart of each instance.
//!
//! Ids and order mean nothing, so an instance can be recognized only by its values and by its
//! neighbours. Doing that perfectly is at least as hard as graph isomorphism. This is a greedy
//! heuristic instead, which takes about linear time and never undoes a pair. It therefore always
//! acts on the surest evidence that it has, and guesses only when nothing else is left.
//!
//! # The stages
//!
//! 1. **Hash** each instance in several ways, by colour refinement (see `refinement.rs`). Exact
//!    hashes cover the instance and all that it refers to, and some its users too. They tell
//!    look-alikes apart, but a change anywhere in their reach spoils them. Vague hashes survive a
//!    change, but many instances share them. [`Likeness`] lists them.
//! 2. **Pair what is unique:** two instances whose hash occurs once in each file. This needs no
//!    earlier pair and no choice, so it comes first. In real files it gives a foothold everywhere.
//! 3. **Spread from each pair,** down to its targets (what it refers to) and up to its users. This
//!    finds changed instances, which no hash of their values can, and tells equal instances apart
//!    by where they are used. Targets come first, because references have an order and users have
//!    none.
//! 4. **Break a tie.** When nothing more follows, choose one pair among instances that are alike,
//!    and go back to stage 3. One choice often settles many others, so ties are never paired off
//!    all at once. Ties among the users of a pair come before those anywhere in the file, and an
//!    exact likeness before a vague one. Before a choice the free instances are hashed again, with
//!    the pairs so far as fixed points. Isomorphism solvers call this individualization and
//!    refinement, but they backtrack.
//! 5. **Pair what was replaced:** two instances that are not alike, but are used in exactly the
//!    same places. This comes last, because either might have had a better partner elsewhere.
//!
//! Stages 3 to 5 are the steps of the [`Agenda`]. What is still free then was removed or added.
//!
//! With a schema, the references in a set have no order, so stage 3 cannot follow them in step. It
//! takes only the members that leave no choice, and the others become ties for stage 4, just as the
//! users of a pair do.
//!
//! # An example
//!
//! ```text
//! old                   new
//! #1=POINT(0.);         #11=POINT(0.);
//! #2=POINT(0.);         #12=POINT(1.);
//! #3=VERTEX(#1);        #13=VERTEX(#11);
//! #4=VERTEX(#2);        #14=VERTEX(#12);
//! #5=EDGE(#3,#4);       #15=EDGE(#13,#14);
//! #6=NOTE();            #16=NOTE();
//! #7=NOTE();            #17=NOTE();
//! ```
//!
//! By the hash of all that is below them, `#1` and `#2` both look like `#11`, the vertices are just
//! as unclear, and the edges differ. But by its own values each edge is unique, so stage 2 pairs
//! `#5` with `#15`. Stage 3 follows their references in step, which pairs `#3` with `#13` and `#4`
//! with `#14`, and from there `#1` with `#11` and `#2` with `#12`. Nothing tells the notes apart,
//! so stage 4 picks `#6` and `#16`, and then the other two. Of all the pairs, only `#2` and
//! `#12` differ.

mod agenda;
mod likeness;
mod ties;

use foldhash::HashMap;
use indexmap::IndexMap;

use self::agenda::{Agenda, Step, Task};
use self::likeness::{Groups, Keys, Likeness};
use self::ties::{Tie, TieBreaker};
use super::compare::Comparison;
use super::hashed_file::HashedFile;
use super::pairs::{NEW, OLD, Pair, Pairs};
use super::refinement::mix;
use crate::document::lists::Node;

/// Weighing candidates and hashing again each have a budget of work, which keeps the time linear.
/// It is this much for each instance of the two files, on top of [`LEAST_BUDGET`].
const BUDGET_PER_INSTANCE: usize = 16;
const LEAST_BUDGET: usize = 1 << 20;

/// Fills in the pairs of `comparison`.
pub(super) fn pair_up<'a>(files: &[HashedFile; 2], comparison: Comparison<'a>) -> Comparison<'a> {
    let lengths = files.each_ref().map(|file| file.nodes().len());
    let budget = LEAST_BUDGET + BUDGET_PER_INSTANCE * (lengths[OLD] + lengths[NEW]);
    let mut pairing = Pairing {
        files,
        comparison,
        agenda: Agenda::new(),
        keys: Keys::new(files, budget),
        paired_targets: lengths.map(|length| vec![0; length]),
        is_surplus: lengths.map(|length| vec![false; length]),
        votes: HashMap::default(),
        favourites: Default::default(),
        tie_budget: budget,
    };
    pairing.pair_unique();
    while let Some((step, task)) = pairing.agenda.pop() {
        pairing.run(step, task);
    }
    pairing.comparison
}

/// The free members of an instance's sets, each with a hash of the places where it stands.
type Members = IndexMap<Node, u64, foldhash::fast::RandomState>;

/// A pairing in progress.
struct Pairing<'f, 'a> {
    files: &'f [HashedFile; 2],
    /// It holds the pairs so far.
    comparison: Comparison<'a>,
    agenda: Agenda,
    keys: Keys<'f>,
    /// For each free instance, a hash of the pairs that it refers to, and in which places. Two
    /// instances with the same hash agree in all their references to what is paired so far.
    paired_targets: [Vec<u64>; 2],
    /// For each instance, whether the other file has fewer that are equal to it all the way down.
    /// Then it or one of its equals must have been changed, removed or added.
    is_surplus: [Vec<bool>; 2],
    /// For two possible partners, how many references of paired users lead to them both.
    votes: HashMap<Pair, usize>,
    /// For each instance of each file, the likely pair with the most votes, if that has several.
    favourites: [HashMap<Node, (usize, Pair)>; 2],
    /// The work that may still be spent on weighing the candidates of ties.
    tie_budget: usize,
}

impl Pairing<'_, '_> {
    fn pairs(&self) -> &Pairs {
        self.comparison.pairs()
    }

    /// Makes a pair if both instances are free, and plans to spread from it.
    fn pair(&mut self, pair: Pair) {
        if !self.pairs().are_free(pair) {
            return;
        }
        self.comparison.pairs_mut().insert(pair);
        let mut has_free_users = [false; 2];
        for (side, node) in pair.into_iter().enumerate() {
            for &(user, place) in self.files[side].users.of(node) {
                if self.pairs().is_free(side, user) {
                    // Both files know the pair by its old instance. A sum has no order, so it does
                    // not matter which target was paired first.
                    let hash = &mut self.paired_targets[side][user as usize];
                    *hash = hash.wrapping_add(mix(pair[OLD].into(), place.number()));
                    has_free_users[side] = true;
                }
            }
        }
        if !self.files[OLD].is_leaf(pair[OLD]) {
            self.agenda.push(Step::Targets, Task::Pair(pair));
        }
        if has_free_users == [true; 2] {
            self.agenda.push(Step::UniqueUsers, Task::Pair(pair));
        }
    }

    /// Pairs the instances whose hash occurs once in each file, and notes which are surplus.
    fn pair_unique(&mut self) {
        for likeness in [Likeness::Below, Likeness::Around, Likeness::Own] {
            // Of most leaves, the later hashes would say nothing new.
            let free = self.free_instances(|file, node| match likeness {
                Likeness::Below => true,
                Likeness::Around => !file.is_private_leaf(node),
                _ => !file.is_leaf(node),
            });
            for group in self.keys.group(likeness, &free).iter() {
                if let [&[old], &[new]] = group {
                    self.pair([old, new]);
                } else if likeness == Likeness::Below && group[OLD].len() != group[NEW].len() {
                    let side = if group[OLD].len() > group[NEW].len() { OLD } else { NEW };
                    for &node in group[side] {
                        self.is_surplus[side][node as usize] = true;
                    }
                }
            }
        }
    }

    fn run(&mut self, step: Step, task: Task) {
        match (step, task) {
            (_, Task::Tie(tie)) => self.break_tie(step, tie),
            (_, Task::Proposal(pair)) => self.accept(pair),
            (Step::Targets, Task::Pair(pair)) => self.follow_targets(pair),
            (Step::UniqueUsers, Task::Pair(pair)) => self.pair_unique_users(pair),
            (Step::Users(likeness) | Step::RewiredUsers(likeness), Task::Pair(pair)) => {
                self.find_ties_among_users(step, likeness, pair);
            }
            (Step::Users(likeness) | Step::RewiredUsers(likeness), Task::Members(pair)) => {
                self.find_ties_among_members(step, likeness, pair);
            }
            (Step::RemainingMembers, Task::Members(pair)) => self.line_up_members(pair),
            (Step::Anywhere(likeness), Task::AllFree) => self.find_ties_anywhere(step, likeness),
            (_, Task::Pair(_) | Task::Members(_) | Task::AllFree) => {
                debug_assert!(false, "no task for {step:?}")
            }
        }
    }

    /// Votes for the targets of a pair.
    fn follow_targets(&mut self, pair: Pair) {
        let files = self.files;
        if !files[OLD].has_sets(pair[OLD]) && !files[NEW].has_sets(pair[NEW]) {
            return self.line_up([OLD, NEW].map(|side| files[side].references.of(pair[side])));
        }
        let [old, new] = [OLD, NEW].map(|side| {
            let ordered = files[side].targets(pair[side]).filter(|(_, place)| !place.is_in_set());
            ordered.map(|(target, _)| target).collect::<Vec<_>>()
        });
        self.line_up([&old, &new]);
        self.vote_for_unique_members(pair);
    }

    /// Lines up two lists of targets, and votes for each two that stand opposite each other.
    #[inline]
    fn line_up(&mut self, targets: [&[Node]; 2]) {
        let in_step = || targets[OLD].iter().zip(targets[NEW]).map(|(&old, &new)| [old, new]);
        let agree = |two| self.pairs().contains(two) || self.keys.are_alike(Likeness::Below, two);
        let mut disagreements = in_step().filter(|&two| !agree(two));
        if targets[OLD].len() == targets[NEW].len() && disagreements.nth(1).is_none() {
            // At most one target differs, so none can have moved.
            in_step().for_each(|two| self.vote(two));
            return;
        }

        // Members of a list may have moved, so the equal ones are lined up first.
        let mut unmatched = [OLD, NEW].map(|side| {
            let targets = targets[side].iter().copied();
            targets.filter(|&target| self.pairs().is_free(side, target)).collect::<Vec<_>>()
        });
        for likeness in [Likeness::Below, Likeness::Own, Likeness::Keywords] {
            let groups = self.keys.group(likeness, &unmatched);
            unmatched = Default::default();
            for [old, new] in groups.iter() {
                for (&old, &new) in old.iter().zip(new) {
                    self.vote([old, new]);
                }
                let lined_up = old.len().min(new.len());
                unmatched[OLD].extend(&old[lined_up..]);
                unmatched[NEW].extend(&new[lined_up..]);
            }
        }
    }

    /// Votes for those members of a pair's sets that leave no choice. Any that stay free are left
    /// to the steps that break ties.
    fn vote_for_unique_members(&mut self, pair: Pair) {
        let Some(members) = self.free_members(pair) else { return };
        let mut unmatched = nodes_of(&members);
        // At last, a member leaves no choice if it is the only one that is left in its set.
        for likeness in [Some(Likeness::Around), Some(Likeness::Below), None] {
            let groups = Groups::new(&unmatched, |side, node| {
                let key = likeness.map_or(0, |likeness| self.keys.of(likeness, side, node));
                mix(key, members[side][&node])
            });
            unmatched = Default::default();
            for group in groups.iter() {
                if let [&[old], &[new]] = group {
                    self.vote([old, new]);
                } else {
                    unmatched[OLD].extend(group[OLD]);
                    unmatched[NEW].extend(group[NEW]);
                }
            }
        }
        if unmatched.iter().all(|nodes| !nodes.is_empty()) {
            self.agenda.push(Step::Users(Likeness::Rehashed), Task::Members(pair));
        }
    }

    /// Does for the free members of a pair's sets what [`Self::find_ties_among_users`] does for
    /// its users.
    fn find_ties_among_members(&mut self, step: Step, likeness: Likeness, pair: Pair) {
        let Some(members) = self.free_members(pair) else { return };
        let groups =
            self.group_for(step, likeness, &nodes_of(&members), |side, node| members[side][&node]);
        let next = step.next_for_users().unwrap_or(Step::RemainingMembers);
        self.agenda.push(next, Task::Members(pair));
        self.plan_ties(step, likeness, &groups);
    }

    /// Falls back on the order in which the members are written. It means nothing, but a program
    /// that exports a model twice tends to keep it.
    fn line_up_members(&mut self, pair: Pair) {
        let Some(members) = self.free_members(pair) else { return };
        for set in Groups::new(&nodes_of(&members), |side, node| members[side][&node]).iter() {
            self.line_up(set);
        }
    }

    /// Notes that the two instances of a pair refer to these two targets. One vote is no proof,
    /// because the reference itself may be what changed. The more users agree, and the more alike
    /// the targets are, the sooner they are paired.
    fn vote(&mut self, targets: Pair) {
        if !self.pairs().are_free(targets) {
            return;
        }
        if self.keys.are_alike(Likeness::Around, targets) {
            return self.pair(targets);
        }
        let [old_uses, new_uses] =
            [OLD, NEW].map(|side| self.files[side].users.len_of(targets[side]));
        let most_uses = old_uses.max(new_uses);
        let votes = match most_uses {
            // Most targets are used once, and are not worth an entry in the map.
            1 => 1,
            _ => *self.votes.entry(targets).and_modify(|votes| *votes += 1).or_insert(1),
        };
        let is_unanimous = votes >= most_uses;
        let is_surplus = |side: usize| self.is_surplus[side][targets[side] as usize];
        let is_likely = self.keys.are_alike(Likeness::Below, targets)
            || (self.keys.are_alike(Likeness::Keywords, targets)
                && is_surplus(OLD)
                && is_surplus(NEW));
        if is_likely && !is_unanimous && votes > 1 {
            for (favourites, node) in self.favourites.iter_mut().zip(targets) {
                let favourite = favourites.entry(node).or_default();
                *favourite = (votes, targets).max(*favourite);
            }
        }
        let step = match (is_likely, is_unanimous) {
            (true, true) => return self.pair(targets),
            (true, false) if votes == old_uses.min(new_uses) => Step::AgreedTargets,
            (true, false) if votes == 1 => Step::LikelyTargets,
            (false, true) => Step::ReplacedTargets,
            _ => return,
        };
        self.agenda.push(step, Task::Proposal(targets));
    }

    /// Makes a proposed pair, unless more users speak for another partner of either instance. An
    /// origin that thousands share would otherwise go to an equal point that one of them moved to.
    fn accept(&mut self, proposal: Pair) {
        if !self.pairs().are_free(proposal) {
            return;
        }
        for side in [OLD, NEW] {
            if let Some(&(votes, favourite)) = self.favourites[side].get(&proposal[side])
                && votes > self.votes.get(&proposal).copied().unwrap_or(1)
            {
                self.pair(favourite);
            }
        }
        self.pair(proposal);
    }

    /// Pairs those users of a pair that are unique among its free users. Any others are left to
    /// the steps that break ties.
    fn pair_unique_users(&mut self, pair: Pair) {
        for likeness in [Likeness::Around, Likeness::Below, Likeness::Own] {
            let Some(users) = self.free_users(pair) else { return };
            let key = |side, node| self.key_with_targets(likeness, side, node);
            // One user in each file is the usual case, and needs no grouping.
            if let [&[old], &[new]] = users.each_ref().map(Vec::as_slice) {
                if key(OLD, old) == key(NEW, new) {
                    return self.pair([old, new]);
                }
                continue;
            }
            for group in Groups::new(&users, key).iter() {
                if let [&[old], &[new]] = group {
                    self.pair([old, new]);
                }
            }
        }
        self.agenda.push(Step::Users(Likeness::Rehashed), Task::Pair(pair));
    }

    /// Plans to break the ties among the free users of a pair, and to look at whichever users are
    /// still free after that with the next, vaguer likeness.
    fn find_ties_among_users(&mut self, step: Step, likeness: Likeness, pair: Pair) {
        let Some(users) = self.free_users(pair) else { return };
        let groups = self.group_for(step, likeness, &users, |_, _| 0);
        if let Some(next) = step.next_for_users() {
            self.agenda.push(next, Task::Pair(pair));
        }
        self.plan_ties(step, likeness, &groups);
    }

    /// Groups the candidates of a step that chooses among users or members. Two candidates are
    /// in the same group only if `place` gives the same hash for them.
    fn group_for(
        &mut self,
        step: Step,
        likeness: Likeness,
        candidates: &[Vec<Node>; 2],
        place: impl Fn(usize, Node) -> u64,
    ) -> Groups {
        self.keys.refresh(likeness, self.comparison.pairs(), candidates);
        Groups::new(candidates, |side, node| {
            let key = match step {
                Step::Users(_) => self.key_with_targets(likeness, side, node),
                _ => self.keys.of(likeness, side, node),
            };
            key ^ place(side, node)
        })
    }

    /// Plans to break the ties among all free instances.
    fn find_ties_anywhere(&mut self, step: Step, likeness: Likeness) {
        let free = self.free_instances(|file, node| match likeness {
            Likeness::Rehashed => !file.is_private_leaf(node),
            // Vague likeness is a reason to pair only where no user can tell better.
            _ => likeness.is_exact() || file.is_root[node as usize],
        });
        if free.iter().all(|nodes| !nodes.is_empty()) {
            self.keys.refresh(likeness, self.comparison.pairs(), &free);
            let groups = self.keys.group(likeness, &free);
            self.plan_ties(step, likeness, &groups);
        }
    }

    /// Puts each group with members in both files on the agenda.
    fn plan_ties(&mut self, step: Step, likeness: Likeness, groups: &Groups) {
        let mut groups: Vec<_> =
            groups.iter().filter(|[old, new]| !old.is_empty() && !new.is_empty()).collect();
        // The smallest group leaves the least to chance, so it goes on top of the stack.
        groups.sort_by_key(|[old, new]| old.len() + new.len());
        let targets_agree = matches!(step, Step::Users(_));
        for group in groups.into_iter().rev() {
            let tie = Tie::new(group, likeness, targets_agree, self.files);
            self.agenda.push(step, Task::Tie(Box::new(tie)));
        }
    }

    /// Makes one pair from a tie, and leaves the rest until the consequences are known.
    fn break_tie(&mut self, step: Step, mut tie: Box<Tie>) {
        let mut breaker =
            TieBreaker::new(self.files, &self.keys, &mut self.comparison, &mut self.tie_budget);
        if let Some(pair) = breaker.next_pair(&mut tie) {
            self.pair(pair);
            self.agenda.push(step, Task::Tie(tie));
        }
    }

    /// Returns a key that two instances share only if their paired targets agree as well.
    fn key_with_targets(&self, likeness: Likeness, side: usize, node: Node) -> u64 {
        mix(self.keys.of(likeness, side, node), self.paired_targets[side][node as usize])
    }

    /// Returns the wanted free instances of each file.
    fn free_instances(&self, is_wanted: impl Fn(&HashedFile, Node) -> bool) -> [Vec<Node>; 2] {
        [OLD, NEW].map(|side| {
            let free = self.files[side].nodes().filter(|&node| self.pairs().is_free(side, node));
            let file = &self.files[side];
            let mut free: Vec<_> = free.filter(|&node| is_wanted(file, node)).collect();
            if !file.is_left_out.is_empty() {
                free.retain(|&node| !file.is_left_out(node));
            }
            free
        })
    }

    /// Returns the free members of the sets of both instances of a pair, or `None` if either has
    /// none.
    fn free_members(&self, pair: Pair) -> Option<[Members; 2]> {
        let members = [OLD, NEW].map(|side| {
            let mut members = Members::default();
            for (target, place) in self.files[side].targets(pair[side]) {
                if place.is_in_set() && self.pairs().is_free(side, target) {
                    let places = members.entry(target).or_default();
                    *places = places.wrapping_add(mix(place.number(), 0));
                }
            }
            members
        });
        members.iter().all(|members| !members.is_empty()).then_some(members)
    }

    /// Returns the free users of both instances of a pair, or `None` if either has none.
    fn free_users(&self, pair: Pair) -> Option<[Vec<Node>; 2]> {
        let users = [OLD, NEW].map(|side| {
            let users = self.files[side].users.of(pair[side]).iter().map(|&(user, _)| user);
            let mut users: Vec<_> = users.filter(|&it| self.pairs().is_free(side, it)).collect();
            users.dedup();
            users
        });
        users.iter().all(|users| !users.is_empty()).then_some(users)
    }
}

fn nodes_of(members: &[Members; 2]) -> [Vec<Node>; 2] {
    members.each_ref().map(|members| members.keys().copied().collect())
}
