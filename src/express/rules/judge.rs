//! Runs the rules of one task, and turns their verdicts into findings.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use foldhash::HashMap;

use super::report::Findings;
use super::values::ValuePlan;
use crate::express::eval::{Datum, Machine, Outcome, Program, Reason, Stop};
use crate::express::model::{AttributeId, Model, TypeId};
use crate::express::{Attribute, Population};
use crate::syntax::Logical;
use crate::{Code, Diagnostic};

/// After it has hit a limit so often in a task, a rule is not tried on further instances.
const MOST_EXHAUSTIONS: usize = 3;
const INSTANCES_PER_PROGRESS: usize = 256;

/// Counts some instances or global rules as done, and says whether to go on.
pub(super) type Advance<'a> = &'a dyn Fn(u64) -> ControlFlow<()>;

pub(super) struct Judge<'m> {
    pub(super) population: &'m Population<'m>,
    pub(super) model: &'m Model,
    pub(super) program: &'m Program,
    pub(super) machine: Machine<'m>,
    /// For each rule of the program, whether the caller asks for it.
    pub(super) wanted: &'m [bool],
    /// The rules that are no longer tried.
    given_up: Vec<usize>,
    /// Whether a value of each type may be subject to a rule.
    pub(super) has_rules: HashMap<TypeId, bool>,
    /// The rules of types that have a finding for the current instance. Each gets only one.
    pub(super) settled: Vec<usize>,
    pub(super) findings: Findings,
}

/// What to evaluate for each instance of one shape.
struct Plan {
    rules: Vec<usize>,
    values: Vec<ValuePlan>,
}

/// What a rule is evaluated for.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Population,
    Instance(u32),
    /// A value in this attribute of the instance.
    Value(u32, AttributeId),
}

impl<'m> Judge<'m> {
    pub(super) fn new(
        population: &'m Population<'m>,
        machine: Machine<'m>,
        wanted: &'m [bool],
    ) -> Self {
        Self {
            population,
            model: population.model,
            program: population.schema().program(),
            machine,
            wanted,
            given_up: Vec::new(),
            has_rules: HashMap::default(),
            settled: Vec::new(),
            findings: Findings::new(population.document().limits()),
        }
    }

    pub(super) fn check_instances(&mut self, indexes: Range<usize>, advance: Advance<'_>) {
        let mut plans = vec![None; self.population.shapes().len()];
        for start in indexes.clone().step_by(INSTANCES_PER_PROGRESS) {
            let batch = start..indexes.end.min(start + INSTANCES_PER_PROGRESS);
            for index in batch.clone() {
                let plan = plans[self.population.shape_number_at(index)]
                    .get_or_insert_with(|| Rc::new(self.plan(index)));
                self.machine.tidy();
                self.check_instance(index as u32, plan);
            }
            if advance(batch.len() as u64).is_break() {
                return;
            }
        }
    }

    fn plan(&mut self, index: usize) -> Plan {
        let shape = self.population.shape_at(index);
        if !shape.is_known() {
            return Plan { rules: Vec::new(), values: Vec::new() };
        }
        let rules =
            shape.entities.iter().flat_map(|entity| self.program.entity_rules[entity.0].clone());
        Plan {
            rules: rules.filter(|&rule| self.wanted[rule]).collect(),
            values: self.value_plans(shape),
        }
    }

    fn check_instance(&mut self, index: u32, plan: &Plan) {
        for &rule in &plan.rules {
            self.judge(rule, &Datum::Instance(index), Subject::Instance(index));
        }
        self.settled.clear();
        for value in &plan.values {
            self.check_value(index, value);
        }
    }

