//! UTF-16 and UTF-32, which Windows editors save.

use std::fmt;
use std::io::{self, Read};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wide {
    unit_bytes: usize,
    is_big_endian: bool,
}

impl Wide {
    /// Goes by a byte-order mark, or by the zeros around the first ASCII characters.
    pub(crate) fn detect(start: &[u8]) -> Option<Self> {
        let (unit_bytes, is_big_endian) = match *start {
            [0xFF, 0xFE, 0, 0, ..] | [b'\t'..=b'~', 0, 0, 0, ..] => (4, false),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, b'I' | b'i', ..] => (4, true),
            [0xFF, 0xFE, ..] | [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => (2, false),
            [0xFE, 0xFF, ..] | [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => (2, true),
            _ => return None,
        };
        Some(Self { unit_bytes, is_big_endian })
    }

    fn unit(self, bytes: &[u8]) -> u32 {
        let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    /// Appends `wide` to `text`, and returns how many bytes that took and whether any were
    /// replaced. An incomplete character is left unless this is the end.
    pub(crate) fn narrow(self, wide: &[u8], is_last: bool, text: &mut String) -> (usize, bool) {
        let (mut at, mut has_replaced) = (0, false);
        while at < wide.len() && (is_last || at + 4 <= wide.len()) {
            let unit = |at: usize| wide.get(at..at + self.unit_bytes).map(|bytes| self.unit(bytes));
            let (code, units) = match (unit(at), unit(at + self.unit_bytes)) {
                (Some(high @ 0xD800..0xDC00), Some(low @ 0xDC00..0xE000))
                    if self.unit_bytes == 2 =>
                {
                    (Some(0x10000 + ((high - 0xD800) << 10 | (low - 0xDC00))), 2)
                }
                (code, _) => (code, 1),
            };
            let character = code.and_then(char::from_u32);
            has_replaced |= character.is_none();
            text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
            at = wide.len().min(at + units * self.unit_bytes);
        }
        (at, has_replaced)
    }

    /// Appends `text` to `wide` in this encoding.
    pub(crate) fn widen(self, text: &str, wide: &mut Vec<u8>) {
        let mut push = |unit: u32| match self.is_big_endian {
            true => wide.extend_from_slice(&unit.to_be_bytes()[4 - self.unit_bytes..]),
            false => wide.extend_from_slice(&unit.to_le_bytes()[..self.unit_bytes]),
        };
        if self.unit_bytes == 2 {
            text.encode_utf16().for_each(|unit| push(unit.into()));
        } else {
            text.chars().for_each(|character| push(character.into()));
        }
    }

    pub(crate) fn replacement_warning(self) -> crate::diagnostic::Diagnostic {
        use crate::diagnostic::{Code, Diagnostic};
        Diagnostic::new(
            Code::UNDECODABLE_BYTES,
            format!("some bytes are not valid {self} and become U+FFFD"),
        )
    }
}

impl fmt::Display for Wide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "UTF-{}{}", 8 * self.unit_bytes, if self.is_big_endian { "BE" } else { "LE" })
    }
}

/// Converts a stream to UTF-8.
#[derive(Debug)]
pub(super) struct Narrowing {
    pub(super) wide: Wide,
    pub(super) has_replaced: bool,
    pending: Vec<u8>,
    text: String,
    delivered: usize,
}

impl Narrowing {
    pub(super) fn new(wide: Wide) -> Self {
        Self { wide, has_replaced: false, pending: Vec::new(), text: String::new(), delivered: 0 }
    }

    pub(super) fn read(&mut self, input: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
        if self.delivered == self.text.len() {
            const CHUNK: u64 = 64 * 1024;
            let is_last = (input.take(CHUNK).read_to_end(&mut self.pending)? as u64) < CHUNK;
            self.text.clear();
            let (taken, has_replaced) = self.wide.narrow(&self.pending, is_last, &mut self.text);
            self.pending.drain(..taken);
            (self.delivered, self.has_replaced) = (0, self.has_replaced || has_replaced);
        }
        let count = (&self.text.as_bytes()[self.delivered..]).read(buffer)?;
        self.delivered += count;
        Ok(count)
    }
}
