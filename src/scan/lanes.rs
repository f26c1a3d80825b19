//! Bit masks over a block of input, one bit per byte, first byte lowest.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// What one operation hands from a block to the next.
pub(super) type Carry = bool;

/// The most bytes in a block of any implementation.
pub(super) const LARGEST_BLOCK: usize = 512;

/// A mask in one or more 64-bit lanes. This is all that a processor has to supply.
pub(super) trait Mask:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// The bytes in a block.
    const BYTES: usize;

    type Words: AsRef<[u64]>;

    /// Spreads a block so that byte `j` of result `k` is byte `8 * j + k` of the input.
    fn deal(block: &[u8]) -> [Self; 8];

    fn splat(word: u64) -> Self;

    fn words(self) -> Self::Words;

    fn any(self) -> bool;

    /// Shifts each lane on its own.
    fn shift_up<const BITS: i32>(self) -> Self;

    /// Shifts each lane on its own.
    fn shift_down<const BITS: i32>(self) -> Self;

    /// Moves every mark to the next byte.
    fn advance(self, carry: &mut Carry) -> Self;

    /// Adds `superset`, which has every mark of `self`, as one long number.
    fn add_superset(self, superset: Self, carry: &mut Carry) -> Self;

    /// Marks the bytes that have an odd number of marks up to and including them.
    fn parity(self, carry: &mut Carry) -> Self;

    #[inline(always)]
    fn parity_within_lanes(mut self) -> Self {
        self = self ^ self.shift_up::<1>();
        self = self ^ self.shift_up::<2>();
        self = self ^ self.shift_up::<4>();
        self = self ^ self.shift_up::<8>();
        self = self ^ self.shift_up::<16>();
        self ^ self.shift_up::<32>()
    }

    /// Carries each mark through the `run` that follows it.
    #[inline(always)]
    fn sweep(self, run: Self, carry: &mut Carry) -> Sweep<Self> {
        let path = self | run;
        let sum = self.add_superset(path, carry);
        Sweep { covered: path & !sum, landed: sum & !run }
    }

    /// The eight bit planes of a block: plane `k` marks the bytes that have bit `k` set.
    #[inline(always)]
    fn planes(block: &[u8]) -> [Self; 8] {
        // What is left is to transpose 8 by 8 bits at each byte position.
        let mut rows = Self::deal(block);
        swap_bits::<Self, 4>(&mut rows, [0, 1, 2, 3], 0x0F0F_0F0F_0F0F_0F0F);
        swap_bits::<Self, 2>(&mut rows, [0, 1, 4, 5], 0x3333_3333_3333_3333);
        swap_bits::<Self, 1>(&mut rows, [0, 2, 4, 6], 0x5555_5555_5555_5555);
        rows
    }
}

pub(super) struct Sweep<M> {
    /// The marks and the runs after them.
    pub(super) covered: M,
    /// The first byte after each run.
    pub(super) landed: M,
}

#[inline(always)]
fn swap_bits<M: Mask, const BITS: i32>(rows: &mut [M; 8], firsts: [usize; 4], low_half: u64) {
    for first in firsts {
        let second = first + BITS as usize;
        let difference = (rows[first].shift_down::<BITS>() ^ rows[second]) & M::splat(low_half);
        rows[first] = rows[first] ^ difference.shift_up::<BITS>();
        rows[second] = rows[second] ^ difference;
    }
}

/// The index of the first mark.
#[inline(always)]
pub(super) fn first_mark(words: &[u64]) -> Option<usize> {
    let lane = words.iter().position(|&word| word != 0)?;
    Some(64 * lane + words[lane].trailing_zeros() as usize)
}
