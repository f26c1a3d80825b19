//! Making reals hashable although they need only be near each other.

use super::refinement::Place;
use crate::document::Document;
use crate::document::Threads;
use crate::syntax::{Event, Value};

/// The reals of both files, sorted and split wherever two neighbours are further apart than the
/// tolerance. All reals of a cluster get the same hash.
///
/// Unlike rounding, this never separates two reals that are near enough. It may join two that are
/// not, through others between them, so equal hashes prove nothing under a tolerance.
pub(super) struct Clusters {
    /// The lowest real of each cluster, in ascending order.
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

    /// Returns the real that stands for the cluster of `real`.
    pub(super) fn representative(&self, real: f64) -> f64 {
        match self.lowest.partition_point(|&lowest| lowest <= real).checked_sub(1) {
            Some(cluster) if real.is_finite() => self.lowest[cluster],
            _ => real,
        }
    }
}

/// Returns the distinct finite reals of a document, in ascending order.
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

/// Two weighted sums of the reals in and below an instance: a point in a plane.
///
/// Unlike a hash, it moves only a little when the reals do. It thus tells which candidate is the
/// nearest, among instances whose reals are in the same clusters.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Blend([f64; 2]);

impl Blend {
    /// Returns the blend of a single real.
    pub(super) fn of(real: f64) -> Self {
        Self([real; 2])
    }

    /// Returns a number to sort by, which is near for blends that are near.
    pub(super) fn sort_key(self) -> f64 {
        self.0[0]
    }

    /// Adds the blend of the instance's real, or of its target, that stands in this place.
    #[inline]
    pub(super) fn add(&mut self, place: Place, other: Self) {
        // Multiples of irrational numbers give each place weights of its own.
        let steps = [std::f64::consts::SQRT_2, std::f64::consts::E];
        for ((sum, value), step) in self.0.iter_mut().zip(other.0).zip(steps) {
            let blended =
                *sum + value * (0.25 + 0.75 * (step * (place.number() as f64 + 1.0)).fract());
            if blended.is_finite() {
                *sum = blended;
            }
        }
    }

    pub(super) fn distance(self, other: Self) -> f64 {
        (self.0[0] - other.0[0]).abs() + (self.0[1] - other.0[1]).abs()
    }
}
