//! Sorting instances of both files into groups with equal keys.

use foldhash::HashMap;

use crate::graph::lists::Node;

/// The groups are in order of first appearance, so the seed of the keys does not show.
pub(super) struct Groups {
    /// For each side, where each group starts in `members`, and then where the last one ends.
    bounds: [Vec<u32>; 2],
    members: [Vec<Node>; 2],
}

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
        let mut bounds = [0, 1].map(|_| vec![0; numbers.len() + 1]);
        let members = [0, 1].map(|side| {
            let ends = &mut bounds[side][1..];
            numbers_of[side].iter().for_each(|&number| ends[number as usize] += 1);
            ends.iter_mut().fold(0, |total, count| total + std::mem::replace(count, total));
            let mut members = vec![0; nodes[side].len()];
            for (&number, &node) in numbers_of[side].iter().zip(&nodes[side]) {
                members[ends[number as usize] as usize] = node;
                ends[number as usize] += 1;
            }
            members
        });
        Self { bounds, members }
    }

    /// The members of each group, in the old file and in the new one.
    pub(super) fn iter(&self) -> impl Iterator<Item = [&[Node]; 2]> {
        (1..self.bounds[0].len()).map(|end| {
            [0, 1].map(|side| {
                let bounds = &self.bounds[side];
                &self.members[side][bounds[end - 1] as usize..bounds[end] as usize]
            })
        })
    }
}
