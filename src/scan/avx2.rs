//! Masks in four 64-bit lanes, for processors with AVX2.
//!
//! Every `unsafe` block here calls intrinsics that touch no memory. Those on [`Avx2Mask`] need
//! AVX2. That is sound because the type is private to this file, and only
//! [`Avx2::run_with_masks`] hands it to other code.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::mask::{
    Carry, Mask, MaskJob, Slots, carries_into, list_lanes, odd_before, planes_of_rows, vector_logic,
};

/// Proof that the processor has the instructions that this file uses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let is_present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        is_present.then_some(Self(()))
    }

    /// Runs `work`, which is compiled with these instructions as far as it is inlined.
    #[inline(always)]
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` exists only where `detect` found these four features.
        unsafe { run(work) }
    }

    pub(super) fn run_with_masks<J: MaskJob>(self, job: J) -> J::Output {
        self.run(
            #[inline(always)]
            || job.run::<Avx2Mask>(),
        )
    }
}

#[inline(always)]
pub(super) fn prefetch(address: *const u8) {
    // SAFETY: a prefetch is only a hint that never faults, and every x86-64 processor has it.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}

#[derive(Clone, Copy)]
struct Avx2Mask(__m256i);

/// Entry `n` has all ones in lane `k` if bit `k` of `n` is set. The fifth bit has no effect, and
/// only spares the caller from clearing it.
static LANE_MASKS: [__m256i; 32] = {
    let mut masks = [[0_u64; 4]; 32];
    let mut index = 0;
    while index < 128 {
        masks[index / 4][index % 4] = ((index / 4) as u64 >> (index % 4) & 1).wrapping_neg();
        index += 1;
    }
    bytemuck::must_cast(masks)
};

impl Avx2Mask {
    /// The highest bit of each lane, as a number of four bits.
    #[inline(always)]
    fn top_bits(self) -> u32 {
        // SAFETY: AVX2 is present; see the top of the file.
        unsafe { _mm256_movemask_pd(_mm256_castsi256_pd(self.0)) as u32 }
    }

    /// Takes one bit for each lane and a fifth for the next block. The result has all ones, which
    /// is also minus one, in the lanes whose bit is set.
    #[inline(always)]
    fn spread(bits: u32, carry: &mut Carry) -> __m256i {
        *carry = bits & 16 != 0;
        LANE_MASKS[bits as usize & 31]
    }
}

vector_logic!(Avx2Mask: _mm256_and_si256, _mm256_or_si256, _mm256_xor_si256);

impl Mask for Avx2Mask {
    const BYTES: usize = 256;

    type Lanes = [u64; 4];

    #[inline(always)]
    fn planes(block: &[u8]) -> [Self; 8] {
        const PAIRS: [u8; 16] = [0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15];
        let (chunks, _) = block[..Self::BYTES].as_chunks::<16>();
        // Each half of the registers takes 128 bytes. A shuffle pairs the bytes that are eight
        // apart, and three rounds of interleaving then transpose the 8 by 8 pairs.
        // SAFETY: AVX2 is present; see the top of the file.
        unsafe {
            let mut rows = [_mm256_setzero_si256(); 8];
            for (index, row) in rows.iter_mut().enumerate() {
                let halves = _mm256_set_m128i(cast(chunks[index + 8]), cast(chunks[index]));
                *row = _mm256_shuffle_epi8(halves, cast([PAIRS; 2]));
            }
            macro_rules! interleave {
                ($low:ident, $high:ident: $(($a:literal, $b:literal))+) => {
                    rows = [$($low(rows[$a], rows[$b]), $high(rows[$a], rows[$b])),+]
                };
            }
            interleave!(_mm256_unpacklo_epi16, _mm256_unpackhi_epi16: (0, 1) (2, 3) (4, 5) (6, 7));
            interleave!(_mm256_unpacklo_epi32, _mm256_unpackhi_epi32: (0, 2) (1, 3) (4, 6) (5, 7));
            interleave!(_mm256_unpacklo_epi64, _mm256_unpackhi_epi64: (0, 4) (1, 5) (2, 6) (3, 7));
            planes_of_rows(rows.map(Self))
        }
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(cast([word; 4]))
    }

    #[inline(always)]
    fn lanes(self) -> [u64; 4] {
        cast(self.0)
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: AVX2 is present; see the top of the file.
        unsafe { _mm256_testz_si256(self.0, self.0) == 0 }
    }

    #[inline(always)]
    fn shift_up<const BITS: i32>(self) -> Self {
        // SAFETY: AVX2 is present; see the top of the file.
        Self(unsafe { _mm256_slli_epi64::<BITS>(self.0) })
    }

    #[inline(always)]
    fn shift_down<const BITS: i32>(self) -> Self {
        // SAFETY: AVX2 is present; see the top of the file.
        Self(unsafe { _mm256_srli_epi64::<BITS>(self.0) })
    }

    #[inline(always)]
    fn advance_after(self, before: Self) -> Self {
        // SAFETY: AVX2 is present; see the top of the file.
        let earlier_lanes = Self(unsafe {
            _mm256_alignr_epi8::<8>(self.0, _mm256_permute2x128_si256::<0x21>(before.0, self.0))
        });
        self.shift_up::<1>() | earlier_lanes.shift_down::<63>()
    }

    #[inline(always)]
    fn add_superset(self, superset: Self, carry: &mut Carry) -> Self {
        // SAFETY: AVX2 is present; see the top of the file.
        unsafe {
            let sum = Self(_mm256_add_epi64(self.0, superset.0));
            let overflowed = (self | superset & !sum).top_bits();
            let full = Self(_mm256_cmpeq_epi64(sum.0, Self::splat(!0).0)).top_bits();
            let carried_into = carries_into(overflowed, full, *carry);
            Self(_mm256_sub_epi64(sum.0, Self::spread(carried_into, carry)))
        }
    }

    #[inline(always)]
    fn parity(self, carry: &mut Carry) -> Self {
        let within_lanes = self.parity_within_lanes();
        let inverted = odd_before::<4>(within_lanes.top_bits(), *carry);
        within_lanes ^ Self(Self::spread(inverted, carry))
    }

    #[inline(always)]
    fn list(self, base: usize, slots: &mut Slots) -> usize {
        // SAFETY: AVX2 is present; see the top of the file.
        let (without_lowest, mut marked) = unsafe {
            let empty = _mm256_cmpeq_epi8(self.0, _mm256_setzero_si256());
            (self & Self(_mm256_add_epi8(self.0, Self::splat(!0).0)), !_mm256_movemask_epi8(empty))
        };
        if without_lowest.any() {
            return list_lanes(&self.lanes(), base, slots);
        }
        let bytes: [u8; 32] = cast(self.0);
        let count = marked.count_ones() as usize;
        // Writing six whether or not they exist is cheaper than a branch for each.
        for six in slots[..36].as_chunks_mut::<6>().0 {
            for position in six {
                let index = marked.trailing_zeros() as usize % 32;
                *position = base + 8 * index + u32::from(bytes[index]).trailing_zeros() as usize;
                marked &= marked.wrapping_sub(1);
            }
            if marked == 0 {
                break;
            }
        }
        count
    }
}
