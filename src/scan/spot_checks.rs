//! Closer looks at the rare bytes that masks cannot judge, without leaving the fast path.

use super::Depth;
use crate::syntax::Encoding;
use crate::syntax::bytes::{byte_at, is_ignored};
use crate::syntax::text::plain_escape_length;

/// Which raw bytes beyond ASCII need no warning, or no further one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RawText {
    pub(crate) utf8: bool,
    pub(crate) legacy: bool,
    pub(crate) encoding: Encoding,
}

pub(super) struct SpotChecks<'a> {
    input: &'a [u8],
    depth: Depth,
    raw_text: RawText,
    cleared_until: usize,
    /// Exporters repeat one name, such as "none" in their language, in most records.
    last_legacy_text: &'a [u8],
}

impl<'a> SpotChecks<'a> {
    pub(super) fn new(input: &'a [u8], depth: Depth, raw_text: RawText) -> Self {
        Self { input, depth, raw_text, cleared_until: 0, last_legacy_text: &[] }
    }

    /// The index of the first of `spots`, in the block at `base`, that is not plain.
    #[inline(never)]
    pub(super) fn first_doubt(&mut self, base: usize, spots: &[u64]) -> Option<usize> {
        for (lane, &word) in spots.iter().enumerate() {
            let mut word = word;
            while word != 0 {
                let index = 64 * lane + word.trailing_zeros() as usize;
                word &= word - 1;
                if base + index >= self.cleared_until {
                    let Some(end) = self.plain_until(base + index) else { return Some(index) };
                    self.cleared_until = end;
                }
            }
        }
        None
    }

    fn plain_until(&mut self, at: usize) -> Option<usize> {
        match (self.depth, self.input[at]) {
            (Depth::Framing, b'\'') => {
                let before = byte_at(self.input, at.wrapping_sub(2));
                (before != b'S' && !is_ignored(before)).then_some(at + 1)
            }
            (Depth::Framing, _) => None,
            (_, b'\\') => plain_escape_length(self.input, at).map(|length| at + length),
            (_, b'0'..=b'9') => self.plain_number_until(at),
            (_, b'\n' | b'\r') => {
                let indent =
                    self.input[at + 1..].iter().take_while(|&&it| it == b'\t' || it == b' ');
                Some(at + 1 + indent.count())
            }
            (_, byte) if is_ignored(byte) => None,
            _ => self.plain_raw_text_until(at),
        }
    }

    /// Eighteen digits fit in any integer, and an id must not be zero.
    fn plain_number_until(&self, at: usize) -> Option<usize> {
        let is_digit = |byte: &&u8| byte.is_ascii_digit();
        let start = at - self.input[..at].iter().rev().take_while(is_digit).count();
        let end = at + self.input[at..].iter().take_while(is_digit).count();
        let digits = &self.input[start..end];
        (digits.len() <= 18 && digits.iter().any(|&digit| digit != b'0')).then_some(end)
    }

    /// Judges the rest of a string, from its first byte beyond ASCII.
    fn plain_raw_text_until(&mut self, at: usize) -> Option<usize> {
        let is_stop = |&byte: &u8| byte == b'\'' || byte == b'\\' || is_ignored(byte);
        let end = at + self.input[at..].iter().position(is_stop)?;
        if self.input[end] != b'\'' || byte_at(self.input, end + 1) == b'\'' {
            return None;
        }
        let text = &self.input[at..end];
        if text == self.last_legacy_text {
            return Some(end);
        }
        let RawText { utf8, legacy, encoding } = self.raw_text;
        if encoding.as_utf8(text).is_some() {
            return utf8.then_some(end);
        }
        if !legacy || encoding.decode(text).1 {
            return None;
        }
        self.last_legacy_text = text;
        Some(end)
    }
}
