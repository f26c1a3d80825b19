//! What evaluating the rules has found, and how often for each rule.

use std::collections::BTreeMap;

use crate::{Code, Diagnostic, Diagnostics, Limits, Severity};

/// The result of [`Population::check_rules`](crate::express::Population::check_rules).
#[derive(Clone, Debug)]
pub struct RuleReport {
    diagnostics: Vec<Diagnostic>,
    counts: Vec<RuleCount>,
}

/// How often one rule was false, or had no verdict.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RuleCount {
    name: Box<str>,
    violated: u64,
    not_evaluated: u64,
    passed_over: u64,
}

impl RuleReport {
    /// Returns the findings of the schema check, and then those of the rules, rule by rule.
    /// [`Limits::repeats`] holds for each rule apart.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Returns whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|it| it.severity() == Severity::Error)
    }

    /// Returns the counts of each rule that was false or had no verdict at least once, in the order
    /// of the schema.
    pub fn counts(&self) -> &[RuleCount] {
        &self.counts
    }
}

impl RuleCount {
    /// Returns the name of the rule, as `Declaration.Label`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns for how many instances the rule is false. For a global rule that is 0 or 1.
    pub fn violated(&self) -> u64 {
        self.violated
    }

    /// Returns how often the rule hit a limit or a fault of the schema.
    pub fn not_evaluated(&self) -> u64 {
        self.not_evaluated
    }

    /// Returns how often the rule needed a value that has an error of its own, such as a dangling
    /// reference or a value of the wrong type. Those cases get no further diagnostic.
    pub fn passed_over(&self) -> u64 {
        self.passed_over
    }
}

/// The findings of one task, or of all.
pub(super) struct Findings {
    limits: Limits,
    /// Those that belong to no WHERE rule.
    pub(super) general: Diagnostics,
    /// By the position of the rule in the program.
    by_rule: BTreeMap<usize, OfRule>,
}

pub(super) struct OfRule {
    pub(super) diagnostics: Diagnostics,
    pub(super) passed_over: u64,
    /// How often it has hit a limit.
    pub(super) exhausted: usize,
}

impl Findings {
    pub(super) fn new(limits: Limits) -> Self {
        Self { limits, general: Diagnostics::new(limits), by_rule: BTreeMap::new() }
    }

    pub(super) fn of(&mut self, rule: usize) -> &mut OfRule {
        let none =
            || OfRule { diagnostics: Diagnostics::new(self.limits), passed_over: 0, exhausted: 0 };
        self.by_rule.entry(rule).or_insert_with(none)
    }

    pub(super) fn absorb(&mut self, later: Self) {
        self.general.extend(later.general);
        for (rule, found) in later.by_rule {
            let own = self.of(rule);
            own.diagnostics.extend(found.diagnostics);
            own.passed_over += found.passed_over;
        }
    }

    pub(super) fn into_report<'n>(self, name_of: impl Fn(usize) -> &'n str) -> RuleReport {
        let mut report = RuleReport { diagnostics: self.general.to_vec(), counts: Vec::new() };
        for (rule, OfRule { diagnostics, passed_over, .. }) in self.by_rule {
            report.counts.push(RuleCount {
                name: name_of(rule).into(),
                violated: diagnostics.count(Code::RULE_VIOLATED.severity()),
                not_evaluated: diagnostics.count(Code::RULE_NOT_EVALUATED.severity()),
                passed_over,
            });
            report.diagnostics.extend(diagnostics);
        }
        report
    }
}
