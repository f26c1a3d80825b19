//! The splices for an edited header, which change as little as single parameters, and for text
//! outside the instances that cannot be read.

use super::splices::{Rank, Splices};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::document::Document;
use crate::syntax::parser::{PREAMBLE_BYTES, first_token, starts_without_marker};
use crate::syntax::spans::SourceRecord;
use crate::syntax::{Header, HeaderEntity, Level, Outline};
use crate::write::encoder::Encoder;
use crate::write::opening::{conforming_entity, raise_level, write_header, write_header_entity};

/// Makes the splices outside the instances, once those for the instances have been made.
pub(super) struct HeaderSplicer<'a, 'd> {
    document: &'d Document<'d>,
    encoder: &'a mut Encoder,
    splices: &'a mut Splices<'d>,
}

impl<'a, 'd> HeaderSplicer<'a, 'd> {
    pub(super) fn new(
        document: &'d Document<'d>,
        encoder: &'a mut Encoder,
        splices: &'a mut Splices<'d>,
    ) -> Self {
        Self { document, encoder, splices }
    }

    /// Splices in the `edited` header, with the level that all edits need, and repairs whatever
    /// the edits would make dangerous. `adds_section` says whether they add a DATA section.
    pub(super) fn splice(
        mut self,
        edited: Option<&Header>,
        adds_section: bool,
    ) -> Result<(), Diagnostic> {
        let layout = self.document.layout();
        let new_header = self.changed_header(edited);
        // Text that cannot be read may hold an unclosed string or comment. It must go if an edit
        // lies within its reach, because the edit might close it and so give it a meaning.
        let may_swallow_edit = self.splices.touches_any(&layout.failed_parses);
        let has_unreadable_header = !layout.unreadable_header.is_empty();

        let changes_header = new_header.is_some() || (may_swallow_edit && has_unreadable_header);
        if changes_header {
            self.drop_unreadable_header_text();
            self.splice_header(new_header.as_ref().unwrap_or(self.document.header()))?;
        }
        if may_swallow_edit || (changes_header && has_unreadable_header) {
            self.drop_stray_text();
        }
        // A statement may get by without its semicolon only thanks to the text after it.
        if changes_header || may_swallow_edit || adds_section {
            self.splices.supply_semicolons(&layout.missing_semicolons);
        }
        self.keep_recognizable()
    }

    /// A file without `ISO-10303-21;` is recognized by the text that it starts with. Supplies the
    /// marker if that no longer works after the edits.
    fn keep_recognizable(&mut self) -> Result<(), Diagnostic> {
        let Some(offset) = self.document.layout().missing_start else { return Ok(()) };
        let offset = offset as usize;
        let encoding = self.document.raw_encoding();
        // A deletion may leave a comment in front, so the first statement is looked for anew.
        let output = self.splices.preview(offset + 2 * PREAMBLE_BYTES)?;
        let first = first_token(&output, encoding).start;
        if starts_without_marker(&output[first..], encoding) {
            return Ok(());
        }
        let line = format!("ISO-10303-21;{}", self.splices.line_break());
        self.splices.insert_lines(offset, line.as_bytes(), Rank::Start);
        let message = "`ISO-10303-21;` is added, since the edited file cannot do without it";
        self.encoder.warnings_mut().push(Diagnostic::new(Code::OUTLINE_ADJUSTED, message));
        Ok(())
    }

    /// The header to write, or `None` if it equals that of the document.
    fn changed_header(&mut self, edited: Option<&Header>) -> Option<Header> {
        let old = self.document.header();
        let mut needed = self.encoder.needed_level();
        if let Some(edited) = edited {
            let is_old = |entity| old.other_entities().iter().any(|other| other.is_same(entity));
            if !edited.other_entities().iter().all(is_old) {
                needed = needed.max(Level::needed_by(&Outline::from(edited)));
            }
        } else if needed == Level::Edition1 {
            return None;
        }
        let mut header = edited.unwrap_or(old).clone();
        if needed > Level::Edition1 {
            raise_level(self.encoder, &mut header, needed);
        }
        (header != *old).then_some(header)
    }

