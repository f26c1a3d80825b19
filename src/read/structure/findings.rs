//! Passing on the parser's warnings.

use super::{EncodingOrigin, Structure, Window};
use crate::diagnostic::{Code, Diagnostic};
use crate::scan::RawText;
use crate::syntax::parser::Notes;

impl Structure {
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
            utf8: !self.is_news(Code::RAW_UTF8) && self.encoding_origin != EncodingOrigin::AllAscii,
            legacy: !self.is_news(Code::LEGACY_ENCODING),
            encoding: self.encoding,
        };
    }
}
