//! The one reader of backslash escapes, so that all passes agree on where each ends.

use std::ops::Range;

use crate::syntax::bytes::{is_ignored, is_line_break};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Escape {
    /// `\\`
    Backslash,
    /// `\N\` or `\F\`
    PrintDirective,
    /// `\S\` and the code that it stands for
    UpperHalf(u8),
    /// `\PA\` to `\PI\`, as a part of ISO 8859
    Page(u8),
    /// `\X\`, `\X2\` or `\X4\`: where the hexadecimal digits are, and how many make a character
    Hex { digits: Range<usize>, width: usize },
    /// The start of an escape without the rest
    Broken,
    /// A backslash that starts no escape
    Stray,
}

/// The escape whose backslash is at `at`, and its end. A faulty one ends after that backslash.
pub(super) fn escape_at(bytes: &[u8], at: usize) -> (Escape, usize) {
    let mut reader = Reader { bytes, at: at + 1 };
    match reader.escape() {
        Ok(escape) => (escape, reader.at),
        Err(fault) => (fault, at + 1),
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Reader<'_> {
    fn take(&mut self) -> u8 {
        let mut in_indent = false;
        while let Some(&byte) = self.bytes.get(self.at) {
            self.at += 1;
            in_indent |= is_line_break(byte);
            if !is_ignored(byte) || (byte == b'\t' && !in_indent) {
                return byte;
            }
        }
        0
    }

    /// A tab among hexadecimal digits cannot be meant as text.
    fn take_digit(&mut self) -> u8 {
        std::iter::repeat_with(|| self.take()).find(|&byte| byte != b'\t').unwrap_or(0)
    }

    fn expect(&mut self, text: &[u8], otherwise: Escape) -> Result<(), Escape> {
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
                b'\\' => self.one_byte(),
                b'2' => self.run(4),
                b'4' => self.run(8),
                b'0' => self.expect(b"\\", Escape::Stray).and(Err(Escape::Broken)),
                _ => Err(Escape::Stray),
            },
            _ => Err(Escape::Stray),
        }
    }

    fn one_byte(&mut self) -> Result<Escape, Escape> {
        let start = self.at;
        if self.take_digit().is_ascii_hexdigit() && self.take_digit().is_ascii_hexdigit() {
            Ok(Escape::Hex { digits: start..self.at, width: 2 })
        } else {
            Err(Escape::Broken)
        }
    }

    fn run(&mut self, width: usize) -> Result<Escape, Escape> {
        self.expect(b"\\", Escape::Stray)?;
        let (mut digits, mut count) = (self.at..self.at, 0_usize);
        let after_digits = loop {
            let byte = self.take_digit();
            if !byte.is_ascii_hexdigit() {
                break byte;
            }
            (digits.end, count) = (self.at, count + 1);
        };
        if after_digits != b'\\' || !count.is_multiple_of(width) {
            return Err(Escape::Broken);
        }
        self.expect(b"X0\\", Escape::Broken).map(|()| Escape::Hex { digits, width })
    }
}

/// The values of unbroken hexadecimal `digits`, in groups of `width`.
pub(super) fn code_points(digits: &[u8], width: usize) -> impl Iterator<Item = u32> + Clone {
    let value = |digit: u8| u32::from(digit & 0xF) + 9 * u32::from(digit >> 6);
    digits
        .chunks(width)
        .map(move |group| group.iter().fold(0, |sum, &digit| sum << 4 | value(digit)))
}

/// The length of the escape at `at`, if it draws no warning and hides no apostrophe.
pub(crate) fn plain_escape_length(bytes: &[u8], at: usize) -> Option<usize> {
    let (escape, end) = escape_at(bytes, at);
    let is_plain = match escape {
        Escape::Backslash | Escape::PrintDirective => true,
        // Parts 3, 6, 7 and 8 have unassigned codes.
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
    (is_plain && !has_control).then_some(end - at)
}