    fn splice_header(&mut self, new: &Header) -> Result<(), Diagnostic> {
        let layout = self.document.layout();
        let header_end = layout.header_end as usize;
        self.encoder.begin_piece(None);
        if !layout.has_header {
            write_header(self.encoder, new)?;
            self.splices.insert_lines(header_end, self.encoder.text(), Rank::Header);
            return Ok(());
        }

        // The entities of the source that no entity of the new header has been matched with yet.
        let mut unmatched: Vec<_> = layout.header_entities.iter().collect();
        let old_required = self.document.header().required_entities();
        for (before, after) in old_required.iter().zip(&new.required_entities()) {
            let keyword = after.keyword();
            if let Some(position) = unmatched.iter().position(|(old, _)| old.keyword() == keyword) {
                let (written, span) = unmatched.remove(position);
                if before != after {
                    self.change_entity(written, *span, before, after)?;
                }
            } else if before != after || layout.salvaged.iter().any(|saved| saved == keyword) {
                // The source lacks the entity, or has it only in the text that was just dropped.
                let offset = unmatched.first().map_or(header_end, |(_, span)| span.range().start);
                self.insert_entity(after, offset)?;
            }
        }
        for entity in new.other_entities() {
            if let Some(position) = unmatched.iter().position(|(old, _)| old.is_same(entity)) {
                unmatched.remove(position);
            } else {
                let entity = conforming_entity(self.encoder, entity)?;
                self.insert_entity(&entity, header_end)?;
            }
        }
        for (_, span) in unmatched {
            self.splices.delete(span.range());
        }
        Ok(())
    }

    /// Changes a required entity, which is `written` at `span`. `before` is what it means, in the
    /// form that conforms, and `after` is what it should mean.
    fn change_entity(
        &mut self,
        written: &HeaderEntity,
        span: Span,
        before: &HeaderEntity,
        after: &HeaderEntity,
    ) -> Result<(), Diagnostic> {
        let record = SourceRecord {
            source: self.document.as_bytes(),
            start: span.range().start,
            encoding: self.document.raw_encoding(),
        };
        if written.params().len() != after.params().len() {
            // Its parameters are not in their places, so all of it is written anew.
            self.encoder.begin_piece(None);
            write_header_entity(self.encoder, after)?;
            self.splices.replace(record.range(), self.encoder.text());
            self.warn_if_lossy(span, Code::TEXT_DROPPED, "the surplus values of this entity");
            return Ok(());
        }
        for (position, (old, new)) in before.params().iter().zip(after.params()).enumerate() {
            if old != new
                && let Some(range) = record.param(0, position)
            {
                self.encoder.begin_piece(None);
                self.encoder.parameter(new, 1)?;
                self.splices.replace(range, self.encoder.text());
            }
        }
        Ok(())
    }

    /// Inserts `entity` on a line of its own, before the statement at `offset`.
    fn insert_entity(&mut self, entity: &HeaderEntity, offset: usize) -> Result<(), Diagnostic> {
        self.encoder.begin_piece(None);
        write_header_entity(self.encoder, entity)?;
        self.encoder.push(";");
        self.encoder.push(self.splices.line_break());
        self.splices.insert_lines(offset, self.encoder.text(), Rank::Header);
        Ok(())
    }

    /// Deletes the header text that cannot be read, which could swallow what is put after it.
    fn drop_unreadable_header_text(&mut self) {
        for &span in &self.document.layout().unreadable_header {
            self.splices.delete(span.range());
            self.warn_if_lossy(span, Code::OUTLINE_ADJUSTED, "text that cannot be read");
        }
    }

    /// Deletes the text between sections that cannot be read.
    fn drop_stray_text(&mut self) {
        for &span in &self.document.layout().stray_text {
            self.splices.delete(span.range());
            let what = "this text, which cannot be read and might swallow them";
            self.warn_of_dropping(span, Code::TEXT_DROPPED, what);
        }
    }

    /// Warns if the header lacks something of the statement at `span`, which is being replaced.
    fn warn_if_lossy(&mut self, span: Span, code: Code, what: &str) {
        if self.document.header().origin.has_loss_at(span) {
            self.warn_of_dropping(span, code, what);
        }
    }

    fn warn_of_dropping(&mut self, span: Span, code: Code, what: &str) {
        self.encoder.warnings_mut().report(code, || {
            self.document.locate(Diagnostic::new(code, format!("the edits drop {what}")).at(span))
        });
    }
}
