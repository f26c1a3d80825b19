//! The checks that span instances: UNIQUE rules and the cardinalities of inverse attributes.

use foldhash::HashMap;

use super::equality::Fingerprint;
use crate::diagnostic::abridged;
use crate::express::domain::{AggregateKind, Domain};
use crate::express::model::{AttributeId, EntityId, Role, UniqueRule};
use crate::express::{Attribute, Object, Population};
use crate::{Code, Diagnostic, Diagnostics};

/// An instance is passed over if one of the values is unset or derived.
pub(super) fn check_unique(
    population: &Population<'_>,
    entity: EntityId,
    rule: &UniqueRule,
    found: &mut Diagnostics,
) {
    let (model, indexes) = (population.model, population.indexes_of(entity));
    let mut owners = HashMap::with_capacity_and_hasher(indexes.len(), Default::default());
    for object in indexes.into_iter().map(|index| population.at(index)) {
        let value = |&id: &AttributeId| (object.value(model[id].original), &*model[id].domain);
        let Some(print) = Fingerprint::of(model, rule.attributes.iter().map(value)) else {
            continue;
        };
        let first = *owners.entry(print).or_insert(object.id());
        if first == object.id() {
            continue;
        }
        found.report(Code::NOT_UNIQUE, || {
            let names = abridged(rule.attributes.iter().map(|&id| &*model[id].name));
            let values = rule.attributes.iter().filter_map(|id| Some(value(id).0?.describe()));
            let (entity, values) = (&model[entity].name, abridged(values));
            let label = rule.label.as_ref().map_or_else(String::new, |label| format!(" ({label})"));
            let message = format!(
                "{entity}: expected a unique {names}{label}, found {values}, as in {first}"
            );
            object.locate(rule.attributes[0], Diagnostic::new(Code::NOT_UNIQUE, message))
        });
    }
}

pub(super) fn check_inverse(
    population: &Population<'_>,
    inverse: AttributeId,
    found: &mut Diagnostics,
) {
    let (model, definition) = (population.model, &population.model[inverse]);
    let Role::Inverse { user, through } = definition.role else { return };
    let ((least, most), counts_repeats) = match &*definition.domain {
        Domain::Aggregate(aggregate) => (aggregate.sizes(), aggregate.kind == AggregateKind::Bag),
        _ => ((1, 1), false),
    };
    // Users that are derived are not in the file.
    if (least, most) == (0, u64::MAX) || model[through].rank.is_none() {
        return;
    }
    let links = population.links(through);
    let suspects = match least {
        0 => {
            links.targets().filter(|&at| population.at(at).shape().is_a(definition.owner)).collect()
        }
        _ => population.indexes_of(definition.owner),
    };
    let has_unknowns = population.shapes.iter().any(|shape| !shape.is_known());
    let mut users = Vec::new();
    for index in suspects {
        users.clear();
        users.extend(links.to(index as usize).iter().map(|link| link.user));
        users.retain(|&index| population.shape_at(index as usize).is_a(user));
        if !counts_repeats {
            users.dedup();
        }
        let (count, object) = (users.len() as u64, population.at(index));
        if count > most
            || (count < least && !may_have_hidden_users(population, object, has_unknowns))
        {
            found.report(Code::INVERSE_CARDINALITY, || {
                let [inverse, through] = [inverse, through].map(|id| Attribute::new(model, id));
                let ids = abridged(users.iter().map(|&index| population.at(index).id()));
                let message = format!(
                    "{inverse}: expected {} {} to refer to it through {through}, found {}",
                    range_in_words(least, most),
                    model[user].name,
                    if count == 0 { "none".to_owned() } else { format!("{count} ({ids})") },
                );
                object.instance().locate(Diagnostic::new(Code::INVERSE_CARDINALITY, message))
            });
        }
    }
}

/// The missing user may be a record that was lost, or one of an entity that the schema lacks.
fn may_have_hidden_users(
    population: &Population<'_>,
    object: Object<'_>,
    has_unknowns: bool,
) -> bool {
    let is_unknown = |user: crate::Instance<'_>| !population.shape_at(user.index()).is_known();
    !population.document().is_complete()
        || (has_unknowns && object.instance().users().any(is_unknown))
}

fn range_in_words(least: u64, most: u64) -> String {
    match (least, most) {
        (_, u64::MAX) => format!("at least {least}"),
        (0, _) => format!("at most {most}"),
        _ if least == most => format!("exactly {least}"),
        _ => format!("{least} to {most}"),
    }
}
