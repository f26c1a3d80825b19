//! Bit masks over a block of input, with one bit for each byte and the first byte lowest.
//!
//! A bit that is set *marks* its byte. The pictures below write a mask under its text, so a mark
//! moves to the right where the number is shifted up. The technique is that of Parabix, which
//! calls such masks parallel bit streams.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// The one bit that an operation hands from the end of a block to the start of the next. Each
/// use of an operation in a formula needs a carry of its own.
pub(super) type Carry = bool;

/// The most bytes that a block of any back end may have.
pub(super) const LARGEST_BLOCK: usize = 512;

/// A mask in one or more *lanes* of 64 bits. Each back end has a type of its own for it.
pub(super) trait Mask:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// The number of bytes in a block, and so of bits in a mask.
    const BYTES: usize;

    type Lanes: AsRef<[u64]>;

    /// Sorts the bytes of a block into eight rows: byte `j` of row `k` is byte `8 * j + k` of the
    /// block. This is the first half of [`planes`](Self::planes).
    fn transpose_bytes(block: &[u8]) -> [Self; 8];

    /// A mask with `word` in every lane.
    fn splat(word: u64) -> Self;

    /// The lanes, in the order of the text.
    fn lanes(self) -> Self::Lanes;

    /// Whether any byte is marked.
    fn any(self) -> bool;

    /// Shifts each lane on its own, towards later bytes.
    fn shift_up<const BITS: i32>(self) -> Self;

    /// Shifts each lane on its own, towards earlier bytes.
    fn shift_down<const BITS: i32>(self) -> Self;

    /// Moves every mark to the next byte, across lanes and blocks.
    fn advance(self, carry: &mut Carry) -> Self;

    /// Adds `superset`, which has every mark of `self`, as one long number.
    fn add_superset(self, superset: Self, carry: &mut Carry) -> Self;

    /// Marks the bytes that have an odd number of marks up to and including them. Given
    /// delimiters, this marks each opening one and what lies between it and the closing one:
    ///
    /// ```text
    /// text     A('ab','c')
    /// self     ..1..1.1.1.
    /// parity   ..111..11..
    /// ```
    fn parity(self, carry: &mut Carry) -> Self;

    /// As [`parity`](Self::parity), but each lane counts from zero.
    #[inline(always)]
    fn parity_within_lanes(mut self) -> Self {
        self = self ^ self.shift_up::<1>();
        self = self ^ self.shift_up::<2>();
        self = self ^ self.shift_up::<4>();
        self = self ^ self.shift_up::<8>();
        self = self ^ self.shift_up::<16>();
        self ^ self.shift_up::<32>()
    }

    /// Carries each mark through the `run` that follows it, such as a run of digits.
    ///
    /// Adding a mark to a row of ones starts a carry that clears the row and sets the bit after
    /// it. So one addition steps over runs of any length, all at once:
    ///
    /// ```text
    /// text     (#123,45,#6)
    /// self     .1.......1..
    /// run      ..111.11..1.
    /// covered  .1111....11.
    /// landed   .....1.....1
    /// ```
    #[inline(always)]
    fn sweep(self, run: Self, carry: &mut Carry) -> Sweep<Self> {
        let path = self | run;
        let sum = self.add_superset(path, carry);
        Sweep { covered: path & !sum, landed: sum & !run }
    }

    /// The eight *bit planes* of a block: plane `k` marks the bytes that have bit `k` set.
    #[inline(always)]
    fn planes(block: &[u8]) -> [Self; 8] {
        // Eight neighbouring bytes now lie at the same place in the eight rows. Their 8 by 8 bits
        // are transposed by swapping squares of 4 by 4, then of 2 by 2, then single bits.
        let mut rows = Self::transpose_bytes(block);
        swap_bits::<Self, 4>(&mut rows, [0, 1, 2, 3], 0x0F0F_0F0F_0F0F_0F0F);
        swap_bits::<Self, 2>(&mut rows, [0, 1, 4, 5], 0x3333_3333_3333_3333);
        swap_bits::<Self, 1>(&mut rows, [0, 2, 4, 6], 0x5555_5555_5555_5555);
        rows
    }
}

/// The result of [`Mask::sweep`].
pub(super) struct Sweep<M> {
    /// The marks and the runs after them. This holds only if no mark lies in or directly after
    /// the run of another.
    pub(super) covered: M,
    /// The first byte after each mark that is not in a run.
    pub(super) landed: M,
}

/// Work that is written once for every type of mask. A back end runs it with its own type, which
/// can thus stay private to the file that knows whether the processor supports it.
pub(super) trait MaskJob {
    type Output;

    fn run<M: Mask>(self) -> Self::Output;
}

/// Swaps the high groups of `BITS` bits in each row of `firsts` with the low groups in the row
/// that is `BITS` further on. `low_groups` marks the low groups.
#[inline(always)]
fn swap_bits<M: Mask, const BITS: i32>(rows: &mut [M; 8], firsts: [usize; 4], low_groups: u64) {
    for first in firsts {
        let second = first + BITS as usize;
        let difference = (rows[first].shift_down::<BITS>() ^ rows[second]) & M::splat(low_groups);
        rows[first] = rows[first] ^ difference.shift_up::<BITS>();
        rows[second] = rows[second] ^ difference;
    }
}

/// The index of the first marked byte, given the lanes of a mask.
#[inline(always)]
pub(super) fn first_mark(lanes: &[u64]) -> Option<usize> {
    let lane = lanes.iter().position(|&word| word != 0)?;
    Some(64 * lane + lanes[lane].trailing_zeros() as usize)
}
