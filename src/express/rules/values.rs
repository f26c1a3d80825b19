//! What the types of an instance's values demand: their WHERE rules, and bounds that are
//! expressions.

use foldhash::HashSet;

use super::judge::{Judge, Subject};
use crate::diagnostic::MAX_CHECKED_NESTING;
use crate::express::Attribute;
use crate::express::check::spanning::range_in_words;
use crate::express::domain::{Bound, Domain};
use crate::express::eval::{Datum, Outcome};
use crate::express::model::{AttributeId, Named, Role, TypeId, Underlying};
use crate::express::population::Shape;
use crate::{Code, Diagnostic};

/// An explicit attribute, as declared or redeclared, whose value needs a look.
pub(super) struct ValuePlan {
    attribute: AttributeId,
    has_rules: bool,
    has_computed_bounds: bool,
}

impl Judge<'_> {
    pub(super) fn value_plans(&mut self, shape: &Shape) -> Vec<ValuePlan> {
        let model = self.model;
        let mut plans = Vec::new();
        for &attribute in shape.entities.iter().flat_map(|&entity| &model[entity].attributes) {
            let domain = &model[attribute].domain;
            if matches!(model[attribute].role, Role::Explicit { .. })
                && !shape.derives(model, attribute)
            {
                let has_rules = matches!(domain.innermost_name(), Some(&Named::Type(id)) if self.may_have_rules(id));
                let has_computed_bounds = model.bounds_in(domain).any(Bound::is_computed)
                    || (self.program.types_have_computed_bounds
                        && matches!(domain.innermost_name(), Some(Named::Type(_))));
                if has_rules || has_computed_bounds {
                    plans.push(ValuePlan { attribute, has_rules, has_computed_bounds });
                }
            }
        }
        plans
    }

    /// Returns whether a wanted rule belongs to this type, or to one that it is made of.
    fn may_have_rules(&mut self, id: TypeId) -> bool {
        *self.has_rules.entry(id).or_insert_with(|| {
            let mut pending = vec![id];
            let mut seen = HashSet::default();
            while let Some(id) = pending.pop() {
                if self.program.type_rules[id.0].clone().any(|rule| self.wanted[rule]) {
                    return true;
                }
                let defined = &self.model[id];
                let named = match &defined.underlying {
                    Underlying::Domain(domain) => {
                        domain.innermost_name().map_or(&[][..], std::slice::from_ref)
                    }
                    Underlying::Select(items) => items,
                    Underlying::Enumeration(_) => &[],
                };
                let types = named
                    .iter()
                    .filter_map(|it| if let Named::Type(id) = *it { Some(id) } else { None });
                let related =
                    types.chain(defined.extensions.iter().copied()).chain(defined.based_on);
                pending.extend(related.filter(|&it| seen.insert(it)));
            }
            // A typed parameter may name a type that only renames an item of the select.
            !self.model.choices(id).types.is_empty()
        })
    }

    pub(super) fn check_value(&mut self, index: u32, plan: &ValuePlan) {
        let attribute = Attribute::new(self.model, plan.attribute);
        let domain = &attribute.definition().domain;
        let checked = self
            .machine
            .afresh(|it| it.attribute(&Datum::Instance(index), plan.attribute))
            .and_then(|value| {
                if plan.has_rules {
                    self.check_types(&value, domain, Subject::Value(index, plan.attribute), 0);
                }
                if plan.has_computed_bounds {
                    self.check_bounds(vec![value], domain, index, attribute)
                } else {
                    Ok(())
                }
            });
        if let Err(stop) = checked {
            self.report_unchecked(index, &format!("the type of {attribute}"), stop);
        }
    }

    /// Evaluates the rules of a domain for a value, and those of its members and its select.
    fn check_types(
        &mut self,
        value: &Datum,
        domain: &Domain<Named>,
        subject: Subject,
        depth: usize,
    ) {
        if !value.exists() || depth > MAX_CHECKED_NESTING {
            return;
        }
        let id = match *domain {
            Domain::Named(Named::Type(id)) => id,
            Domain::Aggregate(ref aggregate)
                if matches!(aggregate.element.innermost_name(), Some(Named::Type(_))) =>
            {
                return value
                    .members()
                    .iter()
                    .for_each(|it| self.check_types(it, &aggregate.element, subject, depth + 1));
            }
            _ => return,
        };
        for rule in self.model.renamings(id).flat_map(|it| self.program.type_rules[it.0].clone()) {
            if self.wanted[rule]
                && !self.settled.contains(&rule)
                && !self.judge(rule, value, subject)
            {
                self.settled.push(rule);
            }
        }
        match self.model.underlying(id) {
            Underlying::Domain(inner) => self.check_types(value, inner, subject, depth + 1),
            Underlying::Select(items) => {
                if let Some(item) = self.item_for(value, items).or(value.tag().get()) {
                    self.check_types(value, &Domain::Named(Named::Type(item)), subject, depth + 1);
                }
            }
            Underlying::Enumeration(_) => {}
        }
    }

    /// Returns the nested select through which a select allows a value, unless it also allows it in
    /// a way that is subject to no rule.
    fn item_for(&mut self, value: &Datum, items: &[Named]) -> Option<TypeId> {
        let mut through = None;
        for item in self.machine.which_of(value, items).unwrap_or_default() {
            match item {
                Named::Type(id)
                    if matches!(self.model.underlying(id), Underlying::Select(_))
                        && self.may_have_rules(id) =>
                {
                    through = through.or(Some(id));
                }
                _ => return None,
            }
        }
        through
    }

    /// Checks the sizes of the `values` of an attribute, then those of their members, and so on.
    fn check_bounds(
        &mut self,
        mut values: Vec<Datum>,
        domain: &Domain<Named>,
        index: u32,
        attribute: Attribute<'_>,
    ) -> Outcome<()> {
        // A domain whose bounds are all literal has been checked without rules.
        let is_checked = !self.model.bounds_in(domain).any(Bound::is_computed);
        for level in self.model.levels(domain) {
            let own = || Datum::Instance(index);
            let mut bound = |bound| self.machine.afresh(|it| it.bound(bound, own(), attribute.id));
            let (allowed, code, unit) = match level {
                Domain::Aggregate(aggregate) => {
                    let [low, high] = match &aggregate.bounds {
                        Some([low, high]) => [bound(low)?, bound(high)?],
                        None => [None; 2],
                    };
                    (aggregate.kind.allowed_sizes(low, high), Code::AGGREGATE_SIZE, "members")
                }
                Domain::String(Some(width)) | Domain::Binary(Some(width)) => {
                    let Some(most) = bound(&width.limit)?.map(|it| it.max(0).unsigned_abs()) else {
                        break;
                    };
                    (
                        if width.fixed { most } else { 0 }..=most,
                        Code::WRONG_WIDTH,
                        "characters or bits",
                    )
                }
                &Domain::Named(Named::Type(id))
                    if matches!(self.model.underlying(id), Underlying::Select(_)) =>
                {
                    return self.check_bounds_of_choices(values, index, attribute);
                }
                _ => break,
            };
            let mut sizes = values.iter().filter_map(|value| self.machine.size_of_value(value));
            if let Some(size) = sizes.find(|&it| !is_checked && !allowed.contains(&(it as u64))) {
                let (domain, allowed) = (self.model.spell(level), range_in_words(allowed));
                let message = format!(
                    "{attribute}: expected {domain}, which here has {allowed} {unit}, found {size}"
                );
                self.findings.general.report(code, || {
                    self.population.at(index).locate(attribute.id, Diagnostic::new(code, message))
                });
                break;
            }
            values = values.iter().flat_map(Datum::members).cloned().collect();
        }
        Ok(())
    }

    /// Checks each value of a select against the type that the file gives it.
    fn check_bounds_of_choices(
        &mut self,
        values: Vec<Datum>,
        index: u32,
        attribute: Attribute<'_>,
    ) -> Outcome<()> {
        for value in values {
            let Some(chosen) = value.tag().get() else { continue };
            self.check_bounds(vec![value], &Domain::Named(Named::Type(chosen)), index, attribute)?;
        }
        Ok(())
    }
}
