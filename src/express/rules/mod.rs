//! Checks a population against all that its schema demands, with expressions evaluated.
//!
//! The work is cut into tasks that do not depend on the number of threads. Each has a machine of its
//! own, so which rules hit a limit does not depend on it either.

mod derived;
mod judge;
mod options;
mod report;
mod values;

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use self::judge::Judge;
pub use self::options::RuleOptions;
use self::report::Findings;
pub use self::report::{RuleCount, RuleReport};
use super::check::{Faults, INSTANCES_PER_TASK};
use super::eval::{Datum, Machine, Outcome, Program, Reason};
use super::{Object, Population, ToAttribute};
use crate::diagnostic::quoted;
use crate::document::Threads;
use crate::read::{Progress, Stage};
use crate::write::with_view;
use crate::{Code, Diagnostic, Error, FromValue, Result};

enum Task {
    /// The global rules, and what else spans instances and needs evaluating.
    Global,
    /// The rules of the instances at these indexes, and of their values.
    Instances(Range<usize>),
}

impl Population<'_> {
    /// Does all that [`check`](Self::check) does, and evaluates the WHERE rules of entities and
    /// types and the global rules. Derived attributes count in UNIQUE rules and inverse attributes,
    /// and bounds are evaluated. It uses the threads of the current `rayon` pool.
    ///
    /// Only a rule that is false is violated, not one that is unknown. One that hits a limit, or that
    /// the schema gets wrong, draws a warning.
    ///
    /// ```
    /// use part21::Document;
    /// use part21::express::{Population, RuleOptions, Schema};
    ///
    /// let schema = Schema::open("tests/data/schemas/workshop.exp")?;
    /// let document = Document::parse("DATA; #1=TOOL('saw',-2.); ENDSEC; END-ISO-10303-21;")?;
    /// let report = Population::new(&document, &schema).check_rules(&RuleOptions::new())?;
    ///
    /// let finding = &report.diagnostics()[0];
    /// assert_eq!((finding.rule(), finding.instance()), (Some("tool.has_mass"), Some(1.into())));
    /// assert!(finding.message().contains("`is_positive(mass)`, where mass is -2.0"));
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the options name a rule that the schema lacks, or their callback cancels.
    pub fn check_rules(&self, options: &RuleOptions) -> Result<RuleReport> {
        let program = self.schema().program();
        let wanted = wanted_rules(program, options)?;
        let (diagnostics, faults) = self.check_on_pool(true);

        let count = self.document().len();
        let total = Some((count + program.global_rules.len()) as u64);
        let done = AtomicU64::new(0);
        let is_cancelled = AtomicBool::new(false);
        let advance = |by: u64| {
            let progress = Progress {
                stage: Stage::Evaluating,
                done: done.fetch_add(by, Relaxed) + by,
                total,
            };
            if is_cancelled.load(Relaxed) || options.observer.tell(progress).is_err() {
                is_cancelled.store(true, Relaxed);
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        };
        let ranges =
            (0..count).step_by(INSTANCES_PER_TASK).map(|it| it..count.min(it + INSTANCES_PER_TASK));
        let tasks = [Task::Global].into_iter().chain(ranges.map(Task::Instances));
        // A rule takes as long for an instance as loading takes for some hundred.
        let threads = Threads::Pool.count_for_instances(count.saturating_mul(100));
        let shares = Threads::Pool.map(threads, tasks, |task| {
            let may_go_on = || advance(0);
            let allowance = options.allowance(count, matches!(task, Task::Global));
            let machine = Machine::new(self, &faults, allowance, &may_go_on);
            let mut judge = Judge::new(self, machine, &wanted);
            match task {
                Task::Global => judge.check_population(&advance),
                Task::Instances(indexes) => judge.check_instances(indexes, &advance),
            }
            judge.findings
        });
        if is_cancelled.into_inner() {
            return Err(Error::cancelled());
        }
        let mut findings = Findings::new(self.document().limits());
        findings.general = diagnostics;
        shares.into_iter().for_each(|share| findings.absorb(share));
        Ok(findings.into_report(|rule| &program.rules[rule].name))
    }
}

/// Tells for each rule of the program whether the options ask for it.
fn wanted_rules(program: &Program, options: &RuleOptions) -> Result<Vec<bool>, Diagnostic> {
    let mut wanted = vec![options.only.is_empty(); program.rules.len()];
    for (names, is_wanted) in [(&options.only, true), (&options.skipped, false)] {
        for name in names {
            let mut is_known = false;
            for (rule, wanted) in program.rules.iter().zip(&mut wanted) {
                let declaration = rule.name.split('.').next().unwrap_or_default();
                if [&*rule.name, declaration].iter().any(|it| it.eq_ignore_ascii_case(name)) {
                    is_known = true;
                    *wanted = is_wanted;
                }
            }
            if !is_known {
                return Err(Diagnostic::new(
                    Code::NO_SUCH_RULE,
                    format!("the schema has no WHERE rule {}", quoted(name)),
                )
                .with_hint(
                    "a rule is named after the entity, type or global rule that declares it",
                ));
            }
        }
    }
    Ok(wanted)
}

impl Object<'_> {
    /// Returns the value of any attribute, converted to `T`: a derived one is worked out, and an
    /// inverse one gives ids. An indeterminate value is `$`.
    ///
    /// An entity that the schema constructs has no id. It is given as the list of its parameters
    /// under its keyword, as in `DIRECTION(('',(0.,0.,1.)))`.
    ///
    /// ```
    /// use part21::express::{Population, Schema};
    ///
    /// let schema = Schema::open("tests/data/schemas/workshop.exp")?;
    /// let document = part21::Document::parse("DATA; #1=TOOL('saw',2.); ENDSEC; END-ISO-10303-21;")?;
    /// let population = Population::new(&document, &schema);
    /// assert_eq!(population.get(1).unwrap().evaluate::<f64>("weight")?, 19.62);
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such attribute, its value is no `T`, or it cannot be worked out within the
    /// default limits of [`RuleOptions`].
    pub fn evaluate<T: for<'v> FromValue<'v>>(self, attribute: impl ToAttribute) -> Result<T> {
        let attribute = self.attribute(attribute)?;
        let population = self.population();
        let allowance = RuleOptions::new().allowance(population.document().len(), false);
        let faults = Faults::default();
        let mut machine =
            Machine::new(population, &faults, allowance, &|| ControlFlow::Continue(()));
        let value: Outcome<_> = machine.afresh(|machine| {
            let value = machine
                .attribute(&Datum::Instance(self.instance().index() as u32), attribute.id)?;
            machine.owned(&value, &attribute.definition().domain)
        });
        let value = value.map_err(|stop| {
            let reason = match *stop.0 {
                Reason::Failure(reason) | Reason::Limit(reason) => reason,
                _ => "it needs a value that is missing, or an instance that the file or the schema lacks".to_owned(),
            };
            let message = format!("{attribute} cannot be worked out: {reason}");
            self.instance().locate(Diagnostic::new(Code::NOT_DERIVED, message))
        })?;
        let converted = with_view(&value, |view| T::from_value(view, ()))?;
        Ok(converted
            .map_err(|it| self.instance().locate(it.into_diagnostic(self.id(), attribute)))?)
    }
}
