//! Bit masks over a block of input, with one bit for each byte and the first byte lowest.
//!
//! A bit that is set *marks* its byte. The pictures below write a mask under its text, so a mark
//! moves to the right where the number is shifted up. The technique is that of Parabix, which
//! calls such masks parallel bit streams.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::syntax::bytes::seldom;

/// The one bit that a sum or a parity hands from the end of a block to the start of the next.
/// Each use of such an operation in a formula needs a carry of its own.
pub(super) type Carry = bool;

/// The most bytes that a block of any back end may have.
pub(super) const LARGEST_BLOCK: usize = 512;

/// A mask in one or more *lanes* of 64 bits. Each back end has a type of its own for it, whose
/// default has no marks.
pub(super) trait Mask:
    Copy
    + Default
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
{
    /// The number of bytes in a block, and so of bits in a mask.
    const BYTES: usize;

    type Lanes: AsRef<[u64]>;

    /// The eight *bit planes* of a block: plane `k` marks the bytes that have bit `k` set.
    fn planes(block: &[u8]) -> [Self; 8];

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

    /// Moves every mark to the next byte, across lanes. The first byte gets the last mark of
    /// `before`.
    fn advance_after(self, before: Self) -> Self;

    /// Moves every mark to the next byte, across blocks too. `last_block` keeps the mask from one
    /// block to the next, which in vector code is cheaper than keeping its last bit.
    #[inline(always)]
    fn advance(self, last_block: &mut Self) -> Self {
        self.advance_after(std::mem::replace(last_block, self))
    }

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

    /// Writes `base` plus the index of each marked byte to the start of `slots`, and returns their
    /// number. Later slots may be overwritten too.
    ///
    /// Marks are seldom closer than eight bytes, so each byte of the mask has at most one. Vector
    /// code finds those bytes for the whole block at once, and leaves other masks to this default.
    #[inline(always)]
    fn list(self, base: usize, slots: &mut Slots) -> usize {
        list_lanes(self.lanes().as_ref(), base, slots)
    }
}

/// Room for the positions of all bytes of a block, and for spare writes.
pub(super) type Slots = [usize; 2 * LARGEST_BLOCK];

/// The slots after the first `count` of `positions`, which grows as far as it must.
#[inline(always)]
pub(super) fn slots_after(positions: &mut Vec<usize>, count: usize) -> &mut Slots {
    let length = count + size_of::<Slots>() / size_of::<usize>();
    if positions.len() < length {
        seldom();
        positions.resize(length, 0);
    }
    positions[count..].first_chunk_mut().expect("the list is long enough")
}

/// Does what [`Mask::list`] says, with no vector code.
#[inline(always)]
pub(super) fn list_lanes(lanes: &[u64], base: usize, slots: &mut Slots) -> usize {
    let mut count = 0;
    for (lane, &word) in lanes.iter().enumerate() {
        let mut word = word;
        let mut slot = count;
        count += word.count_ones() as usize;
        // Writing three whether or not they exist is cheaper than a branch for each.
        loop {
            // The remainder changes nothing, but spares a bounds check.
            for position in &mut slots[slot % LARGEST_BLOCK..][..3] {
                *position = base + 64 * lane + word.trailing_zeros() as usize;
                word &= word.wrapping_sub(1);
            }
            slot += 3;
            if word == 0 {
                break;
            }
        }
    }
    count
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

/// Makes the bit planes of a block from its bytes in eight rows, where byte `j` of row `k` is byte
/// `8 * j + k` of the block.
#[inline(always)]
pub(super) fn planes_of_rows<M: Mask>(mut rows: [M; 8]) -> [M; 8] {
    // Eight neighbouring bytes lie at the same place in the eight rows. Their 8 by 8 bits are
    // transposed by swapping squares of 4 by 4, then of 2 by 2, then single bits.
    swap_bits::<M, 4>(&mut rows, [0, 1, 2, 3], 0x0F0F_0F0F_0F0F_0F0F);
    swap_bits::<M, 2>(&mut rows, [0, 1, 4, 5], 0x3333_3333_3333_3333);
    swap_bits::<M, 1>(&mut rows, [0, 2, 4, 6], 0x5555_5555_5555_5555);
    rows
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

/// Which lanes of a sum get a carry from the lane before. Each number has one bit for each lane,
/// and the result one more for the next block.
///
/// A lane that has `overflowed` carries into the next, and one that is `full` of ones passes a
/// carry on. Adding the two numbers works that out for all lanes at once.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn carries_into(overflowed: u32, full: u32, carry: Carry) -> u32 {
    (2 * overflowed + u32::from(carry) + full) ^ full
}

/// Which lanes have an odd number of marks before them, given those that are `odd` themselves. The
/// numbers are as for [`carries_into`].
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn odd_before<const LANES: u32>(odd: u32, carry: Carry) -> u32 {
    let mut parity = 2 * odd + u32::from(carry);
    for step in 0..=LANES.ilog2() {
        parity ^= parity << (1 << step);
    }
    parity
}

/// The index of the first marked byte, given the lanes of a mask.
#[inline(always)]
pub(super) fn first_mark(lanes: &[u64]) -> Option<usize> {
    let lane = lanes.iter().position(|&word| word != 0)?;
    Some(64 * lane + lanes[lane].trailing_zeros() as usize)
}

/// Implements the logical operators and `Default` for a `$mask` that wraps a vector, given the
/// intrinsics for AND, OR and XOR.
#[allow(unused_macros, reason = "some targets have no vector back end")]
macro_rules! vector_logic {
    ($mask:ident: $and:ident, $or:ident, $xor:ident) => {
        $crate::syntax::vector::bitwise!($mask: $and, $or, $xor);

        impl std::ops::Not for $mask {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                self ^ Self::splat(!0)
            }
        }

        impl Default for $mask {
            #[inline(always)]
            fn default() -> Self {
                Self::splat(0)
            }
        }
    };
}
#[allow(unused_imports, reason = "some targets have no vector back end")]
pub(super) use vector_logic;
