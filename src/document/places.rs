//! Where an instance and its pieces stand in the source, for diagnostics and edits.

use super::Instance;
use crate::diagnostic::{Diagnostic, Span};
use crate::scan::Head;
use crate::syntax::bytes::skip_separators;
use crate::syntax::spans::SourceRecord;

impl<'a> Instance<'a> {
    /// Its bytes in [`Document::as_bytes`](super::Document::as_bytes), from the `#` to the
    /// semicolon. The owner of a scope starts at its `ENDSCOPE`.
    pub fn span(self) -> Span {
        let start = self.entry.start();
        if self.entry.is_repaired() {
            return (start..self.document.repairs.of(start).end).into();
        }
        let mut cursor = self.record().inside();
        cursor.leave();
        (start..skip_separators(self.document.as_bytes(), cursor.position()) + 1).into()
    }

    /// The start of its [`span`](Self::span), without reading the record.
    #[inline]
    pub(crate) fn start(self) -> usize {
        self.entry.start()
    }

    /// Its keyword and parameters, or its parts, as they stand in the source.
    pub(crate) fn source(self) -> SourceRecord<'a> {
        let source = self.document.as_bytes();
        let start = match self.entry.is_repaired() {
            true => self.document.repairs.of(self.entry.start()).body,
            false => Head::body_of(source, self.entry.start()),
        };
        SourceRecord { source, start, encoding: self.document.raw_encoding() }
    }

    /// The `#5=&SCOPE` of an instance that owns a scope.
    pub(crate) fn scope_opening(self) -> Option<Span> {
        self.document.repairs.scope_opening(self.entry.start())
    }

    /// Points a diagnostic at its id and keyword.
    #[cold]
    pub(crate) fn locate(self, diagnostic: Diagnostic) -> Diagnostic {
        let end = self.source().tokens().next().map_or(self.entry.start(), |(token, _)| token.end);
        self.document.locate(diagnostic.at(self.entry.start()..end).about(self.id()))
    }
}
