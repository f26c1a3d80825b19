//! Sharing a pass over all instances among the cores.

use std::iter::{Skip, Take};

use crate::document::{Document, Instances};

pub(super) type Piece<'a> = Take<Skip<Instances<'a>>>;

/// Below this many instances, waking another thread costs more than it saves.
#[cfg(feature = "threads")]
const LEAST_SHARED: usize = 20_000;

/// Runs `work` on consecutive pieces of the document, and appends the results in order.
pub(super) fn in_pieces<'a, T: Send>(
    document: &'a Document<'a>,
    work: impl Fn(Piece<'a>) -> T + Sync,
    append: impl Fn(&mut T, T),
) -> T {
    let piece = |start, length| work(document.instances().skip(start).take(length));
    #[cfg(feature = "threads")]
    let results: Vec<_> = if document.len() < LEAST_SHARED {
        vec![piece(0, document.len())]
    } else {
        use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
        let length = document.len().div_ceil(rayon::current_num_threads());
        let starts = (0..document.len()).into_par_iter().step_by(length);
        starts.map(|start| piece(start, length)).collect()
    };
    #[cfg(not(feature = "threads"))]
    let results = [piece(0, document.len())];

    let whole = results.into_iter().reduce(|mut whole, next| {
        append(&mut whole, next);
        whole
    });
    whole.expect("there is at least one piece")
}

/// Runs `work` on both items, at once if that pays for so many instances.
#[cfg_attr(not(feature = "threads"), expect(unused_variables))]
pub(super) fn on_both<I: Send, T: Send>(
    [first, second]: [I; 2],
    instances: usize,
    work: impl Fn(I) -> T + Sync,
) -> [T; 2] {
    #[cfg(feature = "threads")]
    if instances >= LEAST_SHARED {
        return rayon::join(|| work(first), || work(second)).into();
    }
    [work(first), work(second)]
}