    /// Evaluates a rule of an entity or a type, and returns whether that gave no finding.
    #[inline]
    pub(super) fn judge(&mut self, number: usize, own: &Datum, subject: Subject) -> bool {
        let rule = &self.program.rules[number];
        let verdict = match self.given_up.contains(&number) {
            true => Err(Stop(Box::new(Reason::Limit(
                "it has hit a limit for several other instances".to_owned(),
            )))),
            false => self.machine.verdict(rule, own),
        };
        if matches!(verdict, Ok(Logical::True | Logical::Unknown)) {
            return true;
        }
        let is_listed = !self.findings.of(number).diagnostics.only_counts(Code::RULE_VIOLATED);
        let explain = |_| {
            if is_listed { self.machine.explain(|it| it.verdict(rule, own)) } else { String::new() }
        };
        let finding = verdict.map(explain);
        self.report(number, subject, finding);
        false
    }

    pub(super) fn check_population(&mut self, advance: Advance<'_>) {
        self.check_derived_across_instances();
        for global in &self.program.global_rules {
            let numbers: Vec<_> = global.rules.clone().filter(|&rule| self.wanted[rule]).collect();
            let rules = || numbers.iter().map(|&number| &self.program.rules[number]);
            if !numbers.is_empty() {
                self.machine.tidy();
                let findings = self.machine.run_global(global, |machine| {
                    let finding = |rule| match machine.global_verdict(rule) {
                        Ok(Logical::False) => {
                            Some(Ok(machine.explain(|it| it.global_verdict(rule))))
                        }
                        verdict => verdict.err().map(Err),
                    };
                    rules().map(finding).collect()
                });
                let findings = findings.unwrap_or_else(|stop| vec![Some(Err(stop)); numbers.len()]);
                for (&number, finding) in numbers.iter().zip(findings) {
                    if let Some(finding) = finding {
                        self.report(number, Subject::Population, finding);
                    }
                }
            }
            if advance(1).is_break() {
                return;
            }
        }
    }

    /// Notes that a rule is false, with the values that made it so, or that it has no verdict.
    #[cold]
    fn report(&mut self, number: usize, subject: Subject, finding: Outcome<String>) {
        let rule = &self.program.rules[number];
        let found = self.findings.of(number);
        let (code, complaint) = match finding.map_err(|stop| *stop.0) {
            Ok(values) if values.is_empty() => {
                (Code::RULE_VIOLATED, format!("is false: `{}`", rule.text))
            }
            Ok(values) => {
                (Code::RULE_VIOLATED, format!("is false: `{}`, where {values}", rule.text))
            }
            Err(Reason::Failure(reason)) => {
                (Code::RULE_NOT_EVALUATED, format!("is not evaluated: {reason}"))
            }
            Err(Reason::Limit(reason)) => {
                found.exhausted += 1;
                if found.exhausted == MOST_EXHAUSTIONS {
                    self.given_up.push(number);
                }
                (Code::RULE_NOT_EVALUATED, format!("is not evaluated: {reason}"))
            }
            Err(Reason::FaultyData | Reason::Cancelled) => {
                found.passed_over += 1;
                return;
            }
        };
        found.diagnostics.report(code, || {
            let finding =
                Diagnostic::new(code, format!("{} {complaint}", rule.name)).of_rule(&rule.name);
            match subject {
                Subject::Population => finding,
                Subject::Instance(index) => self.population.at(index).instance().locate(finding),
                Subject::Value(index, attribute) => {
                    let place = Attribute::new(self.model, attribute).to_string();
                    self.population.at(index).locate(attribute, finding.within(&place))
                }
            }
        });
    }

    /// Warns that something other than a WHERE rule could not be checked.
    #[cold]
    pub(super) fn report_unchecked(&mut self, index: u32, what: &str, stop: Stop) {
        if let Reason::Failure(reason) | Reason::Limit(reason) = *stop.0 {
            self.findings.general.report(Code::RULE_NOT_EVALUATED, || {
                let warning = Diagnostic::new(
                    Code::RULE_NOT_EVALUATED,
                    format!("{what} is not evaluated: {reason}"),
                );
                self.population.at(index).instance().locate(warning)
            });
        }
    }
}
