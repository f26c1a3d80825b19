//! Sending a large file to the disk while it is still being written.
//!
//! Otherwise all of it waits in memory until it is committed, and every thread then stands idle
//! while the disk works.

use std::fs::File;
use std::io::{self, Write};
use std::thread::{self, JoinHandle};

use crate::document::Threads;

/// A sync is started once this much has been written since the last one was.
const SYNC_BYTES: usize = 4 << 20;

/// A regular file that another thread syncs from time to time, if the current pool has several.
/// That thread only waits for the disk, so it is not taken from the pool.
pub(super) struct SyncedEarly {
    file: File,
    unsynced_bytes: usize,
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl SyncedEarly {
    pub(super) fn new(file: File) -> Self {
        Self { file, unsynced_bytes: 0, syncing: None }
    }

    /// Gives the file back, which still needs a last sync.
    pub(super) fn finish(mut self) -> io::Result<File> {
        self.wait()?;
        Ok(self.file)
    }

    /// Waits for the last sync. Its error must not be lost, because the system reports it only once.
    fn wait(&mut self) -> io::Result<()> {
        let Some(thread) = self.syncing.take() else { return Ok(()) };
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn start_sync(&mut self) -> io::Result<()> {
        self.wait()?;
        // Without another thread or descriptor, the last sync does all the work.
        if Threads::Pool.count_for_bytes(self.unsynced_bytes) > 1
            && let Ok(file) = self.file.try_clone()
        {
            self.syncing = thread::Builder::new().spawn(move || file.sync_data()).ok();
        }
        self.unsynced_bytes = 0;
        Ok(())
    }
}

impl Write for SyncedEarly {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unsynced_bytes >= SYNC_BYTES
            && self.syncing.as_ref().is_none_or(JoinHandle::is_finished)
        {
            self.start_sync()?;
        }
        let count = self.file.write(&bytes[..bytes.len().min(SYNC_BYTES)])?;
        self.unsynced_bytes = self.unsynced_bytes.saturating_add(count);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(all(test, feature = "threads"))]
mod tests {
    use super::*;

    #[test]
    fn only_a_pool_of_several_threads_syncs_early() {
        for threads in [1, 2] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut file = SyncedEarly::new(tempfile::tempfile().unwrap());
            pool.install(|| file.write_all(&vec![b' '; SYNC_BYTES + 1])).unwrap();
            assert_eq!(file.syncing.is_some(), threads > 1);
            assert_eq!(file.finish().unwrap().metadata().unwrap().len(), SYNC_BYTES as u64 + 1);
        }
    }
}
