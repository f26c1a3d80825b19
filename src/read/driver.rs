//! The loop that lets the two parsers take turns. Documents, threads and streams all run it.
//!
//! The fast path reads a batch of records at a time. When it doubts a statement, or a record
//! repeats an id, the careful parser reads that one statement, and then the fast path tries again.

use super::structure::{Found, Lookahead, Step, Structure};
use super::{ReadOptions, Window};
use crate::diagnostic::Diagnostic;
use crate::scan::{Batch, Checks, Scanner, Stop};
use crate::syntax::parser::may_start_instance;

/// What one turn of a [`Driver`] came to.
#[derive(Debug)]
pub(crate) enum Turn {
    /// The fast path has read the records in [`Driver::batch`], of which there is at least one.
    Batch,
    /// The careful parser has read this instance.
    Instance(Found),
    /// Something else was read or skipped.
    Other,
    /// The window ends inside a statement. The caller may drop what lies before
    /// [`Driver::position`], and must add more input.
    NeedMore,
    /// The window must reach this offset, or the end of the input, for the guess at the encoding.
    /// The caller must not drop anything from it.
    NeedLookahead(u64),
    /// The input has ended, or a thread has met a statement that it must leave to the main one.
    Finished,
}

/// Reads through a [`Window`], which the caller supplies for each turn. It does no I/O.
#[derive(Debug)]
pub(crate) struct Driver {
    structure: Structure,
    scanner: Scanner,
    batch: Batch,
    /// Why the last batch ended, which decides who takes the next turn.
    stop: Stop,
    /// The position after the last statement that was read.
    at: usize,
}

impl Driver {
    /// A driver at the start of the input.
    pub(crate) fn new(structure: Structure, options: &ReadOptions, checks: Checks) -> Self {
        let scanner = Scanner::new(options.engine, checks, options.limits.nesting);
        Self { structure, scanner, batch: Batch::new(), stop: Stop::Full, at: 0 }
    }

    /// What has been learned of the file so far.
    #[inline(always)]
    pub(crate) fn structure(&self) -> &Structure {
        &self.structure
    }

    pub(crate) fn structure_mut(&mut self) -> &mut Structure {
        &mut self.structure
    }

    pub(crate) fn into_structure(self) -> Structure {
        self.structure
    }

    /// The position in the window after the last statement that was read.
    pub(crate) fn position(&self) -> usize {
        self.at
    }

    /// Tells the driver that this many bytes have been dropped from the start of the window.
    pub(super) fn slide(&mut self, dropped: usize) {
        self.at -= dropped;
    }

    /// The records of the last turn, if it was a [`Turn::Batch`]. Otherwise there are none.
    #[inline(always)]
    pub(crate) fn batch(&self) -> &Batch {
        &self.batch
    }

    pub(crate) fn scanner(&self) -> Scanner {
        self.scanner
    }

    /// Reads a batch of records that end at or before position `until`, or else one statement.
    ///
    /// `accept` sees each batch before its ids count as defined, and returns how many of its
    /// records the caller can use. The careful parser gets the next one. Diagnostics come with
    /// spans, to which the caller adds lines and columns.
    #[inline(always)]
    pub(crate) fn advance(
        &mut self,
        window: Window<'_>,
        until: usize,
        accept: impl FnOnce(&Batch) -> usize,
    ) -> Result<Turn, Diagnostic> {
        debug_assert!(self.at < until);
        self.batch.restart(self.at);
        if self.stop == Stop::Full && self.structure.expects_instances(window.offset(self.at)) {
            self.read_batch(window, until, accept);
            if !self.batch.heads().is_empty() {
                return Ok(Turn::Batch);
            }
            self.batch.restart(self.at);
        }
        self.read_statement(window)
    }

    #[inline(always)]
    fn read_batch(
        &mut self,
        window: Window<'_>,
        until: usize,
        accept: impl FnOnce(&Batch) -> usize,
    ) {
        // A token that the window cuts off would draw a doubt, and send a sound record to the
        // careful parser. So the scanner sees no further than the byte at the horizon.
        let end = until.min(window.horizon.saturating_add(1)).min(window.bytes.len());
        let Self { structure, scanner, batch, at, .. } = self;
        let stop = scanner.scan(&window.bytes[..end], structure.allowed(), batch);
        let proved = batch.heads().len();
        let usable = scanner.accelerate(
            #[inline(always)]
            || {
                let accepted = &batch.heads()[..accept(batch)];
                match scanner.checks() {
                    Checks::Grammar => structure.define_while_new(accepted),
                    Checks::Framing => accepted.len(),
                }
            },
        );
        batch.keep(usable);
        structure.count_lower_case(batch.lower_case_records());
        *at = batch.end();
        self.stop = if usable < proved {
            Stop::Doubt
        } else if self.at == until {
            // Only the caller's limit ended the batch, so the fast path can go on from here.
            Stop::Full
        } else {
            stop
        };
    }

    #[inline(never)]
    fn read_statement(&mut self, window: Window<'_>) -> Result<Turn, Diagnostic> {
        let stop = std::mem::replace(&mut self.stop, Stop::Full);
        // If the window cuts off a record that is plain so far, more input lets the fast path read
        // it.
        let is_record_cut = stop == Stop::OutOfInput
            && !window.is_last
            && may_start_instance(&window.bytes[self.at..]);
        let step = match is_record_cut {
            true => Step::NeedMore,
            false => self.structure.step(window, &mut self.at)?,
        };
        let (guess_until, turn) = match step {
            Step::Instance(found) => return Ok(Turn::Instance(found)),
            Step::Other => return Ok(Turn::Other),
            Step::Finished => return Ok(Turn::Finished),
            // The statement is read again in the next turn, with the encoding known.
            Step::NeedGuess { until } => (until, Turn::Other),
            // A stream is about to drop what it has read, and a comment there may be the first
            // text beyond ASCII, where the sample for the guess must start.
            Step::NeedMore => (self.at, Turn::NeedMore),
        };
        match self.structure.guess_encoding(window, guess_until) {
            Ok(()) => Ok(turn),
            Err(Lookahead(offset)) => Ok(Turn::NeedLookahead(offset)),
        }
    }
}

#[cfg(feature = "threads")]
impl Driver {
    /// A driver for another thread, which supposes that position `start` lies between two
    /// records of a DATA section.
    pub(crate) fn for_piece(&self, start: usize) -> Self {
        let structure = self.structure.for_piece();
        Self { structure, scanner: self.scanner, batch: Batch::new(), stop: Stop::Full, at: start }
    }

    /// Jumps to the end of a `piece` that began at position `start` of a whole text, and takes
    /// over what it found. Refuses if that is not what reading on from here would have found.
    pub(crate) fn adopt(&mut self, piece: Self, start: usize) -> bool {
        let is_adopted = self.at == start
            && self.structure.expects_instances(start as u64)
            && self.structure.adopt(piece.structure);
        if is_adopted {
            self.at = piece.at;
            self.stop = Stop::Full;
        }
        is_adopted
    }
}
