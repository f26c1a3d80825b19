//! Looking at 32 bytes of a token at once, so that reading it does not branch on its length.
//!
//! Views are inlined into the caller's code, where no instructions can be chosen at run time. So
//! this uses only those that every processor of the target has: SSE2, NEON, or none.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[path = "neon.rs"]
mod native;
#[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2"))]
#[path = "sse2.rs"]
mod native;
#[cfg(not(any(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2")
)))]
#[path = "portable.rs"]
mod native;
#[cfg(test)]
#[allow(clippy::duplicate_mod, reason = "on some targets it is the native form too")]
mod portable;

use std::ops::RangeInclusive;

pub(crate) use native::Chunk;

use super::bytes::{prefix_mask, seldom};

/// Implements `&`, `|` and `^` for a `$type` that wraps a vector, given their intrinsics. Values of
/// the type must exist only where the processor has those, and its file must say why that holds.
#[allow(unused_macros, reason = "some targets have no vector code")]
macro_rules! bitwise {
    ($type:ident: $and:ident, $or:ident, $xor:ident) => {
        $crate::syntax::vector::bitwise!($type: BitAnd bitand $and);
        $crate::syntax::vector::bitwise!($type: BitOr bitor $or);
        $crate::syntax::vector::bitwise!($type: BitXor bitxor $xor);
    };
    ($type:ident: $trait:ident $method:ident $intrinsic:ident) => {
        impl std::ops::$trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the intrinsic touches no memory, and the processor has it wherever there
                // is a value of this type; see the top of the type's file.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    };
}
#[allow(unused_imports, reason = "some targets have no vector code")]
pub(crate) use bitwise;

/// One bit for each byte of `window`, first byte lowest. It is set where `mark` marks the byte.
#[inline(always)]
pub(crate) fn marked(window: &[u8; 32], mark: impl Fn(Chunk) -> Chunk) -> u32 {
    let (halves, _) = window.as_chunks();
    Chunk::top_bits([mark(Chunk::new(halves[0])), mark(Chunk::new(halves[1]))])
}

/// The start of `text`, up to the first byte that is outside `range` or is one of `stops`.
#[inline(always)]
pub(crate) fn ascii_run<const N: usize>(
    text: &[u8],
    range: RangeInclusive<u8>,
    stops: [u8; N],
) -> &str {
    let (low, high) = range.into_inner();
    assert!(0 < low && low <= high && high.is_ascii());
    let run_in = move |window: &[u8; 32]| {
        let marks = marked(window, |chunk| {
            stops.iter().fold(chunk.outside(low, high), |marks, &stop| marks | chunk.equal(stop))
        });
        marks.trailing_zeros() as usize
    };
    let mut length = text.first_chunk().map_or(32, run_in);
    if length == 32 {
        seldom();
        length = long_run(text, run_in);
    }
    let run = &text[..length];
    debug_assert!(run.is_ascii());
    // SAFETY: `outside` has marked none of these bytes, so they are ASCII, which is UTF-8.
    unsafe { std::str::from_utf8_unchecked(run) }
}

/// Adds up `run_in` over one window after another, for as long as the run fills them.
#[inline(never)]
fn long_run(text: &[u8], run_in: impl Fn(&[u8; 32]) -> usize) -> usize {
    let (windows, rest) = text.as_chunks();
    for (index, window) in windows.iter().enumerate() {
        let length = run_in(window);
        if length < 32 {
            return 32 * index + length;
        }
    }
    32 * windows.len() + run_in(&padded(rest, 0))
}

/// A window on the last few bytes of a text.
#[cold]
pub(crate) fn padded<const N: usize>(rest: &[u8], filler: u8) -> [u8; N] {
    std::array::from_fn(|index| rest.get(index).copied().unwrap_or(filler))
}

/// The value of sixteen digits: the first `count` of `text`, and zeros after them. One byte of the
/// text, the point, is passed over after `before_point` digits. Neither number may exceed 32.
#[inline(always)]
pub(crate) fn sixteen_digits(text: &[u8; 17], before_point: usize, count: usize) -> u64 {
    let [here @ .., _] = *text;
    let [_, later @ ..] = *text;
    let [here, later] = [Chunk::new(here), Chunk::new(later)];
    let first = |count| Chunk::new(*prefix_mask(count));
    let joined = later ^ ((later ^ here) & first(before_point));
    (joined & first(count) & Chunk::new([0x0F; 16])).decimal()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    macro_rules! test_chunk {
        ($name:ident: $chunk:ty) => {
            proptest! {
                #![proptest_config(crate::testing::seeded(2000))]

                #[test]
                fn $name(bytes: [u8; 32], low in 0..0x80_u8, width in 0..0x7F_u8, number in 0..10_u64.pow(16)) {
                    let high = (low + width).min(0x7F);
                    let bits = |test: &dyn Fn(u8) -> bool| {
                        bytes.iter().rev().fold(0, |bits, &byte| bits << 1 | u32::from(test(byte)))
                    };
                    let chunks = [0, 1].map(|half| <$chunk>::new(bytes.as_chunks().0[half]));
                    let outside = <$chunk>::top_bits(chunks.map(|it| it.outside(low, high)));
                    prop_assert_eq!(outside, bits(&|byte| !(low..=high).contains(&byte)));
                    let [lows, highs] = [low, high].map(|bound| <$chunk>::new([bound; 16]));
                    prop_assert_eq!(<$chunk>::top_bits(chunks.map(|it| it.outside_each(lows, highs))), outside);
                    let equal = <$chunk>::top_bits(chunks.map(|it| it.equal(low)));
                    prop_assert_eq!(equal, bits(&|byte| byte == low));
                    let digits = format!("{number:016}").into_bytes();
                    let values = <$chunk>::new(std::array::from_fn(|at| digits[at] - b'0'));
                    prop_assert_eq!(values.decimal(), number);
                }
            }
        };
    }

    test_chunk!(native_chunks_agree_with_single_bytes: Chunk);
    test_chunk!(portable_chunks_agree_with_single_bytes: portable::Chunk);

    #[test]
    fn a_run_ends_at_a_stop_or_beyond_ascii_or_with_the_text() {
        for length in 0..100 {
            let run = "a".repeat(length);
            for tail in ["", ",", "é", &",b".repeat(40)] {
                let text = format!("{run}{tail}");
                assert_eq!(ascii_run(text.as_bytes(), 1..=0x7F, [b',']), run);
            }
        }
    }
}
