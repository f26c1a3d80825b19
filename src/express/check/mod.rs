//! Checking a population against its schema.

mod combination;
mod equality;
mod fault;
mod plan;
mod record;
mod rules;
mod value;

use std::ops::Range;

use self::plan::Plan;
use super::Population;
use super::model::{AttributeId, EntityId, UniqueRule};
use crate::Diagnostics;

const INSTANCES_PER_TASK: usize = 1 << 15;

/// A share of the work that needs no other.
enum Task<'a> {
    Records(Range<usize>),
    Unique(EntityId, &'a UniqueRule),
    Inverse(AttributeId),
}

impl Population<'_> {
    /// Checks each instance's entities and values, then UNIQUE rules and the cardinalities of
    /// inverse attributes.
    ///
    /// **WHERE rules, global rules and derived attributes are not evaluated**, so a file with no
    /// findings may still break those. References to undefined names are left to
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
        let (plans, mut found) = (self.plans(), self.warnings().clone());
        for task in self.tasks() {
            self.run(task, &plans, &mut found);
        }
        found
    }

    /// As [`check`](Self::check), with the same findings, on the threads of `rayon`.
    #[cfg(feature = "threads")]
    #[must_use]
    pub fn par_check(&self) -> Diagnostics {
        use crate::document::Threads;
        let (plans, mut found) = (self.plans(), self.warnings().clone());
        let count = Threads::Pool.count_for_instances(self.document().len());
        let shares = Threads::Pool.map(count, self.tasks(), |task| {
            let mut share = Diagnostics::new(self.document().limits());
            self.run(task, &plans, &mut share);
            share
        });
        found.extend(shares.into_iter().flatten());
        found
    }

    fn plans(&self) -> Vec<Plan> {
        self.shapes.iter().map(|shape| Plan::new(self.model, shape)).collect()
    }

    fn tasks(&self) -> Vec<Task<'_>> {
        let count = self.document().len();
        let starts = (0..count).step_by(INSTANCES_PER_TASK);
        let mut tasks: Vec<_> = starts
            .map(|start| Task::Records(start..count.min(start + INSTANCES_PER_TASK)))
            .collect();

        let mut present: Vec<_> = self.shapes.iter().flat_map(|shape| &shape.types).collect();
        present.sort_unstable();
        present.dedup();
        for &entity in present {
            let definition = &self.model[entity];
            tasks.extend(definition.unique_rules.iter().map(|rule| Task::Unique(entity, rule)));
            let is_inverse = |&&attribute: &&AttributeId| self.model[attribute].role.is_inverse();
            tasks.extend(
                definition.attributes.iter().filter(is_inverse).copied().map(Task::Inverse),
            );
        }
        tasks
    }

    fn run(&self, task: Task<'_>, plans: &[Plan], found: &mut Diagnostics) {
        match task {
            Task::Records(indexes) => record::check(self, plans, indexes, found),
            Task::Unique(entity, rule) => rules::check_unique(self, entity, rule, found),
            Task::Inverse(attribute) => rules::check_inverse(self, attribute, found),
        }
    }
}
