//! Strings, from which no text can break out.

use super::Encoder;
use crate::diagnostic::{Code, printable};
use crate::syntax::Level;

/// With its apostrophes and escapes.
const LONGEST_STRING: usize = 32769;

impl Encoder {
    pub(in crate::write) fn string(&mut self, text: &str) {
        let start = self.out.len();
        self.push("'");
        // The digits per character of the `\X2\` or `\X4\` run that is open, or 0.
        let mut open_width = 0;
        for character in text.chars() {
            let mut utf8 = [0; 4];
            let raw = &*character.encode_utf8(&mut utf8);
            let width = match character {
                '\0'..='\x7F' => 0,
                _ if self.writes_utf8 && printable(raw) == raw => 0,
                '\u{80}'..='\u{FFFF}' => 4,
                _ => 8,
            };
            self.switch_run(std::mem::replace(&mut open_width, width), width);
            match character {
                _ if width > 0 => self.hex(character, width),
                '\'' => self.push("''"),
                '\\' => self.push(r"\\"),
                '\0'..' ' | '\x7F' => {
                    self.push(r"\X\");
                    self.hex(character, 2);
                }
                ' '..='~' => self.push(raw),
                _ => {
                    self.level = self.level.max(Level::Edition3);
                    self.push(raw);
                }
            }
        }
        self.switch_run(open_width, 0);
        self.push("'");
        self.check_string_length(self.out.len() - start);
    }

    fn switch_run(&mut self, from_width: usize, to_width: usize) {
        if from_width != to_width {
            self.push(if from_width > 0 { r"\X0\" } else { "" });
            self.push(["", r"\X2\", r"\X4\"][to_width / 4]);
        }
    }

    fn hex(&mut self, character: char, width: usize) {
        let nibbles = (0..width).rev().map(|place| u32::from(character) >> (4 * place) & 0xF);
        self.out.extend(nibbles.map(hex_digit));
    }

    #[inline(always)]
    pub(super) fn check_string_length(&mut self, bytes: usize) {
        if bytes > LONGEST_STRING {
            let message =
                format!("a string takes {bytes} bytes; some readers stop at {LONGEST_STRING}");
            self.warn(Code::LONG_STRING, &message);
        }
    }

    pub(super) fn binary(&mut self, bits: &[bool]) {
        let unused = bits.len().next_multiple_of(4) - bits.len();
        let nibble = |bits: &[bool]| bits.iter().fold(0, |value, &bit| value << 1 | u32::from(bit));
        self.push([b'"', hex_digit(unused as u32)]);
        self.out.extend(bits.rchunks(4).rev().map(nibble).map(hex_digit));
        self.push("\"");
    }
}

fn hex_digit(nibble: u32) -> u8 {
    b"0123456789ABCDEF"[nibble as usize]
}
