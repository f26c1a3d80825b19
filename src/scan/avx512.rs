//! Masks in eight 64-bit lanes, for processors with AVX-512, VBMI2 and GFNI.
//!
//! Those are Zen 4, Ice Lake and their successors. Skylake has AVX-512 without the two, and runs no
//! faster with it than with AVX2.
//!
//! Every `unsafe` block here calls intrinsics that touch no memory. Those on [`Avx512Mask`] need
//! the features that [`Avx512::detect`] looks for. That is sound because the type is private to
//! this file, and only [`Avx512::run_with_masks`] hands it to other code.

use std::arch::x86_64::*;

use bytemuck::{cast, must_cast};

use super::mask::{
    Carry, Mask, MaskJob, Slots, carries_into, list_lanes, odd_before, vector_logic,
};

/// Proof that the processor has the instructions that this file uses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx512(());

/// Writes the test for the features and the code that needs them from one list.
macro_rules! with_features {
    ($($feature:tt),+) => {
        impl Avx512 {
            pub(super) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&+).then_some(Self(()))
            }

            /// Runs `work`, which is compiled with these instructions as far as it is inlined.
            #[inline(always)]
            pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
                $(#[target_feature(enable = $feature)])+
                fn run<T>(work: impl FnOnce() -> T) -> T {
                    work()
                }
                // SAFETY: `self` exists only where `detect` found the same features.
                unsafe { run(work) }
            }
        }
    };
}

with_features!(
    "avx512f",
    "avx512bw",
    "avx512cd",
    "avx512dq",
    "avx512vl",
    "avx512vbmi",
    "avx512vbmi2",
    "gfni",
    "vpclmulqdq",
    "bmi1",
    "bmi2",
    "popcnt"
);

impl Avx512 {
    pub(super) fn run_with_masks<J: MaskJob>(self, job: J) -> J::Output {
        self.run(
            #[inline(always)]
            || job.run::<Avx512Mask>(),
        )
    }
}

/// A vector whose byte number `$index` is `$byte`.
macro_rules! bytes {
    (|$index:ident| $byte:expr) => {
        const {
            let mut bytes = [0_u8; 64];
            let mut $index = 0;
            while $index < 64 {
                bytes[$index] = $byte as u8;
                $index += 1;
            }
            must_cast::<_, __m512i>(bytes)
        }
    };
}

#[derive(Clone, Copy)]
struct Avx512Mask(__m512i);

vector_logic!(Avx512Mask: _mm512_and_si512, _mm512_or_si512, _mm512_xor_si512);

/// Takes one bit for each lane and a ninth for the next block, and returns those of the lanes.
#[inline(always)]
fn split_carry(bits: u32, carry: &mut Carry) -> __mmask8 {
    *carry = bits & 256 != 0;
    bits as __mmask8
}

impl Mask for Avx512Mask {
    const BYTES: usize = 512;

    type Lanes = [u64; 8];

    #[inline(always)]
    fn planes(block: &[u8]) -> [Self; 8] {
        let (chunks, _) = block[..Self::BYTES].as_chunks::<64>();
        let single_bits = bytes!(|index| 1 << (index % 8));
        // SAFETY: the features are present; see the top of the file.
        unsafe {
            // Lane `k` of each row becomes plane `k` of its 64 bytes.
            let mut rows = [_mm512_setzero_si512(); 8];
            for (row, &chunk) in rows.iter_mut().zip(chunks) {
                // GFNI multiplies by matrices of 8 by 8 bits. With the text as the matrices, it
                // transposes each eight bytes but mirrors them, and a second product undoes that.
                let mirrored = _mm512_gf2p8affine_epi64_epi8::<0>(single_bits, cast(chunk));
                let transposed = _mm512_gf2p8affine_epi64_epi8::<0>(mirrored, single_bits);
                *row = _mm512_permutexvar_epi8(bytes!(|at| at % 8 * 8 + at / 8), transposed);
            }
            // Three rounds of shuffles transpose the 8 by 8 lanes.
            macro_rules! shuffle {
                ($even:expr, $odd:expr; $(($a:literal, $b:literal))+) => {
                    rows = [$($even(rows[$a], rows[$b])),+, $($odd(rows[$a], rows[$b])),+]
                };
            }
            shuffle!(_mm512_unpacklo_epi64, _mm512_unpackhi_epi64; (0, 1) (2, 3) (4, 5) (6, 7));
            for _ in 0..2 {
                shuffle!(
                    _mm512_shuffle_i64x2::<0x88>, _mm512_shuffle_i64x2::<0xDD>;
                    (0, 1) (2, 3) (4, 5) (6, 7)
                );
            }
            rows.map(Self)
        }
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(cast([word; 8]))
    }

