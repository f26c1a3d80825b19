//! The streaming writer.

mod sections;

use std::io::Write;
use std::sync::Arc;

use self::sections::Sections;
use super::encode::{Encoder, Renumbering, renumbered};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Limits, Result};
use crate::names::{NameForm, ShortNames};
use crate::syntax::{IdSet, Level, Origin, Outline, OwnedValue, Record};

const FLUSH_BYTES: usize = 64 * 1024;

/// How a [`Writer`] spells what it is given.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct WriteOptions {
    form: Option<NameForm>,
    short_names: Option<Arc<ShortNames>>,
    utf8: bool,
    pub(crate) limits: Limits,
    /// Owned values come from a file, so those that Part 21 cannot express are kept.
    pub(crate) keeps_irregular: bool,
}

impl WriteOptions {
    /// The defaults: keywords as given, and ASCII only.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes entity names in this form, where a table knows them.
    pub fn names(mut self, form: NameForm) -> Self {
        self.form = Some(form);
        self
    }

    /// Short names besides the built-in ones.
    pub fn short_names(mut self, table: impl Into<Arc<ShortNames>>) -> Self {
        self.short_names = Some(table.into());
        self
    }

    /// Writes strings as UTF-8 instead of escapes, which makes the file one of edition 3.
    pub fn utf8(mut self, utf8: bool) -> Self {
        self.utf8 = utf8;
        self
    }

    /// As [`Writer::new`].
    ///
    /// # Errors
    ///
    /// If something in the outline cannot be written.
    pub fn writer<W: Write>(&self, out: W, outline: impl Into<Outline>) -> Result<Writer<W>> {
        self.start(out, outline.into(), Level::Edition1)
    }

    /// `least` is the level that the instances will need.
    pub(super) fn start<W: Write>(
        &self,
        out: W,
        mut outline: Outline,
        least: Level,
    ) -> Result<Writer<W>> {
        let mut encoder = Encoder::new(
            ShortNames::for_file(&outline.header, self.short_names.as_deref()),
            self.limits,
        );
        (encoder.form, encoder.writes_utf8, encoder.keeps_irregular) =
            (self.form, self.utf8, self.keeps_irregular);
        let for_strings = if self.utf8 { Level::Edition3 } else { Level::Edition1 };
        let needed = Level::needed_by(&outline).max(for_strings).max(least);
        encoder.raise_level(&mut outline.header, needed);
        encoder.opening(&outline)?;
        let mut writer = Writer {
            out,
            encoder,
            level: Level::allowed_by(&outline.header),
            ids: IdSet::default(),
            sections: Sections::new(&outline),
            origin: outline.header.origin.clone(),
            is_copy: !outline.data_sections().is_empty() || !outline.signatures().is_empty(),
            signatures: Vec::new(),
        };
        for reference in outline.references() {
            writer.define(Id::new(reference.name().number()), |_| Ok(()))?;
        }
        Ok(writer)
    }
}

/// Writes a valid file of any size, one instance on each line.
///
/// Nothing is complete until [`finish`](Self::finish). An instance that is refused leaves no
/// trace, so writing can go on. References are not checked, because they may point ahead.
///
/// ```
/// use part21::{Reader, Writer};
///
/// // Drops all colours, in constant memory.
/// let mut reader = Reader::open("tests/data/hinge.stp")?;
/// let mut text = Vec::new();
/// let mut writer = Writer::new(&mut text, reader.outline())?;
/// while let Some(record) = reader.next_record()? {
///     if !record.is("COLOUR_RGB") {
///         writer.copy(record)?;
///     }
/// }
/// writer.finish()?;
/// assert_eq!(part21::Document::parse(&text)?.instances_of("COLOUR_RGB").count(), 0);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "the file is incomplete until `finish` is called"]
pub struct Writer<W> {
    out: W,
    encoder: Encoder,
    level: Level,
    ids: IdSet,
    sections: Sections,
    origin: Origin,
    /// Whether it was given more of the source than the header, and so should resemble it.
    pub(super) is_copy: bool,
    signatures: Vec<String>,
}

impl<W: Write> Writer<W> {
    /// Starts a file with a [`Header`](crate::Header), or with an [`Outline`] that may add
    /// anchors and references. `out` needs no buffering.
    ///
    /// The implementation level is raised to fit the outline. For named sections, signatures,
    /// `@1` or constants that the outline does not foretell, set it in the header.
    ///
    /// # Errors
    ///
    /// If something in the outline cannot be written.
    pub fn new(out: W, outline: impl Into<Outline>) -> Result<Self> {
        WriteOptions::new().writer(out, outline)
    }

    /// Writes a simple instance.
    ///
    /// If the outline was read from a file of several sections, the instance goes where that file
    /// has its id. A new id goes into the section that a stream stands in, or else the open one.
    ///
    /// # Errors
    ///
    /// If writing fails, the id is 0 or taken, or Part 21 cannot express a keyword or value.
    pub fn instance(
        &mut self,
        id: impl Into<Id>,
        keyword: &str,
        params: impl AsRef<[OwnedValue]>,
    ) -> Result<()> {
        self.new_instance(id.into(), [(keyword, params)], false)
    }

