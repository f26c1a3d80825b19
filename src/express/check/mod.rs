//! Checks a population against its schema.
//!
//! The work is cut into independent tasks, so that threads can share it: `record` checks the values
//! of a range of instances, following a `plan` for each shape, and `spanning` checks what spans
//! instances. `edits` holds a single edit to the same plans.

mod combination;
mod edits;
mod equality;
mod fault;
mod faults;
mod plan;
mod record;
pub(super) mod spanning;
mod targets;
mod value;

use std::ops::Range;

pub(super) use self::edits::EditChecker;
pub(super) use self::faults::Faults;
use self::plan::Plan;
use super::model::{AttributeId, EntityId, UniqueRule};
use super::population::Population;
use crate::Diagnostics;
use crate::document::Threads;

/// Enough instances that a task is worth handing to a thread.
pub(super) const INSTANCES_PER_TASK: usize = 1 << 15;

/// A share of the check that is independent of all others.
enum Task<'a> {
    /// Checks the entities and values of the instances at these indexes.
    Records(Range<usize>),
    /// Checks one UNIQUE rule of an entity.
    Unique(EntityId, &'a UniqueRule),
    /// Checks the cardinality of one inverse attribute.
    Inverse(AttributeId),
}

impl Population<'_> {
    /// Checks each instance's entities and values, then the UNIQUE rules and the cardinalities of
    /// inverse attributes, and returns a diagnostic for each problem.
    ///
    /// It evaluates no expression, so a file with no diagnostics may still break WHERE rules and
    /// global rules; [`check_rules`](Self::check_rules) finds those too. References to undefined ids are left to
    /// [`Document::check_references`](crate::Document::check_references).
    ///
    /// ```
    /// use part21::express::{Population, Schema};
    /// use part21::{Code, Document};
    ///
    /// let schema = Schema::open("tests/data/schemas/workshop.exp")?;
    /// let text = std::fs::read_to_string("tests/data/schemas/workshop.stp")?.replace("900", "$");
    /// let found = Population::new(&Document::parse(&text)?, &schema).check();
    /// assert_eq!(found[0].code(), Code::MISSING_VALUE);
    /// assert_eq!(found[0].message(), "drill.rpm: expected INTEGER, found `$` (no value)");
    /// # Ok::<(), part21::Error>(())
    /// ```
    #[must_use]
    pub fn check(&self) -> Diagnostics {
        let plans = self.plans();
        let mut diagnostics = self.warnings().clone();
        for task in self.tasks() {
            self.run(task, &plans, &mut diagnostics, None);
        }
        diagnostics
    }

    /// Does what [`check`](Self::check) does on the threads of the current `rayon` pool, and
    /// returns the same diagnostics in the same order.
    #[cfg(feature = "threads")]
    #[must_use]
    pub fn par_check(&self) -> Diagnostics {
        self.check_on_pool(false).0
    }

    /// Checks on the threads of the pool, and if asked to, notes which values have errors.
    pub(super) fn check_on_pool(&self, notes_faults: bool) -> (Diagnostics, Faults) {
        let plans = self.plans();
        let count = Threads::Pool.count_for_instances(self.document().len());
        let shares = Threads::Pool.map(count, self.tasks(), |task| {
            let mut share = Diagnostics::new(self.document().limits());
            let mut faults = Faults::default();
            self.run(task, &plans, &mut share, notes_faults.then_some(&mut faults));
            (share, faults)
        });
        let mut diagnostics = self.warnings().clone();
        let mut faults = Faults::default();
        for (share, more) in shares {
            diagnostics.extend(share);
            faults.absorb(more);
        }
        (diagnostics, faults)
    }

    /// Returns the plan for each shape, or `None` for one with an unknown keyword.
    fn plans(&self) -> Vec<Option<Plan>> {
        self.shapes().iter().map(|shape| Plan::new(self.model, shape)).collect()
    }

    /// Lists the tasks, in the order in which their diagnostics are reported.
    fn tasks(&self) -> Vec<Task<'_>> {
        let count = self.document().len();
        let starts = (0..count).step_by(INSTANCES_PER_TASK);
        let mut tasks: Vec<_> = starts
            .map(|start| Task::Records(start..count.min(start + INSTANCES_PER_TASK)))
            .collect();

        for entity in self.present_entities() {
            let definition = &self.model[entity];
            tasks.extend(definition.unique_rules.iter().map(|rule| Task::Unique(entity, rule)));
            for &attribute in &definition.attributes {
                if self.model[attribute].role.is_inverse() {
                    tasks.push(Task::Inverse(attribute));
                }
            }
        }
        tasks
    }

    fn run(
        &self,
        task: Task<'_>,
        plans: &[Option<Plan>],
        diagnostics: &mut Diagnostics,
        faults: Option<&mut Faults>,
    ) {
        match task {
            Task::Records(indexes) => record::check(self, plans, indexes, diagnostics, faults),
            Task::Unique(entity, rule) => spanning::check_unique(self, entity, rule, diagnostics),
            Task::Inverse(attribute) => spanning::check_inverse(self, attribute, diagnostics),
        }
    }
}
