//! Whether two instances are equal, given which instances are pairs.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use super::hashing::{Hashing, ValueHasher, Visitor};
use super::pairs::{NEW, OLD, Pair, Pairs};
use super::refinement::Place;
use super::schemas::{Nesting, Schemas, Treatment, sorted_parts};
use super::tolerance::Blend;
use crate::diagnostic::Id;
use crate::document::lists::Node;
use crate::document::{Document, Instance};
use crate::express::Attribute;
use crate::graph::undefined::{self, Uris};
use crate::syntax::{Event, ExternalName, List, Value};

/// The two documents, and all that is needed to compare a value of one with a value of the other.
pub(super) struct Comparison<'a> {
    documents: [&'a Document<'a>; 2],
    schemas: Option<Schemas<'a>>,
    pairs: Pairs,
    uris: [Uris<'a>; 2],
    tolerance: f64,
    hashing: Hashing,
}

impl<'a> Comparison<'a> {
    /// Starts without any pairs.
    pub(super) fn new(
        documents: [&'a Document<'a>; 2],
        schemas: Option<Schemas<'a>>,
        tolerance: f64,
    ) -> Self {
        Self {
            documents,
            schemas,
            pairs: Pairs::new(documents.map(Document::len)),
            uris: documents.map(undefined::uris),
            tolerance,
            hashing: Hashing::new(documents, tolerance),
        }
    }

