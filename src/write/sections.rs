//! Opening and closing the DATA sections of a file that is being written.
//!
//! A writer that copies a file *follows* the sections of that source: it opens a section of the
//! same name when the first instance from it arrives. A section that is closed cannot be opened
//! again, so late instances join the one that is open, with a warning.

use foldhash::HashSet;

use super::encoder::Encoder;
use super::opening::require_level;
use crate::diagnostic::{Code, Diagnostic, Id, quoted};
use crate::syntax::{DataSection, Header, Level, Origin, schema_key};

/// Which DATA sections have been written, and which one is open.
#[derive(Debug)]
pub(super) struct Sections {
    /// The level that the header declares.
    level: Level,
    /// The schemas that the header lists, each as its [`schema_key`].
    schema_keys: HashSet<String>,
    open: Open,
    used_names: HashSet<String>,
    /// Whether the caller has opened a section, and so decides where new instances go.
    caller_decides: bool,
    /// The section of the source that the last instance belongs in.
    followed: Option<DataSection>,
    /// The indexes of all sections of the source that have been followed.
    followed_indexes: HashSet<usize>,
    /// The index of the last section of the source that could be opened.
    opened_index: Option<usize>,
}

/// The section that is open in the output.
#[derive(Debug)]
enum Open {
    NoneYet,
    /// A `DATA;` without a name, which must be the only section of its file.
    Unnamed,
    Named(String),
}

impl Sections {
    pub(super) fn new(header: &Header) -> Self {
        let mut schema_keys = header.schema_keys();
        if schema_keys.is_empty() {
            // Such a header is written with one blank name.
            schema_keys.insert(String::new());
        }
        Self {
            level: Level::allowed_by(header),
            schema_keys,
            open: Open::NoneYet,
            used_names: HashSet::default(),
            caller_decides: false,
            followed: None,
            followed_indexes: HashSet::default(),
            opened_index: None,
        }
    }

    /// Opens a section without a name, unless one is open. Returns whether it did.
    #[inline(always)]
    pub(super) fn ensure_open(&mut self, encoder: &mut Encoder) -> bool {
        let is_first = matches!(self.open, Open::NoneYet);
        if is_first {
            encoder.push("DATA;\n");
            self.open = Open::Unnamed;
        }
        is_first
    }

    /// Forgets the section that [`Self::ensure_open`] has just opened, whose text was taken back.
    pub(super) fn cancel_opening(&mut self) {
        debug_assert!(matches!(self.open, Open::Unnamed));
        self.open = Open::NoneYet;
    }

    /// Opens a named section for the caller, who decides from here on where new instances go.
    pub(super) fn open_for_caller(
        &mut self,
        encoder: &mut Encoder,
        name: &str,
        schema: &str,
    ) -> Result<(), Diagnostic> {
        self.open_named(encoder, name, schema)?;
        self.caller_decides = true;
        Ok(())
    }

    fn open_named(
        &mut self,
        encoder: &mut Encoder,
        name: &str,
        schema: &str,
    ) -> Result<(), Diagnostic> {
        require_level(self.level, Level::Edition2, "a named DATA section")?;
        let refuse = |message: &str| Err(Diagnostic::new(Code::BAD_NEW_SECTION, message));
        if matches!(self.open, Open::Unnamed) {
            return refuse("instances were written outside any named section");
        }
        if !self.schema_keys.contains(&schema_key(schema)) {
            return refuse(&format!("the header does not list the schema {}", quoted(schema)));
        }
        if !self.used_names.insert(name.to_owned()) {
            return refuse(&format!("there is a section named {} already", quoted(name)));
        }
        encoder.begin_statement(None);
        if matches!(self.open, Open::Named(_)) {
            encoder.push("ENDSEC;\n");
        }
        encoder.push("DATA(");
        encoder.string(name);
        encoder.push(",(");
        encoder.string(schema);
        encoder.push("));\n");
        self.open = Open::Named(name.to_owned());
        Ok(())
    }

    /// Moves to the section that stands for `source`, and opens it if need be.
    #[inline]
    pub(super) fn follow(&mut self, encoder: &mut Encoder, source: &DataSection) {
        if self.followed.as_ref() != Some(source) {
            self.follow_another(encoder, source);
        }
    }

    fn follow_another(&mut self, encoder: &mut Encoder, source: &DataSection) {
        let is_first = self.followed.is_none();
        self.followed = Some(source.clone());
        self.followed_indexes.insert(source.index());
        let is_available = match (source.name(), source.schema()) {
            _ if self.is_open(source) => true,
            // The first instance will open a section without a name.
            (None, _) => is_first,
            (Some(name), Some(schema)) => self.open_named(encoder, name, schema).is_ok(),
            (Some(_), None) => false,
        };
        if is_available {
            self.opened_index = Some(source.index());
            return;
        }
        let name = source.name().map_or_else(|| (source.index() + 1).to_string(), quoted);
        let message = format!(
            "the DATA section {name} cannot be opened as it was read; its instances join the others"
        );
        encoder.warnings_mut().push(Diagnostic::new(Code::OUTLINE_ADJUSTED, message));
    }

    /// Whether the open section stands for `source`. One that the caller opened does so by name.
    fn is_open(&self, source: &DataSection) -> bool {
        if self.caller_decides {
            matches!(&self.open, Open::Named(name) if source.name() == Some(name))
        } else {
            self.opened_index == Some(source.index())
        }
    }

    /// Moves to the section for an instance that is written anew, not copied: the one in which
    /// the source has this id, or else the first if none has been followed yet.
    pub(super) fn follow_id(&mut self, encoder: &mut Encoder, origin: &Origin, id: Id) {
        if self.caller_decides {
            return;
        }
        let mut section = origin.section_for(id);
        if section.is_none() && self.followed.is_none() {
            section = origin.section(0);
        }
        if let Some(section) = section {
            self.follow(encoder, &section);
        }
    }

    /// Writes the sections of the source of which no instance was written, so that none is lost.
    pub(super) fn follow_remaining(&mut self, encoder: &mut Encoder, origin: &Origin) {
        if self.caller_decides {
            return;
        }
        for section in origin.sections() {
            if !self.followed_indexes.contains(&section.index()) {
                self.follow(encoder, &section);
            }
        }
    }
}
