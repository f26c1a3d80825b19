//! Whether one instance may be of a set of entities.

use foldhash::{HashMap, HashSet};

use crate::Code;
use crate::express::domain::{Combination, Operator};
use crate::express::model::{EntityId, Model};
use crate::express::population::Shape;

pub(super) fn faults(model: &Model, shape: &Shape) -> Vec<(Code, String)> {
    let mut faults = Vec::new();
    if shape.is_complex {
        faults.extend(written_parts(model, shape));
        faults.extend(unrelated(model, shape));
    }
    let with_subtype: HashSet<_> =
        shape.types.iter().flat_map(|&id| &model[id].supertypes).collect();
    for entity in &shape.types {
        let definition = &model[*entity];
        let name = &definition.name;
        if definition.is_abstract && !with_subtype.contains(entity) {
            let message = format!("{name} is abstract: expected one of its subtypes, found none");
            faults.push((Code::ABSTRACT_ENTITY, message));
        }
        for subtypes in &definition.total_over {
            if !subtypes.iter().any(|&subtype| shape.is_a(subtype)) {
                let wanted = model.list(subtypes.iter().copied());
                let message = format!("every {name} must also be one of {wanted}; this is none");
                faults.push((Code::ILLEGAL_COMBINATION, message));
            }
        }
        for combination in &definition.combinations {
            if let Some(breach) = judge(model, combination, shape).breach {
                let message = format!("among the subtypes of {name}, {}", breach.words(model));
                faults.push((Code::ILLEGAL_COMBINATION, message));
            }
        }
    }
    faults
}

/// A complex instance writes each of its entities once, in the order of their long names.
fn written_parts(model: &Model, shape: &Shape) -> Vec<(Code, String)> {
    let mut faults = Vec::new();
    let parts = || shape.parts.iter().flatten().copied();
    let missing = shape.types.iter().copied().filter(|&entity| shape.part_of(entity).is_none());
    if missing.clone().next().is_some() {
        let message =
            format!("expected a part for each supertype, found none for {}", model.list(missing));
        faults.push((Code::MISSING_PART, message));
    }
    let upper = |entity: EntityId| model[entity].name.bytes().map(|byte| byte.to_ascii_uppercase());
    let repeated = parts().enumerate().find(|&(part, entity)| shape.part_of(entity) != Some(part));
    let descent = parts().zip(parts().skip(1)).find(|&(one, next)| upper(one).gt(upper(next)));
    if let Some((_, entity)) = repeated {
        let message = format!("expected one part for {}, found several", model[entity].name);
        faults.push((Code::ILLEGAL_COMBINATION, message));
    } else if let Some((one, next)) = descent {
        let (one, next) = (&model[one].name, &model[next].name);
        let message =
            format!("expected the parts in alphabetical order, found {one} before {next}");
        faults.push((Code::PART_ORDER, message));
    }
    faults
}

/// Inheritance must link all the entities of an instance.
fn unrelated(model: &Model, shape: &Shape) -> Option<(Code, String)> {
    let mut neighbours = HashMap::<EntityId, Vec<EntityId>>::default();
    for &entity in &shape.types {
        for &supertype in &model[entity].supertypes {
            neighbours.entry(entity).or_default().push(supertype);
            neighbours.entry(supertype).or_default().push(entity);
        }
    }
    let first = *shape.types.first()?;
    let (mut reached, mut pending) = (HashSet::default(), vec![first]);
    while let Some(entity) = pending.pop() {
        reached.insert(entity);
        pending.extend(neighbours.remove(&entity).into_iter().flatten());
    }
    let apart = *shape.types.iter().find(|entity| !reached.contains(entity))?;
    let (first, apart) = (&model[first].name, &model[apart].name);
    Some((
        Code::ILLEGAL_COMBINATION,
        format!("no part is a subtype that links {first} with {apart}"),
    ))
}

/// The subtypes in an expression that the instance has, and what keeps them from being together.
#[derive(Default)]
struct Judged {
    /// Sorted.
    present: Vec<EntityId>,
    breach: Option<Breach>,
}

#[derive(Clone)]
enum Breach {
    /// These are in different operands of a ONEOF.
    Excluded(Vec<EntityId>),
    /// These are in an AND that has an operand with none.
    Alone(Vec<EntityId>),
}

/// Long forms name one subtype in several operands. It is then enough that one operand which
/// holds accounts for it.
fn judge(model: &Model, combination: &Combination<Option<EntityId>>, shape: &Shape) -> Judged {
    let (operator, operands) = match combination {
        Combination::Subtype(subtype) => {
            let present = subtype.filter(|&subtype| shape.is_a(subtype)).into_iter().collect();
            return Judged { present, breach: None };
        }
        Combination::Joined(operator, operands) => (operator, operands),
    };
    let judged = operands.iter().map(|operand| judge(model, operand, shape));
    let involved: Vec<_> = judged.filter(|operand| !operand.present.is_empty()).collect();
    if involved.is_empty() {
        return Judged::default();
    }
    let present = union(involved.iter());
    let sound = || involved.iter().filter(|operand| operand.breach.is_none());
    let covers_all = |operand: &Judged| operand.present.len() == present.len();
    let inner = || involved.iter().find_map(|operand| operand.breach.clone());
    // Published schemas declare entities that their own ONEOF forbids. That is no fault of a file.
    let inherits_all =
        |&entity: &EntityId| present.iter().all(|&subtype| model.is_a(entity, subtype));
    let breach = match operator {
        Operator::OneOf if sound().any(covers_all) => None,
        Operator::OneOf if involved.iter().any(covers_all) => inner(),
        Operator::OneOf if shape.types.iter().any(inherits_all) => None,
        Operator::OneOf => Some(Breach::Excluded(present.clone())),
        Operator::And if involved.len() < operands.len() => Some(Breach::Alone(present.clone())),
        Operator::And => inner(),
        Operator::AndOr if union(sound()) == present => None,
        Operator::AndOr => inner(),
    };
    Judged { present, breach }
}

fn union<'a>(operands: impl Iterator<Item = &'a Judged>) -> Vec<EntityId> {
    let mut all: Vec<_> = operands.flat_map(|operand| &operand.present).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl Breach {
    fn words(self, model: &Model) -> String {
        match self {
            Self::Excluded(subtypes) => {
                format!("a ONEOF forbids the combination of {}", model.list(subtypes))
            }
            Self::Alone(subtypes) => {
                format!("an AND requires another subtype beside {}", model.list(subtypes))
            }
        }
    }
}
