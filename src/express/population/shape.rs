//! What instances with the same keywords have in common, worked out once for them all.

use foldhash::HashMap;

use super::inference::{Inferred, entity_of};
use crate::express::model::{AttributeId, EntityId, Model};
use crate::{Document, Instance};

pub(crate) struct Shape {
    pub(crate) is_complex: bool,
    /// The entity that each keyword names, in the order written.
    pub(crate) parts: Vec<Option<EntityId>>,
    /// Those entities and their ancestors, supertypes first.
    pub(crate) types: Vec<EntityId>,
    /// The same, sorted, each with the place of its first own parameter if it is written.
    starts: Vec<(EntityId, Option<Position>)>,
}

/// A part of an instance, and a parameter of that part.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub(crate) part: usize,
    pub(crate) index: usize,
}

impl Shape {
    #[inline]
    pub(crate) fn is_a(&self, entity: EntityId) -> bool {
        self.entry(entity).is_some()
    }

    pub(crate) fn is_known(&self) -> bool {
        self.parts.iter().all(Option::is_some)
    }

    /// The part that holds the attributes which `entity` introduces.
    pub(crate) fn part_of(&self, entity: EntityId) -> Option<usize> {
        self.entry(entity)?.map(|start| start.part)
    }

    /// Where the value of an attribute, as first declared, is written.
    #[inline]
    pub(crate) fn position(&self, model: &Model, attribute: AttributeId) -> Option<Position> {
        let start = self.entry(model[attribute].owner)??;
        Some(Position { index: start.index + model[attribute].rank?, ..start })
    }

    /// The attributes, as first declared, that the part at this position has parameters for.
    pub(crate) fn parameters<'a>(
        &'a self,
        model: &'a Model,
        part: usize,
    ) -> impl Iterator<Item = AttributeId> + 'a {
        let owners = if self.is_complex { self.parts[part].as_slice() } else { &self.types };
        owners.iter().flat_map(|&owner| &model[owner].stored).copied()
    }

    #[inline]
    fn entry(&self, entity: EntityId) -> Option<Option<Position>> {
        let found = self.starts.binary_search_by_key(&entity, |&(entity, _)| entity);
        found.ok().map(|found| self.starts[found].1)
    }

    pub(super) fn of(instance: Instance<'_>, model: &Model, inferred: &Inferred<'_>) -> Self {
        let entity = |keyword| {
            entity_of(keyword, instance.document(), model)
                .or_else(|| inferred.get(keyword).copied())
        };
        let parts: Vec<_> = instance.parts().map(|part| entity(part.keyword())).collect();
        let mut types: Vec<_> =
            parts.iter().flatten().flat_map(|&entity| &model[entity].lineage).copied().collect();
        let mut starts = Vec::new();
        if instance.is_complex() {
            types.sort_unstable_by_key(|&entity| (model[entity].lineage.len(), entity));
            types.dedup();
            let written = parts
                .iter()
                .enumerate()
                .filter_map(|(part, &entity)| Some((entity?, Some(Position { part, index: 0 }))));
            starts.extend(written.chain(types.iter().map(|&entity| (entity, None))));
        } else {
            let mut index = 0;
            for &entity in &types {
                starts.push((entity, Some(Position { part: 0, index })));
                index += model[entity].stored.len();
            }
        }
        // Of a part that is written twice, the first counts.
        starts.sort_by_key(|&(entity, _)| entity);
        starts.dedup_by_key(|&mut (entity, _)| entity);
        Self { is_complex: instance.is_complex(), parts, types, starts }
    }
}

/// One instance for each distinct run of keywords, and for each instance the number of its run.
pub(super) fn classify<'a>(document: &'a Document<'a>) -> (Vec<Instance<'a>>, Vec<u32>) {
    let mut examples = Vec::new();
    let mut add = |instance| {
        examples.push(instance);
        examples.len() as u32 - 1
    };
    let mut simple = vec![None; document.keyword_numbers()];
    let (mut complex, mut keywords) = (HashMap::<Vec<&[u8]>, u32>::default(), Vec::new());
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
    (examples, numbers)
}
