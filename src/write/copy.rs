//! Copying a document section by section, in conforming spelling, with a warning for whatever the
//! copy lacks. Normalizing and extracting both do their writing here.

use std::io::Write;

use foldhash::HashSet;

use super::comments::DroppedComments;
use super::encoder::{Encoder, Settings};
use super::naming::Naming;
use super::numbering::Numbering;
use super::pieces::{PieceCopier, Sharing};
use super::writer::Writer;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Result};
use crate::document::Document;
use crate::names::{NameForm, ShortNames};
use crate::syntax::{Level, Outline, schema_key};

/// The hint for a copy that is refused because it would lack something.
pub(crate) const RECOVER_HINT: &str = "ask to keep what can be recovered (`--recover` in p21)";

/// What to copy of a document, and how.
pub(crate) struct Copying<'a> {
    /// The outline of the copy, which has the DATA sections of the document.
    pub(crate) outline: Outline,
    /// The form of entity names. `None` leaves them as they are.
    pub(crate) form: Option<NameForm>,
    /// Whether to go on though something of the file could not be read.
    pub(crate) keep_recovered: bool,
    /// Whether each instance is copied, by index. `None` means that all are.
    pub(crate) is_kept: Option<&'a [bool]>,
    pub(crate) numbering: Numbering<'a>,
}

impl Document<'_> {
    /// Writes the copy, and returns the warnings.
    pub(crate) fn write_copy(&self, out: impl Write, copying: Copying<'_>) -> Result<Diagnostics> {
        self.write_copy_in_pieces(out, copying, Sharing::for_document(self))
    }

    pub(super) fn write_copy_in_pieces(
        &self,
        out: impl Write,
        copying: Copying<'_>,
        sharing: Sharing,
    ) -> Result<Diagnostics> {
        if !copying.keep_recovered
            && let Some(refusal) = self.reason_to_refuse_copy()
        {
            return Err(refusal.with_hint(RECOVER_HINT).into());
        }
        let mut warnings = Diagnostics::new(self.limits());
        let mut outline = copying.outline;
        name_sections(&mut outline, &mut warnings);
        let sections = outline.data_sections.clone();

        let table = ShortNames::for_file(outline.header(), Some(self.short_names()));
        let settings =
            Settings { writes_utf8: false, keeps_irregular: true, limits: self.limits() };
        let encoder = Encoder::new(Naming::new(table, copying.form), settings);
        let pieces = PieceCopier::new(self, &encoder, copying.is_kept, copying.numbering, sharing);
        let mut writer = Writer::start_copy(out, outline, encoder, self.level_of_instances())?;
        let mut comments = DroppedComments::new(self, copying.is_kept);
        for section in &sections {
            writer.follow_section(section);
            pieces.copy_section(section, &mut writer, &mut comments)?;
        }
        warnings.extend(writer.finish()?.into_iter().map(|warning| self.locate(warning)));
        warnings.extend(comments.into_warning());
        Ok(warnings)
    }

    /// The error to give if a copy would lack something that the file says.
    fn reason_to_refuse_copy(&self) -> Option<Diagnostic> {
        if !self.is_complete() {
            let message = "the file has errors, so a copy would lack something";
            return Some(Diagnostic::new(Code::INCOMPLETE_DOCUMENT, message));
        }
        let (span, what) = self.header().origin.first_loss()?;
        let refusal =
            Diagnostic::new(Code::INCOMPLETE_DOCUMENT, format!("a copy would lack {what}"));
        Some(self.locate(refusal.at(span)))
    }

    /// The lowest level that allows the contents of the DATA sections.
    fn level_of_instances(&self) -> Level {
        if self.layout().has_named_values {
            Level::NamedValues
        } else if self.is_empty() {
            // Edition 1 allows no empty DATA section.
            Level::Edition2
        } else {
            Level::Edition1
        }
    }
}

/// Gives each section a name of its own and a schema that the header lists, as the standard
/// demands. Only a sole section may have neither.
fn name_sections(outline: &mut Outline, warnings: &mut Diagnostics) {
    let mut adjust = |message| warnings.push(Diagnostic::new(Code::OUTLINE_ADJUSTED, message));
    match outline.data_sections() {
        [] => {
            adjust("the file has no DATA section, and is given an empty one");
            return;
        }
        [sole] if sole.name().is_none() && sole.schema().is_none() => return,
        _ => {}
    }
    let is_blank = |schema: &String| schema.trim().is_empty();
    let mut schemas = outline.header.schemas().to_vec();
    let mut schema_keys = outline.header.schema_keys();
    for schema in outline.data_sections.iter().filter_map(|section| section.schema.as_ref()) {
        if !is_blank(schema) && schema_keys.insert(schema_key(schema)) {
            schemas.push(schema.clone());
            adjust("the schema of a DATA section is added to the header");
        }
    }
    let first_schema = schemas.iter().find(|schema| !is_blank(schema)).cloned().unwrap_or_default();
    outline.header.set_schemas(schemas);

    let mut taken: HashSet<_> =
        outline.data_sections.iter().filter_map(|section| section.name.clone()).collect();
    let mut seen = HashSet::default();
    let mut invented_names = (1_u64..).map(|number| format!("section {number}"));
    for section in &mut outline.data_sections {
        if section.schema.as_ref().is_none_or(|own| is_blank(own) && *own != first_schema) {
            section.schema = Some(first_schema.clone());
            adjust("a DATA section is given the first schema of the header");
        }
        let has_own_name = section.name.clone().is_some_and(|name| seen.insert(name));
        if !has_own_name {
            section.name = invented_names.find(|name| taken.insert(name.clone()));
            adjust("a DATA section is given a name of its own");
        }
    }
}
