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
}

/// How far a read has come; see [`ReadOptions::on_progress`](super::ReadOptions::on_progress).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub(crate) stage: Stage,
    pub(crate) done: u64,
    pub(crate) total: Option<u64>,
}

impl Progress {
    /// What the bytes are counted for.
    pub fn stage(self) -> Stage {
        self.stage
    }

    /// The bytes done in this stage.
    pub fn done(self) -> u64 {
        self.done
    }

    /// The bytes of the whole stage, if known.
    pub fn total(self) -> Option<u64> {
        self.total
    }
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

#[derive(Clone, Default)]
pub(crate) struct Observer(pub(super) Option<Arc<Callback>>);

impl Observer {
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
