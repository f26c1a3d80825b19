//! The choices that documents and streams share.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::progress::{Observer, Progress};
use crate::diagnostic::{Limits, Severity};
use crate::names::ShortNames;
use crate::scan::Engine;
use crate::syntax::Encoding;

/// What a read does about an imperfect file.
///
/// A *warning* says that the file does not conform, though its meaning is clear. An *error* says
/// that something is lost or ambiguous.
///
/// ```
/// use part21::{Mode, ReadOptions};
///
/// let text = std::fs::read_to_string("tests/data/hinge.stp")?.replace("PRODUCT(", "product(");
/// assert!(ReadOptions::new().mode(Mode::Tolerant).parse(&text).is_ok());
/// assert!(ReadOptions::new().mode(Mode::Strict).parse(&text).is_err());
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Lists warnings and fails at the first error.
    #[default]
    Tolerant,
    /// Fails at the first warning or error.
    Strict,
    /// Lists warnings and errors, skips the records at fault, and reads the rest.
    Recover,
}

impl Mode {
    pub(crate) fn refuses(self, severity: Severity) -> bool {
        match self {
            Self::Strict => true,
            Self::Tolerant => severity == Severity::Error,
            Self::Recover => false,
        }
    }
}

/// How to read, for both documents and streams.
///
/// ```
/// use part21::{Mode, ReadOptions};
///
/// let text = b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=A(1 2);#2=B();ENDSEC;END-ISO-10303-21;";
/// let doc = ReadOptions::new().mode(Mode::Recover).parse(text)?;
/// assert_eq!(doc.len(), 1);
/// assert!(!doc.is_complete());
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(crate) mode: Mode,
    pub(crate) limits: Limits,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) short_names: Option<Arc<ShortNames>>,
    pub(crate) engine: Engine,
    pub(crate) observer: Observer,
    /// `None` until the caller asks for threads.
    pub(crate) threads: Option<usize>,
}

impl ReadOptions {
    /// The defaults: tolerant, on one thread, with the encoding guessed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what to do about an imperfect file.
    pub fn mode(mut self, mode: Mode) -> Self {
        self.mode = mode;
        self
    }

    /// Sets the bounds on what the input may cost in memory and time.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Names the encoding of strings that are not UTF-8, so that it need not be guessed.
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Adds a table of short names to the built-in one. It wins where the two disagree.
    pub fn short_names(mut self, table: impl Into<Arc<ShortNames>>) -> Self {
        self.short_names = Some(table.into());
        self
    }

    /// Chooses which code reads the records. This is meant for tests and benchmarks.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Sets the most threads that load a document. The result does not depend on their number.
    ///
    /// 0 means one for each core, as far as the input is large enough to gain from them.
    #[cfg(feature = "threads")]
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = Some(count);
        self
    }

    /// Calls `callback` every megabyte or so, from any of the threads. If it returns `Break`, the
    /// read fails with [`ErrorKind::Cancelled`](crate::diagnostic::ErrorKind::Cancelled).
    pub fn on_progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.observer = Observer::new(callback);
        self
    }
}
