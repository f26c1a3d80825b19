//! Rewriting instances of a document in conforming spelling, and accounting for all else in it.

use std::io::Write;

use foldhash::HashSet;

use super::WriteOptions;
use super::comments::Comments;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Result};
use crate::document::{Document, Instance};
use crate::names::NameForm;
use crate::syntax::{Level, Outline, schema_key};

pub(crate) const RECOVER_HINT: &str = "ask to keep what can be recovered (`--recover` in p21)";

/// What normalizing and extracting each decide.
pub(crate) struct Copying<'a> {
    pub(crate) outline: Outline,
    pub(crate) form: Option<NameForm>,
    /// Whether to go on though something of the file could not be read.
    pub(crate) keep_recovered: bool,
    /// Whether each instance is copied, by its place in file order. `None` takes all.
    pub(crate) is_kept: Option<&'a [bool]>,
    /// The new number of each name, or `None` to take a reference out of its list.
    pub(crate) renumbering: Option<&'a dyn Fn(u64) -> Option<u64>>,
}

impl Copying<'_> {
    #[inline]
    fn keeps(&self, instance: Instance<'_>) -> bool {
        self.is_kept.is_none_or(|is_kept| is_kept[instance.index()])
    }
}

impl Document<'_> {
    pub(crate) fn write_copy(
        &self,
        out: impl Write,
        mut copying: Copying<'_>,
    ) -> Result<Diagnostics> {
        if let Some(refusal) = self.refusal().filter(|_| !copying.keep_recovered) {
            return Err(refusal.with_hint(RECOVER_HINT).into());
        }
        let mut warnings = Diagnostics::new(self.limits());
        let mut outline = std::mem::take(&mut copying.outline);
        name_sections(&mut outline, &mut warnings);
        let sections = outline.data_sections.clone();

        let options = WriteOptions::new().short_names(self.short_names().clone());
        let mut options = copying.form.into_iter().fold(options, WriteOptions::names);
        options.limits = self.limits();
        options.keeps_irregular = true;
        let mut writer = options.start(out, outline, self.level_of_instances())?;
        writer.is_copy = true;
        let kept = self.instances().filter(|&instance| copying.keeps(instance));
        let mut records = kept.map(Instance::record).peekable();
        let mut comments = Comments::new(self, copying.is_kept);
        for section in &sections {
            writer.follow(section);
            while let Some(record) = records.next_if(|it| it.section().index() == section.index()) {
                comments.keep_ahead_of(record.offset() as usize);
                writer.copy_into_section(record, copying.renumbering)?;
            }
        }
        warnings.extend(writer.finish()?.into_iter().map(|warning| self.locate(warning)));
        warnings.extend(comments.into_warning());
        Ok(warnings)
    }

    /// Why a copy would lack something that the file says.
    fn refusal(&self) -> Option<Diagnostic> {
        if !self.is_complete() {
            let message = "the file has errors, so a copy would lack something";
            return Some(Diagnostic::new(Code::INCOMPLETE_DOCUMENT, message));
        }
        let (span, what) = self.header().origin.with(|facts| facts.losses.first().copied())?;
        let refusal =
            Diagnostic::new(Code::INCOMPLETE_DOCUMENT, format!("a copy would lack {what}"));
        Some(self.locate(refusal.at(span)))
    }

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

/// Gives each of several sections a name of its own and a schema that the header lists.
fn name_sections(outline: &mut Outline, warnings: &mut Diagnostics) {
    let mut adjust = |message| warnings.push(Diagnostic::new(Code::OUTLINE_ADJUSTED, message));
    match outline.data_sections() {
        [] => return adjust("the file has no DATA section, and is given an empty one"),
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
    let first_schema = schemas.iter().find(|it| !is_blank(it)).cloned().unwrap_or_default();
    outline.header.set_schemas(schemas);

    let mut taken: HashSet<_> =
        outline.data_sections.iter().filter_map(|section| section.name.clone()).collect();
    let (mut seen, mut numbers) = (HashSet::default(), 1_u64..);
    for section in &mut outline.data_sections {
        if section.schema.as_ref().is_none_or(|it| is_blank(it) && *it != first_schema) {
            section.schema = Some(first_schema.clone());
            adjust("a DATA section is given the first schema of the header");
        }
        if !section.name.clone().is_some_and(|name| seen.insert(name)) {
            let mut names = numbers.by_ref().map(|number| format!("section {number}"));
            section.name = names.find(|name| taken.insert(name.clone()));
            adjust("a DATA section is given a name of its own");
        }
    }
}