    pub(super) fn schemas(&self) -> Option<&Schemas<'a>> {
        self.schemas.as_ref()
    }

    pub(super) fn hashing(&self) -> &Hashing {
        &self.hashing
    }

    pub(super) fn value_hasher<V>(&self, side: usize, visitor: V) -> ValueHasher<'_, V> {
        ValueHasher {
            document: self.documents[side],
            uris: &self.uris[side],
            hashing: &self.hashing,
            schemas: self.schemas(),
            visitor,
        }
    }

    pub(super) fn documents(&self) -> [&'a Document<'a>; 2] {
        self.documents
    }

    #[inline]
    pub(super) fn pairs(&self) -> &Pairs {
        &self.pairs
    }

    #[inline]
    pub(super) fn pairs_mut(&mut self) -> &mut Pairs {
        &mut self.pairs
    }

    pub(super) fn instances(&self, pair: Pair) -> [Instance<'a>; 2] {
        [OLD, NEW].map(|side| self.documents[side].at(pair[side] as usize))
    }

    /// Whether two instances have the same keywords and equal parameters.
    pub(super) fn is_same(&self, before: Instance<'a>, after: Instance<'a>) -> bool {
        self.is_same_in_order(before, after)
            || (self.schemas.is_some()
                && self.changed_parameters([before, after]).is_some_and(|it| it.is_empty()))
    }

    /// Whether two instances are equal even without what a schema excuses.
    fn is_same_in_order(&self, before: Instance<'a>, after: Instance<'a>) -> bool {
        // Simple instances have no parts to sort.
        if let (Some(a), Some(b)) = (before.keyword(), after.keyword())
            && let (Some(old), Some(new)) = (before.params(), after.params())
        {
            return self.is_same_keyword(a, b) && self.is_same_list(old, new);
        }
        let [old, new] = [before, after].map(sorted_parts);
        let mut parts = old.iter().zip(&new);
        old.len() == new.len()
            && parts.all(|(a, b)| a.0 == b.0 && self.is_same_list(a.1.params(), b.1.params()))
    }

    /// Returns the parameters in which two instances differ, or `None` if their keywords do.
    pub(super) fn changed_parameters(
        &self,
        instances: [Instance<'a>; 2],
    ) -> Option<Vec<ParameterChange<'a>>> {
        let [old, new] = instances.map(sorted_parts);
        if !old.iter().map(|(keyword, _)| keyword).eq(new.iter().map(|(keyword, _)| keyword)) {
            return None;
        }
        let mut changes = Vec::new();
        for (position, (&(keyword, old), &(_, new))) in old.iter().zip(&new).enumerate() {
            let mut old_values = old.params().iter();
            let mut new_values = new.params().iter();
            for index in 0.. {
                let Treatment { is_ignored, nesting } =
                    self.treatment(instances[OLD], position, index);
                match [old_values.next(), new_values.next()] {
                    [None, None] => break,
                    [Some(a), Some(b)] if is_ignored || self.is_equivalent(a, b, nesting) => {}
                    values => {
                        let attribute = self.schemas().and_then(|schemas| {
                            let in_old = || schemas.attribute(OLD, old, index);
                            schemas.attribute(NEW, new, index).or_else(in_old)
                        });
                        changes.push(ParameterChange {
                            keyword,
                            index,
                            attribute,
                            nesting,
                            values,
                        });
                    }
                }
            }
        }
        Some(changes)
    }

    /// Returns how many parameters of an instance of the old file are not ignored.
    pub(super) fn compared_parameters(&self, old: Instance<'a>) -> usize {
        let parts = sorted_parts(old).into_iter().enumerate();
        let counts = parts.map(|(position, (_, part))| {
            let indexes = 0..part.params().len();
            indexes.filter(|&index| !self.treatment(old, position, index).is_ignored).count()
        });
        counts.sum()
    }

    #[inline]
    fn treatment(&self, old: Instance<'_>, part: usize, parameter: usize) -> Treatment {
        let plan = self.schemas().map(|schemas| schemas.plan(OLD, old));
        plan.map(|plan| plan.treatment(part, parameter)).unwrap_or_default()
    }

    /// Whether a value of the old file equals one of the new file, apart from the order of sets.
    pub(super) fn is_equivalent(&self, old: Value<'_>, new: Value<'_>, nesting: Nesting) -> bool {
        if self.is_same_value(old, new) {
            return true;
        }
        let Some(schemas) = self.schemas().filter(|_| !nesting.is_too_deep()) else { return false };
        let inner = nesting.of_members();
        match (old, new) {
            (Value::List(a), Value::List(b)) if a.len() != b.len() => false,
            // The hashes only line the members up. What is equal is decided without them.
            (Value::List(a), Value::List(b)) if nesting.is_set() => {
                let old = self.sorted_members(OLD, a, inner);
                let new = self.sorted_members(NEW, b, inner);
                old.iter().zip(new).all(|(a, b)| self.is_equivalent(a.value, b.value, inner))
            }
            (Value::List(a), Value::List(b)) => {
                a.iter().zip(b).all(|(a, b)| self.is_equivalent(a, b, inner))
            }
            (Value::Typed(a), Value::Typed(b)) => {
                let keyword = self.documents[OLD].short_names().long(a.keyword());
                self.is_same_keyword(a.keyword(), b.keyword())
                    && self.is_equivalent(
                        a.value(),
                        b.value(),
                        schemas.nesting_in(keyword, nesting),
                    )
            }
            _ => false,
        }
    }

    /// Sorts the members of a list so that equal ones of both files come in the same order.
    /// `nesting` is that of the members.
    pub(super) fn sorted_members<'v>(
        &self,
        side: usize,
        list: List<'v>,
        nesting: Nesting,
    ) -> Vec<Member<'v>> {
        let visitor = PairedTargets { pairs: &self.pairs, side, blend: Blend::default() };
        let mut values = self.value_hasher(side, visitor);
        let members = list.iter().enumerate().map(|(position, value)| {
            let mut hasher = self.hashing.seed.build_hasher();
            values.write(value, nesting, Place::default(), &mut hasher);
            let size = std::mem::take(&mut values.visitor.blend).sort_key();
            Member { position, value, hash: hasher.finish(), size }
        });
        let mut members: Vec<_> = members.collect();
        members.sort_by(Member::order);
        members
    }

    fn is_same_list(&self, old: List<'_>, new: List<'_>) -> bool {
        let mut new = new.events();
        let is_same = |pair| match pair {
            (Event::Value(a), Some(Event::Value(b))) => self.is_same_value(a, b),
            (Event::StartTyped(a), Some(Event::StartTyped(b))) => self.is_same_keyword(a, b),
            (a, b) => Some(a) == b,
        };
        old.events().all(|event| is_same((event, new.next()))) && new.next().is_none()
    }

    fn is_same_keyword(&self, old: &str, new: &str) -> bool {
        self.documents[OLD].short_names().long(old) == self.documents[NEW].short_names().long(new)
    }

    /// Whether a value of the old file equals one of the new file.
    pub(super) fn is_same_value(&self, old: Value<'_>, new: Value<'_>) -> bool {
        match (old, new) {
            (Value::Real(a), Value::Real(b)) => {
                a == b || (a - b).abs() <= self.tolerance || (a.is_nan() && b.is_nan())
            }
            (Value::Reference(a), Value::Reference(b)) => self.is_same_target(a, b),
            (Value::ValueReference(a), Value::ValueReference(b)) => {
                self.is_same_uri([a, b].map(ExternalName::Value))
            }
            (Value::List(a), Value::List(b)) => self.is_same_list(a, b),
            (Value::Typed(a), Value::Typed(b)) => {
                self.is_same_keyword(a.keyword(), b.keyword())
                    && self.is_same_list(a.contents(), b.contents())
            }
            _ => old == new,
        }
    }

    /// Two references are equal if they lead to a pair, or to the same URI.
    fn is_same_target(&self, old: Id, new: Id) -> bool {
        match (self.documents[OLD].index_of(old), self.documents[NEW].index_of(new)) {
            (Some(a), Some(b)) => self.pairs.contains([a as Node, b as Node]),
            (None, None) => self.is_same_uri([old, new].map(ExternalName::Entity)),
            _ => false,
        }
    }

    /// Compares two names that no instance has. Dangling ones have no URI, so they are all equal.
    fn is_same_uri(&self, [old, new]: [ExternalName; 2]) -> bool {
        self.uris[OLD].get(&old) == self.uris[NEW].get(&new)
    }
}

