//! Changes to the header, down to single parameters.

use super::splices::Splices;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::document::Document;
use crate::syntax::spans::SourceRecord;
use crate::syntax::{Header, HeaderEntity};
use crate::write::encode::Position;

impl Splices<'_> {
    pub(super) fn change_header(
        &mut self,
        document: &Document<'_>,
        new: &Header,
    ) -> Result<(), Diagnostic> {
        let (old, layout) = (document.header(), document.layout());
        self.encoder.subject = None;
        self.drop_unreadable(document);
        if !layout.has_header {
            self.encoder.header(new)?;
            self.insert_lines(layout.header_end as usize);
            return Ok(());
        }
        let mut unclaimed: Vec<_> = layout.header_entities.iter().collect();
        let mut insert_at =
            unclaimed.first().map_or(layout.header_end, |(_, span)| span.start()) as usize;
        for (before, after) in old.required_entities().iter().zip(&new.required_entities()) {
            let written =
                unclaimed.iter().position(|(entity, _)| entity.keyword() == after.keyword());
            match written.map(|position| unclaimed.remove(position)) {
                Some((entity, span)) => {
                    let record = SourceRecord {
                        source: self.source,
                        start: span.range().start,
                        encoding: document.raw_encoding(),
                    };
                    let is_rewritten =
                        before != after && entity.params().len() != after.params().len();
                    if is_rewritten {
                        self.rewrite_entity(record, after)?;
                        self.warn_of_loss(
                            document,
                            *span,
                            Code::TEXT_DROPPED,
                            "the surplus values of this entity",
                        );
                    } else {
                        self.change_parameters(record, before, after)?;
                    }
                    insert_at =
                        unclaimed.first().map_or(layout.header_end, |(_, span)| span.start())
                            as usize;
                }
                None if before != after
                    || layout.salvaged.iter().any(|it| it == after.keyword()) =>
                {
                    self.insert_entity(after, insert_at)?
                }
                None => {}
            }
        }
        for entity in new.other_entities() {
            match unclaimed.iter().position(|(written, _)| written.is_same(entity)) {
                Some(position) => _ = unclaimed.remove(position),
                None => {
                    let entity = self.encoder.conforming(entity)?;
                    self.insert_entity(&entity, layout.header_end as usize)?;
                }
            }
        }
        unclaimed.into_iter().for_each(|(_, span)| self.delete(span.range()));
        Ok(())
    }

    /// Such text may be unfinished, and could swallow what an edit puts after it.
    fn drop_unreadable(&mut self, document: &Document<'_>) {
        for &span in &document.layout().unreadable_header {
            self.delete(span.range());
            self.warn_of_loss(document, span, Code::OUTLINE_ADJUSTED, "text that cannot be read");
        }
    }

    pub(super) fn drop_stray_text(&mut self, document: &Document<'_>) {
        for &span in &document.layout().stray_text {
            self.delete(span.range());
            let what = "this text, which cannot be read and might swallow them";
            self.warn_of_dropping(document, span, Code::TEXT_DROPPED, what);
        }
    }

    /// Warns if the reader could not keep all of the statement at `span`, which is being replaced.
    fn warn_of_loss(&mut self, document: &Document<'_>, span: Span, code: Code, what: &str) {
        if document.header().origin.has_loss_at(span) {
            self.warn_of_dropping(document, span, code, what);
        }
    }

    fn warn_of_dropping(&mut self, document: &Document<'_>, span: Span, code: Code, what: &str) {
        self.encoder.warnings.report(code, || {
            document.locate(Diagnostic::new(code, format!("the edits drop {what}")).at(span))
        });
    }

    fn insert_entity(&mut self, entity: &HeaderEntity, at: usize) -> Result<(), Diagnostic> {
        self.encoder.header_entity(entity)?;
        self.end_line();
        self.insert_lines(at);
        Ok(())
    }

    fn rewrite_entity(
        &mut self,
        record: SourceRecord<'_>,
        new: &HeaderEntity,
    ) -> Result<(), Diagnostic> {
        self.encoder.push(new.keyword());
        self.encoder.list(new.params(), Position::Parameter, 0)?;
        self.replace(record.range());
        Ok(())
    }

    /// `before` is what `record` means, in the form that conforms.
    fn change_parameters(
        &mut self,
        record: SourceRecord<'_>,
        before: &HeaderEntity,
        after: &HeaderEntity,
    ) -> Result<(), Diagnostic> {
        for (index, (old, new)) in before.params().iter().zip(after.params()).enumerate() {
            if let Some(range) = record.param(0, index).filter(|_| old != new) {
                self.encoder.value(new, Position::Parameter, 1)?;
                self.replace(range);
            }
        }
        Ok(())
    }
}
