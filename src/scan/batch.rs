//! Runs a pass over some blocks, and lists the ends of the records that it proves plain.

use super::Engine;
use super::grammar::{Framing, Grammar, Pass};
use super::lanes::{LARGEST_BLOCK, Mask, first_mark};
use super::spot_checks::{RawText, SpotChecks};

/// How much the fast path checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Only where records start and end.
    Framing,
    /// All syntax.
    Grammar,
}

/// A batch stops after this many bytes, so that its records are still in the first-level cache
/// when they are visited, or after this many records.
pub(crate) const BATCH_BYTES: usize = 16 * 1024;
const BATCH_RECORDS: usize = 512;

/// Successive plain records.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    /// Past `count` there is room for a block, and for writes that are not counted.
    ends: Box<[usize; 2 * (BATCH_RECORDS + LARGEST_BLOCK)]>,
    count: usize,
    /// How many bytes the next scan aims for.
    reach: usize,
    pub(crate) stop: Stop,
}

/// Why a batch ends where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// More plain records may follow.
    Full,
    /// The next statement is for the careful parser.
    Doubt,
    /// The next statement is plain as far as the input goes.
    OutOfInput,
}

impl Batch {
    pub(crate) fn new() -> Self {
        Self { ends: Box::new([0; _]), count: 0, reach: BATCH_BYTES, stop: Stop::Full }
    }

    /// The position after the semicolon of each record.
    #[inline]
    pub(crate) fn ends(&self) -> &[usize] {
        &self.ends[..self.count]
    }

    pub(crate) fn clear(&mut self) {
        (self.count, self.stop) = (0, Stop::Full);
    }

    /// Records that the caller could not use all of it, as after a duplicate id. The next batches
    /// start small, or each of many such records would cost a whole one.
    pub(crate) fn cut_short(&mut self) {
        self.reach = 0;
    }

    #[inline(always)]
    fn push_ends(&mut self, count: &mut usize, base: usize, words: &[u64]) {
        for (lane, &word) in words.iter().enumerate() {
            let (mut word, mut slot) = (word, *count);
            *count += word.count_ones() as usize;
            // Writing three whether or not they exist is cheaper than a branch for each.
            loop {
                for _ in 0..3 {
                    let end = base + 64 * lane + word.trailing_zeros() as usize + 1;
                    self.ends[slot % self.ends.len()] = end;
                    (word, slot) = (word & word.wrapping_sub(1), slot + 1);
                }
                if word == 0 {
                    break;
                }
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx2(super::avx2::Avx2),
    Portable,
    None,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scanner {
    backend: Backend,
    depth: Depth,
    pub(crate) raw_text: RawText,
}

impl Scanner {
    pub(crate) fn new(engine: Engine, depth: Depth) -> Self {
        let backend = match engine {
            #[cfg(target_arch = "x86_64")]
            Engine::Auto => super::avx2::Avx2::detect().map_or(Backend::Portable, Backend::Avx2),
            Engine::Careful => Backend::None,
            _ => Backend::Portable,
        };
        Self { backend, depth, raw_text: RawText::default() }
    }

    /// Fills `batch` with the plain records from `start`, which lies between two statements.
    pub(crate) fn scan(&self, input: &[u8], start: usize, batch: &mut Batch) {
        (batch.count, batch.stop) = (0, Stop::Doubt);
        match self.backend {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.scan(self, input, start, batch),
            Backend::Portable => self.scan_with::<u64>(input, start, batch),
            Backend::None => {}
        }
    }

    /// Runs `work` with the instructions that the scanner uses, as far as it is inlined.
    #[inline(always)]
    pub(crate) fn accelerate<T>(&self, work: impl FnOnce() -> T) -> T {
        match self.backend {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.run(work),
            _ => work(),
        }
    }

    #[inline(always)]
    pub(super) fn scan_with<M: Mask>(&self, input: &[u8], start: usize, batch: &mut Batch) {
        match self.depth {
            Depth::Framing => self.run::<M, Framing>(input, start, batch),
            Depth::Grammar => self.run::<M, Grammar>(input, start, batch),
        }
    }

    #[inline(always)]
    fn run<M: Mask, P: Pass>(&self, input: &[u8], start: usize, batch: &mut Batch) {
        let mut pass = P::default();
        let mut spot_checks = SpotChecks::new(input, self.depth, self.raw_text);
        let mut padded;
        let (mut base, mut count, reach) = (start, 0, batch.reach);
        batch.reach = BATCH_BYTES.min(2 * reach + M::BYTES);
        while base < input.len() {
            let rest = &input[base..];
            let block = if rest.len() >= M::BYTES {
                rest
            } else {
                padded = [b' '; LARGEST_BLOCK];
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            };
            let verdict = pass.block::<M>(block);
            let count_before = count;
            batch.push_ends(&mut count, base, verdict.ends.words().as_ref());
            if (verdict.doubt | verdict.spots).any() {
                let spot = spot_checks.first_doubt(base, verdict.spots.words().as_ref());
                let doubt = first_mark(verdict.doubt.words().as_ref());
                if let Some(first) = spot.into_iter().chain(doubt).min() {
                    batch.count = batch.ends[..count].partition_point(|&end| end <= base + first);
                    return;
                }
            }
            base += M::BYTES;
            // Stopping near a record's end keeps the next batch from scanning much again.
            if (base - start >= reach || count >= BATCH_RECORDS) && count > count_before {
                break;
            }
        }
        (batch.count, batch.stop) =
            (count, if base < input.len() { Stop::Full } else { Stop::OutOfInput });
    }
}
