//! Instances, their scopes, and the pieces of a DATA section that other threads read.

use super::{Found, Step, Structure, Window};
use crate::diagnostic::{Code, Diagnostic, Id, Span};
use crate::syntax::Level;
use crate::syntax::parser::Notes;

impl Structure {
    pub(super) fn instance(
        &mut self,
        window: Window<'_>,
        found: Found,
        notes: &Notes,
    ) -> Result<Step, Diagnostic> {
        if self.ids.contains(found.id.get()) {
            self.duplicate(found.id, window.span(found.start..found.body))?;
            return Ok(Step::Other);
        }
        self.report_warnings(window, notes)?;
        if notes.has_named_values {
            let span = window.span(found.start..found.body);
            self.require_level(
                Level::NamedValues,
                "a constant or an `@` name",
                span,
                Some(found.id),
            )?;
        }
        self.ids.insert(found.id.get());
        self.layout.has_named_values |= notes.has_named_values;
        Ok(Step::Instance(found))
    }

    pub(super) fn duplicate(&mut self, id: Id, span: Span) -> Result<(), Diagnostic> {
        self.report_lazily(Code::DUPLICATE_ID, || {
            Diagnostic::new(
                Code::DUPLICATE_ID,
                "this id is already defined; the first definition counts",
            )
            .at(span)
            .about(id)
        })
    }

    pub(super) fn open_scope(&mut self, owner: Id, span: Span) -> Result<(), Diagnostic> {
        if self.scopes.len() >= self.limits.nesting {
            let message =
                format!("scopes are nested beyond the `nesting` limit of {}", self.limits.nesting);
            return Err(Diagnostic::new(Code::LIMIT_EXCEEDED, message).at(span).about(owner));
        }
        self.scopes.push((owner, span));
        self.origin().with(|facts| facts.scopes += 1);
        Ok(())
    }

    pub(super) fn drop_open_scopes(&mut self, span: Span) -> Result<(), Diagnostic> {
        while let Some((owner, _)) = self.scopes.pop() {
            let message = "the section ends before the `ENDSCOPE` of this instance";
            self.report(Diagnostic::new(Code::UNCLOSED_SCOPE, message).at(span).about(owner))?;
        }
        Ok(())
    }
}

#[cfg(feature = "threads")]
impl Structure {
    /// The state for a piece that is guessed to start between two records of a DATA section.
    pub(crate) fn speculate(&self, options: &crate::read::ReadOptions) -> Self {
        use crate::read::Mode;
        let mut piece = Self::new(options, crate::scan::Depth::Grammar);
        piece.outline.header = self.outline.header.clone();
        piece.mode = if self.mode == Mode::Strict { Mode::Strict } else { Mode::Tolerant };
        (piece.encoding, piece.encoding_origin) = (self.encoding, self.encoding_origin);
        piece.doubt = self.doubt.clone();
        piece.trusts_utf8 = self.trusts_utf8;
        (piece.wide, piece.scanner) = (self.wide, self.scanner);
        (piece.phase, piece.is_speculative) = (super::Phase::Data, true);
        piece.update_raw_text();
        piece
    }

    /// Takes over the findings of a piece that starts where we stand, unless it repeats an id.
    pub(crate) fn adopt(&mut self, piece: Self) -> bool {
        if !self.ids.absorb_if_disjoint(piece.ids) {
            return false;
        }
        self.layout.has_named_values |= piece.layout.has_named_values;
        if self.encoding_origin < piece.encoding_origin {
            (self.encoding, self.encoding_origin) = (piece.encoding, piece.encoding_origin);
            self.doubt = piece.doubt;
        }
        for diagnostic in piece.diagnostics {
            if self.is_news(diagnostic.code()) {
                self.diagnostics.push(diagnostic);
            }
        }
        self.update_raw_text();
        true
    }
}
