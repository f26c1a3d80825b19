//! Whether two instances are equal, given which instances are pairs.

use smallvec::SmallVec;

use super::pairs::{NEW, OLD, Pair, Pairs};
use crate::diagnostic::Id;
use crate::document::lists::Node;
use crate::document::{Document, Instance};
use crate::graph::undefined::{self, Uris};
use crate::syntax::{Event, ExternalName, List, Value};

/// The two documents, and all that is needed to compare a value of one with a value of the other.
pub(super) struct Comparison<'a> {
    documents: [&'a Document<'a>; 2],
    pairs: Pairs,
    uris: [Uris<'a>; 2],
    tolerance: f64,
}

/// Returns the long keyword and the parameters of each part, ordered by keyword.
pub(super) fn sorted_parts(instance: Instance<'_>) -> SmallVec<[(&str, List<'_>); 1]> {
    let names = instance.document().short_names();
    let parts = instance.parts().map(|part| (names.long(part.keyword()), part.params()));
    let mut parts: SmallVec<_> = parts.collect();
    parts.sort_by_key(|&(keyword, _)| keyword);
    parts
}

impl<'a> Comparison<'a> {
    /// Starts without any pairs.
    pub(super) fn new(documents: [&'a Document<'a>; 2], tolerance: f64) -> Self {
        let pairs = Pairs::new(documents.map(Document::len));
        Self { documents, pairs, uris: documents.map(undefined::uris), tolerance }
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
        let [old, new] = [before, after].map(sorted_parts);
        old.len() == new.len()
            && old.iter().zip(&new).all(|(a, b)| a.0 == b.0 && self.is_same_list(a.1, b.1))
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
        for ((keyword, old), (_, new)) in old.into_iter().zip(new) {
            let mut old = old.iter();
            let mut new = new.iter();
            for index in 0.. {
                match [old.next(), new.next()] {
                    [None, None] => break,
                    [Some(a), Some(b)] if self.is_same_value(a, b) => {}
                    values => changes.push(ParameterChange { keyword, index, values }),
                }
            }
        }
        Some(changes)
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

/// One parameter of a [`Change`](super::Change).
#[derive(Clone, Copy, Debug)]
pub struct ParameterChange<'a> {
    keyword: &'a str,
    index: usize,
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

    /// Returns the value in the old file, unless the instance has too few parameters there.
    pub fn before(self) -> Option<Value<'a>> {
        self.values[OLD]
    }

    /// Returns the value in the new file, unless the instance has too few parameters there.
    pub fn after(self) -> Option<Value<'a>> {
        self.values[NEW]
    }
}
