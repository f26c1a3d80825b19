//! Runs the checks over one block after another, and lists the records that they prove plain.

use super::grammar::{Checks, DEEPEST_NESTING, Framing, Grammar, Pass};
use super::head::{Head, prefetch};
use super::mask::{LARGEST_BLOCK, Mask, MaskJob, first_mark};
use super::spot_checks::{RawText, SpotChecks};

/// Which code reads the records. All give the same documents and streams.
///
/// A [`Scan`](crate::document::Scan) notices more faults with `Careful`, which always checks all
/// syntax.
///
/// ```
/// use part21::{ReadOptions, read::Engine};
///
/// let path = "tests/data/hinge.stp";
/// let fast = ReadOptions::new().open(path)?;
/// let careful = ReadOptions::new().engine(Engine::Careful).open(path)?;
/// assert_eq!(fast.len(), careful.len());
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest that this processor can run.
    #[default]
    Auto,
    /// The fast path on 64-bit lanes, which runs on any processor.
    Portable,
    /// The careful parser alone.
    Careful,
}

/// A batch ends after about this many bytes, so that its records are still in the first-level
/// cache when their ids and keylanes are read.
const BATCH_BYTES: usize = 16 * 1024;
/// A batch of very short records ends after about this many.
const BATCH_RECORDS: usize = 512;
/// Room for a full batch, for one more block, and for the spare writes of [`Batch::push_ends`].
/// It is a power of two, so that a cheap remainder stands in for a bounds check.
const END_SLOTS: usize = 2 * (BATCH_RECORDS + LARGEST_BLOCK);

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

    /// Lists the position after each mark in `semicolons`, the mask of the block at `base`.
    /// The caller holds the `count`, so that it stays in a register.
    #[inline(always)]
    fn push_ends(&mut self, count: &mut usize, base: usize, semicolons: &[u64]) {
        for (lane, &word) in semicolons.iter().enumerate() {
            let mut word = word;
            let mut slot = *count;
            *count += word.count_ones() as usize;
            // Writing three whether or not they exist is cheaper than a branch for each.
            loop {
                for _ in 0..3 {
                    let end = base + 64 * lane + word.trailing_zeros() as usize + 1;
                    self.ends[slot % END_SLOTS] = end;
                    word &= word.wrapping_sub(1);
                    slot += 1;
                }
                if word == 0 {
                    break;
                }
            }
        }
    }
}

/// The instructions that the masks are computed with.
#[derive(Clone, Copy, Debug)]
enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx2(super::avx2::Avx2),
    Portable,
    /// There is no fast path, so every record draws a doubt.
    Off,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scanner {
    backend: Backend,
    checks: Checks,
}

impl Scanner {
    /// `most_nesting` is the read's limit on parentheses.
    pub(crate) fn new(engine: Engine, checks: Checks, most_nesting: usize) -> Self {
        let backend = match engine {
            Engine::Careful => Backend::Off,
            // The fast path would pass records that are nested beyond such a limit.
            _ if most_nesting < DEEPEST_NESTING => Backend::Off,
            #[cfg(target_arch = "x86_64")]
            Engine::Auto => super::avx2::Avx2::detect().map_or(Backend::Portable, Backend::Avx2),
            _ => Backend::Portable,
        };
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
        match self.backend {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.run_with_masks(job),
            Backend::Portable => job.run::<u64>(),
            Backend::Off => Stop::Doubt,
        }
    }

    /// Runs `work`, and lets the compiler use the scanner's instructions for all of it that is
    /// inlined.
    #[inline(always)]
    pub(crate) fn accelerate<T>(&self, work: impl FnOnce() -> T) -> T {
        match self.backend {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.run(work),
            _ => work(),
        }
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
            Checks::Framing => self.run_pass::<M, Framing>(),
            Checks::Grammar => self.run_pass::<M, Grammar>(),
        }
    }
}

impl ScanJob<'_> {
    #[inline(always)]
    fn run_pass<M: Mask, P: Pass>(self) -> Stop {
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
            let verdict = pass.block::<M>(block);
            let count_before = count;
            batch.push_ends(&mut count, base, verdict.ends.lanes().as_ref());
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
