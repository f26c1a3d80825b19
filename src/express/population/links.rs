//! The references through one attribute, reversed.

use super::Population;
use crate::Value;
use crate::express::model::AttributeId;

/// Asking each user of an instance instead would read a long list once for each of its members.
pub(crate) struct Links(Vec<Link>);

/// The indexes of two instances.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub(crate) target: u32,
    pub(crate) user: u32,
}

impl Links {
    pub(super) fn collect(population: &Population<'_>, attribute: AttributeId) -> Self {
        let mut links = Vec::new();
        for user in population.indexes_of(population.model[attribute].owner) {
            let mut add = |id| {
                let target = population.document.index_of(id);
                links.extend(target.map(|target| Link { target: target as u32, user }));
            };
            match population.at(user).value(attribute).map(Value::untyped) {
                Some(Value::Reference(id)) => add(id),
                Some(Value::List(list)) => list.references().for_each(add),
                _ => {}
            }
        }
        links.sort();
        Self(links)
    }

    /// The instances that are referred to, each once and in file order.
    pub(crate) fn targets(&self) -> impl Iterator<Item = u32> {
        self.0.chunk_by(|one, next| one.target == next.target).map(|links| links[0].target)
    }

    /// The references to one instance, in file order and with repeats.
    pub(crate) fn to(&self, target: usize) -> &[Link] {
        let rest = &self.0[self.0.partition_point(|link| (link.target as usize) < target)..];
        &rest[..rest.partition_point(|link| link.target as usize == target)]
    }
}
