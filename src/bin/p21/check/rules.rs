//! The flags for evaluating a schema's rules, and the table that sums up their findings.

use std::collections::BTreeMap;
use std::fmt;

use part21::diagnostic::printable;
use part21::express::{RuleOptions, RuleReport};

use crate::support::progress;

#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
pub(super) struct RuleArgs {
    /// Also evaluate the schema's WHERE rules and global rules
    #[arg(long, requires = "schema")]
    rules: bool,
    /// Evaluate only these rules, named as ENTITY.LABEL, or ENTITY for all of its rules
    #[arg(long, value_name = "RULE", value_delimiter = ',', requires = "rules")]
    only_rule: Vec<String>,
    /// Leave out these rules
    #[arg(long, value_name = "RULE", value_delimiter = ',', requires = "rules")]
    skip_rule: Vec<String>,
    /// Give up on a rule after so many steps [default: 10 million, and more for large files]
    #[arg(long, value_name = "N", requires = "rules", hide_short_help = true)]
    max_rule_steps: Option<u64>,
    /// Give up on a rule whose calls are nested more deeply [default: 2000]
    #[arg(long, value_name = "N", requires = "rules", hide_short_help = true)]
    max_rule_depth: Option<usize>,
    /// Give up on a rule that takes more memory on its thread [default: 1 GiB]
    #[arg(long, value_name = "BYTES", requires = "rules", hide_short_help = true)]
    max_rule_memory: Option<usize>,
}

impl RuleArgs {
    pub(super) fn are_wanted(&self) -> bool {
        self.rules
    }

    pub(super) fn options(&self) -> Option<RuleOptions> {
        let mut options = self.only_rule.iter().fold(RuleOptions::new(), RuleOptions::only);
        options = self.skip_rule.iter().fold(options, RuleOptions::skip);
        if let Some(steps) = self.max_rule_steps {
            options = options.steps(steps);
        }
        if let Some(depth) = self.max_rule_depth {
            options = options.depth(depth);
        }
        if let Some(bytes) = self.max_rule_memory {
            options = options.memory(bytes);
        }
        if let Some(show) = progress::callback() {
            options = options.on_progress(show);
        }
        self.rules.then_some(options)
    }
}

/// For each rule, how often in all files it was false, was not evaluated, and was passed over.
#[derive(Default)]
pub(super) struct RuleSummary(BTreeMap<String, [u64; 3]>);

impl RuleSummary {
    pub(super) fn add(&mut self, report: &RuleReport) {
        for count in report.counts() {
            let sums = self.0.entry(count.name().to_owned()).or_default();
            for (sum, more) in
                sums.iter_mut().zip([count.violated(), count.not_evaluated(), count.passed_over()])
            {
                *sum += more;
            }
        }
    }
}

impl fmt::Display for RuleSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut rows: Vec<_> = self.0.iter().collect();
        rows.sort_by_key(|&(_, counts)| std::cmp::Reverse(counts));
        writeln!(f, "   false  not evaluated  on faulty data  rule")?;
        for (name, [violated, not_evaluated, passed_over]) in rows {
            writeln!(f, "{violated:8}  {not_evaluated:13}  {passed_over:14}  {}", printable(name))?;
        }
        Ok(())
    }
}
