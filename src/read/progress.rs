//! Telling the caller how far a read has come, and letting it cancel.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::diagnostic::{Error, Result};

/// What a read is busy with. Loading a document goes through both in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Taking bytes from the source. A streaming reader parses as it goes.
    Reading,
    /// Parsing bytes that are in memory.
    Parsing,
    /// Evaluating the rules of a schema. This stage counts instances and global rules, not bytes.
    Evaluating,
}

/// How far a read has come; see [`ReadOptions::on_progress`](super::ReadOptions::on_progress).
///
/// ```
/// use std::ops::ControlFlow;
///
/// use part21::{ReadOptions, diagnostic::ErrorKind, read::Progress};
///
/// let give_up = |progress: Progress| match progress.done() {
///     0..1000 => ControlFlow::Continue(()),
///     _ => ControlFlow::Break(()),
/// };
/// let outcome = ReadOptions::new().on_progress(give_up).open("tests/data/hinge.stp");
/// assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub(crate) stage: Stage,
    pub(crate) done: u64,
    pub(crate) total: Option<u64>,
}

impl Progress {
    /// The stage that the read is in. Each stage counts its bytes from zero.
    pub fn stage(self) -> Stage {
        self.stage
    }

    /// How many bytes this stage has got through.
    pub fn done(self) -> u64 {
        self.done
    }

    /// How many bytes this stage has in all, if that is known.
    pub fn total(self) -> Option<u64> {
        self.total
    }
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// The caller's progress callback, if there is one.
#[derive(Clone, Default)]
pub(crate) struct Observer(Option<Arc<Callback>>);

impl Observer {
    pub(crate) fn new(
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self(Some(Arc::new(callback)))
    }

    /// Passes on the progress, and fails if the caller cancels.
    pub(crate) fn tell(&self, progress: Progress) -> Result<()> {
        match &self.0 {
            Some(callback) if callback(progress).is_break() => Err(Error::cancelled()),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}
