//! A [`Chunk`] in two words, for any processor.

use crate::syntax::bytes::splat;
use crate::syntax::number::eight_digits;

/// Sixteen bytes. A byte is *marked* if its top bit is set, and its other bits then mean nothing.
#[derive(Clone, Copy)]
pub(crate) struct Chunk([u64; 2]);

impl Chunk {
    #[inline(always)]
    pub(crate) fn new(bytes: [u8; 16]) -> Self {
        let (words, _) = bytes.as_chunks();
        Self([u64::from_le_bytes(words[0]), u64::from_le_bytes(words[1])])
    }

    /// Marks the bytes below `low` or above `high`, which must both be ASCII.
    #[inline(always)]
    pub(crate) fn outside(self, low: u8, high: u8) -> Self {
        self.outside_each(Self::new([low; 16]), Self::new([high; 16]))
    }

    /// As [`outside`](Self::outside), with bounds of its own for each byte.
    #[inline(always)]
    pub(crate) fn outside_each(self, low: Self, high: Self) -> Self {
        Self([0, 1].map(|half| {
            // Without the top bits, no sum carries into the next byte.
            let ascii = self.0[half] & splat(0x7F);
            let below = !(ascii + (splat(0x80) - low.0[half]));
            self.0[half] | below | (ascii + (splat(0x7F) - high.0[half]))
        }))
    }

    /// Marks the bytes that equal `byte`, which must be ASCII.
    #[inline(always)]
    pub(crate) fn equal(self, byte: u8) -> Self {
        self.outside(byte, byte) ^ Self([!0; 2])
    }

    /// The top bit of each of 32 bytes, first byte lowest.
    #[inline(always)]
    pub(crate) fn top_bits(chunks: [Self; 2]) -> u32 {
        // The multiplication moves each of the eight bits to a place of its own in the top byte.
        let gather =
            |word: u64| ((word & splat(0x80)).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u8;
        let [Self([a, b]), Self([c, d])] = chunks;
        u32::from_le_bytes([a, b, c, d].map(gather))
    }

    /// The number whose decimal digits are the bytes, which must be from 0 to 9.
    #[inline(always)]
    pub(crate) fn decimal(self) -> u64 {
        eight_digits(self.0[0]) * 100_000_000 + eight_digits(self.0[1])
    }
}

impl std::ops::BitAnd for Chunk {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

impl std::ops::BitOr for Chunk {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl std::ops::BitXor for Chunk {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self([self.0[0] ^ other.0[0], self.0[1] ^ other.0[1]])
    }
}
