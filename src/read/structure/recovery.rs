//! Going on after a statement that cannot be read, in linear time.
//!
//! An unclosed string or comment makes the parser read far past the statement at fault, and
//! recovery then reads that text again. If each statement in it could run as far, a file could
//! take quadratic time. So the text that a failed parse has covered is *suspect*, and a statement
//! that starts in it may look only as far as the start of the next one.

use crate::read::Window;
use crate::syntax::bytes::is_blank;
use crate::syntax::parser::{Notes, resume_point};

/// How much of the window a statement may look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    WholeWindow,
    /// Up to this position, where the next statement seems to start.
    CutAt(usize),
}

#[derive(Debug, Default)]
pub(super) struct Recovery {
    /// The offset at which the suspect text ends.
    suspect_until: u64,
    /// Whether the last fault took the rest of the input with it.
    has_lost_the_end: bool,
}

impl Recovery {
    #[inline]
    pub(super) fn is_suspect(&self, offset: u64) -> bool {
        offset < self.suspect_until
    }

    /// Whether the end of the input was skipped with a fault that has been reported.
    pub(super) fn has_lost_the_end(&self) -> bool {
        self.has_lost_the_end
    }

    /// How far the statement after position `at` may look, or `None` if more input must tell.
    pub(super) fn reach(&self, window: Window<'_>, at: usize) -> Option<Reach> {
        if !self.is_suspect(window.offset(at)) {
            return Some(Reach::WholeWindow);
        }
        let start = at + window.bytes[at..].iter().take_while(|&&byte| is_blank(byte)).count();
        if !self.is_suspect(window.offset(start)) {
            return Some(Reach::WholeWindow);
        }
        match resume_point(window.bytes, start, start) {
            Some(next) => Some(Reach::CutAt(next)),
            None => window.is_last.then_some(Reach::WholeWindow),
        }
    }

    /// Notes that a failed parse is skipped. Reading resumes at position `resume`, or has no
    /// statement left to resume at.
    pub(super) fn skip(&mut self, window: Window<'_>, failed: &Notes, resume: Option<usize>) {
        self.has_lost_the_end = resume.is_none();
        self.suspect_until = self.suspect_until.max(window.offset(failed.reached));
    }
}
