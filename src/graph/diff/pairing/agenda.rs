//! What is left to do, with the surest evidence first.

use super::likeness::Likeness;
use super::ties::Tie;
use crate::graph::diff::pairs::Pair;

/// A kind of evidence for a pair. No step is taken while there is work for an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// Vote for the targets of a pair. Two targets are paired at once if their surroundings are
    /// equal, or if they are likely partners and all their users agree. Likely partners are equal
    /// all the way down, or have the same keywords and are both surplus in their files.
    Targets,
    /// Pair those users of a pair that leave no choice.
    UniqueUsers,
    /// Pair two likely partners on which all the users in one of the files agree. The other file
    /// has more users, which may have been added or redirected.
    AgreedTargets,
    /// Pair two likely partners that at least one pair refers to.
    LikelyTargets,
    /// Choose among the users of a pair that agree in all their references to what is paired. This
    /// step and the next choose among the members of a pair's sets too, which have no order either.
    Users(Likeness),
    /// Choose among the users of a pair, although some of their other references changed.
    RewiredUsers(Likeness),
    /// Line up the members that are still free in the sets of a pair, as if the sets were lists.
    RemainingMembers,
    /// Choose among all free instances, to get a foothold where no pair leads.
    Anywhere(Likeness),
    /// Pair two targets that are used in exactly the same places, whatever they are.
    ReplacedTargets,
}

/// All steps, in order. Within each kind, an exact likeness comes before a vague one, so that
/// unchanged instances find each other before a changed one can take either.
const STEPS: [Step; 25] = [
    Step::Targets,
    Step::UniqueUsers,
    Step::AgreedTargets,
    Step::LikelyTargets,
    Step::Users(Likeness::Rehashed),
    Step::Users(Likeness::AboveAndBelow),
    Step::Users(Likeness::BelowAndShape),
    Step::Users(Likeness::Below),
    Step::Users(Likeness::OwnAndShape),
    Step::Users(Likeness::Shape),
    Step::Users(Likeness::Above),
    Step::Users(Likeness::Own),
    Step::Users(Likeness::Keywords),
    Step::RewiredUsers(Likeness::Own),
    Step::RewiredUsers(Likeness::Keywords),
    Step::RemainingMembers,
    Step::Anywhere(Likeness::Rehashed),
    Step::Anywhere(Likeness::AboveAndBelow),
    Step::Anywhere(Likeness::BelowAndShape),
    Step::Anywhere(Likeness::Below),
    Step::Anywhere(Likeness::OwnAndShape),
    Step::Anywhere(Likeness::Shape),
    Step::Anywhere(Likeness::Own),
    Step::Anywhere(Likeness::Keywords),
    Step::ReplacedTargets,
];

/// What a step is applied to.
pub(super) enum Task {
    /// A pair that was made, whose targets or users are to be looked at.
    Pair(Pair),
    /// A pair that was made, whose sets have members that are still free.
    Members(Pair),
    /// Two instances that are to be paired, if both are still free when their turn comes.
    Proposal(Pair),
    /// Instances that are alike in some way, from which the next pair is to be chosen.
    Tie(Box<Tie>),
    /// All instances that are free by then.
    AllFree,
}

/// The tasks that wait for each step. They are stacks, so that the work stays near the latest pair.
pub(super) struct Agenda([Vec<Task>; STEPS.len()]);

impl Agenda {
    /// Starts with the steps that need no pair to start from.
    pub(super) fn new() -> Self {
        Self(STEPS.map(|step| match step {
            Step::Anywhere(_) => vec![Task::AllFree],
            _ => Vec::new(),
        }))
    }

    #[inline]
    pub(super) fn push(&mut self, step: Step, task: Task) {
        let rank = STEPS.iter().position(|&it| it == step).expect("every step is listed");
        self.0[rank].push(task);
    }

    /// Takes the latest task of the earliest step that has any.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<(Step, Task)> {
        STEPS.iter().zip(&mut self.0).find_map(|(&step, tasks)| Some((step, tasks.pop()?)))
    }
}

impl Step {
    /// Returns the next step that chooses among the users of a pair.
    pub(super) fn next_for_users(self) -> Option<Self> {
        let mut later = STEPS.into_iter().skip_while(|&step| step != self).skip(1);
        later.find(|step| matches!(step, Self::Users(_) | Self::RewiredUsers(_)))
    }
}