    #[inline(always)]
    fn lanes(self) -> [u64; 8] {
        cast(self.0)
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: the features are present; see the top of the file.
        unsafe { _mm512_test_epi64_mask(self.0, self.0) != 0 }
    }

    #[inline(always)]
    fn shift_up<const BITS: i32>(self) -> Self {
        // SAFETY: the features are present; see the top of the file.
        Self(unsafe { _mm512_sllv_epi64(self.0, Self::splat(BITS as u64).0) })
    }

    #[inline(always)]
    fn shift_down<const BITS: i32>(self) -> Self {
        // SAFETY: the features are present; see the top of the file.
        Self(unsafe { _mm512_srlv_epi64(self.0, Self::splat(BITS as u64).0) })
    }

    #[inline(always)]
    fn advance_after(self, before: Self) -> Self {
        // SAFETY: the features are present; see the top of the file.
        Self(unsafe { _mm512_shldi_epi64::<1>(self.0, _mm512_alignr_epi64::<7>(self.0, before.0)) })
    }

    #[inline(always)]
    fn add_superset(self, superset: Self, carry: &mut Carry) -> Self {
        let minus_one = Self::splat(!0).0;
        // SAFETY: the features are present; see the top of the file.
        unsafe {
            let sum = _mm512_add_epi64(self.0, superset.0);
            let overflowed = _mm512_cmplt_epu64_mask(sum, superset.0);
            let full = _mm512_cmpeq_epi64_mask(sum, minus_one);
            let carried_into =
                split_carry(carries_into(overflowed.into(), full.into(), *carry), carry);
            Self(_mm512_mask_sub_epi64(sum, carried_into, sum, minus_one))
        }
    }

    #[inline(always)]
    fn parity(self, carry: &mut Carry) -> Self {
        let ones = Self::splat(!0).0;
        // SAFETY: the features are present; see the top of the file.
        unsafe {
            // Multiplying by all ones without carries gives the parity within a lane.
            let within_lanes = _mm512_unpacklo_epi64(
                _mm512_clmulepi64_epi128::<0>(self.0, ones),
                _mm512_clmulepi64_epi128::<1>(self.0, ones),
            );
            let odd = _mm512_movepi64_mask(within_lanes);
            let inverted = split_carry(odd_before::<8>(odd.into(), *carry), carry);
            Self(_mm512_mask_xor_epi64(within_lanes, inverted, within_lanes, ones))
        }
    }

    #[inline(always)]
    fn list(self, base: usize, slots: &mut Slots) -> usize {
        /// This matrix turns a byte with one bit set into the number of that bit.
        const BIT_NUMBER: u64 = 0xAACC_F000_0000_0000;
        // SAFETY: the features are present; see the top of the file.
        unsafe {
            let without_lowest = self & Self(_mm512_add_epi8(self.0, Self::splat(!0).0));
            if without_lowest.any() {
                return list_lanes(&self.lanes(), base, slots);
            }
            let marked = _mm512_test_epi8_mask(self.0, self.0);
            let count = marked.count_ones() as usize;
            let bits = _mm512_gf2p8affine_epi64_epi8::<0>(self.0, Self::splat(BIT_NUMBER).0);
            let bits = _mm512_maskz_compress_epi8(marked, bits);
            let bytes = _mm512_maskz_compress_epi8(marked, bytes!(|index| index));
            // Each lane picks its own byte, for eight positions at a time.
            let mut picks = bytes!(|index| index / 8);
            const LOWEST_BYTES: u64 = 0x0101_0101_0101_0101;
            for (round, eight) in slots.as_chunks_mut::<8>().0[..8].iter_mut().enumerate() {
                // Always writing sixteen makes the branch easy to predict.
                if round >= 2 && 8 * round >= count {
                    break;
                }
                let bit = Self(_mm512_maskz_permutexvar_epi8(LOWEST_BYTES, picks, bits));
                let byte = Self(_mm512_maskz_permutexvar_epi8(LOWEST_BYTES, picks, bytes));
                let indexes = byte.shift_up::<3>() | bit;
                *eight = cast(_mm512_add_epi64(indexes.0, Self::splat(base as u64).0));
                picks = _mm512_add_epi8(picks, _mm512_set1_epi8(8));
            }
            count
        }
    }
}
