//! What is left to do, with the surest evidence first.

use super::Pair;
use super::ties::Tie;

/// What two instances must have in common to be in one group; see `Side` and `Rest` for the hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    Around,
    Rest,
    AboveAndBelow,
    BelowAndShape,
    Below,
    OwnAndShape,
    Shape,
    Above,
    Own,
    Kind,
}

/// The steps of pairing. None is taken while there is work for an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// Pair what a pair refers to, if all users agree.
    Targets,
    /// Pair the users of a pair where there is no choice.
    SoleUsers,
    /// Pair two targets on which all users in one of the files agree.
    AgreedTargets,
    /// Pair two targets that are equal, or of which neither has an equal.
    LikelyTargets,
    /// Choose among the users of a pair whose paired references agree.
    Users(Likeness),
    /// Choose among the users of a pair, although other references changed.
    RewiredUsers(Likeness),
    /// Choose among all that are left.
    Anywhere(Likeness),
    /// Pair two targets that are used in the same places, whatever they are.
    ReplacedTargets,
}

pub(super) const STEPS: [Step; 24] = [
    Step::Targets,
    Step::SoleUsers,
    Step::AgreedTargets,
    Step::LikelyTargets,
    Step::Users(Likeness::Rest),
    Step::Users(Likeness::AboveAndBelow),
    Step::Users(Likeness::BelowAndShape),
    Step::Users(Likeness::Below),
    Step::Users(Likeness::OwnAndShape),
    Step::Users(Likeness::Shape),
    Step::Users(Likeness::Above),
    Step::Users(Likeness::Own),
    Step::Users(Likeness::Kind),
    Step::RewiredUsers(Likeness::Own),
    Step::RewiredUsers(Likeness::Kind),
    Step::Anywhere(Likeness::Rest),
    Step::Anywhere(Likeness::AboveAndBelow),
    Step::Anywhere(Likeness::BelowAndShape),
    Step::Anywhere(Likeness::Below),
    Step::Anywhere(Likeness::OwnAndShape),
    Step::Anywhere(Likeness::Shape),
    Step::Anywhere(Likeness::Own),
    Step::Anywhere(Likeness::Kind),
    Step::ReplacedTargets,
];

pub(super) enum Task {
    Pair(Pair),
    Tie(Box<Tie>),
    Everything,
}

/// A stack for each step, so that the work stays near the latest pair.
pub(super) struct Agenda([Vec<Task>; STEPS.len()]);

impl Agenda {
    pub(super) fn new() -> Self {
        Self(STEPS.map(|step| match step {
            Step::Anywhere(_) => vec![Task::Everything],
            _ => Vec::new(),
        }))
    }

    #[inline]
    pub(super) fn push(&mut self, step: Step, task: Task) {
        let rank = STEPS.iter().position(|&it| it == step).expect("every step is listed");
        self.0[rank].push(task);
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<(Step, Task)> {
        STEPS.iter().zip(&mut self.0).find_map(|(&step, tasks)| Some((step, tasks.pop()?)))
    }
}

impl Step {
    /// The next step that looks at the users of a pair.
    pub(super) fn next_for_users(self) -> Option<Self> {
        let mut later = STEPS.into_iter().skip_while(|&step| step != self).skip(1);
        later.find(|step| matches!(step, Self::Users(_) | Self::RewiredUsers(_)))
    }
}
