//! Reading records whose tokens are in lower case, as if they were in upper case.
//!
//! Such a record is not plain, and draws a warning. Once those warnings are only counted, the fast
//! path can do what the careful parser would: count the record, and make a repaired copy.

use std::ops::Range;

use super::classes::Classes;
use super::mask::{Carry, Mask, slots_after};
use super::regions::Regions;

/// Entry `n` has the bit for lower case in byte `k` if bit `k` of `n` is set.
static CASE_BITS: [u64; 256] = {
    let mut words = [0; 256];
    let mut index = 0;
    while index < 8 * 256 {
        words[index / 8] |= ((index / 8) as u64 >> (index % 8) & 1) << (8 * (index % 8) + 5);
        index += 1;
    }
    words
};

/// The lower-case letters of one batch, outside its strings and comments.
#[derive(Clone, Debug, Default)]
pub(super) struct LowerCase {
    /// The lanes of their masks, from the start of the batch.
    letters: Vec<u64>,
    /// The first `count` are the positions after the records that have such letters.
    ends: Vec<usize>,
    count: usize,
    in_record: Carry,
    /// The text of the batch in upper case. It is empty if the batch needs no copy.
    copy: Vec<u8>,
}

impl LowerCase {
    pub(super) fn clear(&mut self) {
        self.letters.clear();
        self.count = 0;
        self.in_record = false;
        self.copy.clear();
    }

    /// Notes the letters of the block at position `base`, and makes capitals of them in `classes`.
    #[inline(always)]
    pub(super) fn fold<M: Mask>(
        &mut self,
        base: usize,
        classes: &mut Classes<M>,
        regions: &Regions<M>,
    ) {
        let outside = !(regions.strings | regions.comments);
        let letters = classes.lower_case() & outside;
        classes.make_upper_case(letters);
        self.letters.extend_from_slice(letters.lanes().as_ref());
        let semicolons = classes.is(b';') & outside;
        let ends = letters.sweep(!semicolons, &mut self.in_record).landed;
        self.count += ends.list(base + 1, slots_after(&mut self.ends, self.count));
    }

    /// Copies the `records` at these positions of `input`, if any has a token in lower case.
    pub(super) fn make_copy(&mut self, input: &[u8], records: Range<usize>) {
        if self.ends_until(records.end).is_empty() {
            return;
        }
        self.copy.extend_from_slice(&input[records.clone()]);
        self.copy.resize(records.len().next_multiple_of(64), b' ');
        for (bytes, lane) in self.copy.as_chunks_mut::<64>().0.iter_mut().zip(&self.letters) {
            for (word, letters) in bytes.as_chunks_mut().0.iter_mut().zip(lane.to_le_bytes()) {
                *word = (u64::from_le_bytes(*word) ^ CASE_BITS[usize::from(letters)]).to_le_bytes();
            }
        }
    }

    #[inline(always)]
    pub(super) fn copy(&self) -> Option<&[u8]> {
        (!self.copy.is_empty()).then_some(&self.copy)
    }

    /// The positions, up to `last`, after the records that have tokens in lower case.
    pub(super) fn ends_until(&self, last: usize) -> &[usize] {
        let ends = &self.ends[..self.count];
        &ends[..ends.partition_point(|&end| end <= last)]
    }
}
