//! The choices for evaluating rules.

use std::ops::ControlFlow;

use crate::express::eval::Allowance;
use crate::read::Progress;
use crate::read::progress::Observer;

/// Which rules [`Population::check_rules`](crate::express::Population::check_rules) evaluates, and
/// within which limits.
///
/// A rule is named `Declaration.Label`, or by its entity, type or global rule alone for all of
/// their rules. Case is ignored.
///
/// ```
/// use part21::express::RuleOptions;
///
/// let options = RuleOptions::new().only("tool").skip("tool.has_mass").steps(1_000_000);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RuleOptions {
    pub(super) only: Vec<String>,
    pub(super) skipped: Vec<String>,
    steps: Option<u64>,
    depth: usize,
    bytes: usize,
    pub(super) observer: Observer,
}

impl RuleOptions {
    /// Returns the options that evaluate all rules.
    pub fn new() -> Self {
        Self {
            only: Vec::new(),
            skipped: Vec::new(),
            steps: None,
            depth: 2000,
            bytes: 1 << 30,
            observer: Observer::default(),
        }
    }

    /// Evaluates this rule, and only others that are picked in the same way.
    pub fn only(mut self, rule: impl Into<String>) -> Self {
        self.only.push(rule.into());
        self
    }

    /// Leaves this rule out, even if it is picked.
    pub fn skip(mut self, rule: impl Into<String>) -> Self {
        self.skipped.push(rule.into());
        self
    }

    /// Sets how many steps one rule may take for one instance, or a global rule in all. A step is a
    /// call, a round of a loop, or a member of an aggregate that is handled.
    ///
    /// The default is 10 million, and for each instance of the file 100 more, or 2,000 more in a
    /// global rule.
    pub fn steps(mut self, steps: u64) -> Self {
        self.steps = Some(steps);
        self
    }

    /// Sets how deep calls may be nested. The default is 2,000. They also stop where they have taken
    /// 512 KiB of stack.
    pub fn depth(mut self, calls: usize) -> Self {
        self.depth = calls;
        self
    }

    /// Sets about how much memory the values on each thread may take. The default is 1 GiB.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.bytes = bytes;
        self
    }

    /// Calls `callback` every few milliseconds, from any of the threads. If it breaks, the check
    /// ends with [`ErrorKind::Cancelled`](crate::diagnostic::ErrorKind::Cancelled).
    pub fn on_progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.observer = Observer::new(callback);
        self
    }

    /// Returns what one evaluation may take in a file of so many instances.
    pub(super) fn allowance(&self, instances: usize, is_global: bool) -> Allowance {
        let per_instance = if is_global { 2000 } else { 100 };
        let steps = self.steps.unwrap_or(10_000_000 + per_instance * instances as u64);
        Allowance { steps, depth: self.depth, bytes: self.bytes }
    }
}

impl Default for RuleOptions {
    fn default() -> Self {
        Self::new()
    }
}
