//! Supertypes, their constraints, and the chains that types form.

use super::builder::{Builder, Declared};
use crate::Result;
use crate::diagnostic::{Code, Diagnostics, MAX_SUPERTYPES};
use crate::express::domain::Combination;
use crate::express::model::{EntityId, Named, TypeId, Underlying};
use crate::express::parse::ast::{self, Name, SubtypeConstraint};

impl Builder<'_> {
    /// Finds the base of each type that renames another.
    pub(super) fn link_types(&mut self) -> Result<()> {
        let order = parents_first(self.types.len(), |index, nth| {
            let defined = &self.model.types[index];
            defined.underlying.renamed().or(defined.based_on).filter(|_| nth == 0).map(|id| id.0)
        });
        let order = order.map_err(|index| {
            let Declared { unit, name, .. } = self.types[index];
            let message = format!("the type {name} is defined in terms of itself");
            self.fault(Code::CIRCULAR_DECLARATION, unit, name, message)
        })?;
        for id in order.into_iter().map(TypeId) {
            if let Some(other) = self.model[id].underlying.renamed() {
                self.model[id].base = self.model[other].base;
            }
        }
        Ok(())
    }

    /// Warns of extensions that their base does not invite. What they mean is plain all the same.
    pub(super) fn review_extensions(&self, warnings: &mut Diagnostics) {
        let choices = |id: TypeId| match self.types[id.0].body {
            ast::Underlying::Enumeration(choices) | ast::Underlying::Select(choices) => {
                Some(choices)
            }
            ast::Underlying::Domain(_) => None,
        };
        for (defined, &Declared { unit, name, .. }) in self.model.types.iter().zip(&self.types) {
            let Some(base) = defined.based_on.and_then(choices) else { continue };
            let is_value = |item: &Named| {
                matches!(*item, Named::Type(id)
                    if !matches!(self.model.underlying(id), Underlying::Select(_)))
            };
            let problem = match &defined.underlying {
                _ if !base.extensible => "is based on a type that is not EXTENSIBLE",
                Underlying::Select(items) if base.entities_only && items.iter().any(is_value) => {
                    "adds a type that is no entity to a GENERIC_ENTITY select"
                }
                _ => continue,
            };
            let (code, unit) = (Code::IRREGULAR_EXTENSION, &self.scopes.units[unit]);
            warnings.report(code, || unit.fault(code, name, format!("{name} {problem}")));
        }
    }

    pub(super) fn trace_lineages(&mut self) -> Result<()> {
        let order = parents_first(self.entities.len(), |index, nth| {
            self.model.entities[index].supertypes.get(nth).map(|id| id.0)
        });
        let order = order.map_err(|index| {
            let Declared { unit, name, .. } = self.entities[index];
            let message = format!("the entity {name} is among its own supertypes");
            self.fault(Code::CIRCULAR_DECLARATION, unit, name, message)
        })?;
        // An ancestor that is reached twice counts only the first time.
        let mut last_heir = vec![None; order.len()];
        for entity in order.into_iter().map(EntityId) {
            let supertypes = self.model[entity].supertypes.iter();
            let mut lineage: Vec<_> = supertypes
                .flat_map(|&supertype| self.model[supertype].lineage.iter().copied())
                .filter(|ancestor| last_heir[ancestor.0].replace(entity) != Some(entity))
                .collect();
            if lineage.len() > MAX_SUPERTYPES {
                let Declared { unit, name, .. } = self.entities[entity.0];
                let message =
                    format!("{name} has more than {MAX_SUPERTYPES} direct and indirect supertypes");
                return Err(self.fault(Code::LIMIT_EXCEEDED, unit, name, message));
            }
            lineage.push(entity);
            self.model[entity].lineage = lineage;
            for supertype in self.model[entity].supertypes.clone() {
                self.model[supertype].subtypes.push(entity);
            }
        }
        Ok(())
    }

    /// Attaches supertype expressions and subtype constraints to the entities that they bind.
    pub(super) fn add_constraints(&mut self) -> Result<()> {
        for index in 0..self.entities.len() {
            let Declared { unit, body, .. } = self.entities[index];
            self.add_combination(EntityId(index), unit, body.subtypes.as_ref())?;
        }
        for (index, unit) in self.scopes.units.iter().enumerate() {
            for constraint in &unit.schema.constraints {
                self.add_constraint(index, constraint)?;
            }
        }
        Ok(())
    }

    fn add_constraint(&mut self, unit: usize, constraint: &SubtypeConstraint) -> Result<()> {
        let Some(supertype) = self.if_admitted(unit, &constraint.supertype)? else { return Ok(()) };
        self.model[supertype].is_abstract |= constraint.is_abstract;
        if !constraint.total_over.is_empty() {
            let names = constraint.total_over.iter();
            let subtypes = names.filter_map(|name| self.if_admitted(unit, name).transpose());
            let subtypes = subtypes.collect::<Result<_>>()?;
            self.model[supertype].total_over.push(subtypes);
        }
        self.add_combination(supertype, unit, constraint.subtypes.as_ref())
    }

    fn add_combination(
        &mut self,
        supertype: EntityId,
        unit: usize,
        combination: Option<&Combination<Name>>,
    ) -> Result<()> {
        if let Some(combination) = combination {
            let combination = combination.try_map(&mut |name| self.if_admitted(unit, name))?;
            self.model[supertype].combinations.push(combination);
        }
        Ok(())
    }

    /// Naming an entity in a constraint does not bring it into the schema.
    fn if_admitted(&mut self, unit: usize, name: &Name) -> Result<Option<EntityId>> {
        let item = self.scopes.require(unit, name)?;
        self.admitted.contains_key(&item).then(|| self.entity(unit, name)).transpose()
    }
}

/// Orders the nodes `0..count` so that each follows its parents, or returns one on a cycle.
fn parents_first(
    count: usize,
    nth_parent: impl Fn(usize, usize) -> Option<usize>,
) -> Result<Vec<usize>, usize> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        New,
        OnPath,
        Done,
    }
    let (mut states, mut order) = (vec![State::New; count], Vec::with_capacity(count));
    let mut path = Vec::new();
    for start in 0..count {
        if states[start] == State::New {
            path.push((start, 0));
        }
        while let Some((node, nth)) = path.pop() {
            states[node] = State::OnPath;
            let Some(parent) = nth_parent(node, nth) else {
                states[node] = State::Done;
                order.push(node);
                continue;
            };
            path.push((node, nth + 1));
            match states[parent] {
                State::New => path.push((parent, 0)),
                State::OnPath => return Err(parent),
                State::Done => {}
            }
        }
    }
    Ok(order)
}
