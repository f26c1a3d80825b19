//! Checks the parameters of instances, one record after another.

use std::ops::Range;

use super::fault::Fault;
use super::faults::Faults;
use super::plan::{Plan, Slot};
use super::value::ValueChecker;
use crate::document::Part;
use crate::express::editions::Edition;
use crate::express::model::AttributeId;
use crate::express::{Attribute, Entities, Object, Population};
use crate::syntax::spelling::is_user_defined;
use crate::syntax::view::{Cursor, Position, Upcoming};
use crate::{Code, Diagnostic, Diagnostics, Instance};

/// Checks the instances at these indexes. `plans` has an entry for each shape of the population.
pub(super) fn check(
    population: &Population<'_>,
    plans: &[Option<Plan>],
    indexes: Range<usize>,
    diagnostics: &mut Diagnostics,
    faults: Option<&mut Faults>,
) {
    let mut checker = RecordChecker {
        population,
        values: ValueChecker::new(population),
        pending_faults: Vec::new(),
        diagnostics,
        faults,
    };
    for instance in population.document().instances().skip(indexes.start).take(indexes.len()) {
        match &plans[population.shape_number_at(instance.index())] {
            Some(plan) => checker.check_instance(instance, plan),
            None => checker.report_unknown_keyword(population.object(instance)),
        }
    }
}

struct RecordChecker<'a, 'f> {
    population: &'a Population<'a>,
    values: ValueChecker<'a, Population<'a>>,
    /// The faults in the current part, each with its parameter's position and attribute. They wait
    /// for the end of the part, because they are dropped if it has the wrong number of parameters.
    pending_faults: Vec<(usize, AttributeId, Fault<'a>)>,
    diagnostics: &'f mut Diagnostics,
    /// Where to note the values with errors, if rules are to be evaluated.
    faults: Option<&'f mut Faults>,
}

impl<'a> RecordChecker<'a, '_> {
    #[inline]
    fn check_instance(&mut self, instance: Instance<'a>, plan: &Plan) {
        for (code, message) in &plan.shape_problems {
            self.diagnostics.report(*code, || instance.locate(Diagnostic::new(*code, message)));
        }
        for (part, slots) in instance.parts().zip(&plan.parts) {
            if !self.check_parameters(part.params().cursor(), slots) {
                self.pending_faults.clear();
                self.report_wrong_count(part, slots);
            } else if !self.pending_faults.is_empty() {
                self.report_pending_faults(part);
            }
        }
    }

    /// Checks the values of one part, and returns whether there is exactly one for each slot.
    #[inline]
    fn check_parameters(&mut self, mut cursor: Cursor<'a>, slots: &[Slot]) -> bool {
        for (position, slot) in slots.iter().enumerate() {
            if cursor.upcoming() == Upcoming::End {
                return false;
            }
            if let Err((attribute, fault)) = self.values.check_slot(&mut cursor, slot) {
                self.pending_faults.push((position, attribute, fault));
            }
        }
        cursor.upcoming() == Upcoming::End
    }

    #[cold]
    fn report_pending_faults(&mut self, part: Part<'_>) {
        for (position, attribute, fault) in self.pending_faults.drain(..) {
            let attribute = Attribute::new(self.population.model, attribute);
            if fault.code() == Code::MISSING_STAR
                && let Some(edition) = Edition::declared_in(self.population.document().header())
                && edition.stores(attribute.entity().name(), attribute.name())
            {
                self.diagnostics.report(Code::STORED_IN_OLDER_EDITION, || {
                    let message = format!("{attribute} is derived in this schema, but not in {edition}, which the file declares");
                    part.locate(position, Diagnostic::new(Code::STORED_IN_OLDER_EDITION, message))
                });
                continue;
            }
            if let Some(faults) = &mut self.faults
                && fault.spoils_value()
            {
                faults.add(
                    part.instance().index(),
                    Position { part: part.position(), parameter: position },
                );
            }
            self.diagnostics.report(fault.code(), || {
                part.locate(position, fault.into_diagnostic(attribute, self.population))
            });
        }
    }

    #[cold]
    fn report_wrong_count(&mut self, part: Part<'_>, slots: &[Slot]) {
        if let Some(faults) = &mut self.faults {
            faults.add_miscounted(part.instance().index());
        }
        self.diagnostics.report(Code::PARAMETER_COUNT, || {
            let shape = self.population.shape_at(part.instance().index());
            let entities = Entities::new(self.population.schema(), shape);
            let fault = entities.wrong_count(part.position(), part.keyword(), part.params());
            part.locate(slots.len(), fault)
        });
    }

    /// Reports the first keyword that the schema lacks. A user-defined entity is outside every
    /// schema by design, so it is not reported.
    #[cold]
    fn report_unknown_keyword(&mut self, object: Object<'_>) {
        if let Some(keyword) = object.unknown_keywords().find(|keyword| !is_user_defined(keyword)) {
            self.diagnostics.report(Code::UNKNOWN_ENTITY, || {
                object.instance().locate(self.population.schema().unknown_entity(keyword))
            });
        }
    }
}
