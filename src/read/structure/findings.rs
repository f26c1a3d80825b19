//! Passing on the parser's warnings, and settling the encoding that they name.

use std::ops::Range;

use super::{EncodingOrigin, Structure, Window};
use crate::diagnostic::{Code, Diagnostic};
use crate::scan::RawText;
use crate::syntax::Encoding;
use crate::syntax::parser::Notes;

/// A guess looks at this much input from the first byte that is not UTF-8, and a little before
/// it. A stream can do that too, so it guesses as a document does.
pub(crate) const GUESS_BYTES: usize = 1 << 20;
pub(crate) const GUESS_LOOKBACK: usize = 64;

pub(crate) fn guess_encoding(bytes: &[u8], first_invalid: usize) -> Encoding {
    let earliest = first_invalid.saturating_sub(GUESS_LOOKBACK);
    let apostrophe = memchr::memrchr(b'\'', &bytes[earliest..first_invalid]);
    let start = apostrophe.map_or(first_invalid, |offset| earliest + offset);
    Encoding::guess(&bytes[start..bytes.len().min(first_invalid + GUESS_BYTES)])
}

impl Structure {
    pub(crate) fn needs_encoding(&self) -> bool {
        self.encoding_origin == EncodingOrigin::Open
    }

    pub(crate) fn set_guess(&mut self, encoding: Encoding) {
        (self.encoding, self.encoding_origin) = (encoding, EncodingOrigin::Guessed);
    }

    /// Guesses the encoding if this statement is the first to need one. It must then be read
    /// again. A stream has guessed before the parser meets such bytes.
    pub(super) fn settle_encoding(&mut self, window: Window<'_>, statement: Range<usize>) -> bool {
        if !self.needs_encoding() || std::str::from_utf8(&window.bytes[statement]).is_ok() {
            return false;
        }
        let is_whole = window.base == 0 && window.is_last;
        let Some(invalid) = is_whole.then(|| std::str::from_utf8(window.bytes).err()).flatten()
        else {
            return false;
        };
        self.set_guess(guess_encoding(window.bytes, invalid.valid_up_to()));
        true
    }

    /// Reports a fault of the source, such as a damaged archive.
    pub(crate) fn report_source_fault(&mut self, fault: Diagnostic) -> Result<(), Diagnostic> {
        self.report(fault)
    }

    pub(super) fn report_warnings(
        &mut self,
        window: Window<'_>,
        notes: &Notes,
    ) -> Result<(), Diagnostic> {
        let (encoding, is_guess) = (self.encoding, self.encoding_origin != EncodingOrigin::Named);
        let encoding_words =
            || format!("read as {encoding}{}", if is_guess { ", which is a guess" } else { "" });
        for warning in &notes.warnings {
            if self.is_news(warning.code) {
                self.report_lazily(warning.code, || {
                    let described = warning.describe(window.bytes, encoding_words);
                    described.at(window.span(warning.range.clone())).about(notes.id)
                })?;
                self.update_raw_text();
            }
        }
        Ok(())
    }

    /// Raw bytes are a trait of the whole file, so they are reported once.
    pub(super) fn is_news(&self, code: Code) -> bool {
        match code {
            Code::RAW_UTF8 => !self.diagnostics.has(code) && !self.allows_utf8(),
            Code::LEGACY_ENCODING => !self.diagnostics.has(code),
            _ => true,
        }
    }

    fn allows_utf8(&self) -> bool {
        self.wide.is_some() || self.outline.header.declares_edition_3()
    }

    pub(super) fn update_raw_text(&mut self) {
        self.scanner.raw_text = RawText {
            utf8: !self.is_news(Code::RAW_UTF8),
            legacy: (!self.is_news(Code::LEGACY_ENCODING)).then_some(self.encoding),
        };
    }
}
