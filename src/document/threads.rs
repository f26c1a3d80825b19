//! The one place that decides how many threads a job gets, and runs the job on them.
//!
//! A job is cut into shares whose results are joined in order, so no result depends on the number
//! of threads. Without the `threads` feature, everything runs on the calling thread.

use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::read::ReadOptions;

/// With less text than this to work on, a thread costs more to wake than it saves.
const LEAST_BYTES_PER_THREAD: usize = 512 * 1024;
/// Turns a number of instances into a rough amount of text.
const TYPICAL_BYTES_PER_INSTANCE: usize = 52;
const MOST_THREADS: usize = 256;
/// With this many shares in hand, a thread seldom has to wait for a slower one.
#[cfg(feature = "threads")]
const SHARES_AHEAD_PER_THREAD: usize = 4;

/// Which threads a job may use.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Threads {
    /// This many, including the calling thread, however small the job is.
    Exactly(usize),
    /// One for each core, as far as the job is large enough.
    AllCores,
    /// The threads of the current `rayon` pool, as far as the job is large enough. Work on a loaded
    /// document uses these, so that it takes turns with the caller's own parallel work.
    Pool,
}

impl Threads {
    /// The threads that read and load a file. They are started for that load alone.
    pub(crate) fn for_loading(options: &ReadOptions) -> Self {
        match options.threads {
            None => Self::Exactly(1),
            Some(0) => Self::AllCores,
            Some(count) => Self::Exactly(count),
        }
    }

    /// How many threads should share the work on this much text. It is at least 1.
    pub(crate) fn count_for_bytes(self, bytes: usize) -> usize {
        self.count_for_shares(bytes / LEAST_BYTES_PER_THREAD)
    }

    /// How many threads should work on a job of which this many shares are each worth a thread.
    pub(crate) fn count_for_shares(self, worthwhile: usize) -> usize {
        let count = match self {
            Self::Exactly(count) => count,
            _ if worthwhile < 2 => 1,
            Self::AllCores => {
                worthwhile.min(thread::available_parallelism().map_or(1, usize::from))
            }
            #[cfg(feature = "threads")]
            Self::Pool => worthwhile.min(rayon::current_num_threads()),
            #[cfg(not(feature = "threads"))]
            Self::Pool => 1,
        };
        count.clamp(1, MOST_THREADS)
    }

    /// How many threads should share the work on this many instances. It is at least 1.
    pub(crate) fn count_for_instances(self, instances: usize) -> usize {
        self.count_for_bytes(instances.saturating_mul(TYPICAL_BYTES_PER_INSTANCE))
    }

    /// Runs `work` on each share, on about `count` threads, and returns the results in order.
    pub(crate) fn map<Share: Send, Done: Send>(
        self,
        count: usize,
        shares: impl IntoIterator<Item = Share>,
        work: impl Fn(Share) -> Done + Sync,
    ) -> Vec<Done> {
        let shares: Vec<_> = shares.into_iter().collect();
        let count = count.min(shares.len());
        match self {
            _ if count <= 1 => shares.into_iter().map(work).collect(),
            #[cfg(feature = "threads")]
            Self::Pool => {
                use rayon::iter::{IntoParallelIterator, ParallelIterator};
                shares.into_par_iter().map(&work).collect()
            }
            _ => on_new_threads(count - 1, shares, work),
        }
    }

    /// Runs `work` on two shares, at the same time if that pays for so many instances.
    pub(crate) fn map_both<Share: Send, Done: Send>(
        self,
        instances: usize,
        shares: [Share; 2],
        work: impl Fn(Share) -> Done + Sync,
    ) -> [Done; 2] {
        let results = self.map(self.count_for_instances(instances), shares, work);
        results.try_into().unwrap_or_else(|_| unreachable!("two shares give two results"))
    }
}

/// Runs `work` on each share, on `count` threads of the current pool, and gives the results to
/// `take` in order, on the calling thread. It stops at the first error of `take`.
///
/// The other threads work on while `take` runs, but only a few shares ahead. So the results need
/// not all fit in memory, as they must for [`Threads::map`].
pub(crate) fn map_in_turn<Share: Send, Done: Send, Fault>(
    count: usize,
    shares: impl Iterator<Item = Share>,
    work: impl Fn(Share) -> Done + Sync,
    take: impl FnMut(Done) -> Result<(), Fault>,
) -> Result<(), Fault> {
    match count {
        #[cfg(feature = "threads")]
        2.. => map_ahead_on_pool(SHARES_AHEAD_PER_THREAD * count, shares, work, take),
        _ => shares.map(work).try_for_each(take),
    }
}

