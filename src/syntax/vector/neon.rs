//! A [`Chunk`] in a NEON register. `portable.rs` says what each operation does.
//!
//! This file is compiled only for targets that always have NEON. That is all that its `unsafe`
//! blocks need, since their intrinsics touch no memory.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::bitwise;

#[derive(Clone, Copy)]
pub(crate) struct Chunk(uint8x16_t);

bitwise!(Chunk: vandq_u8, vorrq_u8, veorq_u8);

impl Chunk {
    #[inline(always)]
    pub(crate) fn new(bytes: [u8; 16]) -> Self {
        Self(cast(bytes))
    }

    #[inline(always)]
    pub(crate) fn outside(self, low: u8, high: u8) -> Self {
        self.outside_each(Self::new([low; 16]), Self::new([high; 16]))
    }

    #[inline(always)]
    pub(crate) fn outside_each(self, low: Self, high: Self) -> Self {
        // SAFETY: NEON is present; see the top of the file.
        Self(unsafe { vcgtq_u8(vsubq_u8(self.0, low.0), vsubq_u8(high.0, low.0)) })
    }

    #[inline(always)]
    pub(crate) fn equal(self, byte: u8) -> Self {
        // SAFETY: NEON is present; see the top of the file.
        Self(unsafe { vceqq_u8(self.0, vdupq_n_u8(byte)) })
    }

    #[inline(always)]
    pub(crate) fn top_bits([first, second]: [Self; 2]) -> u32 {
        // Each of eight neighbours gets a bit of its own, and three rounds of sums gather them.
        let weights = cast([0x8040_2010_0804_0201_u64; 2]);
        // SAFETY: NEON is present; see the top of the file.
        unsafe {
            let first = vandq_u8(vcltzq_s8(cast(first.0)), weights);
            let second = vandq_u8(vcltzq_s8(cast(second.0)), weights);
            let pairs = vpaddq_u8(first, second);
            let fours = vpaddq_u8(pairs, pairs);
            vgetq_lane_u32::<0>(cast(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    pub(crate) fn decimal(self) -> u64 {
        // Each multiplication joins neighbours: digits into pairs, those into fours, then eights.
        // SAFETY: NEON is present; see the top of the file.
        let [first, second]: [u64; 2] = cast(unsafe {
            let pairs = vshrq_n_u16::<8>(vmulq_n_u16(cast(self.0), 10 << 8 | 1));
            let fours = vshrq_n_u32::<16>(vmulq_n_u32(cast(pairs), 100 << 16 | 1));
            vpaddlq_u32(vmulq_u32(fours, cast([10_000_u32, 1, 10_000, 1])))
        });
        first * 100_000_000 + second
    }
}
