//! Which DATA section a writer is in.

use std::io::Write;

use foldhash::HashSet;

use super::Writer;
use crate::diagnostic::{Code, Diagnostic, Id, Result, quoted};
use crate::syntax::{DataSection, Level, Outline, schema_key};

#[derive(Debug)]
pub(super) struct Sections {
    pub(super) open: Open,
    /// The name of the open section, if it has one.
    open_name: String,
    names: HashSet<String>,
    schema_keys: HashSet<String>,
    /// The section of the source that the last instance belongs in.
    followed: Option<DataSection>,
    /// The index of the last section of the source that could be opened.
    opened: Option<usize>,
    /// The indexes of all sections of the source that have been followed.
    visited: HashSet<usize>,
    /// Whether the caller has opened a section, and so decides where new instances go.
    is_steered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Open {
    None,
    Sole,
    Named,
}

impl Sections {
    pub(super) fn new(outline: &Outline) -> Self {
        let mut schema_keys = outline.header.schema_keys();
        if schema_keys.is_empty() {
            // Such a header is written with one blank name.
            schema_keys.insert(String::new());
        }
        Self {
            open: Open::None,
            open_name: String::new(),
            names: HashSet::default(),
            schema_keys,
            followed: None,
            opened: None,
            visited: HashSet::default(),
            is_steered: false,
        }
    }
}

impl<W: Write> Writer<W> {
    /// Closes the DATA section, if one is open, and opens one with a name. A file with only one
    /// section needs no call.
    ///
    /// # Errors
    ///
    /// If the level is below `3;1`, instances were written before the first named section, the
    /// name is taken, or the header does not list the schema.
    pub fn begin_section(&mut self, name: &str, schema: &str) -> Result<()> {
        self.open_section(name, schema)?;
        self.sections.is_steered = true;
        Ok(())
    }

    fn open_section(&mut self, name: &str, schema: &str) -> Result<()> {
        self.require(Level::Edition2, "a named DATA section")?;
        let sections = &mut self.sections;
        let fault = if sections.open == Open::Sole {
            "instances were written outside any named section".to_owned()
        } else if !sections.schema_keys.contains(&schema_key(schema)) {
            format!("the header does not list the schema {}", quoted(schema))
        } else if !sections.names.insert(name.to_owned()) {
            format!("there is a section named {} already", quoted(name))
        } else {
            self.encoder.subject = None;
            self.encoder.push(if sections.open == Open::Named {
                "ENDSEC;\nDATA("
            } else {
                "DATA("
            });
            self.encoder.string(name);
            self.encoder.push(",(");
            self.encoder.string(schema);
            self.encoder.push("));\n");
            sections.open = Open::Named;
            sections.open_name = name.to_owned();
            return Ok(());
        };
        Err(Diagnostic::new(Code::BAD_NEW_SECTION, fault).into())
    }

    #[inline(always)]
    pub(super) fn ensure_section(&mut self) {
        if self.sections.open == Open::None {
            self.encoder.push("DATA;\n");
            self.sections.open = Open::Sole;
        }
    }

    /// Opens a section like one of the source, unless it is open.
    #[inline]
    pub(in crate::write) fn follow(&mut self, source: &DataSection) {
        if self.sections.followed.as_ref() != Some(source) {
            self.follow_to_another(source);
        }
    }

    fn follow_to_another(&mut self, source: &DataSection) {
        let sections = &mut self.sections;
        let is_first = sections.followed.replace(source.clone()).is_none();
        sections.visited.insert(source.index());
        let is_open = match sections.is_steered {
            true => source.name() == Some(&sections.open_name),
            false => sections.opened == Some(source.index()),
        };
        let named = source.name().zip(source.schema());
        if is_open
            || (is_first && source.name().is_none())
            || named.is_some_and(|(name, schema)| self.open_section(name, schema).is_ok())
        {
            self.sections.opened = Some(source.index());
            return;
        }
        let name = source.name().map_or_else(|| (source.index() + 1).to_string(), quoted);
        let message = format!(
            "the DATA section {name} cannot be opened as it was read; its instances join the others"
        );
        self.encoder.warnings.push(Diagnostic::new(Code::OUTLINE_ADJUSTED, message));
    }

    /// Moves to the section that the source has for an instance that is written anew.
    pub(super) fn follow_origin(&mut self, id: Id) {
        if !self.is_copy || self.sections.is_steered {
            return;
        }
        let is_first = self.sections.followed.is_none();
        let first = || self.origin.with(|it| it.sections.first().filter(|_| is_first).cloned());
        if let Some(section) = self.origin.section_for(id).or_else(first) {
            self.follow(&section);
        }
    }

    /// Keeps the sections of the source of which no instance was written.
    pub(super) fn open_remaining_sections(&mut self) {
        if self.is_copy && !self.sections.is_steered {
            for section in self.origin.with(|facts| facts.sections.clone()) {
                if !self.sections.visited.contains(&section.index()) {
                    self.follow(&section);
                }
            }
        }
    }
}
