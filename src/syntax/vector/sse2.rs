//! A [`Chunk`] in an SSE2 register. `portable.rs` says what each operation does.
//!
//! This file is compiled only for targets that always have SSE2. That is all that its `unsafe`
//! blocks need, since their intrinsics touch no memory.

#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use bytemuck::cast;

use super::bitwise;

#[derive(Clone, Copy)]
pub(crate) struct Chunk(__m128i);

bitwise!(Chunk: _mm_and_si128, _mm_or_si128, _mm_xor_si128);

impl Chunk {
    #[inline(always)]
    pub(crate) fn new(bytes: [u8; 16]) -> Self {
        Self(cast(bytes))
    }

    #[inline(always)]
    pub(crate) fn outside(self, low: u8, high: u8) -> Self {
        // SSE2 compares only with signs, so the range is moved to start at -128.
        let shift = 0x80 - low;
        // SAFETY: SSE2 is present; see the top of the file.
        Self(unsafe {
            _mm_cmpgt_epi8(_mm_add_epi8(self.0, cast([shift; 16])), cast([high + shift; 16]))
        })
    }

    #[inline(always)]
    pub(crate) fn outside_each(self, low: Self, high: Self) -> Self {
        // With signs, the bytes beyond ASCII lie below all others.
        // SAFETY: SSE2 is present; see the top of the file.
        unsafe { Self(_mm_cmpgt_epi8(low.0, self.0)) | Self(_mm_cmpgt_epi8(self.0, high.0)) }
    }

    #[inline(always)]
    pub(crate) fn equal(self, byte: u8) -> Self {
        // SAFETY: SSE2 is present; see the top of the file.
        Self(unsafe { _mm_cmpeq_epi8(self.0, cast([byte; 16])) })
    }

    #[inline(always)]
    pub(crate) fn top_bits([first, second]: [Self; 2]) -> u32 {
        // SAFETY: SSE2 is present; see the top of the file.
        unsafe { _mm_movemask_epi8(first.0) as u32 | (_mm_movemask_epi8(second.0) as u32) << 16 }
    }

    #[inline(always)]
    pub(crate) fn decimal(self) -> u64 {
        // Each multiplication joins neighbours: digits into pairs, those into fours, then eights.
        // SAFETY: SSE2 is present; see the top of the file.
        let [eights, _]: [u64; 2] = cast(unsafe {
            let pairs = _mm_srli_epi16::<8>(_mm_mullo_epi16(self.0, _mm_set1_epi16(10 << 8 | 1)));
            let fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
            _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000))
        });
        (eights & 0xFFFF_FFFF) * 100_000_000 + (eights >> 32)
    }
}
