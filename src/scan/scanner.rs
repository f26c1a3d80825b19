//! Runs the checks over one block after another, and lists the records that they prove plain.

use super::backend::{Backend, Engine};
use super::batch::Batch;
use super::classes::Classes;
use super::grammar::{Checks, DEEPEST_NESTING, Framing, Grammar, Pass};
use super::head::prefetch;
use super::mask::{LARGEST_BLOCK, Mask, MaskJob, first_mark};
use super::regions::RegionFinder;
use super::spot_checks::{RawText, SpotChecks};
use crate::syntax::bytes::seldom;

/// A batch of very short records ends after about this many.
const BATCH_RECORDS: usize = 512;
/// Heads are read after this many bytes, while the processor waits for the text further on.
const HEADS_INTERVAL: usize = 1024;

/// The text this far ahead is fetched into the cache by loops that pass over all of it.
pub(crate) const PREFETCH_DISTANCE: usize = 4096;
const CACHE_LINE_BYTES: usize = 64;

/// Why a batch ends where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// It is large enough. More plain records may follow.
    Full,
    /// The next statement is for the careful parser.
    Doubt,
    /// The next statement is plain as far as the input goes.
    OutOfInput,
}

/// What the fast path may pass beyond plain ASCII, because no warning of it would be listed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowed {
    pub(crate) raw_text: RawText,
    pub(crate) lower_case: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scanner {
    /// Without a back end there is no fast path, and every record draws a doubt.
    backend: Option<Backend>,
    checks: Checks,
}

impl Scanner {
    /// `most_nesting` is the read's limit on parentheses.
    pub(crate) fn new(engine: Engine, checks: Checks, most_nesting: usize) -> Self {
        // The fast path would pass records that are nested beyond a lower limit.
        let backend = Backend::of(engine).filter(|_| most_nesting >= DEEPEST_NESTING);
        Self { backend, checks }
    }

    #[inline(always)]
    pub(crate) fn checks(&self) -> Checks {
        self.checks
    }

    /// Fills an empty `batch`, which starts between two statements of `input`.
    pub(crate) fn scan(&self, input: &[u8], allowed: Allowed, batch: &mut Batch) -> Stop {
        let Some(backend) = self.backend else { return Stop::Doubt };
        if batch.start() >= input.len() {
            return Stop::OutOfInput;
        }
        let job = ScanJob { checks: self.checks, input, allowed, batch };
        let stop = backend.run_with_masks(job);
        let records = batch.start()..batch.end();
        batch.lower_case().make_copy(input, records);
        stop
    }

    /// Runs `work`, and lets the compiler use the scanner's instructions for all of it that is
    /// inlined.
    #[inline(always)]
    pub(crate) fn accelerate<T>(&self, work: impl FnOnce() -> T) -> T {
        self.backend.unwrap_or(Backend::Portable).run(work)
    }
}

/// The end of the input, filled up with blanks.
///
/// Its alignment makes the compiler align the scanner's whole stack frame. Otherwise the masks that
/// it keeps there would lie across cache lines.
#[repr(align(64))]
struct LastBlock([u8; LARGEST_BLOCK]);

/// The arguments of [`Scanner::scan`], on their way to a back end.
struct ScanJob<'a> {
    checks: Checks,
    input: &'a [u8],
    allowed: Allowed,
    batch: &'a mut Batch,
}

impl MaskJob for ScanJob<'_> {
    type Output = Stop;

    #[inline(always)]
    fn run<M: Mask>(self) -> Stop {
        match self.checks {
            Checks::Framing => self.run_pass::<M, Framing<M>>(),
            Checks::Grammar => self.run_pass::<M, Grammar<M>>(),
        }
    }
}

impl ScanJob<'_> {
    #[inline(always)]
    fn run_pass<M: Mask, P: Pass<M>>(self) -> Stop {
        let Self { checks, input, allowed, batch } = self;
        let mut pass = P::default();
        let mut region_finder = RegionFinder::default();
        let mut spot_checks = SpotChecks::new(input, checks, allowed.raw_text);
        let start = batch.start();
        let target_bytes = batch.take_target_bytes(M::BYTES);
        let mut padded;
        let mut base = start;
        let mut listed = 0;
        let stop = loop {
            if base > start && (base - start).is_multiple_of(HEADS_INTERVAL) {
                let is_in_long_record = listed == batch.heads().len();
                if !batch.read_heads(listed, input) {
                    return Stop::Doubt;
                }
                // The lists of a tessellation take megabytes, in which an index has nothing to find.
                if is_in_long_record && !region_finder.may_be_in_comment() && !allowed.lower_case {
                    seldom();
                    base += P::skippable(input, base) / M::BYTES * M::BYTES;
                }
            }
            let rest = &input[base..];
            let block = if rest.len() >= M::BYTES {
                rest
            } else {
                seldom();
                padded = LastBlock([b' '; LARGEST_BLOCK]);
                padded.0[..rest.len()].copy_from_slice(rest);
                &padded.0
            };
            for line in (0..M::BYTES).step_by(CACHE_LINE_BYTES) {
                prefetch(input, base + PREFETCH_DISTANCE + line);
            }
            let mut classes = Classes::<M>::of(block);
            let regions = region_finder.find(&classes);
            if allowed.lower_case {
                seldom();
                batch.lower_case().fold(base, &mut classes, &regions);
            }
            let verdict = pass.block(&classes, &regions);
            let ends = batch.list_ends(listed, base, verdict.ends);
            listed += ends;
            if (verdict.doubt | verdict.spots).any() {
                seldom();
                let failed_spot = spot_checks.first_doubt(base, verdict.spots.lanes().as_ref());
                let doubt = first_mark(verdict.doubt.lanes().as_ref());
                if let Some(first) = failed_spot.into_iter().chain(doubt).min() {
                    listed = batch.ends_until(listed, base + first);
                    break Stop::Doubt;
                }
            }
            base += M::BYTES;
            if base >= input.len() {
                break Stop::OutOfInput;
            }
            // The next batch starts at the last record's end, and scans again what follows it.
            // Stopping only in a block where a record ends keeps that short.
            if (base - start >= target_bytes || listed >= BATCH_RECORDS) && ends > 0 {
                break Stop::Full;
            }
        };
        if batch.read_heads(listed, input) { stop } else { Stop::Doubt }
    }
}
