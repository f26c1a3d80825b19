//! Entity constructors and `||`.

use std::rc::Rc;

use super::datum::{Aggregate, Built, Datum};
use super::layout::{Layout, Slot};
use super::machine::{Machine, Outcome};
use crate::express::domain::{AggregateKind, Domain};
use crate::express::model::{AttributeId, EntityId};
use crate::express::population::Shape;

impl Machine<'_> {
    /// Builds an entity from the values of its own attributes, or of all that it has.
    pub(super) fn construct(&mut self, entity: EntityId, values: Vec<Datum>) -> Outcome<Datum> {
        let model = self.model;
        let has_all = values.len() != model[entity].own_parameters.len();
        let parts = if has_all { model[entity].lineage.clone() } else { vec![entity] };
        let attributes: Vec<_> =
            parts.iter().flat_map(|&part| &model[part].own_parameters).copied().collect();
        let mut typed = Vec::with_capacity(values.len());
        for (attribute, value) in attributes.into_iter().zip(values) {
            typed.push((attribute, self.conform_to_domain(value, &model[attribute].domain)?));
        }
        let mut entity = self.build(parts, typed)?;
        self.place_arrays(&mut entity)?;
        Ok(entity)
    }

    /// Gives each array of a new entity its lower bound, if that comes from other attributes.
    fn place_arrays(&mut self, entity: &mut Datum) -> Outcome<()> {
        let model = self.model;
        let Some(layout) = self.layout_of(entity)?.cloned() else { return Ok(()) };
        for (slot, &Slot { attribute, .. }) in layout.slots.iter().enumerate() {
            if let Domain::Aggregate(declared) = model.direct(&model[attribute].domain)
                && let (AggregateKind::Array, Some([low, _])) = (declared.kind, &declared.bounds)
                && low.is_computed()
                && let Some(low) = self.bound_if_known(low, entity.clone(), attribute)?
                && let Datum::Built(built) = entity
                && let Datum::Aggregate(mut array, tag) = built.values.members()[slot].clone()
            {
                self.reserve_copy(array.members().len())?;
                Rc::make_mut(&mut array).form.bounds[0] = Some(low);
                Rc::make_mut(built).values.replace(slot, Datum::Aggregate(array, tag));
            }
        }
        Ok(())
    }

    /// Joins the parts of entities into one. Each comes with the one part to take of it, if a group
    /// reference names one.
    pub(super) fn combine(&mut self, entities: &[(Datum, Option<EntityId>)]) -> Outcome<Datum> {
        let model = self.model;
        let mut parts = Vec::new();
        let mut values = Vec::new();
        for (entity, only) in entities {
            let Some(layout) = self.layout_of(entity)?.cloned() else {
                return Ok(Datum::Indeterminate);
            };
            let own = match (only, entity) {
                (Some(only), _) => vec![*only],
                (None, &Datum::Instance(index)) => {
                    self.population.shape_at(index as usize).entities.clone()
                }
                (None, _) => layout.parts.clone(),
            };
            for &attribute in own.iter().flat_map(|&part| &model[part].own_parameters) {
                let value = match (entity, layout.slot_of(attribute)) {
                    // In the whole, the attribute may be derived from parts that this one lacks.
                    (Datum::Built(built), Some(slot)) if only.is_none() => {
                        built.values.members()[slot].clone()
                    }
                    _ => self.attribute(entity, attribute)?,
                };
                values.push((attribute, value));
            }
            parts.extend(own);
        }
        self.build(parts, values)
    }

    fn build(
        &mut self,
        mut parts: Vec<EntityId>,
        values: Vec<(AttributeId, Datum)>,
    ) -> Outcome<Datum> {
        parts.sort_unstable();
        parts.dedup();
        let layout =
            Rc::clone(self.instances.built_layouts.entry(parts).or_insert_with_key(|parts| {
                let shape = Shape::new(self.model, parts.iter().copied().map(Some).collect(), true);
                Rc::new(Layout::new(self.model, self.program, &shape, false))
            }));
        self.spend(layout.slots.len())?;
        let mut slots = vec![Datum::Indeterminate; layout.slots.len()];
        for (attribute, value) in values {
            if let Some(slot) = layout.slot_of(attribute) {
                slots[slot] = value;
            }
        }
        let values = Aggregate::new(AggregateKind::List, slots);
        Self::checked(Datum::Built(Rc::new(Built { layout, values })))
    }
}
