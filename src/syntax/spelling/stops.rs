//! Finding the bytes of plain text at which copying it unchanged must stop, 64 bytes at a time.
//!
//! A *mask* has one bit for each byte of a block, first byte lowest. Shifting it left moves each
//! mark to the next byte. The text is known to be sound, so a few classes of bytes tell all:
//!
//! ```text
//! text       #7=A('a b',#10,(0.,1.50, 2.E3));
//! in_string  .....1111.......................
//! numbers    ................11.1111..11.....
//! stops      ......................1.1.1....1
//! ```
//!
//! The stops are a needless zero, a blank, a number with an exponent, and the end of the record.

use crate::syntax::vector::{Chunk, marked};

pub(super) const BLOCK_BYTES: usize = 64;

/// What is known of a block that starts outside strings. A value must not start at its first byte.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    /// The bytes that may have to change, and the semicolons that end records. There are none
    /// beyond `last_boundary`.
    pub(super) stops: u64,
    /// The bytes of strings, without their closing apostrophes.
    pub(super) in_string: u64,
    /// The signs, digits and points of numbers, up to any exponent.
    pub(super) numbers: u64,
    /// The position of the last `(`, comma, blank or the like outside strings, or else 0. The
    /// token after it may be cut off, so the next block must start here.
    pub(super) last_boundary: usize,
}

impl Block {
    #[inline(always)]
    pub(super) fn new(bytes: &[u8; BLOCK_BYTES]) -> Self {
        let in_string = parity(mask(bytes, |it| it.equal(b'\'')));
        let outside = !in_string;
        let needs_decoding = mask(bytes, |it| it.outside(b' ', b'~') | it.equal(b'\\')) & in_string;

        // Each mask costs time, so classes share one where they can. With the bit of value 4 set,
        // `+` becomes `/` and `(` becomes a comma.
        let either = |it: Chunk, byte| (it | Chunk::new([4; 16])).equal(byte);
        // These are blanks, `!`, `"`, `+`, `/`, `;` and `@`.
        let always_stops = mask(bytes, |it| {
            it.outside(b'#', b'~') | either(it, b'/') | it.equal(b';') | it.equal(b'@')
        });
        let openers = mask(bytes, |it| either(it, b','));
        let commas_and_hashes = mask(bytes, |it| it.equal(b',') | it.equal(b'#'));
        let numeric = !mask(bytes, |it| it.outside(b'-', b'9')) & !always_stops;
        let zeros_and_closers = mask(bytes, |it| it.equal(b'0') | it.equal(b')'));
        let zeros = zeros_and_closers & numeric;
        let closers = zeros_and_closers & !numeric;

        let after_trailing_comma = commas_and_hashes << 1 & closers;
        // These are constants, and ids such as `#0` and `#007`.
        let odd_names = (commas_and_hashes & !openers) << 1 & (zeros | !numeric);
        let mut stops =
            needs_decoding | (always_stops | after_trailing_comma | odd_names) & outside;

        let boundaries = (openers | always_stops) & outside;
        let numeric_starts = boundaries << 1 & numeric;
        let mut numbers = 0;
        // Many records have no numbers, and such records tend to stand together.
        if numeric_starts != 0 {
            let points = mask(bytes, |it| it.equal(b'.'));
            let minuses = mask(bytes, |it| it.equal(b'-'));
            let digits = numeric & !points & !minuses;
            let starts = numeric_starts & !points;
            numbers = runs_from(starts, numeric);
            let classes = NumberBytes { starts, numbers, digits, zeros, points, minuses };
            let enumerations_with_digit = numeric_starts & points & digits >> 1;
            stops |= classes.stops(boundaries | closers) | enumerations_with_digit;
        }

        let last_boundary = (boundaries | 1).ilog2() as usize;
        stops &= u64::MAX >> (BLOCK_BYTES - 1 - last_boundary);
        Self { stops, in_string, numbers, last_boundary }
    }
}

/// The masks that the rules for numbers need. The last four also mark bytes outside numbers.
struct NumberBytes {
    starts: u64,
    numbers: u64,
    digits: u64,
    zeros: u64,
    points: u64,
    minuses: u64,
}

impl NumberBytes {
    /// Marks some byte of each number that `trimmed_number` might not leave as it is. `followers`
    /// are the bytes that can come after a whole number.
    #[inline(always)]
    fn stops(&self, followers: u64) -> u64 {
        let Self { starts, numbers, digits, zeros, points, minuses } = *self;
        let last_bytes = numbers & !(numbers >> 1);
        let before_exponent = last_bytes & !(followers >> 1);
        let fractions = runs_from(numbers & points, points | digits);
        let trailing_zeros = last_bytes & fractions & zeros;

        // A first digit of 0 must be all of an integer without a sign, or stand before the point.
        let leading_zeros = starts & zeros & digits >> 1;
        let signed_zeros = (starts & minuses) << 1 & zeros & !(points >> 1);
        let before_significant = runs_from(starts & !(digits & !zeros), minuses | zeros | points);
        let tiny = rows_of::<4>(before_significant & zeros);

        // More than 15 significant digits take 16 bytes, or 17 if the point is among them.
        let significant = numbers & !before_significant;
        let sixteen_bytes = rows_of::<16>(significant);
        let too_long = sixteen_bytes & sixteen_bytes >> 1 | rows_of::<16>(significant & digits);
        before_exponent | trailing_zeros | leading_zeros | signed_zeros | tiny | too_long
    }
}

/// The mask of the bytes that `mark` marks.
#[inline(always)]
fn mask(bytes: &[u8; BLOCK_BYTES], mark: impl Fn(Chunk) -> Chunk + Copy) -> u64 {
    let (halves, _) = bytes.as_chunks();
    u64::from(marked(&halves[0], mark)) | u64::from(marked(&halves[1], mark)) << 32
}

/// Marks the bytes that have an odd number of marks up to and including them.
#[inline(always)]
fn parity(mut marks: u64) -> u64 {
    for shift in [1, 2, 4, 8, 16, 32] {
        marks ^= marks << shift;
    }
    marks
}

/// Extends each of `starts` through the marks of `run` that follow it without a gap. Adding a bit
/// to a row of ones clears the row.
#[inline(always)]
fn runs_from(starts: u64, run: u64) -> u64 {
    run & !run.wrapping_add(starts)
}

/// Marks the first of every `LENGTH` marks in a row. `LENGTH` is a power of two.
#[inline(always)]
fn rows_of<const LENGTH: usize>(mut marks: u64) -> u64 {
    for step in 0..LENGTH.ilog2() {
        marks &= marks >> (1 << step);
    }
    marks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_has_the_masks_that_are_drawn() {
        let text = "#7=A('a b',#10,(0.,1.50, 2.E3));";
        let block = Block::new(format!("{text:#<64}").as_bytes().first_chunk().unwrap());
        let draw = |mask: u64| -> String {
            (0..text.len()).map(|at| if mask >> at & 1 == 1 { '1' } else { '.' }).collect()
        };
        assert_eq!(draw(block.in_string), ".....1111.......................");
        assert_eq!(draw(block.numbers), "................11.1111..11.....");
        assert_eq!(draw(block.stops), "......................1.1.1....1");
    }
}
