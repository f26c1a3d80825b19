//! Closer looks at the rare bytes that masks cannot judge, without leaving the fast path.

use super::grammar::Checks;
use crate::syntax::Encoding;
use crate::syntax::bytes::{byte_at, is_ignored};
use crate::syntax::text::regular_escape_length;

/// Which strings with bytes beyond ASCII the fast path may pass. The careful parser gets the
/// others, because they call for a warning or for a guess at the encoding.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RawText {
    pub(crate) passes_utf8: bool,
    /// Whether strings that are valid in `encoding` pass.
    pub(crate) passes_legacy: bool,
    pub(crate) encoding: Encoding,
}

pub(super) struct SpotChecks<'a> {
    input: &'a [u8],
    checks: Checks,
    raw_text: RawText,
    /// One check may clear many spots, such as all of an escape. It has looked up to here.
    cleared_until: usize,
    /// The last text in a legacy encoding that passed. Exporters repeat one name, such as "none"
    /// in their language, in most records, and comparing is much cheaper than decoding.
    last_legacy_text: &'a [u8],
}

impl<'a> SpotChecks<'a> {
    pub(super) fn new(input: &'a [u8], checks: Checks, raw_text: RawText) -> Self {
        Self { input, checks, raw_text, cleared_until: 0, last_legacy_text: &[] }
    }

    /// The index of the first of `spots` that fails its check, in the block at position `base`.
    #[inline(never)]
    pub(super) fn first_doubt(&mut self, base: usize, spots: &[u64]) -> Option<usize> {
        for (lane, &word) in spots.iter().enumerate() {
            let mut word = word;
            while word != 0 {
                let index = 64 * lane + word.trailing_zeros() as usize;
                word &= word - 1;
                if base + index >= self.cleared_until {
                    let Some(end) = self.check(base + index) else { return Some(index) };
                    self.cleared_until = end;
                }
            }
        }
        None
    }

    /// Checks the spot at `at`. If it passes, returns the position up to which the text is cleared.
    fn check(&mut self, at: usize) -> Option<usize> {
        match (self.checks, self.input[at]) {
            // This apostrophe follows a backslash. It is a delimiter unless that may end `\S\`.
            (Checks::Framing, b'\'') => {
                let before = byte_at(self.input, at.wrapping_sub(2));
                (before != b'S' && !is_ignored(before)).then_some(at + 1)
            }
            (Checks::Framing, _) => None,
            (_, b'\\') => regular_escape_length(self.input, at).map(|length| at + length),
            (_, b'0'..=b'9') => self.check_number(at),
            // A string may be wrapped, and its next line indented.
            (_, b'\n' | b'\r') => {
                let indent =
                    self.input[at + 1..].iter().take_while(|&&it| it == b'\t' || it == b' ');
                Some(at + 1 + indent.count())
            }
            (_, byte) if is_ignored(byte) => None,
            _ => self.check_raw_text(at),
        }
    }

    /// Passes up to eighteen digits, which cannot overflow, unless they are all zeros as in `#0`.
    fn check_number(&self, at: usize) -> Option<usize> {
        let is_digit = |byte: &&u8| byte.is_ascii_digit();
        let start = at - self.input[..at].iter().rev().take_while(is_digit).count();
        let end = at + self.input[at..].iter().take_while(is_digit).count();
        let digits = &self.input[start..end];
        (digits.len() <= 18 && digits.iter().any(|&digit| digit != b'0')).then_some(end)
    }

    /// Checks the rest of a string, from its first byte beyond ASCII. Only text without escapes
    /// passes, because in some encodings a backslash may be the second byte of a character.
    fn check_raw_text(&mut self, at: usize) -> Option<usize> {
        let is_stop = |&byte: &u8| byte == b'\'' || byte == b'\\' || is_ignored(byte);
        let end = at + self.input[at..].iter().position(is_stop)?;
        if self.input[end] != b'\'' || byte_at(self.input, end + 1) == b'\'' {
            return None;
        }
        let text = &self.input[at..end];
        if text == self.last_legacy_text {
            return Some(end);
        }
        let RawText { passes_utf8, passes_legacy, encoding } = self.raw_text;
        if encoding.as_utf8(text).is_some() {
            return passes_utf8.then_some(end);
        }
        let has_undecodable_bytes = || encoding.decode(text).1;
        if !passes_legacy || has_undecodable_bytes() {
            return None;
        }
        self.last_legacy_text = text;
        Some(end)
    }
}
