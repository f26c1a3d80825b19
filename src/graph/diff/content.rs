//! The one pass over the text of a file, which hashes each instance on its own.
//!
//! It lists the references as it goes. It has to decode every value anyway, and it needs them in
//! the order of the sorted parts, so the document's own lists of references would not serve.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::RandomState;

use super::compare::Comparison;
use super::hashing::{ValueHasher, Visitor};
use super::refinement::Place;
use super::schemas::{Plan, sorted_parts};
use super::tolerance::Blend;
use crate::diagnostic::Id;
use crate::document::lists::{Lists, Node};
use crate::document::{Document, Instance};
use crate::express::Schema;
use crate::product;
use crate::syntax::{List, Value};

/// What the pass finds. Each field becomes the one of `HashedFile` with the same name.
pub(super) struct Content {
    pub(super) keywords: Vec<u64>,
    pub(super) own: Vec<u64>,
    pub(super) references: Lists,
    pub(super) places: Option<Lists<Place>>,
    pub(super) blends: Vec<Blend>,
    pub(super) is_left_out: Vec<bool>,
}

impl Content {
    pub(super) fn read(comparison: &Comparison<'_>, side: usize) -> Self {
        let document = comparison.documents()[side];
        let hashing = comparison.hashing();
        let schemas = comparison.schemas();
        let collector = Collector {
            references: Lists::with_capacity(document.len()),
            places: schemas.map(|_| Lists::with_capacity(document.len())),
            ignored_targets: Vec::new(),
            blend: Blend::default(),
            reals: 0,
        };
        let mut values = comparison.value_hasher(side, collector);
        let mut keywords = Vec::with_capacity(document.len());
        let mut own = Vec::with_capacity(document.len());
        let mut blends = Vec::new();
        // The hash of each keyword that was met in a simple instance, by the keyword's number.
        let mut known_keywords = vec![None; document.keyword_numbers()];
        document.instances().for_each(|instance| {
            let mut hasher = hashing.seed.build_hasher();
            let mut write = |params| values.write_in_order(params, Place::default(), &mut hasher);
            if let Some(schemas) = schemas {
                write_by_plan(&mut values, instance, schemas.plan(side, instance), &mut hasher);
            } else if instance.is_complex() {
                sorted_parts(instance).iter().for_each(|(_, part)| write(part.params()));
            } else {
                instance.parts().for_each(|part| write(part.params()));
            }
            let keywords_hash = if instance.is_complex() {
                hash_keywords(instance, &hashing.seed)
            } else {
                let known = &mut known_keywords[instance.keyword_number()];
                *known.get_or_insert_with(|| hash_keywords(instance, &hashing.seed))
            };
            hasher.write_u64(keywords_hash);
            keywords.push(keywords_hash);
            own.push(hasher.finish());
            values.visitor.end_lists();
            if hashing.has_tolerance() {
                blends.push(values.visitor.take_blend());
            }
        });

        let Collector { references, places, ignored_targets, .. } = values.visitor;
        let mut content =
            Self { keywords, own, references, places, blends, is_left_out: Vec::new() };
        if !ignored_targets.is_empty() {
            content.leave_out(document, schemas.map(|it| it.schema(side)), ignored_targets);
        }
        content
    }

    /// Takes out of the graph all that is used only through ignored attributes, directly or not.
    /// Products and elements stay, because they count whether or not anything refers to them.
    fn leave_out(
        &mut self,
        document: &Document<'_>,
        schema: Option<&Schema>,
        ignored_targets: Vec<Node>,
    ) {
        let mut is_left_out = vec![false; document.len()];
        self.mark_below(ignored_targets, &mut is_left_out, true);

        let others = (0..document.len()).filter(|&index| !is_left_out[index]);
        let mut in_use: Vec<_> =
            others.flat_map(|index| self.references.of(index as Node)).copied().collect();
        let anchored = document.outline().anchors().iter().flat_map(|it| it.references());
        in_use.extend(anchored.filter_map(|id| Some(document.index_of(id)? as Node)));
        let objects = product::independent_instances(document, schema);
        in_use.extend(objects.iter().map(|it| it.index() as Node));
        self.mark_below(in_use, &mut is_left_out, false);

        self.references = emptied(&self.references, &is_left_out);
        self.places = self.places.as_ref().map(|places| emptied(places, &is_left_out));
        self.is_left_out = is_left_out;
    }

