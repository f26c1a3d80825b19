//! Checks whether one instance may combine a set of entities.

use foldhash::{HashMap, HashSet};

use crate::Code;
use crate::express::domain::{Combination, Operator};
use crate::express::model::{EntityId, Model};
use crate::express::population::Shape;

/// Returns the code and message of each thing that is wrong with a shape's set of entities.
pub(super) fn problems(model: &Model, shape: &Shape) -> Vec<(Code, String)> {
    let mut problems = Vec::new();
    if shape.is_complex {
        problems.extend(problems_of_parts(model, shape));
        if let Some(problem) = unrelated_entities(model, shape) {
            problems.push(problem);
        }
    }
    let with_subtype: HashSet<_> =
        shape.entities.iter().flat_map(|&id| &model[id].supertypes).collect();
    for entity in &shape.entities {
        let definition = &model[*entity];
        let name = &definition.name;
        if definition.is_abstract && !with_subtype.contains(entity) {
            let message = format!("{name} is abstract: expected one of its subtypes, found none");
            problems.push((Code::ABSTRACT_ENTITY, message));
        }
        for subtypes in &definition.total_over {
            if !subtypes.iter().any(|&subtype| shape.is_a(subtype)) {
                let wanted = model.list_names(subtypes.iter().copied());
                let message = format!("every {name} must also be one of {wanted}; this is none");
                problems.push((Code::ILLEGAL_COMBINATION, message));
            }
        }
        for combination in &definition.combinations {
            if let Some(breach) = evaluate(model, combination, shape).breach {
                let message = format!("among the subtypes of {name}, {}", breach.describe(model));
                problems.push((Code::ILLEGAL_COMBINATION, message));
            }
        }
    }
    problems
}

/// Checks that a complex instance has one part for each of its entities, in the alphabetical order
/// of their long names.
fn problems_of_parts(model: &Model, shape: &Shape) -> Vec<(Code, String)> {
    let mut problems = Vec::new();
    let parts = || shape.parts.iter().flatten().copied();
    let missing = shape.entities.iter().copied().filter(|&entity| shape.part_of(entity).is_none());
    if missing.clone().next().is_some() {
        let message = format!(
            "expected a part for each supertype, found none for {}",
            model.list_names(missing)
        );
        problems.push((Code::MISSING_PART, message));
    }
    let upper = |entity: EntityId| model[entity].name.bytes().map(|byte| byte.to_ascii_uppercase());
    let repeated = parts().enumerate().find(|&(part, entity)| shape.part_of(entity) != Some(part));
    let out_of_order = parts().zip(parts().skip(1)).find(|&(one, next)| upper(one).gt(upper(next)));
    if let Some((_, entity)) = repeated {
        let message = format!("expected one part for {}, found several", model[entity].name);
        problems.push((Code::ILLEGAL_COMBINATION, message));
    } else if let Some((one, next)) = out_of_order {
        let [one, next] = [one, next].map(|entity| &model[entity].name);
        let message =
            format!("expected the parts in alphabetical order, found {one} before {next}");
        problems.push((Code::PART_ORDER, message));
    }
    problems
}

/// Checks that subtype relations connect all the entities of an instance with each other.
fn unrelated_entities(model: &Model, shape: &Shape) -> Option<(Code, String)> {
    let mut neighbours = HashMap::<EntityId, Vec<EntityId>>::default();
    for &entity in &shape.entities {
        for &supertype in &model[entity].supertypes {
            neighbours.entry(entity).or_default().push(supertype);
            neighbours.entry(supertype).or_default().push(entity);
        }
    }
    let first = *shape.entities.first()?;
    let mut reached = HashSet::default();
    let mut pending = vec![first];
    while let Some(entity) = pending.pop() {
        reached.insert(entity);
        pending.extend(neighbours.remove(&entity).into_iter().flatten());
    }
    let apart = *shape.entities.iter().find(|entity| !reached.contains(entity))?;
    let [first, apart] = [first, apart].map(|entity| &model[entity].name);
    Some((
        Code::ILLEGAL_COMBINATION,
        format!("no part is a subtype that links {first} with {apart}"),
    ))
}

/// The result of holding an instance against a supertype expression.
#[derive(Default)]
struct Evaluation {
    /// The subtypes in the expression that the instance has, sorted.
    present: Vec<EntityId>,
    /// Why the expression does not allow those together, if it does not.
    breach: Option<Breach>,
}

/// The way in which an instance breaks a supertype expression.
#[derive(Clone)]
enum Breach {
    /// These subtypes are in different operands of a ONEOF.
    Excluded(Vec<EntityId>),
    /// These subtypes are in an AND, but another of its operands is absent.
    Alone(Vec<EntityId>),
}

/// Holds a shape against a supertype expression.
///
/// Long forms often name one subtype in several operands. It is then enough that one satisfied
/// operand accounts for the subtype.
fn evaluate(
    model: &Model,
    combination: &Combination<Option<EntityId>>,
    shape: &Shape,
) -> Evaluation {
    let (operator, operands) = match combination {
        Combination::Subtype(subtype) => {
            let present = subtype.filter(|&subtype| shape.is_a(subtype)).into_iter().collect();
            return Evaluation { present, breach: None };
        }
        Combination::Joined(operator, operands) => (operator, operands),
    };
    let evaluations = operands.iter().map(|operand| evaluate(model, operand, shape));
    let involved: Vec<_> = evaluations.filter(|operand| !operand.present.is_empty()).collect();
    if involved.is_empty() {
        return Evaluation::default();
    }
    let present = union(involved.iter());
    let satisfied = || involved.iter().filter(|operand| operand.breach.is_none());
    let covers_all = |operand: &Evaluation| operand.present.len() == present.len();
    let inner_breach = || involved.iter().find_map(|operand| operand.breach.clone());
    // Some published schemas declare an entity that inherits from several operands of their own
    // ONEOF. A file that uses such an entity is not to blame.
    let inherits_all =
        |&entity: &EntityId| present.iter().all(|&subtype| model.is_a(entity, subtype));
    let breach = match operator {
        Operator::OneOf if satisfied().any(covers_all) => None,
        Operator::OneOf if involved.iter().any(covers_all) => inner_breach(),
        Operator::OneOf if shape.entities.iter().any(inherits_all) => None,
        Operator::OneOf => Some(Breach::Excluded(present.clone())),
        Operator::And if involved.len() < operands.len() => Some(Breach::Alone(present.clone())),
        Operator::And => inner_breach(),
        Operator::AndOr if union(satisfied()) == present => None,
        Operator::AndOr => inner_breach(),
    };
    Evaluation { present, breach }
}

fn union<'a>(operands: impl Iterator<Item = &'a Evaluation>) -> Vec<EntityId> {
    let mut all: Vec<_> = operands.flat_map(|operand| &operand.present).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl Breach {
    fn describe(self, model: &Model) -> String {
        match self {
            Self::Excluded(subtypes) => {
                format!("a ONEOF forbids the combination of {}", model.list_names(subtypes))
            }
            Self::Alone(subtypes) => {
                format!("an AND requires another subtype beside {}", model.list_names(subtypes))
            }
        }
    }
}
