//! Masks in one 64-bit word, for any processor.

use super::mask::{Carry, Mask, planes_of_rows};

impl Mask for u64 {
    const BYTES: usize = 64;

    type Lanes = [u64; 1];

    #[inline(always)]
    fn planes(block: &[u8]) -> [Self; 8] {
        let (chunks, _) = block[..Self::BYTES].as_chunks();
        let mut rows: [u64; 8] = std::array::from_fn(|row| u64::from_le_bytes(chunks[row]));
        // The 8 by 8 bytes are transposed by swapping squares of 4 by 4, of 2 by 2, then of one.
        let mut swap_bytes = |bytes: usize, firsts: [usize; 4], low_groups: u64| {
            for first in firsts {
                let difference = (rows[first] >> (8 * bytes) ^ rows[first + bytes]) & low_groups;
                rows[first] ^= difference << (8 * bytes);
                rows[first + bytes] ^= difference;
            }
        };
        swap_bytes(4, [0, 1, 2, 3], 0x0000_0000_FFFF_FFFF);
        swap_bytes(2, [0, 1, 4, 5], 0x0000_FFFF_0000_FFFF);
        swap_bytes(1, [0, 2, 4, 6], 0x00FF_00FF_00FF_00FF);
        planes_of_rows(rows)
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        word
    }

    #[inline(always)]
    fn lanes(self) -> [u64; 1] {
        [self]
    }

    #[inline(always)]
    fn any(self) -> bool {
        self != 0
    }

    #[inline(always)]
    fn shift_up<const BITS: i32>(self) -> Self {
        self << BITS
    }

    #[inline(always)]
    fn shift_down<const BITS: i32>(self) -> Self {
        self >> BITS
    }

    #[inline(always)]
    fn advance_after(self, before: Self) -> Self {
        self << 1 | before >> 63
    }

    #[inline(always)]
    fn add_superset(self, superset: Self, carry: &mut Carry) -> Self {
        let sum = u128::from(self) + u128::from(superset) + u128::from(*carry);
        *carry = sum >> 64 != 0;
        sum as u64
    }

    #[inline(always)]
    fn parity(self, carry: &mut Carry) -> Self {
        let parity = self.parity_within_lanes() ^ u64::from(*carry).wrapping_neg();
        *carry = parity >> 63 != 0;
        parity
    }
}
