//! The UNIQUE rules and inverse attributes that a derived attribute or a computed bound takes part
//! in. A check without rules leaves those out.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::judge::Judge;
use crate::Code;
use crate::diagnostic::abridged;
use crate::express::Attribute;
use crate::express::check::spanning::{not_unique, wrong_cardinality};
use crate::express::domain::{Bound, Domain};
use crate::express::eval::{Datum, Outcome, Reason};
use crate::express::model::{AttributeId, EntityId, Role, UniqueRule};

impl Judge<'_> {
    pub(super) fn check_derived_across_instances(&mut self) {
        let (model, population) = (self.model, self.population);
        for entity in population.present_entities() {
            for rule in &model[entity].unique_rules {
                if rule
                    .attributes
                    .iter()
                    .any(|&it| population.any_derives(it) || model[it].role.is_inverse())
                {
                    self.check_unique(entity, rule);
                }
            }
            for &attribute in &model[entity].attributes {
                if let Role::Inverse { through, .. } = model[attribute].role
                    && (population.any_derives(through)
                        || model.bounds_in(&model[attribute].domain).any(Bound::is_computed))
                {
                    self.check_inverse(attribute);
                }
            }
        }
    }

    fn check_unique(&mut self, entity: EntityId, rule: &UniqueRule) {
        let (model, population) = (self.model, self.population);
        let is_stored = |index: u32| {
            let shape = population.shape_at(index as usize);
            rule.attributes
                .iter()
                .all(|&it| !shape.derives(model, it) && !model[it].role.is_inverse())
        };
        // For each set of values, the first instance with them, and whether one stores them all.
        let mut seen = HashMap::default();
        for index in population.indexes_of(entity) {
            let values: Outcome<Vec<_>> = self.machine.afresh(|machine| {
                rule.attributes
                    .iter()
                    .map(|&it| machine.attribute(&Datum::Instance(index), it))
                    .collect()
            });
            let keyed = values
                .and_then(|values| Ok((self.machine.afresh(|it| it.keys_of(&values))?, values)));
            let (keys, values) = match keyed {
                Ok((Some(keys), values)) => (keys, values),
                Ok((None, _)) => continue,
                Err(stop) => {
                    self.report_unchecked(
                        index,
                        &format!("a UNIQUE rule of {}", model[entity].name),
                        stop,
                    );
                    continue;
                }
            };
            let (first, any_is_stored) = match seen.entry(keys) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(entry) => {
                    entry.insert((index, is_stored(index)));
                    continue;
                }
            };
            // Two instances that store their values have been reported already.
            if !(is_stored(index) && std::mem::replace(any_is_stored, true)) {
                self.findings.general.report(Code::NOT_UNIQUE, || {
                    let values = abridged(values.iter().map(|value| self.machine.describe(value)));
                    not_unique(
                        population.at(index),
                        entity,
                        rule,
                        values,
                        population.at(*first).id(),
                    )
                });
            }
        }
    }

    fn check_inverse(&mut self, inverse: AttributeId) {
        let (model, population) = (self.model, self.population);
        let Role::Inverse { through, .. } = model[inverse].role else { return };
        let domain = &*model[inverse].domain;
        let (literal, any_derives) = (domain.allowed_users(), population.any_derives(through));
        if literal == (0..=u64::MAX) && !model.bounds_in(domain).any(Bound::is_computed) {
            return;
        }
        for index in population.indexes_of(model[inverse].owner) {
            let evaluated = self.machine.afresh(|machine| {
                let mut allowed = literal.clone();
                if let Domain::Aggregate(declared) = domain
                    && let Some([low, high]) = &declared.bounds
                {
                    let mut bound = |it| machine.bound(it, Datum::Instance(index), inverse);
                    allowed = declared.kind.allowed_sizes(bound(low)?, bound(high)?);
                }
                Ok((machine.inverse_users(index, inverse)?, allowed))
            });
            let (users, allowed) = match evaluated {
                Ok(evaluated) => evaluated,
                Err(stop) if matches!(*stop.0, Reason::FaultyData) && !any_derives => continue,
                // The next instance would only fail to derive the same references again.
                Err(stop) => {
                    return self.report_unchecked(
                        index,
                        &Attribute::new(model, inverse).to_string(),
                        stop,
                    );
                }
            };
            let stored = users
                .iter()
                .filter(|&&it| !population.shape_at(it as usize).derives(model, through));
            let stored = stored.count() as u64;
            let is_reported =
                stored > *literal.end() || (stored < *literal.start() && !any_derives);
            let may_lack_users =
                !population.document().is_complete() && (users.len() as u64) < *allowed.start();
            if !allowed.contains(&(users.len() as u64)) && !is_reported && !may_lack_users {
                let finding = || wrong_cardinality(population.at(index), inverse, allowed, &users);
                self.findings.general.report(Code::INVERSE_CARDINALITY, finding);
            }
        }
    }
}
