//! The sliding window of a streaming read.

use std::io::Read;

use super::source::Source;
use super::structure::{GUESS_BYTES, GUESS_LOOKBACK, Structure, Window};
use crate::diagnostic::{Code, Diagnostic, EXCERPT_REACH, Place, Result, Span};

/// Small enough for the second-level cache.
const READ_BYTES: usize = 128 * 1024;
/// Consumed bytes that stay, for excerpts and for guessing the encoding.
const KEPT_BYTES: usize = EXCERPT_REACH + GUESS_LOOKBACK;

#[derive(Debug)]
pub(super) struct Buffer<R> {
    pub(super) source: Source<R>,
    storage: Vec<u8>,
    filled: usize,
    base: u64,
    is_last: bool,
    horizon: usize,
    /// An offset in the window, with its line and column.
    landmark: (usize, Place),
    /// Nothing before this calls for a guess at the encoding.
    watched_until: usize,
    most_pending: usize,
}

impl<R: Read> Buffer<R> {
    pub(super) fn new(source: Source<R>, most_pending: usize) -> Self {
        Self {
            source,
            storage: Vec::new(),
            filled: 0,
            base: 0,
            is_last: false,
            horizon: 0,
            landmark: (0, Place::START),
            watched_until: 0,
            most_pending,
        }
    }

    #[inline(always)]
    pub(super) fn window(&self) -> Window<'_> {
        let Self { base, is_last, horizon, .. } = *self;
        Window { bytes: &self.storage[..self.filled], base, is_last, is_whole: false, horizon }
    }

    /// Drops what lies before `at`, adjusts it, and reads more.
    pub(super) fn refill(&mut self, at: &mut usize, structure: &mut Structure) -> Result<()> {
        let pending = self.filled - *at;
        if pending >= self.most_pending {
            return Err(self.record_too_long(*at).into());
        }
        self.discard(at);
        // Doubling what is pending keeps the retries on a long record linear.
        let room = self.most_pending - pending;
        self.read(pending.clamp(1, room), pending.max(READ_BYTES).min(room))?;
        self.watch_encoding(structure)?;
        let fresh = &self.storage[..self.filled];
        let last_stop = || memchr::memrchr3(b';', b'=', b',', fresh).unwrap_or(0);
        self.horizon = if self.is_last { usize::MAX } else { last_stop() };
        if self.is_last {
            for finding in self.source.take_findings() {
                structure.report_source_fault(finding)?;
            }
        }
        Ok(())
    }

    fn discard(&mut self, at: &mut usize) {
        self.move_landmark(*at);
        let dropped = at.saturating_sub(KEPT_BYTES);
        self.storage.copy_within(dropped..self.filled, 0);
        self.base += dropped as u64;
        for position in [at, &mut self.filled, &mut self.landmark.0, &mut self.watched_until] {
            *position = position.saturating_sub(dropped);
        }
    }

    fn read(&mut self, least: usize, most: usize) -> Result<()> {
        let (enough, end) = (self.filled + least, self.filled + most);
        if self.storage.len() < end {
            self.storage.resize(end, 0);
        }
        while self.filled < enough && !self.is_last {
            let count = self.source.read(&mut self.storage[self.filled..end])?;
            (self.filled, self.is_last) = (self.filled + count, count == 0);
        }
        Ok(())
    }

    /// Guesses the encoding before the parser sees the bytes that call for it.
    fn watch_encoding(&mut self, structure: &mut Structure) -> Result<()> {
        loop {
            let stretch = structure
                .find_stretch(&self.storage[self.watched_until..self.filled], self.is_last);
            self.watched_until += stretch.unwrap_or_else(|plain| plain);
            if stretch.is_err() {
                return Ok(());
            }
            let missing = (self.watched_until + GUESS_BYTES).saturating_sub(self.filled);
            self.read(missing, missing)?;
            structure.guess(&self.storage[..self.filled], self.watched_until);
        }
    }

    fn record_too_long(&mut self, at: usize) -> Diagnostic {
        let message =
            format!("a record is beyond the `record_bytes` limit of {} bytes", self.most_pending);
        let start = self.base + at as u64;
        let mut fault = Diagnostic::new(Code::LIMIT_EXCEEDED, message)
            .with_hint("a string or comment may be left unclosed")
            .at(Span::new(start, start + 1));
        self.locate(at, std::slice::from_mut(&mut fault));
        fault
    }

    fn move_landmark(&mut self, to: usize) {
        let (from, place) = self.landmark;
        self.landmark = (to, place.after(&self.storage[from..to]));
    }

    /// Adds lines and columns to the findings of the statement that starts at `start`.
    pub(super) fn locate(&mut self, start: usize, findings: &mut [Diagnostic]) {
        self.move_landmark(start);
        Diagnostic::locate_all(findings, &self.storage[..self.filled], self.base, self.landmark);
    }
}
