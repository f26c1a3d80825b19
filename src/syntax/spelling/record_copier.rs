//! Copying whole records from plain text, without reading their tokens.
//!
//! This is the hot loop of normalizing. Most records need no change, or only fewer blanks and
//! shorter numbers. The copier goes from one [stop](super::stops) to the next, and mends those two
//! things. At anything else it gives up, and leaves the record to a `ListCopier`.

use std::ops::Range;

use super::copier::push_prefix;
use super::numbers::{Trimmed, push_integer, push_real, trimmed_number};
use super::shortest::is_long_but_shortest;
use super::stops::{BLOCK_BYTES, Block};
use super::strings::LONGEST_STRING;
use crate::syntax::bytes::{byte_at, window_at};
use crate::syntax::number::{Number, any_number, spells_zero};
use crate::syntax::view::simple_string_end;

/// Copies records of one text. It is fastest if they come in file order.
pub(crate) struct RecordCopier<'a> {
    text: &'a [u8],
    /// The block that was looked at last. It often holds the start of the next record too.
    block: Block,
    block_start: usize,
}

impl<'a> RecordCopier<'a> {
    pub(crate) fn new(text: &'a [u8]) -> Self {
        Self { text, block: Block::default(), block_start: 0 }
    }

    /// Appends the conforming spelling of the plain record whose `#` is at `start`, and a line
    /// break. Returns `false` and appends nothing if it gives up, as it does for every record that
    /// may need a warning or a higher implementation level.
    ///
    /// The instance must be simple, because the copier would keep a comma between parts.
    #[inline(always)]
    pub(crate) fn copy(&mut self, start: usize, out: &mut Vec<u8>) -> bool {
        let length_before = out.len();
        let is_copied = self.copy_or_give_up(start, out).is_some();
        if !is_copied {
            out.truncate(length_before);
        }
        is_copied
    }

    #[inline(always)]
    fn copy_or_give_up(&mut self, start: usize, out: &mut Vec<u8>) -> Option<()> {
        // An apostrophe in a comment or an escape may have misled the block about what is a string.
        let in_block = start.wrapping_sub(self.block_start);
        if in_block >= self.block.last_boundary || self.block.in_string >> in_block & 1 == 1 {
            self.look_at(start)?;
        }
        let text = self.text;
        // The text before `copied` has been dealt with, and that before `at` has no further stops.
        let mut copied = start;
        let mut at = start;
        loop {
            let stop = self.next_stop(at)?;
            let in_block = stop - self.block_start;
            if text[stop] == b';' {
                push_prefix::<128>(out, &text[copied..], stop + 1 - copied);
                out.push(b'\n');
                return Some(());
            } else if self.block.numbers >> in_block & 1 == 1 {
                let number = self.number_around(in_block);
                if is_long_but_shortest(text, number.clone()) {
                    at = number.end;
                    continue;
                }
                push_prefix::<32>(out, &text[copied..], number.start - copied);
                at = number.start + push_number(out, &text[number.start..])?;
            } else if text[stop] <= b' ' && self.block.in_string >> in_block & 1 == 0 {
                push_prefix::<32>(out, &text[copied..], stop - copied);
                at = stop + 1;
                // The blank may hide a trailing comma, or split a doubled apostrophe.
                if matches!((out.last()?, byte_at(text, at)), (b',', b')') | (b'\'', b'\'')) {
                    return None;
                }
            } else {
                return None;
            }
            copied = at;
        }
    }

    /// The positions of the number, up to any exponent, that has this byte of the block.
    #[inline(always)]
    fn number_around(&self, in_block: usize) -> Range<usize> {
        let others = !self.block.numbers;
        let up_to_here = (others << (BLOCK_BYTES - 1 - in_block)).leading_zeros() as usize;
        let from_here = (others >> in_block).trailing_zeros() as usize;
        let here = self.block_start + in_block;
        here + 1 - up_to_here..here + from_here
    }

    /// The first stop from position `at` on, which must not lie inside a token.
    #[inline(always)]
    fn next_stop(&mut self, at: usize) -> Option<usize> {
        if at - self.block_start > self.block.last_boundary {
            self.look_at(at - 1)?;
        }
        let mut stops = self.block.stops & u64::MAX << (at - self.block_start);
        while stops == 0 {
            let next_start = match self.block.last_boundary {
                0 => self.end_of_long_string()?,
                boundary => self.block_start + boundary,
            };
            self.look_at(next_start)?;
            stops = self.block.stops;
        }
        Some(self.block_start + stops.trailing_zeros() as usize)
    }

    /// Moves to the block at `start`. Gives up within the last few bytes of the text.
    #[inline(always)]
    fn look_at(&mut self, start: usize) -> Option<()> {
        self.block = Block::new(window_at::<BLOCK_BYTES>(self.text, start)?);
        self.block_start = start;
        Some(())
    }

    /// The position after the token that fills the block, if it is a string that needs no change.
    #[cold]
    fn end_of_long_string(&self) -> Option<usize> {
        if !matches!(self.text[self.block_start..], [b'(' | b',' | b' ', b'\'', ..]) {
            return None;
        }
        let opening = self.block_start + 1;
        let closing = simple_string_end(self.text, opening + 1)?;
        (closing - opening < LONGEST_STRING).then_some(closing + 1)
    }
}

/// Appends the shortest spelling of the number that `text` starts with, and returns its length in
/// `text`. Gives up on a real whose digits may say more than an `f64` does.
#[inline(always)]
fn push_number(out: &mut Vec<u8>, text: &[u8]) -> Option<usize> {
    if let Some(Trimmed { kept, length }) = trimmed_number(text) {
        push_prefix::<32>(out, text, kept);
        return Some(length);
    }
    let (number, length) = any_number(text);
    match number {
        Number::Integer(integer) => push_integer(out, integer),
        Number::Real(real) if real.is_normal() || spells_zero(&text[..length]) => {
            push_real(out, real);
        }
        Number::Real(_) => return None,
    }
    Some(length)
}