    /// Gives a mark to some instances and to all below them, but stops at any that has it already.
    fn mark_below(&self, mut pending: Vec<Node>, marks: &mut [bool], mark: bool) {
        while let Some(node) = pending.pop() {
            if marks[node as usize] != mark {
                marks[node as usize] = mark;
                pending.extend(self.references.of(node));
            }
        }
    }
}

/// Returns a copy of `lists` in which the marked ones are empty.
fn emptied<T: Copy + Default>(lists: &Lists<T>, is_marked: &[bool]) -> Lists<T> {
    let mut copy = Lists::with_capacity(lists.len());
    for (&is_marked, list) in is_marked.iter().zip(0..) {
        if !is_marked {
            lists.of(list).iter().for_each(|&member| copy.push(member));
        }
        copy.end_list();
    }
    copy
}

/// Hashes the parameters of an instance as its schema says.
#[inline(never)]
fn write_by_plan(
    values: &mut ValueHasher<'_, Collector>,
    instance: Instance<'_>,
    plan: &Plan,
    hasher: &mut impl Hasher,
) {
    for (position, (_, part)) in sorted_parts(instance).into_iter().enumerate() {
        let place = Place::default().in_list(position);
        for (parameter, value) in part.params().iter().enumerate() {
            let treatment = plan.treatment(position, parameter);
            if treatment.is_ignored {
                b'-'.hash(hasher);
                let targets = references_in(value).filter_map(|id| values.document.index_of(id));
                values.visitor.ignored_targets.extend(targets.map(|index| index as Node));
            } else {
                values.write(value, treatment.nesting, place.in_list(parameter), hasher);
            }
        }
        b';'.hash(hasher);
    }
}

/// Returns the references in a value, at any depth.
fn references_in(value: Value<'_>) -> impl Iterator<Item = Id> {
    let (single, list) = match value.untyped() {
        Value::Reference(id) => (Some(id), None),
        Value::List(list) => (None, Some(list)),
        _ => (None, None),
    };
    single.into_iter().chain(list.into_iter().flat_map(List::references))
}

fn hash_keywords(instance: Instance<'_>, seed: &RandomState) -> u64 {
    let mut hasher = seed.build_hasher();
    sorted_parts(instance).iter().for_each(|(keyword, _)| keyword.hash(&mut hasher));
    hasher.finish()
}

/// Gathers the references and reals of one instance after another.
struct Collector {
    references: Lists,
    places: Option<Lists<Place>>,
    /// What the ignored attributes refer to.
    ignored_targets: Vec<Node>,
    /// The blend of the current instance's reals so far, and their number.
    blend: Blend,
    reals: usize,
}

impl Collector {
    #[inline]
    fn end_lists(&mut self) {
        self.references.end_list();
        if let Some(places) = &mut self.places {
            places.end_list();
        }
    }

    #[inline]
    fn take_blend(&mut self) -> Blend {
        self.reals = 0;
        std::mem::take(&mut self.blend)
    }
}

impl Visitor for Collector {
    #[inline(always)]
    fn reference(&mut self, target: Node, place: Place, _: &mut impl Hasher) {
        self.references.push(target);
        if let Some(places) = &mut self.places {
            places.push(place);
        }
    }

    #[inline]
    fn real(&mut self, real: f64, place: Place) {
        let place = if self.places.is_some() { place } else { Place::at(self.reals) };
        self.blend.add(place, Blend::of(real));
        self.reals += 1;
    }
}
