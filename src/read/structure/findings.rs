//! Passing on the parser's warnings.

use std::ops::Range;

use super::{EncodingOrigin, Structure, Window};
use crate::diagnostic::{Code, Diagnostic, Id, Span, quoted};
use crate::read::Archive;
use crate::scan::RawText;
use crate::syntax::Level;
use crate::syntax::parser::Notes;

impl Structure {
    /// Reports a fault of the source, such as a damaged archive.
    pub(crate) fn report_source_fault(&mut self, fault: Diagnostic) -> Result<(), Diagnostic> {
        self.report(fault)
    }

    /// Lets a writer warn that the other members of the archive stay behind.
    pub(crate) fn note_archive(&self, archive: Option<&Archive>) {
        let names = archive.map(Archive::other_members).unwrap_or_default();
        self.origin().with(|facts| facts.attachments = names.to_vec());
    }

    pub(super) fn report_warnings(
        &mut self,
        window: Window<'_>,
        notes: &Notes,
    ) -> Result<(), Diagnostic> {
        self.report_warnings_in(window.bytes, notes, |range| window.span(range))
    }

    /// The warnings are about `text`, and `place` tells where its ranges stand in the input.
    pub(super) fn report_warnings_in(
        &mut self,
        text: &[u8],
        notes: &Notes,
        place: impl Fn(Range<usize>) -> Span,
    ) -> Result<(), Diagnostic> {
        for warning in &notes.warnings {
            if self.is_news(warning.code) {
                let is_about_encoding =
                    matches!(warning.code, Code::LEGACY_ENCODING | Code::UNDECODABLE_BYTES);
                let encoding =
                    if is_about_encoding { self.encoding_in_words() } else { String::new() };
                self.report_lazily(warning.code, || {
                    warning
                        .describe(text, &encoding)
                        .at(place(warning.range.clone()))
                        .about(notes.id)
                })?;
                self.update_raw_text();
            }
        }
        Ok(())
    }

    fn encoding_in_words(&self) -> String {
        let encoding = self.encoding;
        match (self.encoding_origin, &self.doubt) {
            (EncodingOrigin::Named, _) => format!("read as {encoding}"),
            (_, None) => format!("read as {encoding}, which is a guess"),
            (_, Some(doubt)) => format!("read as {encoding}, which is a weak guess{doubt}"),
        }
    }

    /// Warns if the header's implementation level does not allow `what`.
    pub(super) fn require_level(
        &mut self,
        needed: Level,
        what: &str,
        span: Span,
        subject: Option<Id>,
    ) -> Result<(), Diagnostic> {
        let header = &self.outline.header;
        if needed <= Level::allowed_by(header) || !self.is_news(Code::WRONG_LEVEL) {
            return Ok(());
        }
        let (needed, declared) = (needed.as_str(), quoted(header.implementation_level()));
        let message = format!(
            "{what} needs implementation level {needed}, but the header declares {declared}"
        );
        self.report(Diagnostic::new(Code::WRONG_LEVEL, message).at(span).about(subject))
    }

    /// Raw bytes and the level are traits of the whole file, so they are reported once.
    pub(super) fn is_news(&self, code: Code) -> bool {
        match code {
            Code::RAW_UTF8 => !self.diagnostics.has(code) && !self.allows_utf8(),
            Code::LEGACY_ENCODING | Code::WRONG_LEVEL => !self.diagnostics.has(code),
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
