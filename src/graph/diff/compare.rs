//! Whether two instances are equal, given which instances are pairs.

use smallvec::SmallVec;

use super::ParameterChange;
use super::matching::{Pair, Pairs};
use super::side::Side;
use crate::diagnostic::Id;
use crate::document::lists::Node;
use crate::document::{Document, Instance};
use crate::graph::undefined::{self, Uris};
use crate::syntax::{Event, ExternalName, List, Value};

/// Everything in two is for the old file and then the new one.
pub(super) struct Comparison<'a> {
    pub(super) documents: [&'a Document<'a>; 2],
    pub(super) pairs: Pairs,
    uris: [Uris<'a>; 2],
    tolerance: f64,
}

/// The long keyword and the parameters of each part, ordered by keyword.
pub(super) fn sorted_parts(instance: Instance<'_>) -> SmallVec<[(&str, List<'_>); 1]> {
    let names = instance.document().short_names();
    let parts = instance.parts().map(|part| (names.long(part.keyword()), part.params()));
    let mut parts: SmallVec<_> = parts.collect();
    parts.sort_by_key(|&(keyword, _)| keyword);
    parts
}

impl<'a> Comparison<'a> {
    pub(super) fn new(documents: [&'a Document<'a>; 2], tolerance: f64) -> Self {
        let pairs = Pairs::new(documents.map(Document::len));
        Self { documents, pairs, uris: documents.map(undefined::uris), tolerance }
    }

    pub(super) fn instances(&self, pair: Pair) -> [Instance<'a>; 2] {
        [0, 1].map(|side| self.documents[side].at(pair[side] as usize))
    }

    /// The hashes have a random seed, so no file can be made to collide.
    pub(super) fn is_same_by_hash(&self, [old, new]: &[Side; 2], [a, b]: Pair) -> bool {
        let partners = old.references.of(a).iter().map(|&it| self.pairs.partner(0, it));
        old.own[a as usize] == new.own[b as usize]
            && partners.eq(new.references.of(b).iter().copied().map(Some))
    }

    pub(super) fn is_same(&self, before: Instance<'a>, after: Instance<'a>) -> bool {
        let [old, new] = [before, after].map(sorted_parts);
        old.len() == new.len()
            && old.iter().zip(&new).all(|(a, b)| a.0 == b.0 && self.is_same_list(a.1, b.1))
    }

    /// `None` if the keywords differ.
    pub(super) fn changed_parameters(
        &self,
        instances: [Instance<'a>; 2],
    ) -> Option<Vec<ParameterChange<'a>>> {
        let [old, new] = instances.map(sorted_parts);
        old.iter().map(|part| part.0).eq(new.iter().map(|part| part.0)).then_some(())?;
        let mut changes = Vec::new();
        for ((keyword, old), (_, new)) in old.into_iter().zip(new) {
            let (mut old, mut new) = (old.iter(), new.iter());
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
        self.documents[0].short_names().long(old) == self.documents[1].short_names().long(new)
    }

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

    fn is_same_target(&self, old: Id, new: Id) -> bool {
        match (self.documents[0].index_of(old), self.documents[1].index_of(new)) {
            (Some(a), Some(b)) => self.pairs.partner(0, a as Node) == Some(b as Node),
            (None, None) => self.is_same_uri([old, new].map(ExternalName::Entity)),
            _ => false,
        }
    }

    /// Dangling references have no content, so all are equal.
    fn is_same_uri(&self, [old, new]: [ExternalName; 2]) -> bool {
        self.uris[0].get(&old) == self.uris[1].get(&new)
    }
}
