//! Sorting instances of both files into groups with equal keys.

use foldhash::HashMap;

use crate::document::lists::{Lists, Node};

/// The groups are in order of first appearance, so the seed of the keys does not show.
pub(super) struct Groups([Lists; 2]);

impl Groups {
    /// `key` is given the side and the instance.
    pub(super) fn new(nodes: &[Vec<Node>; 2], key: impl Fn(usize, Node) -> u64) -> Self {
        let mut numbers = HashMap::default();
        let numbers_of = [0, 1].map(|side| {
            let number_of = |&node| {
                let next = numbers.len() as u32;
                *numbers.entry(key(side, node)).or_insert(next)
            };
            nodes[side].iter().map(number_of).collect::<Vec<_>>()
        });
        Self([0, 1].map(|side| {
            let entries = numbers_of[side].iter().copied().zip(nodes[side].iter().copied());
            Lists::grouped(numbers.len(), entries)
        }))
    }

    /// The members of each group, in the old file and in the new one.
    pub(super) fn iter(&self) -> impl Iterator<Item = [&[Node]; 2]> {
        let [old, new] = &self.0;
        (0..old.len() as u32).map(|group| [old.of(group), new.of(group)])
    }
}
