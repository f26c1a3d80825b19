//! The diagnostics of a read, and which of them end it.

use crate::diagnostic::{Code, Diagnostic, Diagnostics, Limits};
use crate::read::Mode;

/// These describe the whole file rather than one place, so only the first place is reported.
const REPORTED_ONCE: [Code; 3] = [Code::RAW_UTF8, Code::LEGACY_ENCODING, Code::WRONG_LEVEL];

/// Lists each diagnostic that the [`Mode`] tolerates, and returns any other as an error.
#[derive(Debug)]
pub(super) struct Report {
    mode: Mode,
    diagnostics: Diagnostics,
    /// How many of the listed diagnostics have been given their line and column.
    located: usize,
}

impl Report {
    pub(super) fn new(mode: Mode, limits: Limits) -> Self {
        Self { mode, diagnostics: Diagnostics::new(limits), located: 0 }
    }

    pub(super) fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    pub(super) fn into_diagnostics(self) -> Diagnostics {
        self.diagnostics
    }

    /// Whether a diagnostic with this code would end the read.
    pub(super) fn refuses(&self, code: Code) -> bool {
        self.mode.refuses(code.severity())
    }

    /// Whether the code is reported only once for a file, and that has happened.
    pub(super) fn is_done_with(&self, code: Code) -> bool {
        REPORTED_ONCE.contains(&code) && self.diagnostics.has(code)
    }

    pub(super) fn add(&mut self, diagnostic: Diagnostic) -> Result<(), Diagnostic> {
        self.add_lazily(diagnostic.code(), || diagnostic)
    }

    /// As [`add`](Self::add), for a fault that may occur in every record. Its message is built
    /// only if it will be listed.
    pub(super) fn add_lazily(
        &mut self,
        code: Code,
        build: impl FnOnce() -> Diagnostic,
    ) -> Result<(), Diagnostic> {
        if self.is_done_with(code) {
            return Ok(());
        }
        if self.refuses(code) {
            return Err(build());
        }
        self.diagnostics.report(code, build);
        Ok(())
    }

    /// Counts more faults with a code that has been listed as often as it will be.
    pub(super) fn add_repeats(&mut self, code: Code, repeats: u64) {
        debug_assert!(repeats == 0 || self.diagnostics.only_counts(code));
        self.diagnostics.add_repeats(code, repeats);
    }

    /// Lists diagnostics whatever the mode is.
    pub(super) fn list(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            if !self.is_done_with(diagnostic.code()) {
                self.diagnostics.push(diagnostic);
            }
        }
    }

    /// The diagnostics that were listed since the last call.
    pub(super) fn unlocated(&mut self) -> &mut [Diagnostic] {
        let first = std::mem::replace(&mut self.located, self.diagnostics.len());
        &mut self.diagnostics.listed_mut()[first..]
    }

    /// An empty report for another thread. It never recovers from an error, because only the main
    /// thread knows where in the file's structure the error stands.
    #[cfg(feature = "threads")]
    pub(super) fn for_piece(&self, limits: Limits) -> Self {
        Self::new(if self.mode == Mode::Strict { Mode::Strict } else { Mode::Tolerant }, limits)
    }
}
