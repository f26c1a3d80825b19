//! Masks for classes of bytes, such as the digits.
//!
//! No byte is compared with anything. A byte is `;` just when its eight bits are those of `;`, so
//! the mask of all semicolons is the AND of the eight bit planes, each inverted where `;` has a 0.

use super::mask::Mask;

/// The bit planes of one block.
#[derive(Clone, Copy)]
pub(super) struct Classes<M>([M; 8]);

impl<M: Mask> Classes<M> {
    #[inline(always)]
    pub(super) fn of(block: &[u8]) -> Self {
        Self(M::planes(block))
    }

    /// The bytes whose bit `plane` equals that of `byte`.
    #[inline(always)]
    fn bit(&self, byte: u8, plane: usize) -> M {
        if byte >> plane & 1 == 1 { self.0[plane] } else { !self.0[plane] }
    }

    /// The bytes that agree with `byte` in two neighbouring bits. Many classes need the same pairs,
    /// and the compiler computes each only once.
    #[inline(always)]
    fn two_bits(&self, byte: u8, low_plane: usize) -> M {
        self.bit(byte, low_plane) & self.bit(byte, low_plane + 1)
    }

    /// The sixteen bytes that share their high nibble with `byte`.
    #[inline(always)]
    fn column(&self, byte: u8) -> M {
        self.two_bits(byte, 6) & self.two_bits(byte, 4)
    }

    /// The bytes that equal `byte`.
    #[inline(always)]
    pub(super) fn is(&self, byte: u8) -> M {
        self.column(byte) & self.two_bits(byte, 2) & self.two_bits(byte, 0)
    }

    /// The bytes below the space, which include tabs and line breaks.
    #[inline(always)]
    pub(super) fn control(&self) -> M {
        self.two_bits(0, 6) & !self.0[5]
    }

    #[inline(always)]
    pub(super) fn beyond_ascii(&self) -> M {
        self.0[7]
    }

    #[inline(always)]
    pub(super) fn digit(&self) -> M {
        let [_, b1, b2, b3, ..] = self.0;
        let ten_or_more = b3 & (b2 | b1);
        self.column(b'0') & !ten_or_more
    }

    /// `A` to `Z`, and the underscore.
    #[inline(always)]
    pub(super) fn capital(&self) -> M {
        let [b0, b1, b2, b3, b4, b5, ..] = self.0;
        // These are the 32 bytes from `@` to `_`, without `@` and without `[`, `\`, `]` and `^`.
        let at_sign = !(b4 | b3 | b2 | b1 | b0);
        let brackets_to_caret = b4 & b3 & (b2 ^ (b1 & b0));
        self.two_bits(b'A', 6) & !b5 & !(at_sign | brackets_to_caret)
    }

    /// `a` to `z`.
    #[inline(always)]
    pub(super) fn lower_case(&self) -> M {
        let mut other_case = *self;
        other_case.0[5] = !self.0[5];
        other_case.capital() & !other_case.is(b'_')
    }

    #[inline(always)]
    pub(super) fn make_upper_case(&mut self, letters: M) {
        self.0[5] = self.0[5] & !letters;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_class_holds_exactly_its_bytes() {
        let bytes: Vec<u8> = (0..=255).collect();
        for block in bytes.chunks(64) {
            let classes = Classes::<u64>::of(block);
            let mask = |test: fn(&u8) -> bool| {
                block.iter().rev().fold(0, |mask, byte| mask << 1 | u64::from(test(byte)))
            };
            assert_eq!(classes.digit(), mask(u8::is_ascii_digit));
            assert_eq!(classes.capital(), mask(|byte| byte.is_ascii_uppercase() || *byte == b'_'));
            assert_eq!(classes.lower_case(), mask(u8::is_ascii_lowercase));
            assert_eq!(classes.control(), mask(|byte| *byte < 0x20));
            assert_eq!(classes.is(b';'), mask(|byte| *byte == b';'));
        }
    }
}