/// Keeps up to `ahead` shares on offer to the pool. The calling thread works on them too while the
/// next result is missing, and waits only for a share that another thread has begun. It therefore
/// gets on even if the whole pool is busy.
#[cfg(feature = "threads")]
fn map_ahead_on_pool<Share: Send, Done: Send, Fault>(
    ahead: usize,
    mut shares: impl Iterator<Item = Share>,
    work: impl Fn(Share) -> Done + Sync,
    mut take: impl FnMut(Done) -> Result<(), Fault>,
) -> Result<(), Fault> {
    use std::collections::VecDeque;
    use std::sync::mpsc::{self, SyncSender};

    let on_offer = Mutex::new(VecDeque::<(Share, SyncSender<Done>)>::new());
    let on_offer = || on_offer.lock().unwrap_or_else(PoisonError::into_inner);
    // Returns whether there was a share to work on.
    let work_on_one = || {
        let Some((share, sender)) = on_offer().pop_front() else { return false };
        // After an error, nobody waits for the result.
        sender.send(work(share)).ok();
        true
    };
    rayon::in_place_scope(|scope| {
        let mut awaited = VecDeque::new();
        loop {
            for share in shares.by_ref().take(ahead - awaited.len()) {
                let (sender, receiver) = mpsc::sync_channel(1);
                on_offer().push_back((share, sender));
                awaited.push_back(receiver);
                scope.spawn(|_| {
                    work_on_one();
                });
            }
            let Some(next) = awaited.pop_front() else { return Ok(()) };
            let mut done = next.try_recv().ok();
            while done.is_none() && work_on_one() {
                done = next.try_recv().ok();
            }
            // No result comes only if `work` has panicked, and the scope passes that on.
            let Some(done) = done.or_else(|| next.recv().ok()) else { return Ok(()) };
            take(done)?;
        }
    })
}

/// Lets this thread and `extra_threads` new ones take shares from a queue until it is empty. If the
/// system refuses to start a thread, the others simply take more.
fn on_new_threads<Share: Send, Done: Send>(
    extra_threads: usize,
    shares: Vec<Share>,
    work: impl Fn(Share) -> Done + Sync,
) -> Vec<Done> {
    let mut queue = shares.into_iter().enumerate();
    // The calling thread keeps the first share, whose data is the likeliest to be in its cache.
    let first = queue.next();
    let queue = Mutex::new(queue);
    let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work_from = |first: Option<(usize, Share)>| -> Vec<_> {
        let taken = first.into_iter().chain(std::iter::from_fn(take));
        taken.map(|(position, share)| (position, work(share))).collect()
    };
    let mut results = thread::scope(|scope| {
        let start = |_| thread::Builder::new().spawn_scoped(scope, || work_from(None)).ok();
        let handles: Vec<_> = (0..extra_threads).filter_map(start).collect();
        let mut results = work_from(first);
        for handle in handles {
            results.extend(handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(position, _)| position);
    results.into_iter().map(|(_, done)| done).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_their_shares() {
        for threads in [Threads::Exactly(3), Threads::AllCores, Threads::Pool] {
            for count in [1, 2, 5, 200] {
                let doubled = threads.map(count, 0..100, |share| 2 * share);
                assert!(doubled.into_iter().eq((0..200).step_by(2)));
            }
        }
    }

    #[cfg(feature = "threads")]
    #[test]
    fn shares_are_taken_in_turn_until_an_error() {
        // A pool of one thread has nobody to help, whatever the count says.
        for (threads, count) in [(1, 1), (1, 3), (3, 3)] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut taken = Vec::new();
            let take = |doubled| {
                taken.push(doubled);
                if doubled < 200 { Ok(()) } else { Err("enough") }
            };
            assert_eq!(pool.install(|| map_in_turn(count, 0.., |it| 2 * it, take)), Err("enough"));
            assert!(taken.into_iter().eq((0..=200).step_by(2)));
        }
    }

    #[test]
    fn a_small_job_gets_one_thread_unless_the_caller_insists() {
        assert_eq!(Threads::AllCores.count_for_bytes(1000), 1);
        assert_eq!(Threads::Pool.count_for_instances(1000), 1);
        assert_eq!(Threads::Exactly(3).count_for_bytes(1000), 3);
    }
}
