//! Guessing the encoding of raw bytes.
//!
//! A guess rests on a stretch of input that the bytes alone decide, so a stream guesses as a
//! document does. The stretch starts at the first byte beyond ASCII. If it is all UTF-8, a second
//! one starts at the first byte that is not.

use std::ops::Range;

use super::{Structure, Window};
use crate::syntax::Encoding;
use crate::syntax::text::Guess;

pub(crate) const GUESS_BYTES: usize = 1 << 20;
/// How far a stretch reaches back for the start of its first string.
pub(crate) const GUESS_LOOKBACK: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EncodingOrigin {
    AllAscii,
    AllUtf8,
    Guessed,
    Named,
}

impl Structure {
    /// Where in `bytes` a stretch starts, as `Ok`; or how far none does, as `Err`.
    pub(crate) fn find_stretch(&self, bytes: &[u8], is_last: bool) -> Result<usize, usize> {
        const CHUNK: usize = 4096;
        match self.encoding_origin {
            EncodingOrigin::AllAscii => {
                let ascii =
                    bytes.chunks(CHUNK).position(|chunk| !chunk.is_ascii()).ok_or(bytes.len())?
                        * CHUNK;
                Ok(ascii + bytes[ascii..].iter().take_while(|byte| byte.is_ascii()).count())
            }
            EncodingOrigin::AllUtf8 => match std::str::from_utf8(bytes) {
                Err(fault) if fault.error_len().is_some() || is_last => Ok(fault.valid_up_to()),
                Err(cut_character) => Err(cut_character.valid_up_to()),
                Ok(_) => Err(bytes.len()),
            },
            EncodingOrigin::Guessed | EncodingOrigin::Named => Err(bytes.len()),
        }
    }

    /// Judges the stretch at `start`. `bytes` holds all of it.
    pub(crate) fn guess(&mut self, bytes: &[u8], start: usize) {
        let earliest = start.saturating_sub(GUESS_LOOKBACK);
        let string_start =
            memchr::memrchr(b'\'', &bytes[earliest..start]).map_or(start, |at| earliest + at);
        let stretch = &bytes[string_start..bytes.len().min(start + GUESS_BYTES)];
        let is_first = self.encoding_origin == EncodingOrigin::AllAscii;
        let fault = std::str::from_utf8(stretch).err().and_then(|fault| fault.error_len());
        let guess = match is_first && fault.is_none() {
            true => Guess::despite_utf8(stretch),
            false => Some(Guess::new(stretch, is_first)),
        };
        self.encoding_origin = EncodingOrigin::AllUtf8;
        if let Some(Guess { encoding, doubt }) = guess {
            self.encoding = encoding;
            self.doubt = doubt;
            self.encoding_origin = EncodingOrigin::Guessed;
        }
        if self.trusts_utf8 || self.wide.is_some() {
            self.trust_utf8();
        }
        self.update_raw_text();
    }

    /// Takes back a guess that valid UTF-8 is something else, since the file says that it is
    /// UTF-8. Returns whether there was such a guess.
    pub(super) fn trust_utf8(&mut self) -> bool {
        self.trusts_utf8 = true;
        let is_taken_back = self.doubt.take_if(|doubt| doubt.overrules_utf8()).is_some();
        if is_taken_back {
            self.encoding = Encoding::default();
            self.update_raw_text();
        }
        is_taken_back
    }

    /// Guesses if this statement is the first to call for it. It must then be read again.
    /// A stream has guessed before the parser meets such bytes.
    pub(super) fn guess_for(&mut self, window: Window<'_>, statement: Range<usize>) -> bool {
        if !window.is_whole || self.find_stretch(&window.bytes[statement], true).is_err() {
            return false;
        }
        self.find_stretch(window.bytes, true).map(|start| self.guess(window.bytes, start)).is_ok()
    }
}
