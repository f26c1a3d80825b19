//! The checks that span instances: UNIQUE rules and the cardinalities of inverse attributes.

use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::equality::CanonicalForm;
use crate::diagnostic::abridged;
use crate::express::domain::{AggregateKind, Domain};
use crate::express::model::{AttributeId, EntityId, Role, UniqueRule};
use crate::express::{Attribute, Object, Population};
use crate::{Code, Diagnostic, Diagnostics, Id};

/// Reports each instance of `entity` that has the same values for a rule's attributes as an earlier
/// one. An instance is passed over if one of those values is unset or derived.
pub(super) fn check_unique(
    population: &Population<'_>,
    entity: EntityId,
    rule: &UniqueRule,
    diagnostics: &mut Diagnostics,
) {
    let model = population.model;
    let indexes = population.indexes_of(entity);
    let mut first_with_values =
        HashMap::with_capacity_and_hasher(indexes.len(), Default::default());
    for object in indexes.into_iter().map(|index| population.at(index)) {
        let value = |&id: &AttributeId| (object.value(model[id].original), &*model[id].domain);
        let Some(form) = CanonicalForm::of(model, rule.attributes.iter().map(value)) else {
            continue;
        };
        let first = *first_with_values.entry(form).or_insert(object.id());
        if first == object.id() {
            continue;
        }
        diagnostics.report(Code::NOT_UNIQUE, || {
            let values = rule.attributes.iter().filter_map(|id| Some(value(id).0?.describe()));
            not_unique(object, entity, rule, abridged(values), first)
        });
    }
}

/// Makes the error for an object that has the same `values` for a rule as the instance `first`.
pub(crate) fn not_unique(
    object: Object<'_>,
    entity: EntityId,
    rule: &UniqueRule,
    values: String,
    first: Id,
) -> Diagnostic {
    let model = object.population().model;
    let names = abridged(rule.attributes.iter().map(|&id| &*model[id].name));
    let entity = &model[entity].name;
    let label = rule.label.as_ref().map_or_else(String::new, |label| format!(" ({label})"));
    let message =
        format!("{entity}: expected a unique {names}{label}, found {values}, as in {first}");
    object.locate(rule.attributes[0], Diagnostic::new(Code::NOT_UNIQUE, message))
}

/// Reports each instance that has too few or too many users for an inverse attribute. If some users
/// derive their reference, only evaluating can tell whether there are too few.
pub(super) fn check_inverse(
    population: &Population<'_>,
    inverse: AttributeId,
    diagnostics: &mut Diagnostics,
) {
    let model = population.model;
    let definition = &model[inverse];
    let Role::Inverse { user, through } = definition.role else { return };
    let counts_repeats =
        matches!(&*definition.domain, Domain::Aggregate(it) if it.kind == AggregateKind::Bag);
    let (least, most) = definition.domain.allowed_users().into_inner();
    let least = if population.any_derives(through) { 0 } else { least };
    // There is nothing to check if any number will do, or if the file does not store `through`.
    if (least, most) == (0, u64::MAX) || model[through].parameter_position.is_none() {
        return;
    }
    let links = population.links(through);
    // Without a lower bound, only an instance that has users can have the wrong number of them.
    let suspects = match least {
        0 => links
            .targets()
            .filter(|&index| population.at(index).shape().is_a(definition.owner))
            .collect(),
        _ => population.indexes_of(definition.owner),
    };
    let has_unknowns = population.shapes().iter().any(|shape| !shape.is_known());
    let mut users = Vec::new();
    for index in suspects {
        users.clear();
        users.extend(links.to(index as usize).iter().map(|link| link.user));
        users.retain(|&index| population.shape_at(index as usize).is_a(user));
        if !counts_repeats {
            users.dedup();
        }
        let count = users.len() as u64;
        let object = population.at(index);
        if count > most
            || (count < least && !may_have_hidden_users(population, object, has_unknowns))
        {
            diagnostics.report(Code::INVERSE_CARDINALITY, || {
                wrong_cardinality(object, inverse, least..=most, &users)
            });
        }
    }
}

/// Makes the error for an object that has too few or too many `users` for an inverse attribute.
pub(crate) fn wrong_cardinality(
    object: Object<'_>,
    inverse: AttributeId,
    allowed: RangeInclusive<u64>,
    users: &[u32],
) -> Diagnostic {
    let population = object.population();
    let model = population.model;
    let Role::Inverse { user, through } = model[inverse].role else {
        unreachable!("it is an inverse")
    };
    let wanted = range_in_words(allowed);
    let [inverse, through] = [inverse, through].map(|id| Attribute::new(model, id));
    let ids = abridged(users.iter().map(|&index| population.at(index).id()));
    let found =
        if users.is_empty() { "none".to_owned() } else { format!("{} ({ids})", users.len()) };
    let user = &model[user].name;
    let message = format!(
        "{inverse}: expected {wanted} {user} to refer to it through {through}, found {found}"
    );
    object.instance().locate(Diagnostic::new(Code::INVERSE_CARDINALITY, message))
}

/// Returns whether the object may have users that were not counted: records that could not be read,
/// or instances of entities that the schema lacks.
fn may_have_hidden_users(
    population: &Population<'_>,
    object: Object<'_>,
    has_unknowns: bool,
) -> bool {
    let is_unknown = |user: crate::Instance<'_>| !population.shape_at(user.index()).is_known();
    !population.document().is_complete()
        || (has_unknowns && object.instance().users().any(is_unknown))
}

pub(crate) fn range_in_words(range: RangeInclusive<u64>) -> String {
    let (least, most) = range.into_inner();
    match (least, most) {
        (_, u64::MAX) => format!("at least {least}"),
        (0, _) => format!("at most {most}"),
        _ if least == most => format!("exactly {least}"),
        _ => format!("{least} to {most}"),
    }
}
