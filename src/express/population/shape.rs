//! What all instances with the same keywords have in common. A file has few such shapes, so their
//! entities and the positions of their parameters are worked out only once for each.

use std::borrow::Cow;
use std::sync::OnceLock;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::inference::{Inferred, entity_of};
#[cfg(feature = "serde")]
use crate::Diagnostic;
use crate::express::memo::Memo;
use crate::express::model::{AttributeId, EntityId, Model, Role};
use crate::syntax::view::Position;
use crate::{Document, Instance};

/// The entities of an instance, and where it writes the value of each attribute.
#[derive(Clone)]
pub(crate) struct Shape {
    pub(crate) is_complex: bool,
    /// The entity that each keyword names, in the order written. `None` is an unknown keyword.
    pub(crate) parts: Vec<Option<EntityId>>,
    /// Those entities and all their ancestors, with supertypes before their subtypes.
    pub(crate) entities: Vec<EntityId>,
    /// How many parameters each part must have.
    counts: Vec<usize>,
    /// One entry for each of `entities`, sorted by entity for a binary search.
    entries: Vec<Entry>,
    /// For the field names of each struct that has been read, where their values are.
    #[cfg(feature = "serde")]
    pub(in crate::express) fields: Memo<(RustNames, Result<Vec<Field>, Diagnostic>)>,
    /// For the variant names of each enum that has been read, the one that fits best.
    #[cfg(feature = "serde")]
    pub(in crate::express) variants: Memo<(RustNames, Option<&'static str>)>,
}

/// The names of a struct's fields or of an enum's variants, as `serde` gives them.
#[cfg(feature = "serde")]
pub(crate) type RustNames = &'static [&'static str];

/// The name of a struct's field, and the parameter that it is read from.
#[cfg(feature = "serde")]
pub(crate) type Field = (&'static str, Position);

/// Where an instance writes the attributes that one of its entities introduces.
#[derive(Clone)]
struct Entry {
    entity: EntityId,
    /// The position of the first of them, or `None` if a complex instance lacks the entity's part.
    start: Option<Position>,
}

impl Shape {
    #[inline]
    pub(crate) fn is_a(&self, entity: EntityId) -> bool {
        self.entry(entity).is_some()
    }

    /// Returns whether the schema has an entity for every keyword.
    #[inline]
    pub(crate) fn is_known(&self) -> bool {
        self.parts.iter().all(Option::is_some)
    }

    /// Returns whether an instance has this attribute, and derives its value.
    pub(crate) fn derives(&self, model: &Model, attribute: AttributeId) -> bool {
        self.is_a(model[model[attribute].original].owner)
            && model[model.declarations_in_force(&self.entities, attribute)[0]].role
                == Role::Derived
    }

    /// Returns the position of the part that holds the attributes which `entity` introduces.
    pub(crate) fn part_of(&self, entity: EntityId) -> Option<usize> {
        self.entry(entity)?.start.map(|start| start.part)
    }

    /// Returns where the value of an attribute, given as first declared, is written.
    #[inline]
    pub(crate) fn position(&self, model: &Model, attribute: AttributeId) -> Option<Position> {
        debug_assert_eq!(model[attribute].original, attribute);
        let start = self.entry(model[attribute].owner)?.start?;
        Some(Position {
            parameter: start.parameter + model[attribute].parameter_position?,
            ..start
        })
    }

    /// Returns the attributes, as first declared, for which the part at this position has
    /// parameters.
    pub(crate) fn parameters<'a>(
        &'a self,
        model: &'a Model,
        part: usize,
    ) -> impl Iterator<Item = AttributeId> + 'a {
        let owners = if self.is_complex { self.parts[part].as_slice() } else { &self.entities };
        owners.iter().flat_map(|&owner| &model[owner].own_parameters).copied()
    }

    /// Returns how many parameters the part at this position must have.
    #[inline]
    pub(crate) fn parameter_count(&self, part: usize) -> usize {
        self.counts[part]
    }

    /// Returns the attribute, as first declared, whose value is written at this position.
    pub(crate) fn attribute_at(&self, model: &Model, position: Position) -> Option<AttributeId> {
        self.parameters(model, position.part).nth(position.parameter)
    }

    #[inline]
    fn entry(&self, entity: EntityId) -> Option<&Entry> {
        let found = self.entries.binary_search_by_key(&entity, |entry| entry.entity);
        found.ok().map(|position| &self.entries[position])
    }

    pub(super) fn of(instance: Instance<'_>, model: &Model, inferred: &Inferred<'_>) -> Self {
        let entity = |keyword| {
            entity_of(keyword, instance.document(), model)
                .or_else(|| inferred.get(keyword).copied())
        };
        let parts: Vec<_> = instance.parts().map(|part| entity(part.keyword())).collect();
        Self::new(model, parts, instance.is_complex())
    }

    pub(in crate::express) fn new(
        model: &Model,
        parts: Vec<Option<EntityId>>,
        is_complex: bool,
    ) -> Self {
        let mut entities: Vec<_> =
            parts.iter().flatten().flat_map(|&entity| &model[entity].lineage).copied().collect();
        let mut entries = Vec::new();
        if is_complex {
            entities.sort_unstable_by_key(|&entity| (model[entity].lineage.len(), entity));
            entities.dedup();
            for (part, &entity) in parts.iter().enumerate() {
                if let Some(entity) = entity {
                    entries.push(Entry { entity, start: Some(Position { part, parameter: 0 }) });
                }
            }
            entries.extend(entities.iter().map(|&entity| Entry { entity, start: None }));
        } else {
            let mut parameter = 0;
            for &entity in &entities {
                entries.push(Entry { entity, start: Some(Position { part: 0, parameter }) });
                parameter += model[entity].own_parameters.len();
            }
        }
        // The sort is stable, so each entity keeps the entry of the first part that names it, if
        // any.
        entries.sort_by_key(|entry| entry.entity);
        entries.dedup_by_key(|entry| entry.entity);
        let mut shape = Self {
            is_complex,
            counts: Vec::new(),
            parts,
            entities,
            entries,
            #[cfg(feature = "serde")]
            fields: Memo::default(),
            #[cfg(feature = "serde")]
            variants: Memo::default(),
        };
        shape.counts =
            (0..shape.parts.len()).map(|part| shape.parameters(model, part).count()).collect();
        shape
    }
}

