//! Checks the parameters of instances, one record after another.

use std::ops::Range;

use super::fault::{Fault, Problem};
use super::plan::{Plan, Slot};
use super::value::Walker;
use crate::document::Part;
use crate::express::model::{AttributeId, Role};
use crate::express::{Attribute, Object, Population};
use crate::syntax::view::{Cursor, Upcoming};
use crate::{Code, Diagnostic, Diagnostics, Instance};

pub(super) fn check(
    population: &Population<'_>,
    plans: &[Plan],
    indexes: Range<usize>,
    found: &mut Diagnostics,
) {
    let mut checker =
        Checker { population, walker: Walker::new(population), held: Vec::new(), found };
    for instance in population.document().instances().skip(indexes.start).take(indexes.len()) {
        checker.instance(instance, &plans[population.shape_numbers[instance.index()] as usize]);
    }
}

struct Checker<'a, 'f> {
    population: &'a Population<'a>,
    walker: Walker<'a>,
    /// Faults wait for the end of their part. If the count is wrong, they are mere consequences.
    held: Vec<(usize, AttributeId, Fault<'a>)>,
    found: &'f mut Diagnostics,
}

impl<'a> Checker<'a, '_> {
    #[inline]
    fn instance(&mut self, instance: Instance<'a>, plan: &Plan) {
        if plan.parts.is_empty() {
            return self.unknown(self.population.object(instance));
        }
        for (code, message) in &plan.faults {
            self.found.report(*code, || instance.locate(Diagnostic::new(*code, message)));
        }
        for (part, slots) in instance.parts().zip(&plan.parts) {
            if !self.parameters(part.params().cursor(), slots) {
                self.held.clear();
                self.wrong_count(part, slots);
            } else if !self.held.is_empty() {
                self.report_held(part);
            }
        }
    }

    /// Whether there is one parameter for each slot.
    #[inline]
    fn parameters(&mut self, mut cursor: Cursor<'a>, slots: &[Slot]) -> bool {
        for (index, slot) in slots.iter().enumerate() {
            let upcoming = cursor.upcoming();
            if upcoming == Upcoming::End {
                return false;
            }
            let start = cursor;
            for &attribute in &slot.binding {
                cursor = start;
                let definition = &self.population.model[attribute];
                let domain = &definition.domain;
                let verdict = match (upcoming, definition.role) {
                    (Upcoming::Derived, Role::Derived)
                    | (Upcoming::Unset, Role::Explicit { optional: true }) => {
                        cursor.skip_symbol();
                        Ok(())
                    }
                    (_, Role::Derived) => Err(Fault::new(Problem::NotAStar, domain, start)),
                    _ => self.walker.parameter(&mut cursor, domain, slot.spelling),
                };
                if let Err(fault) = verdict {
                    self.held.push((index, attribute, fault));
                    cursor = start.after_value();
                    break;
                }
            }
        }
        cursor.upcoming() == Upcoming::End
    }

    #[cold]
    fn report_held(&mut self, part: Part<'_>) {
        for (index, attribute, fault) in self.held.drain(..) {
            let attribute = Attribute::new(self.population.model, attribute);
            self.found.report(fault.code(), || {
                part.locate(index, fault.into_diagnostic(attribute, self.population))
            });
        }
    }

    #[cold]
    fn wrong_count(&mut self, part: Part<'_>, slots: &[Slot]) {
        self.found.report(Code::PARAMETER_COUNT, || {
            let (keyword, wanted, count) = (part.keyword(), slots.len(), part.params().len());
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("{keyword}: expected {wanted} parameter{plural}, found {count}");
            let names = slots.iter().map(|slot| &*self.population.model[slot.binding[0]].name);
            let hint = format!("its parameters are ({})", names.collect::<Vec<_>>().join(", "));
            part.locate(wanted, Diagnostic::new(Code::PARAMETER_COUNT, message).with_hint(hint))
        });
    }

    /// A user-defined entity, whose keyword starts with `!`, is outside every schema by design.
    #[cold]
    fn unknown(&mut self, object: Object<'_>) {
        if let Some(keyword) = object.unknown_keywords().find(|keyword| !keyword.starts_with('!')) {
            self.found.report(Code::UNKNOWN_ENTITY, || {
                object.instance().locate(self.population.schema().unknown_entity(keyword))
            });
        }
    }
}
