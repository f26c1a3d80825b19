//! Runs the checks over one block after another, and lists the records that they prove plain.

use super::backend::{Backend, Engine};
use super::grammar::{Checks, DEEPEST_NESTING, Framing, Grammar, Pass};
use super::head::{Head, prefetch};
use super::mask::{LARGEST_BLOCK, Mask, MaskJob, Slots, first_mark};
use super::spot_checks::{RawText, SpotChecks};

/// A batch ends after about this many bytes, so that its records are still in the first-level
/// cache when their ids and keywords are read.
const BATCH_BYTES: usize = 16 * 1024;
/// A batch of very short records ends after about this many.
const BATCH_RECORDS: usize = 512;
/// Room for a full batch and for one more block.
const END_SLOTS: usize = BATCH_RECORDS + size_of::<Slots>() / size_of::<usize>();

/// The text this far ahead is fetched into the cache while a block is checked.
const PREFETCH_DISTANCE: usize = 4096;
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

/// Records that follow each other, and that the fast path has proved plain.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    /// The first `count` are the positions after the records' semicolons.
    ends: Box<[usize; END_SLOTS]>,
    /// The first `count` are valid after [`Self::read_heads`]. The list only ever grows.
    heads: Vec<Head>,
    count: usize,
    /// How many bytes the next scan aims for.
    target_bytes: usize,
}

impl Batch {
    pub(crate) fn new() -> Self {
        Self { ends: Box::new([0; _]), heads: Vec::new(), count: 0, target_bytes: BATCH_BYTES }
    }

    pub(crate) fn clear(&mut self) {
        self.count = 0;
    }

    /// How many records the last scan proved plain.
    pub(crate) fn proved(&self) -> usize {
        self.count
    }

    /// Reads the head of each record, up to the first that has an unusual one. The scan of `input`
    /// began at position `start`.
    #[inline(always)]
    pub(crate) fn read_heads(&mut self, input: &[u8], start: usize) -> &[Head] {
        if self.heads.len() < self.count {
            self.heads.resize(self.count, Head::NONE);
        }
        let mut at = start;
        let mut read = 0;
        for (&end, slot) in self.ends[..self.count].iter().zip(&mut self.heads) {
            if !slot.read(input, at) {
                break;
            }
            at = end;
            read += 1;
        }
        &self.heads[..read]
    }

    /// Keeps only the first `count` records, whose heads have been read, and returns the position
    /// after the last of them.
    pub(crate) fn keep(&mut self, count: usize) -> Option<usize> {
        debug_assert!(count <= self.count && count <= self.heads.len());
        // The scan of the other records was wasted, as after a duplicate id. The next batches
        // start small, or a file full of such records would cost a whole batch for each.
        if count < self.count {
            self.target_bytes = 0;
        }
        self.count = count;
        self.ends[..count].last().copied()
    }

    /// The records that [`Self::keep`] has kept.
    #[inline(always)]
    pub(crate) fn heads(&self) -> &[Head] {
        &self.heads[..self.count]
    }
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

    /// Fills `batch` with the plain records from position `start`, which lies between two
    /// statements.
    pub(crate) fn scan(
        &self,
        input: &[u8],
        start: usize,
        raw_text: RawText,
        batch: &mut Batch,
    ) -> Stop {
        batch.clear();
        let job = ScanJob { checks: self.checks, input, start, raw_text, batch };
        self.backend.map_or(Stop::Doubt, |backend| backend.run_with_masks(job))
    }

    /// Runs `work`, and lets the compiler use the scanner's instructions for all of it that is
    /// inlined.
    #[inline(always)]
    pub(crate) fn accelerate<T>(&self, work: impl FnOnce() -> T) -> T {
        self.backend.unwrap_or(Backend::Portable).run(work)
    }
}

/// The arguments of [`Scanner::scan`], on their way to a back end.
struct ScanJob<'a> {
    checks: Checks,
    input: &'a [u8],
    start: usize,
    raw_text: RawText,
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
        let Self { checks, input, start, raw_text, batch } = self;
        let mut pass = P::default();
        let mut spot_checks = SpotChecks::new(input, checks, raw_text);
        let target_bytes = batch.target_bytes;
        batch.target_bytes = BATCH_BYTES.min(2 * target_bytes + M::BYTES);
        let mut padded;
        let mut base = start;
        let mut count = 0;
        while base < input.len() {
            let rest = &input[base..];
            let block = if rest.len() >= M::BYTES {
                rest
            } else {
                padded = [b' '; LARGEST_BLOCK];
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            };
            for line in (0..M::BYTES).step_by(CACHE_LINE_BYTES) {
                prefetch(input, base + PREFETCH_DISTANCE + line);
            }
            let verdict = pass.block(block);
            let count_before = count;
            let slots = batch.ends[count.min(BATCH_RECORDS)..].first_chunk_mut();
            count += verdict.ends.list(base + 1, slots.expect("a block has room after a batch"));
            if (verdict.doubt | verdict.spots).any() {
                let failed_spot = spot_checks.first_doubt(base, verdict.spots.lanes().as_ref());
                let doubt = first_mark(verdict.doubt.lanes().as_ref());
                if let Some(first) = failed_spot.into_iter().chain(doubt).min() {
                    batch.count = batch.ends[..count].partition_point(|&end| end <= base + first);
                    return Stop::Doubt;
                }
            }
            base += M::BYTES;
            // The next batch starts at the last record's end, and scans again what follows it.
            // Stopping only in a block where a record ends keeps that short.
            if (base - start >= target_bytes || count >= BATCH_RECORDS) && count > count_before {
                break;
            }
        }
        batch.count = count;
        if base < input.len() { Stop::Full } else { Stop::OutOfInput }
    }
}