    /// Writes a complex instance, with its parts in the standard's order.
    ///
    /// # Errors
    ///
    /// As [`instance`](Self::instance), and if there are no parts or one occurs twice.
    pub fn complex_instance(
        &mut self,
        id: impl Into<Id>,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[OwnedValue]>)>,
    ) -> Result<()> {
        self.new_instance(id.into(), parts, true)
    }

    fn new_instance(
        &mut self,
        id: Id,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[OwnedValue]>)>,
        is_complex: bool,
    ) -> Result<()> {
        self.follow_origin(id);
        self.define(id, |writer| {
            writer.ensure_section();
            let encoder = &mut writer.encoder;
            encoder.value(&id.into(), super::encode::Position::Parameter, 0)?;
            encoder.push("=");
            encoder.new_body(&encoder.ordered_parts(parts)?, is_complex)?;
            encoder.push(";\n");
            Ok(())
        })
    }

    /// Writes a [`Record`] or an [`Instance`](crate::Instance) that was read, in conforming
    /// spelling and in a section like its own. What Part 21 cannot express stays, with a warning.
    ///
    /// # Errors
    ///
    /// If writing fails, the id is taken, or the record needs a higher implementation level.
    pub fn copy<'a>(&mut self, record: impl Into<Record<'a>>) -> Result<()> {
        let record = record.into();
        self.is_copy = true;
        self.follow(record.section());
        self.copy_into_section(record, None)
    }

    pub(super) fn copy_into_section(
        &mut self,
        record: Record<'_>,
        renumbering: Renumbering<'_>,
    ) -> Result<()> {
        let id = Id::new(renumbered(record.id().get(), renumbering));
        self.define(id, |writer| {
            writer.ensure_section();
            writer.encoder.copy(record, renumbering);
            Ok(())
        })
    }

    /// Adds a SIGNATURE section to follow the end of the file. The caller computes it.
    ///
    /// # Errors
    ///
    /// If the level is below `4;1`, or the text is not Base64.
    pub fn add_signature(&mut self, base64: &str) -> Result<()> {
        self.require(Level::Edition3, "a signature")?;
        if !base64.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=\r\n".contains(&byte)) {
            return Err(Diagnostic::new(Code::UNWRITABLE, "a signature must be Base64").into());
        }
        self.signatures.push(base64.to_owned());
        Ok(())
    }

    /// Ends the file, flushes it, and returns the warnings. For an outline that was read they
    /// include what the source had and this file lacks, such as a signature.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn finish(mut self) -> Result<Diagnostics> {
        self.encoder.subject = None;
        self.open_remaining_sections();
        self.warn_of_losses();
        self.ensure_section();
        self.encoder.push("ENDSEC;\nEND-ISO-10303-21;\n");
        for signature in &self.signatures {
            self.encoder.push(format!("SIGNATURE;\n{signature}\nENDSEC;\n"));
        }
        self.out.write_all(&self.encoder.out)?;
        self.out.flush()?;
        Ok(self.encoder.into_warnings())
    }

    fn warn_of_losses(&mut self) {
        self.encoder.warnings.extend(self.origin.losses());
        if !self.is_copy {
            return;
        }
        let (is_signed, scopes) = self.origin.with(|facts| (facts.is_signed, facts.scopes));
        if is_signed && self.signatures.is_empty() {
            self.encoder
                .warn(Code::SIGNATURE_VOID, "rewriting voids the signature, which is dropped");
        }
        if scopes > 0 {
            let message = format!(
                "scopes are dissolved ({scopes} in all); their instances become ordinary ones"
            );
            self.encoder.warn(Code::OUTLINE_ADJUSTED, &message);
        }
        self.encoder.warnings.extend(self.origin.attachments_left_behind());
    }

    /// Runs `encode`, and takes back what it wrote if it fails or the id is taken.
    #[inline(always)]
    fn define(
        &mut self,
        id: Id,
        encode: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<()> {
        let (length, section) = (self.encoder.out.len(), self.sections.open);
        (self.encoder.subject, self.encoder.level) = (Some(id), Level::Edition1);
        let outcome = encode(self)
            .and_then(|()| self.require(self.encoder.level, "a value of this instance"))
            .and_then(|()| match self.ids.insert(id.get()) {
                true => Ok(()),
                false => {
                    Err(Diagnostic::new(Code::DUPLICATE_ID, "this id has been written already"))
                }
            });
        if let Err(fault) = outcome {
            self.encoder.out.truncate(length);
            self.sections.open = section;
            return Err(fault.about(id).into());
        }
        if self.encoder.out.len() >= FLUSH_BYTES {
            self.out.write_all(&self.encoder.out)?;
            self.encoder.out.clear();
        }
        Ok(())
    }

    #[inline(always)]
    fn require(&self, level: Level, what: &str) -> Result<(), Diagnostic> {
        if level <= self.level {
            return Ok(());
        }
        let message = format!("{what} needs implementation level {}", level.as_str());
        Err(Diagnostic::new(Code::LEVEL_TOO_LOW, message)
            .with_hint("set the level in the header before writing"))
    }
}