/// A member of a list, with what it is sorted by.
pub(super) struct Member<'v> {
    pub(super) position: usize,
    pub(super) value: Value<'v>,
    /// Equal members of the two files have the same hash.
    hash: u64,
    /// A blend of its reals. Under a tolerance, it orders the members that have the same hash.
    size: f64,
}

impl Member<'_> {
    pub(super) fn order(&self, other: &Self) -> Ordering {
        self.hash.cmp(&other.hash).then(self.size.total_cmp(&other.size))
    }
}

/// Makes two references hash alike only if their targets are a pair.
struct PairedTargets<'p> {
    pairs: &'p Pairs,
    side: usize,
    blend: Blend,
}

impl Visitor for PairedTargets<'_> {
    fn reference(&mut self, target: Node, _: Place, hasher: &mut impl Hasher) {
        match self.pairs.name_of(self.side, target) {
            Some(pair) => (true, pair).hash(hasher),
            None => (false, self.side, target).hash(hasher),
        }
    }

    fn real(&mut self, real: f64, place: Place) {
        self.blend.add(place, Blend::of(real));
    }
}

/// One parameter of a [`Change`](super::Change).
#[derive(Clone, Copy, Debug)]
pub struct ParameterChange<'a> {
    keyword: &'a str,
    index: usize,
    attribute: Option<Attribute<'a>>,
    nesting: Nesting,
    values: [Option<Value<'a>>; 2],
}

impl<'a> ParameterChange<'a> {
    /// Returns the keyword of the instance or part that has the parameter, in its long form if
    /// that is known.
    pub fn keyword(self) -> &'a str {
        self.keyword
    }

    /// Returns the parameter's position among those of its keyword, from 0.
    pub fn index(self) -> usize {
        self.index
    }

    /// Returns the attribute that the parameter stands for, if the files were compared
    /// [with schemas](super::DiffOptions::diff_with_schemas) and one of them knows it.
    pub fn attribute(self) -> Option<Attribute<'a>> {
        self.attribute
    }

    pub(super) fn nesting(self) -> Nesting {
        self.nesting
    }

    /// Returns the value in the old file, unless the instance has too few parameters there.
    pub fn before(self) -> Option<Value<'a>> {
        self.values[OLD]
    }

    /// Returns the value in the new file, unless the instance has too few parameters there.
    pub fn after(self) -> Option<Value<'a>> {
        self.values[NEW]
    }
}
