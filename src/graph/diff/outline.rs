//! Differences outside the DATA sections.

use std::collections::BTreeMap;

use super::change::Difference;
use super::compare::Comparison;
use crate::syntax::{Anchor, Outline, OwnedValue, Value};

/// Named values from one section of an outline. A name may occur more than once.
type Entries = Vec<(String, OwnedValue)>;

/// Compares the anchors, the external references and, if `header` is set, the header.
pub(super) fn differences<'a>(comparison: &Comparison<'_>, header: bool) -> Vec<Difference<'a>> {
    // Returns the sorted names whose values differ, or that only one file has.
    let differing = |entries: fn(&Outline) -> Entries| {
        let mut by_name = BTreeMap::<_, [Vec<_>; 2]>::new();
        for (side, document) in comparison.documents().iter().enumerate() {
            for (name, value) in entries(document.outline()) {
                by_name.entry(name).or_default()[side].push(value);
            }
        }
        by_name.retain(|_, [old, new]| !are_same(comparison, old, new));
        by_name.into_keys()
    };
    let mut found = Vec::new();
    if header {
        found.extend(differing(header_entities).map(Difference::Header));
    }
    let anchors = differing(|outline| outline.anchors().iter().map(anchor).collect());
    found.extend(anchors.map(Difference::Anchor));
    found.extend(differing(uris).map(Difference::ExternalReference));
    found
}

fn header_entities(outline: &Outline) -> Entries {
    let required = outline.header().required_entities();
    let entities = required.iter().chain(outline.header().other_entities());
    entities.map(|it| (it.keyword().to_owned(), OwnedValue::List(it.params().to_vec()))).collect()
}

/// Makes one value of all that an anchor says. The order of its tags does not count.
fn anchor(anchor: &Anchor) -> (String, OwnedValue) {
    let mut tags = anchor.tags().to_vec();
    tags.sort_by(|a, b| a.0.cmp(&b.0));
    let tags = tags.into_iter().map(|(name, item)| OwnedValue::typed(name, item));
    (anchor.name().to_owned(), OwnedValue::List(tags.chain([anchor.item().clone()]).collect()))
}

/// Only the URI of an external reference counts, because its name is as arbitrary as an id.
fn uris(outline: &Outline) -> Entries {
    outline.references().iter().map(|it| (it.uri().to_owned(), OwnedValue::Unset)).collect()
}

/// Whether two lists of values are equal, by the same rules as the parameters of instances.
fn are_same(comparison: &Comparison<'_>, old: &[OwnedValue], new: &[OwnedValue]) -> bool {
    use OwnedValue::{List, Real, Reference, Typed, ValueReference};
    let is_same = |pair: (&OwnedValue, &OwnedValue)| match pair {
        (List(a), List(b)) => are_same(comparison, a, b),
        (Typed(a, old), Typed(b, new)) => {
            a == b && are_same(comparison, std::slice::from_ref(old), std::slice::from_ref(new))
        }
        (&Real(a), &Real(b)) => comparison.is_same_value(Value::Real(a), Value::Real(b)),
        (&Reference(a), &Reference(b)) => {
            comparison.is_same_value(Value::Reference(a), Value::Reference(b))
        }
        (&ValueReference(a), &ValueReference(b)) => {
            comparison.is_same_value(Value::ValueReference(a), Value::ValueReference(b))
        }
        (a, b) => a == b,
    };
    old.len() == new.len() && old.iter().zip(new).all(is_same)
}