/// The shapes that one schema has been asked for, where there is no population to hold them: in
/// streams and editors.
pub(in crate::express) struct Shapes {
    /// The shape of a simple instance, by entity.
    simple: Box<[OnceLock<Box<Shape>>]>,
    others: Memo<Shape>,
}

impl Shapes {
    pub(in crate::express) fn new(model: &Model) -> Self {
        Self {
            simple: model.entities.iter().map(|_| OnceLock::new()).collect(),
            others: Memo::default(),
        }
    }

    /// Returns the shape of an instance whose parts have these long names.
    pub(in crate::express) fn get<'k>(
        &self,
        model: &Model,
        names: impl Iterator<Item = &'k str>,
        is_complex: bool,
    ) -> Cow<'_, Shape> {
        let parts: SmallVec<[_; 8]> = names.map(|name| model.entity_named(name)).collect();
        let make = || Shape::new(model, parts.to_vec(), is_complex);
        match *parts {
            [Some(entity)] if !is_complex => {
                Cow::Borrowed(self.simple[entity.0].get_or_init(|| Box::new(make())))
            }
            _ => self.others.get(|it| it.is_complex == is_complex && it.parts == *parts, make),
        }
    }
}

/// Numbers the distinct sequences of keywords in a document. Returns a sample instance for each
/// sequence, and for each instance the number of its sequence.
pub(super) fn number_shapes<'a>(document: &'a Document<'a>) -> (Vec<Instance<'a>>, Vec<u32>) {
    let mut samples = Vec::new();
    let mut add = |instance| {
        samples.push(instance);
        samples.len() as u32 - 1
    };
    let mut simple = vec![None; document.keyword_numbers()];
    let mut complex = HashMap::<Vec<&[u8]>, u32>::default();
    let mut keywords = Vec::new();
    let numbers = document.instances().map(|instance| {
        if !instance.is_complex() {
            return *simple[instance.keyword_number()].get_or_insert_with(|| add(instance));
        }
        keywords.clear();
        keywords.extend(instance.record().parts().map(|part| part.keyword_bytes()));
        match complex.get(&keywords) {
            Some(&number) => number,
            None => *complex.entry(keywords.clone()).or_insert(add(instance)),
        }
    });
    let numbers = numbers.collect();
    (samples, numbers)
}
