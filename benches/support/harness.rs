//! How long each benchmark runs.

use std::time::Duration;

use criterion::Criterion;

/// Sets up criterion to take few samples, since one run on a large file may take seconds.
pub(crate) fn criterion() -> Criterion {
    Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args()
}
