//! Sharing a pass over all instances among the cores.

use std::iter::{Skip, Take};

use crate::document::{Document, Instances, Threads};

pub(super) type Piece<'a> = Take<Skip<Instances<'a>>>;

/// Runs `work` on consecutive pieces of the document, and appends the results in order.
pub(super) fn in_pieces<'a, T: Send>(
    document: &'a Document<'a>,
    work: impl Fn(Piece<'a>) -> T + Sync,
    append: impl Fn(&mut T, T),
) -> T {
    let count = Threads::Pool.count_for_instances(document.len());
    let length = document.len().div_ceil(count);
    let piece = |number| work(document.instances().skip(number * length).take(length));
    let mut results = Threads::Pool.map(count, 0..count, piece).into_iter();
    let mut whole = results.next().expect("there is at least one piece");
    results.for_each(|next| append(&mut whole, next));
    whole
}

/// Runs `work` on both items, at once if that pays for so many instances.
pub(super) fn on_both<I: Send, T: Send>(
    items: [I; 2],
    instances: usize,
    work: impl Fn(I) -> T + Sync,
) -> [T; 2] {
    let results = Threads::Pool.map(Threads::Pool.count_for_instances(instances), items, work);
    results.try_into().unwrap_or_else(|_| unreachable!("two items give two results"))
}
