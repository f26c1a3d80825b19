//! Masks in two 64-bit lanes, for 64-bit ARM processors.
//!
//! This file is compiled only for targets that always have NEON, which is all that the intrinsics
//! in its `unsafe` blocks need. Only one of them touches memory.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::mask::{Carry, Mask, vector_logic};

#[derive(Clone, Copy)]
pub(super) struct NeonMask(uint64x2_t);

vector_logic!(NeonMask: vandq_u64, vorrq_u64, veorq_u64);

/// Swaps the high groups of `BITS` bits in each row of `firsts` with the low groups in the row that
/// is `BITS` further on. `low_groups` marks the low groups.
#[inline(always)]
fn swap_bits<const BITS: i32>(rows: &mut [uint8x16_t; 8], firsts: [usize; 4], low_groups: u8) {
    for first in firsts {
        let second = first + BITS as usize;
        let [earlier, later] = [rows[first], rows[second]];
        // SAFETY: NEON is present; see the top of the file.
        unsafe {
            rows[first] = vbslq_u8(vdupq_n_u8(low_groups), earlier, vshlq_n_u8::<BITS>(later));
            rows[second] = vbslq_u8(vdupq_n_u8(low_groups), vshrq_n_u8::<BITS>(earlier), later);
        }
    }
}

impl Mask for NeonMask {
    const BYTES: usize = 128;

    type Lanes = [u64; 2];

    /// This takes the steps of `planes_of_rows`, with the instructions that NEON has for them.
    #[inline(always)]
    fn planes(block: &[u8]) -> [Self; 8] {
        let (front, back) = block[..Self::BYTES].split_at(64);
        // SAFETY: NEON is present, and each load reads the 64 bytes of its slice.
        let mut rows = unsafe {
            // A load deals its bytes out to four rows in turn, and unzipping makes eight of those.
            let [front, back] = [vld4q_u8(front.as_ptr()), vld4q_u8(back.as_ptr())];
            [
                vuzp1q_u8(front.0, back.0),
                vuzp1q_u8(front.1, back.1),
                vuzp1q_u8(front.2, back.2),
                vuzp1q_u8(front.3, back.3),
                vuzp2q_u8(front.0, back.0),
                vuzp2q_u8(front.1, back.1),
                vuzp2q_u8(front.2, back.2),
                vuzp2q_u8(front.3, back.3),
            ]
        };
        swap_bits::<4>(&mut rows, [0, 1, 2, 3], 0x0F);
        swap_bits::<2>(&mut rows, [0, 1, 4, 5], 0x33);
        swap_bits::<1>(&mut rows, [0, 2, 4, 6], 0x55);
        rows.map(|row| Self(cast(row)))
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(cast([word; 2]))
    }

    #[inline(always)]
    fn lanes(self) -> [u64; 2] {
        cast(self.0)
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: NEON is present; see the top of the file.
        cast::<_, u64>(unsafe { vqmovn_u64(self.0) }) != 0
    }

    #[inline(always)]
    fn shift_up<const BITS: i32>(self) -> Self {
        // SAFETY: NEON is present; see the top of the file.
        Self(unsafe { vshlq_n_u64::<BITS>(self.0) })
    }

    #[inline(always)]
    fn shift_down<const BITS: i32>(self) -> Self {
        // SAFETY: NEON is present; see the top of the file.
        Self(unsafe { vshrq_n_u64::<BITS>(self.0) })
    }

    #[inline(always)]
    fn advance_after(self, before: Self) -> Self {
        // SAFETY: NEON is present; see the top of the file.
        Self(unsafe { vsriq_n_u64::<63>(self.shift_up::<1>().0, vextq_u64::<1>(before.0, self.0)) })
    }

    /// NEON has no carry between lanes, and the ordinary registers add two words in fewer steps.
    #[inline(always)]
    fn add_superset(self, superset: Self, carry: &mut Carry) -> Self {
        let (sum, overflowed) = cast::<_, u128>(self.0).overflowing_add(cast(superset.0));
        let (sum, overflowed_later) = sum.overflowing_add(u128::from(*carry));
        *carry = overflowed | overflowed_later;
        Self(cast(sum))
    }

    #[inline(always)]
    fn parity(self, carry: &mut Carry) -> Self {
        let carried = Self::splat(u64::from(*carry).wrapping_neg());
        let within_lanes = self.parity_within_lanes();
        // SAFETY: NEON is present; see the top of the file.
        let first_lane_odd =
            Self(unsafe { vextq_u64::<1>(vdupq_n_u64(0), vcltzq_s64(cast(within_lanes.0))) });
        let parity = within_lanes ^ first_lane_odd ^ carried;
        *carry = parity.lanes()[1] >> 63 != 0;
        parity
    }
}
