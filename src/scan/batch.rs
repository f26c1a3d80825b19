//! The records that one scan has proved.

use std::ops::Range;

use super::head::{Head, HeadReader};
use super::lower_case::LowerCase;
use super::mask::{Mask, slots_after};

/// A batch ends after about this many bytes, so that its records are still in the first-level
/// cache when their keywords and values are read.
const BATCH_BYTES: usize = 16 * 1024;

/// Records that follow each other, and that the fast path has proved sound. They are plain, or
/// have a plain [`copy`](Self::copy).
///
/// Its lists only ever grow, so that a batch pays for no allocation.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    /// The position at which the scan began.
    start: usize,
    /// The positions after the records' semicolons.
    ends: Vec<usize>,
    heads: Vec<Head>,
    head_reader: HeadReader,
    /// How many records have their head and their end in those lists.
    count: usize,
    lower_case: LowerCase,
    /// How many bytes the next scan aims for.
    target_bytes: usize,
}

impl Batch {
    pub(crate) fn new() -> Self {
        Self {
            start: 0,
            ends: Vec::new(),
            heads: Vec::new(),
            head_reader: HeadReader::default(),
            count: 0,
            lower_case: LowerCase::default(),
            target_bytes: BATCH_BYTES,
        }
    }

    /// Makes this an empty batch at position `start`.
    pub(crate) fn restart(&mut self, start: usize) {
        self.start = start;
        self.count = 0;
        self.lower_case.clear();
    }

    #[inline(always)]
    pub(crate) fn heads(&self) -> &[Head] {
        &self.heads[..self.count]
    }

    /// The position after the last record.
    #[inline(always)]
    pub(crate) fn end(&self) -> usize {
        self.count.checked_sub(1).map_or(self.start, |last| self.ends[last])
    }

    /// Keeps only the first `count` records.
    pub(crate) fn keep(&mut self, count: usize) {
        debug_assert!(count <= self.count);
        // The scan of the other records was wasted, as after a duplicate id. The next batches
        // start small, or a file full of such records would cost a whole batch for each.
        if count < self.count {
            self.target_bytes = 0;
        }
        self.count = count;
    }

    /// If a record has tokens in lower case: a copy of the batch in upper case, and the position in
    /// the input that its first byte stands for.
    #[inline(always)]
    pub(crate) fn copy(&self) -> Option<(&[u8], usize)> {
        Some((self.lower_case.copy()?, self.start))
    }

    /// How many records have tokens in lower case.
    pub(crate) fn lower_case_records(&self) -> usize {
        self.lower_case.ends_until(self.end()).len()
    }

    /// Each run of records that all have tokens in lower case: their indexes in the batch, and their
    /// text in upper case.
    pub(crate) fn lower_case_runs(&self) -> impl Iterator<Item = (Range<usize>, &[u8])> {
        let ends = &self.ends[..self.count];
        let mut lower_ends = self.lower_case.ends_until(self.end());
        let mut next = 0;
        std::iter::from_fn(move || {
            let first_end = lower_ends.first()?;
            let first = next + ends[next..].iter().position(|end| end == first_end)?;
            let length = ends[first..].iter().zip(lower_ends).take_while(|(a, b)| a == b).count();
            lower_ends = &lower_ends[length..];
            next = first + length;
            let (copy, start) = self.copy()?;
            Some((first..next, &copy[self.heads[first].start - start..ends[next - 1] - start]))
        })
    }
}

/// Filling a batch. The scanner holds the number of ends that are `listed`, so that it stays in a
/// register.
impl Batch {
    #[inline(always)]
    pub(super) fn start(&self) -> usize {
        self.start
    }

    /// How many bytes this scan aims for. After a small batch, they double from one to the next.
    #[inline(always)]
    pub(super) fn take_target_bytes(&mut self, block_bytes: usize) -> usize {
        let next = BATCH_BYTES.min(2 * self.target_bytes + block_bytes);
        std::mem::replace(&mut self.target_bytes, next)
    }

    #[inline(always)]
    pub(super) fn lower_case(&mut self) -> &mut LowerCase {
        &mut self.lower_case
    }

    /// Lists the ends of the block at position `base`, and returns how many it has.
    #[inline(always)]
    pub(super) fn list_ends(&mut self, listed: usize, base: usize, semicolons: impl Mask) -> usize {
        semicolons.list(base + 1, slots_after(&mut self.ends, listed))
    }

    /// How many of the `listed` records end at or before position `at`.
    pub(super) fn ends_until(&self, listed: usize, at: usize) -> usize {
        self.ends[..listed].partition_point(|&end| end <= at)
    }

    /// Reads the heads of the `listed` records, which makes them part of the batch. Returns `false`
    /// if it had to stop at an unusual one.
    #[inline(always)]
    pub(super) fn read_heads(&mut self, listed: usize, input: &[u8]) -> bool {
        if self.heads.len() < listed {
            self.heads.resize(listed, Head::NONE);
        }
        let at = self.end();
        let new = self.count..listed;
        self.count +=
            self.head_reader.read_all(input, at, &self.ends[new.clone()], &mut self.heads[new]);
        self.count == listed
    }
}
