//! Where the instances of one set of entities keep each attribute, and which types they have.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::datum::Datum;
use super::program::{AttributeName, Program};
use super::symbols::Symbol;
use super::type_names::TypeSet;
use crate::express::model::{AttributeId, EntityId, Model, Named};
use crate::express::population::Shape;
use crate::syntax::view::Position;

pub(super) struct Layout {
    /// The entity of each part. A built entity has only the parts that were constructed.
    pub(super) parts: Vec<EntityId>,
    pub(super) slots: Vec<Slot>,
    /// The attribute of each slot, as first declared. There are so few that a search beats hashing.
    originals: Vec<u32>,
    by_name: HashMap<Symbol, usize>,
    pub(super) types: TypeSet,
    /// The result of `TYPEOF`.
    pub(super) type_names: OnceCell<Datum>,
    /// Whether a keyword is one that the schema should have and lacks.
    pub(super) is_faulty: bool,
}

/// One attribute: explicit, derived or inverse.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// Its narrowest declaration.
    pub(super) attribute: AttributeId,
    /// Where a record has its parameter, if anywhere.
    pub(super) position: Option<Position>,
}

impl Layout {
    pub(super) fn new(model: &Model, program: &Program, shape: &Shape, is_faulty: bool) -> Self {
        let parts: Vec<_> = shape.parts.iter().flatten().copied().collect();
        let names = parts.iter().map(|&entity| program.type_names.of(Named::Entity(entity)));
        let mut layout = Self {
            types: program.type_names.closure(names.collect()),
            parts,
            slots: Vec::new(),
            originals: Vec::new(),
            by_name: HashMap::default(),
            type_names: OnceCell::new(),
            is_faulty,
        };
        // Supertypes come first, so a subtype's name hides an inherited one.
        for &id in shape.entities.iter().flat_map(|&entity| &model[entity].attributes) {
            let original = model[id].original;
            let slot = layout.slot_of(original).unwrap_or_else(|| {
                layout.originals.push(original.0 as u32);
                let attribute = model.declarations_in_force(&shape.entities, original)[0];
                layout.slots.push(Slot { attribute, position: shape.position(model, original) });
                layout.slots.len() - 1
            });
            if let Some(name) = program.attribute_names[id.0] {
                layout.by_name.insert(name, slot);
            }
        }
        layout
    }

    /// Returns the slot of an attribute, given as first declared.
    #[inline]
    pub(super) fn slot_of(&self, attribute: AttributeId) -> Option<usize> {
        self.originals.iter().position(|&it| it == attribute.0 as u32)
    }

    #[inline]
    pub(super) fn slot_named(&self, name: AttributeName) -> Option<usize> {
        name.expected
            .and_then(|it| self.slot_of(it))
            .or_else(|| self.by_name.get(&name.name).copied())
    }
}
