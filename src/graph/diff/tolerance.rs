//! Making reals hashable although they need only be near each other.

use crate::document::Document;
use crate::document::Threads;
use crate::syntax::{Event, Value};

/// The reals of both files, split wherever two neighbours are further apart than the tolerance.
/// Unlike rounding, this never separates two that are near enough.
pub(super) struct Clusters {
    lowest: Vec<f64>,
}

impl Clusters {
    pub(super) fn new(documents: [&Document<'_>; 2], tolerance: f64) -> Self {
        let instances = documents[0].len() + documents[1].len();
        let mut reals = Threads::Pool.map_both(instances, documents, sorted_reals).concat();
        reals.sort_by(f64::total_cmp);
        let clusters = reals.chunk_by(|low, high| high - low <= tolerance);
        Self { lowest: clusters.map(|cluster| cluster[0]).collect() }
    }

    /// The real that stands for the cluster of `real`.
    pub(super) fn representative(&self, real: f64) -> f64 {
        match self.lowest.partition_point(|&lowest| lowest <= real).checked_sub(1) {
            Some(cluster) if real.is_finite() => self.lowest[cluster],
            _ => real,
        }
    }
}

fn sorted_reals(document: &Document<'_>) -> Vec<f64> {
    let mut reals = Vec::new();
    for part in document.instances().flat_map(|instance| instance.parts()) {
        reals.extend(part.params().events().filter_map(|event| match event {
            Event::Value(Value::Real(real)) if real.is_finite() => Some(real),
            _ => None,
        }));
    }
    reals.sort_unstable_by(f64::total_cmp);
    reals.dedup();
    reals
}

/// A blend of the reals in and below an instance. A small change in them moves it only a little,
/// so it tells apart instances whose reals are in the same clusters.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Position(pub(super) [f64; 2]);

impl Position {
    /// Blends in the real or the referenced instance that is at `place` among its like.
    pub(super) fn add(&mut self, place: usize, other: Self) {
        // Multiples of irrational numbers give each place weights of its own.
        let steps = [std::f64::consts::SQRT_2, std::f64::consts::E];
        for ((sum, value), step) in self.0.iter_mut().zip(other.0).zip(steps) {
            let blended = *sum + value * (0.25 + 0.75 * (step * (place + 1) as f64).fract());
            *sum = if blended.is_finite() { blended } else { *sum };
        }
    }

    pub(super) fn distance(self, other: Self) -> f64 {
        (self.0[0] - other.0[0]).abs() + (self.0[1] - other.0[1]).abs()
    }
}
