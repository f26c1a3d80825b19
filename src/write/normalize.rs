//! Rewriting a whole document in one conforming style.

use std::cell::RefCell;
use std::io::Write;

use foldhash::{HashMap, HashSet};

use super::level::Level;
use super::{WriteOptions, Writer};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Result};
use crate::document::Document;
use crate::names::NameForm;
use crate::syntax::{ExternalName, Outline, OwnedValue, schema_key};

/// Choices for [`Document::normalize`].
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct NormalizeOptions {
    form: Option<NameForm>,
    renumber: bool,
    keep_recovered: bool,
}

impl NormalizeOptions {
    /// The defaults: keywords and ids stay, and a damaged file is refused.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes entity names in this form, where a table knows them.
    pub fn names(mut self, form: NameForm) -> Self {
        self.form = Some(form);
        self
    }

    /// Numbers the instances from 1, in file order. A dangling reference stays dangling.
    pub fn renumber(mut self, renumber: bool) -> Self {
        self.renumber = renumber;
        self
    }

    /// Writes what was recovered of a damaged file, instead of refusing it.
    pub fn keep_recovered(mut self, keep: bool) -> Self {
        self.keep_recovered = keep;
        self
    }
}

impl Document<'_> {
    /// Writes one instance on each line, in conforming spelling and ASCII, and returns the
    /// warnings. No value changes. Comments, scopes and signatures are dropped.
    ///
    /// ```
    /// use part21::{Document, write::NormalizeOptions};
    ///
    /// let doc = Document::parse("ISO-10303-21;HEADER;ENDSEC;DATA;
    ///     #7 = Pin ( 'Ø 4', 4e0 ) ; ENDSEC;END-ISO-10303-21;")?;
    /// let mut text = Vec::new();
    /// doc.normalize(&mut text, NormalizeOptions::new().renumber(true))?;
    /// assert!(String::from_utf8_lossy(&text).contains(r"#1=PIN('\X2\00D8\X0\ 4',4.);"));
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If writing fails, or the document is not [complete](Self::is_complete).
    pub fn normalize(&self, out: impl Write, options: NormalizeOptions) -> Result<Diagnostics> {
        if !self.is_complete() && !options.keep_recovered {
            let refusal = Diagnostic::new(
                Code::INCOMPLETE_DOCUMENT,
                "the file has errors, so a copy would lack something",
            );
            return Err(refusal
                .with_hint("ask to keep what can be recovered (`--recover` in p21)")
                .into());
        }
        // Names that no instance has get the numbers after the last.
        let others = RefCell::new(HashMap::default());
        let renumber = |number: u64| match self.index_of(Id::new(number)) {
            Some(index) => index as u64 + 1,
            None => {
                let mut others = others.borrow_mut();
                let next = (self.len() + others.len()) as u64 + 1;
                *others.entry(number).or_insert(next)
            }
        };
        let mut outline = self.outline().clone();
        if options.renumber {
            renumber_outline(&mut outline, &renumber);
        }
        let mut warnings = Diagnostics::new(self.limits);
        name_sections(&mut outline, &mut warnings);
        let sections = outline.data_sections.clone();

        let mut writer = self.copy_writer(out, outline, options.form)?;
        let mut instances = self.instances().map(|instance| instance.record()).peekable();
        for section in &sections {
            writer.follow(section);
            while let Some(record) =
                instances.next_if(|record| record.section().index() == section.index())
            {
                writer.copy_into_section(record, options.renumber.then_some(&renumber))?;
            }
        }
        warnings.extend(writer.finish()?);
        if !self.outline().signatures().is_empty() {
            warnings.push(Diagnostic::new(
                Code::SIGNATURE_VOID,
                "rewriting voids the signature, which is dropped",
            ));
        }
        Ok(warnings)
    }

    /// A writer for the instances of this document, with its names and a level that fits them.
    pub(crate) fn copy_writer<W: Write>(
        &self,
        out: W,
        mut outline: Outline,
        form: Option<NameForm>,
    ) -> Result<Writer<W>> {
        let needed = if self.layout.has_named_values {
            Level::NamedValues
        } else if self.is_empty() {
            Level::Edition2
        } else {
            Level::Edition1
        };
        let level = needed.declare(outline.header.implementation_level()).to_owned();
        outline.header.set_implementation_level(level);
        let mut options = WriteOptions::new().short_names(self.short_names().clone());
        (options.limits, options.keeps_irregular) = (self.limits, true);
        form.into_iter().fold(options, WriteOptions::names).writer(out, outline)
    }
}

fn renumber_outline(outline: &mut Outline, renumber: &impl Fn(u64) -> u64) {
    fn renumber_item(item: &mut OwnedValue, renumber: &impl Fn(u64) -> u64) {
        match item {
            OwnedValue::Reference(id) => *id = Id::new(renumber(id.get())),
            OwnedValue::ValueReference(number) => *number = renumber(*number),
            OwnedValue::List(members) => {
                members.iter_mut().for_each(|member| renumber_item(member, renumber))
            }
            _ => {}
        }
    }
    for reference in &mut outline.references {
        match &mut reference.name {
            ExternalName::Entity(id) => *id = Id::new(renumber(id.get())),
            ExternalName::Value(number) => *number = renumber(*number),
        }
    }
    for anchor in &mut outline.anchors {
        renumber_item(&mut anchor.item, renumber);
        anchor.tags.iter_mut().for_each(|(_, item)| renumber_item(item, renumber));
    }
}

/// Gives each of several sections a name of its own and a schema that the header lists.
fn name_sections(outline: &mut Outline, warnings: &mut Diagnostics) {
    if matches!(outline.data_sections(), [sole] if sole.name().is_none() && sole.schema().is_none())
    {
        return;
    }
    let mut schemas = outline.header.schemas().to_vec();
    let mut schema_keys = outline.header.schema_keys();
    let mut taken: HashSet<_> =
        outline.data_sections.iter().filter_map(|section| section.name.clone()).collect();
    let (mut seen, mut numbers) = (HashSet::default(), 1_u64..);
    for section in &mut outline.data_sections {
        let schema =
            section.schema.get_or_insert_with(|| schemas.first().cloned().unwrap_or_default());
        if schema_keys.insert(schema_key(schema)) {
            schemas.push(schema.clone());
        }
        if !section.name.clone().is_some_and(|name| seen.insert(name)) {
            section.name = numbers
                .by_ref()
                .map(|number| format!("section {number}"))
                .find(|name| taken.insert(name.clone()));
            warnings.push(Diagnostic::new(
                Code::OUTLINE_ADJUSTED,
                "a DATA section is given a name of its own",
            ));
        }
    }
    outline.header.set_schemas(schemas);
}
