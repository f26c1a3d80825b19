//! The one reader of backslash escapes, so that all passes agree on where each ends.

use std::ops::Range;

use crate::syntax::bytes::{is_ignored, is_line_break, seldom};

/// What a backslash in a string starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Escape {
    /// `\\`, which stands for one backslash
    Backslash,
    /// `\N\` or `\F\`, which are hints for a printer and stand for no character
    PrintDirective,
    /// `\S\` and one character, with the code that they stand for: that character's plus 0x80
    UpperHalf(u8),
    /// `\PA\` to `\PI\`, with the part of ISO 8859, from 1 to 9, that later `\S\` escapes use
    Page(u8),
    /// `\X\`, `\X2\` or `\X4\`: where the hexadecimal digits are, and how many make a character
    Hex { digits: Range<usize>, width: usize },
    /// The start of an escape without the rest
    Broken,
    /// A backslash that starts no escape
    Stray,
}

/// Reads the escape whose backslash is at `at`, and returns it with the offset after it. A broken
/// escape and a stray backslash end right after that backslash.
pub(super) fn escape_at(bytes: &[u8], at: usize) -> (Escape, usize) {
    let mut reader = EscapeReader { bytes, at: at + 1 };
    match reader.escape() {
        Ok(escape) => (escape, reader.at),
        Err(fault) => (fault, at + 1),
    }
}

/// Reads what follows a backslash. Its methods fail with [`Escape::Broken`] or [`Escape::Stray`].
struct EscapeReader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl EscapeReader<'_> {
    /// The next byte that counts, or 0 at the end. Control bytes are skipped, except for a tab
    /// that does not indent a wrapped line.
    #[inline(always)]
    fn take(&mut self) -> u8 {
        let mut in_indent = false;
        while let Some(&byte) = self.bytes.get(self.at) {
            self.at += 1;
            if !is_ignored(byte) || (byte == b'\t' && !in_indent) {
                return byte;
            }
            seldom();
            in_indent |= is_line_break(byte);
        }
        0
    }

    /// As [`Self::take`], but skips every tab, since one among hexadecimal digits cannot be text.
    fn take_digit(&mut self) -> u8 {
        std::iter::repeat_with(|| self.take()).find(|&byte| byte != b'\t').unwrap_or(0)
    }

    /// Reads `text`, and fails with `otherwise` if something else stands there.
    #[inline(always)]
    fn expect(&mut self, text: &[u8], otherwise: Escape) -> Result<(), Escape> {
        if self.bytes[self.at..].starts_with(text) {
            self.at += text.len();
            return Ok(());
        }
        if text.iter().all(|&wanted| self.take() == wanted) { Ok(()) } else { Err(otherwise) }
    }

    fn escape(&mut self) -> Result<Escape, Escape> {
        match self.take() {
            b'\\' => Ok(Escape::Backslash),
            b'N' | b'F' => self.expect(b"\\", Escape::Stray).map(|()| Escape::PrintDirective),
            b'S' => {
                self.expect(b"\\", Escape::Stray)?;
                match self.take() {
                    operand @ b' '..=b'~' => Ok(Escape::UpperHalf(operand + 0x80)),
                    _ => Err(Escape::Broken),
                }
            }
            b'P' => match (self.take(), self.take()) {
                (letter @ b'A'..=b'I', b'\\') => Ok(Escape::Page(letter - b'A' + 1)),
                (b'J'..=b'Z', b'\\') => Err(Escape::Broken),
                _ => Err(Escape::Stray),
            },
            b'X' => match self.take() {
                b'\\' => self.two_digits(),
                b'2' => self.digit_groups(4),
                b'4' => self.digit_groups(8),
                b'0' => {
                    // This `\X0\` has nothing to close.
                    self.expect(b"\\", Escape::Stray)?;
                    Err(Escape::Broken)
                }
                _ => Err(Escape::Stray),
            },
            _ => Err(Escape::Stray),
        }
    }

    /// Reads the two digits after `\X\`.
    fn two_digits(&mut self) -> Result<Escape, Escape> {
        let start = self.at;
        if self.take_digit().is_ascii_hexdigit() && self.take_digit().is_ascii_hexdigit() {
            Ok(Escape::Hex { digits: start..self.at, width: 2 })
        } else {
            Err(Escape::Broken)
        }
    }

    /// Reads what follows `\X2` or `\X4`: a backslash, groups of `width` digits, and `\X0\`.
    fn digit_groups(&mut self, width: usize) -> Result<Escape, Escape> {
        self.expect(b"\\", Escape::Stray)?;
        // The digits are seldom wrapped, so those up to any line break are taken at once.
        let unbroken = self.bytes[self.at..].iter().take_while(|byte| byte.is_ascii_hexdigit());
        let mut count = unbroken.count();
        let mut digits = self.at..self.at + count;
        self.at = digits.end;
        let after_digits = loop {
            let byte = self.take_digit();
            if !byte.is_ascii_hexdigit() {
                break byte;
            }
            digits.end = self.at;
            count += 1;
        };
        if after_digits != b'\\' || !count.is_multiple_of(width) {
            return Err(Escape::Broken);
        }
        self.expect(b"X0\\", Escape::Broken).map(|()| Escape::Hex { digits, width })
    }
}

/// The values of unbroken hexadecimal `digits`, in groups of `width`.
pub(super) fn code_points(digits: &[u8], width: usize) -> impl Iterator<Item = u32> + Clone {
    // The low four bits of `A` and `a` are 1, and only letters have bit 6 set.
    let value = |digit: u8| u32::from(digit & 0xF) + 9 * u32::from(digit >> 6);
    digits
        .chunks(width)
        .map(move |group| group.iter().fold(0, |sum, &digit| sum << 4 | value(digit)))
}

/// The length of the escape at `at`, if the fast path may accept it: it draws no warning, and holds
/// no apostrophe that could be taken for the end of the string.
pub(crate) fn regular_escape_length(bytes: &[u8], at: usize) -> Option<usize> {
    let (escape, end) = escape_at(bytes, at);
    let is_regular = match escape {
        Escape::Backslash | Escape::PrintDirective => true,
        // Parts 3, 6, 7 and 8 have unassigned codes, so a later `\S\` might draw a warning.
        Escape::Page(part) => matches!(part, 1 | 2 | 4 | 5 | 9),
        Escape::UpperHalf(code) => code - 0x80 != b'\'',
        Escape::Hex { digits, width } => {
            let digits = &bytes[digits];
            !digits.is_empty()
                && digits.iter().all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F'))
                && code_points(digits, width).all(|code| char::from_u32(code).is_some())
        }
        Escape::Broken | Escape::Stray => false,
    };
    let has_control = bytes[at..end].iter().any(|&byte| is_ignored(byte) && !is_line_break(byte));
    (is_regular && !has_control).then_some(end - at)
}
