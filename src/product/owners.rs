//! Which products or elements each instance belongs to.
//!
//! Thousands of elements may share thousands of instances, so the owners of each are not listed.
//! Instead an instance has *sources*: neighbours whose owners are its owners too. It gets them in
//! one of two ways:
//!
//! - It is *attached* to what it describes, as a styled item is to its solid. It then takes nothing
//!   from its users, so a list of all styled items does not blur who owns which.
//! - It is *held* by its users, as a point is by the curves through it.
//!
//! Each family of schemas names the owners and attaches what needs special knowledge. [`Claims`]
//! does the rest, by holding and attaching in turns.

use std::ops::Range;

use crate::document::lists::{Lists, Node};
use crate::document::{Document, Instance};

/// The sources of each instance of a document. They may form cycles.
pub(crate) struct Ownership {
    claims: Vec<Claim>,
    sources: Lists,
}

impl Ownership {
    /// Whether the instance is a product or an element. It then has no sources.
    pub(crate) fn is_owner(&self, node: Node) -> bool {
        self.claims[node as usize] == Claim::Owner
    }

    pub(crate) fn sources(&self) -> &Lists {
        &self.sources
    }
}

/// How an instance came by its owners. Once it has a claim, it keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Claim {
    Unclaimed,
    Owner,
    Attached,
    /// It was first held in this round.
    Held(u32),
}

/// An [`Ownership`] that is being worked out.
pub(super) struct Claims {
    references: Lists,
    users: Lists,
    /// Whether unrelated things tend to share the instance, so that to refer to it says nothing.
    is_common: Vec<bool>,
    claims: Vec<Claim>,
    /// The instances that have a claim, in the order in which they got it.
    claimed: Vec<Node>,
    /// Each instance with one of its sources.
    links: Vec<(Node, Node)>,
    /// How many times instances have been held.
    round: u32,
    /// What was held before this round takes no more sources.
    first_open_round: u32,
}

impl Claims {
    /// `is_common` tells the contexts, units, points and the like from other instances.
    pub(super) fn new<'a>(
        document: &'a Document<'a>,
        is_common: impl FnMut(Instance<'a>) -> bool,
    ) -> Self {
        let references = document.reference_lists();
        Self {
            users: references.reversed(|user, _| user),
            references,
            is_common: document.instances().map(is_common).collect(),
            claims: vec![Claim::Unclaimed; document.len()],
            claimed: Vec::new(),
            links: Vec::new(),
            round: 0,
            first_open_round: 0,
        }
    }

    pub(super) fn targets(&self, node: Node) -> &[Node] {
        self.references.of(node)
    }

    pub(super) fn users(&self, node: Node) -> &[Node] {
        self.users.of(node)
    }

    pub(super) fn is_claimed(&self, node: Node) -> bool {
        self.claims[node as usize] != Claim::Unclaimed
    }

    /// Returns the instances that have a claim, in the order in which they got it.
    pub(super) fn claimed(&self) -> &[Node] {
        &self.claimed
    }

    /// Gives an instance a claim unless it has one, and returns whether it was unclaimed.
    fn claim(&mut self, node: Node, claim: Claim) -> bool {
        let is_new = !self.is_claimed(node);
        if is_new {
            self.claims[node as usize] = claim;
            self.claimed.push(node);
        }
        is_new
    }

    /// Makes an instance its own owner, unless it has a claim.
    pub(super) fn add_owner(&mut self, node: Node) {
        self.claim(node, Claim::Owner);
    }

    /// Attaches an instance to one more source, unless it is an owner or is held.
    pub(super) fn attach(&mut self, node: Node, source: Node) {
        self.claim(node, Claim::Attached);
        if self.claims[node as usize] == Claim::Attached {
            self.links.push((node, source));
        }
    }

    /// Attaches the wanted unclaimed users of some instances, and their users in turn, each to all
    /// its claimed targets. `first` is the position in [`Self::claimed`] from which to start.
    pub(super) fn attach_users(&mut self, first: usize, is_wanted: impl Fn(Node) -> bool) {
        let first_new = self.claimed.len();
        let mut next = first;
        while let Some(&node) = self.claimed.get(next) {
            next += 1;
            if self.is_common[node as usize] {
                continue;
            }
            for position in 0..self.users.len_of(node) {
                let user = self.users.of(node)[position];
                if is_wanted(user) {
                    self.claim(user, Claim::Attached);
                }
            }
        }
        for &user in &self.claimed[first_new..] {
            for &target in self.references.of(user) {
                if self.is_claimed(target) && !self.is_common[target as usize] {
                    self.links.push((user, target));
                }
            }
        }
    }

    /// Lets some instances hold their targets, and those theirs in turn. `holders` are positions in
    /// [`Self::claimed`].
    fn hold_targets(&mut self, holders: Range<usize>) {
        let mut pending = self.claimed[holders].to_vec();
        while let Some(holder) = pending.pop() {
            let is_attached = self.claims[holder as usize] == Claim::Attached;
            for position in 0..self.references.len_of(holder) {
                let target = self.references.of(holder)[position];
                if self.claim(target, Claim::Held(self.round)) {
                    pending.push(target);
                }
                let Claim::Held(round) = self.claims[target as usize] else { continue };
                // An instance gives nothing back to what it was attached to.
                let is_source =
                    is_attached && round < self.round && !self.is_common[target as usize];
                if round >= self.first_open_round && !is_source {
                    self.links.push((target, holder));
                }
            }
        }
        self.round += 1;
    }

    /// Lets the instances from position `first` in [`Self::claimed`] hold all that is below them,
    /// so that no later user adds to its owners.
    pub(super) fn hold_for_good(&mut self, first: usize) {
        self.hold_targets(first..self.claimed.len());
        self.first_open_round = self.round;
    }

    /// Holds and attaches in turns, until no claim leads to another. What is unclaimed even then
    /// goes to `fallback`.
    pub(super) fn finish(mut self, fallback: Option<Node>) -> Ownership {
        let mut first = 0;
        while first < self.claimed.len() {
            self.hold_targets(first..self.claimed.len());
            let first_attached = self.claimed.len();
            self.attach_users(first, |_| true);
            first = first_attached;
        }
        if let Some(fallback) = fallback {
            for node in 0..self.claims.len() as Node {
                if !self.is_claimed(node) {
                    self.attach(node, fallback);
                }
            }
        }
        let sources = Lists::grouped(self.claims.len(), self.links.iter().copied());
        Ownership { claims: self.claims, sources }
    }
}
