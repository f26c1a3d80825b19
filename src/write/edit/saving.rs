//! From edits to bytes.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::splices::Splices;
use super::{Change, Editor};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Result};
use crate::document::{Document, Instance};
use crate::syntax::{Level, Outline};
use crate::write::OutputFile;
use crate::write::encode::Position;

impl Document<'_> {
    /// Writes the document byte for byte as it was read, but not packed.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_to(&self, out: impl Write) -> Result<()> {
        self.edit().write_to(out).map(drop)
    }
}

impl Editor<'_> {
    /// Replaces the file at `path` as an [`OutputFile`] does, and returns the warnings, such as
    /// that a signature is void. It may be the file that the document came from. From a ZIP
    /// archive to another, the other members are carried over.
    ///
    /// # Errors
    ///
    /// As [`write_to`](Self::write_to). The old file is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Diagnostics> {
        OutputFile::save(path, self.document.archive(), |file| self.write_to(file))
    }

    /// The edited file, without the warnings.
    ///
    /// # Errors
    ///
    /// As [`write_to`](Self::write_to).
    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.document.as_bytes().len() + 4096);
        self.write_to(&mut bytes).map(|_| bytes)
    }

    /// Writes the edited file, and returns the warnings.
    ///
    /// # Errors
    ///
    /// If writing fails, a reserved id is not filled in, a new reference leads nowhere, or a
    /// document that is not [complete](Document::is_complete) has been edited.
    pub fn write_to(&self, mut out: impl Write) -> Result<Diagnostics> {
        let document = &*self.document;
        let mut splices = self.splices()?;
        splices.encoder.warnings.extend(document.header().origin.attachments_left_behind());
        if let Some(original) = document.lossy_original().filter(|_| splices.is_empty()) {
            out.write_all(original).and_then(|()| out.flush())?;
            return Ok(splices.encoder.into_warnings());
        }
        if !splices.is_empty() && !document.is_complete() {
            let refusal = Diagnostic::new(
                Code::INCOMPLETE_DOCUMENT,
                "the file has errors, so edits are not safe",
            );
            return Err(refusal
                .with_hint("first normalize it, keeping what can be recovered")
                .into());
        }
        splices.write(BufWriter::with_capacity(64 * 1024, out), document.wide())?;
        if document.lossy_original().is_some() {
            let message = "bytes that are not valid in the file's encoding are written as U+FFFD";
            splices.encoder.warnings.push(Diagnostic::new(Code::TEXT_DROPPED, message));
        }
        if !splices.is_empty() && !document.outline().signatures().is_empty() {
            splices
                .encoder
                .warnings
                .push(Diagnostic::new(Code::SIGNATURE_VOID, "the edits make the signature void"));
        }
        Ok(splices.encoder.into_warnings())
    }

    fn splices(&self) -> Result<Splices<'_>, Diagnostic> {
        self.check_new_references()?;
        let document = &*self.document;
        let mut encoder = self.encoder.restarted(document.limits());
        encoder.warnings.extend(self.outline_warnings.iter().cloned());
        let mut splices = Splices::new(document.as_bytes(), encoder);
        for (&place, change) in &self.changes {
            splices.change(document.at(place), change)?;
        }
        if self.encoder.form.is_some() {
            let keeps_keywords = |instance: &Instance<'_>| {
                matches!(self.changes.get(&instance.index()), None | Some(Change::Params(_)))
            };
            document
                .instances()
                .filter(keeps_keywords)
                .for_each(|instance| splices.rename(instance));
        }
        self.append_added(&mut splices)?;

        let mut outline = Outline::new(self.header.as_ref().unwrap_or(document.header()).clone());
        let has_new_entities = self.header.as_ref().is_some_and(|new| {
            new.other_entities().iter().any(|entity| {
                !document.header().other_entities().iter().any(|old| old.is_same(entity))
            })
        });
        let needed = splices.encoder.level.max(if has_new_entities {
            Level::needed_by(&outline)
        } else {
            Level::Edition1
        });
        if needed > Level::Edition1 {
            splices.encoder.raise_level(&mut outline.header, needed);
        }
        // Text that could not be read must go if an edit might complete it, and so give it meaning.
        let layout = document.layout();
        let is_disturbed = splices.touches_any(&layout.failed_parses);
        let is_edited = (self.header.is_some() || needed > Level::Edition1)
            && outline.header != *document.header();
        let changes_header = is_edited || (is_disturbed && !layout.unreadable_header.is_empty());
        if changes_header {
            splices.ahead_of_others(|splices| splices.change_header(document, &outline.header))?;
        }
        if is_disturbed || (changes_header && !layout.unreadable_header.is_empty()) {
            splices.drop_stray_text(document);
        }
        if changes_header
            || is_disturbed
            || (!self.added.is_empty() && layout.data_sections.is_empty())
        {
            splices.supply_semicolons(&layout.missing_semicolons);
        }
        Ok(splices)
    }

    fn append_added(&self, splices: &mut Splices<'_>) -> Result<(), Diagnostic> {
        if self.added.is_empty() {
            return Ok(());
        }
        let layout = self.document.layout();
        let section_end = layout.data_sections.last().map(|section| section.end());
        if section_end.is_none() {
            splices.encoder.push("DATA;");
            splices.end_line();
        }
        for (&id, body) in &self.added {
            let unfilled = || {
                Diagnostic::new(
                    Code::UNFILLED_RESERVATION,
                    "this id was reserved but given no instance",
                )
                .about(id)
            };
            let body = body.as_ref().ok_or_else(unfilled)?;
            splices.encoder.subject = Some(id);
            splices.encoder.name(b'#', id.get());
            splices.encoder.push("=");
            splices.encoder.new_body(&body.parts, body.is_complex)?;
            splices.encoder.push(";");
            splices.end_line();
        }
        if section_end.is_none() {
            splices.encoder.push("ENDSEC;");
            splices.end_line();
        }
        splices.insert_lines(
            section_end.or(layout.file_end).map_or(splices.source.len(), |at| at as usize),
        );
        Ok(())
    }
}

impl Splices<'_> {
    fn change(&mut self, instance: Instance<'_>, change: &Change) -> Result<(), Diagnostic> {
        self.encoder.subject = Some(instance.id());
        match change {
            Change::Params(params) => {
                for (&(part, index), value) in params {
                    if let Some(range) = instance.source().param(part, index) {
                        self.encoder.value(
                            value,
                            Position::Parameter,
                            1 + usize::from(instance.is_complex()),
                        )?;
                        self.replace(range);
                    }
                }
            }
            Change::Replaced(body) => {
                self.encoder.new_body(&body.parts, body.is_complex)?;
                self.replace(instance.source().range());
            }
            Change::Removed => {
                let spans = instance.scope_opening().into_iter().chain([instance.span()]);
                spans.for_each(|span| self.delete(span.range()));
            }
        }
        Ok(())
    }

    fn rename(&mut self, instance: Instance<'_>) {
        let form = self.encoder.form_for(instance.parts().map(|part| part.keyword()));
        let names = instance.document().short_names();
        let mut ranges = instance.source().keywords();
        let mut passed = 0;
        for (position, part) in instance.parts().enumerate() {
            let renamed = form.map_or(part.keyword(), |form| names.in_form(part.keyword(), form));
            if renamed == part.keyword() {
                self.encoder.keep_keyword(renamed);
            } else if let Some(range) =
                ranges.nth(position - std::mem::replace(&mut passed, position + 1))
            {
                self.encoder.push(renamed);
                self.replace(range);
            }
        }
    }
}
