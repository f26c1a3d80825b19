//! Sharing work among threads.

use std::{io, thread};

use crate::read::ReadOptions;

/// Runs `own` on this thread, and `work` for each of `others` on a thread of its own.
pub(super) fn fan_out<Own, Job: Send, Done: Send>(
    own: impl FnOnce() -> Own,
    others: impl Iterator<Item = Job>,
    work: impl Fn(Job) -> Done + Sync,
) -> io::Result<(Own, Vec<Done>)> {
    thread::scope(|scope| {
        let work = &work;
        let spawned =
            others.map(|job| thread::Builder::new().spawn_scoped(scope, move || work(job)));
        let handles: Vec<_> = spawned.collect::<io::Result<_>>()?;
        let own = own();
        let joined = handles.into_iter().map(|handle| handle.join());
        Ok((
            own,
            joined
                .map(|done| done.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect(),
        ))
    })
}

impl ReadOptions {
    /// How many threads work on this many bytes.
    #[cfg(feature = "threads")]
    pub(super) fn threads_for(&self, bytes: usize) -> usize {
        const LEAST_BYTES_EACH: usize = 512 * 1024;
        const MOST_THREADS: usize = 256;
        let count = match self.threads {
            None => 1,
            Some(0) if bytes < 2 * LEAST_BYTES_EACH => 1,
            Some(0) => {
                thread::available_parallelism().map_or(1, usize::from).min(bytes / LEAST_BYTES_EACH)
            }
            Some(count) => count,
        };
        count.min(MOST_THREADS)
    }

    #[cfg(not(feature = "threads"))]
    pub(super) fn threads_for(&self, _bytes: usize) -> usize {
        1
    }
}
