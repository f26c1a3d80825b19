//! Edits that change only the bytes of what was edited.
//!
//! The [`Editor`] checks each edit and files it in `changes`. `saving` and `header` turn the edits
//! into `splices`, and the source is copied around those.

mod changes;
mod header;
mod saving;
mod splices;

use std::io::Write;
use std::ops::Deref;
use std::path::Path;

use self::changes::{Body, Changes, Parameter};
use self::saving::Saving;
use super::encoder::{Encoder, Settings};
use super::naming::Naming;
use super::output_file::OutputFile;
use super::writer::Writer;
use crate::diagnostic::{Diagnostics, Id, Result};
use crate::document::Document;
use crate::names::NameForm;
use crate::syntax::{Header, Outline, OwnedValue};

/// Changes to a [`Document`], or the contents of a new file. Nothing is written until it is
/// saved, and then every byte that was not edited stays as it was.
///
/// ```
/// use part21::{Document, params};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let product = doc.instances_of("PRODUCT").next().unwrap();
/// let mut editor = doc.edit();
/// editor.set(product, 1, "Hinge, rev. B")?;
/// editor.add("PRODUCT_RELATED_PRODUCT_CATEGORY", params!["fitting", None::<&str>, [product]])?;
///
/// let edited = Document::from_vec(editor.to_vec()?)?; // or editor.save("hinge.stp")?
/// assert_eq!(edited.instance(product)?.get::<String>(1)?, "Hinge, rev. B");
/// assert_eq!(edited.len(), doc.len() + 1);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Debug)]
pub struct Editor<'a> {
    document: Base<'a>,
    changes: Changes,
    /// The header, once the caller has asked to change it.
    header: Option<Header>,
    /// How the outline of a new file was adjusted. Saving reports it.
    outline_warnings: Diagnostics,
    /// Checks each edit by encoding it, so that a bad one fails at once. It also holds the choice
    /// of long or short names.
    encoder: Encoder,
}

/// The document that is edited.
#[derive(Debug)]
enum Base<'a> {
    Borrowed(&'a Document<'a>),
    /// A new file, which has an outline but no instances.
    Empty(Box<Document<'a>>),
}

impl<'a> Deref for Base<'a> {
    type Target = Document<'a>;

    fn deref(&self) -> &Document<'a> {
        match self {
            Self::Borrowed(document) => document,
            Self::Empty(document) => document,
        }
    }
}

impl Document<'_> {
    /// Returns an [`Editor`] for this document. The document itself never changes.
    pub fn edit(&self) -> Editor<'_> {
        Editor::for_document(Base::Borrowed(self))
    }

    /// Writes the document byte for byte as it was read, but without any gzip or ZIP around it.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_to(&self, out: impl Write) -> Result<()> {
        self.edit().write_to(out)?;
        Ok(())
    }
}

impl<'a> Editor<'a> {
    /// Starts a new file with a [`Header`], or with an [`Outline`].
    ///
    /// ```
    /// use part21::{Editor, Header, params};
    ///
    /// let mut header = Header::new("WORKSHOP");
    /// header.set_time_stamp("2031-04-09T08:15:00Z");
    /// let mut file = Editor::new(header)?;
    /// let tip = file.reserve()?;
    /// file.add("PIN", params!["M4", tip])?;
    /// file.replace(tip, "POINT", params![[0.0, 1.5]])?;
    ///
    /// let text = String::from_utf8(file.to_vec()?).unwrap();
    /// assert!(text.contains("DATA;\n#1=POINT((0.,1.5));\n#2=PIN('M4',#1);\nENDSEC;"));
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If something in the outline cannot be written.
    pub fn new(outline: impl Into<Outline>) -> Result<Self> {
        let mut text = Vec::new();
        let outline_warnings = Writer::new(&mut text, outline)?.finish()?;
        let mut document = Document::from_vec(text)?;
        document.forget_origin();
        Ok(Self { outline_warnings, ..Self::for_document(Base::Empty(Box::new(document))) })
    }

    fn for_document(document: Base<'a>) -> Self {
        let naming = Naming::new(document.shared_short_names(), None);
        let settings = Settings { limits: document.limits(), ..Settings::default() };
        Self {
            document,
            changes: Changes::default(),
            header: None,
            outline_warnings: Diagnostics::default(),
            encoder: Encoder::new(naming, settings),
        }
    }

    /// Returns the document as it was before the edits. That of a new file has no instances.
    pub fn document(&self) -> &Document<'a> {
        &self.document
    }

    /// Returns the header for changing. Saving rewrites only what differs in it.
    pub fn header_mut(&mut self) -> &mut Header {
        self.header.get_or_insert_with(|| self.document.header().clone())
    }

    /// Writes the names of all entities, old and new, in this form, where a table of short names
    /// knows them.
    pub fn set_names(&mut self, form: NameForm) {
        self.encoder.naming_mut().set_form(form);
    }
}

impl Editor<'_> {
    /// Adds a simple instance at the end of the last DATA section, and returns its id, which the
    /// file has never used.
    ///
    /// # Errors
    ///
    /// If Part 21 cannot express the keyword or a value, or no ids are left.
    pub fn add(&mut self, keyword: &str, params: impl Into<Vec<OwnedValue>>) -> Result<Id> {
        let body = self.checked_body(None, [(keyword, params)], false)?;
        self.changes.add(&self.document, Some(body))
    }

    /// Adds a complex instance, and returns its id. Its parts are put in the standard's order.
    ///
    /// # Errors
    ///
    /// As [`add`](Self::add), and if there are no parts or one occurs twice.
    pub fn add_complex(
        &mut self,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<OwnedValue>>)>,
    ) -> Result<Id> {
        let body = self.checked_body(None, parts, true)?;
        self.changes.add(&self.document, Some(body))
    }

    /// Sets a new id aside, so that it can be referred to before its instance exists.
    /// [`replace`](Self::replace) must give it an instance before the file is saved.
    ///
    /// # Errors
    ///
    /// If no ids are left.
    pub fn reserve(&mut self) -> Result<Id> {
        self.changes.add(&self.document, None)
    }

    /// Gives an existing, added or reserved id a new keyword and new parameters.
    ///
    /// # Errors
    ///
    /// If there is no such id, or Part 21 cannot express the keyword or a value.
    pub fn replace(
        &mut self,
        id: impl Into<Id>,
        keyword: &str,
        params: impl Into<Vec<OwnedValue>>,
    ) -> Result<()> {
        let id = self.document.convert_if_ours(id)?;
        let body = self.checked_body(Some(id), [(keyword, params)], false)?;
        self.changes.replace(&self.document, id, body)
    }

    /// Makes an existing, added or reserved id a complex instance with these parts.
    ///
    /// # Errors
    ///
    /// As [`replace`](Self::replace), and if there are no parts or one occurs twice.
    pub fn replace_complex(
        &mut self,
        id: impl Into<Id>,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<OwnedValue>>)>,
    ) -> Result<()> {
        let id = self.document.convert_if_ours(id)?;
        let body = self.checked_body(Some(id), parts, true)?;
        self.changes.replace(&self.document, id, body)
    }

    /// Sets the parameter of a simple instance at `index`, counted from 0.
    ///
    /// # Errors
    ///
    /// If there is no such instance or parameter, Part 21 cannot express the value, or an
    /// [`Instance`](crate::Instance) among the arguments is of another document.
    pub fn set(
        &mut self,
        id: impl Into<Id>,
        index: usize,
        value: impl Into<OwnedValue>,
    ) -> Result<()> {
        let parameter =
            Parameter { id: self.document.convert_if_ours(id)?, part: None, position: index };
        self.set_parameter(parameter, self.document.convert_if_ours(value)?)
    }

    /// Sets the parameter at `index`, counted from 0, of the part with this keyword. Use it for
    /// complex instances.
    ///
    /// # Errors
    ///
    /// As [`set`](Self::set), and if there is no such part.
    pub fn set_in_part(
        &mut self,
        id: impl Into<Id>,
        part: &str,
        index: usize,
        value: impl Into<OwnedValue>,
    ) -> Result<()> {
        let parameter =
            Parameter { id: self.document.convert_if_ours(id)?, part: Some(part), position: index };
        self.set_parameter(parameter, self.document.convert_if_ours(value)?)
    }

    /// Removes an instance that nothing refers to. Its id is not used again.
    ///
    /// # Errors
    ///
    /// If there is no such instance, or it is still referred to. The error names its users.
    pub fn remove(&mut self, id: impl Into<Id>) -> Result<()> {
        self.remove_all([id])
    }

    /// Removes instances that may refer to one another, but that nothing else refers to.
    ///
    /// # Errors
    ///
    /// As [`remove`](Self::remove). Nothing is removed then.
    pub fn remove_all(&mut self, ids: impl IntoIterator<Item = impl Into<Id>>) -> Result<()> {
        let ids = ids.into_iter().map(|id| self.document.convert_if_ours(id));
        let ids: Vec<Id> = ids.collect::<Result<_, _>>()?;
        self.changes.remove_all(&self.document, &ids)
    }

    /// Removes an instance even if others refer to it, and leaves those references dangling.
    ///
    /// # Errors
    ///
    /// If there is no such instance.
    pub fn force_remove(&mut self, id: impl Into<Id>) -> Result<()> {
        let id = self.document.convert_if_ours(id)?;
        self.changes.force_remove(&self.document, id)
    }

    /// Replaces the file at `path` as an [`OutputFile`] does, and returns the warnings, such as
    /// that a signature is void. It may be the file that the document came from. If both are ZIP
    /// archives, the other members are carried over.
    ///
    /// # Errors
    ///
    /// As [`write_to`](Self::write_to). The old file is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Diagnostics> {
        OutputFile::save(path, self.document.archive(), |file| self.write_to(file))
    }

    /// Returns the bytes of the edited file, and discards the warnings.
    ///
    /// # Errors
    ///
    /// As [`write_to`](Self::write_to).
    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.document.as_bytes().len() + 4096);
        self.write_to(&mut bytes)?;
        Ok(bytes)
    }

    /// Writes the edited file, and returns the warnings.
    ///
    /// # Errors
    ///
    /// If writing fails, a reserved id has no instance, a new reference leads nowhere, or a
    /// document that is not [complete](Document::is_complete) has been edited.
    pub fn write_to(&self, out: impl Write) -> Result<Diagnostics> {
        let mut encoder = self.encoder.restarted();
        encoder.warnings_mut().extend(self.outline_warnings.iter().cloned());
        Saving::prepare(&self.document, &self.changes, self.header.as_ref(), encoder)?.write(out)
    }

    /// Checks the keywords and values of the instance `id`, which is `None` for a new one.
    fn checked_body(
        &mut self,
        id: Option<Id>,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<OwnedValue>>)>,
        is_complex: bool,
    ) -> Result<Body> {
        self.encoder.begin_piece(id);
        let parts = parts.into_iter().map(|(keyword, params)| (keyword, params.into()));
        let parts = self.encoder.checked_parts(parts)?;
        self.encoder.new_body(&parts, is_complex)?;
        Ok(Body { parts, is_complex })
    }

    fn set_parameter(&mut self, parameter: Parameter<'_>, value: OwnedValue) -> Result<()> {
        let depth = if parameter.part.is_some() { 2 } else { 1 };
        self.encoder.begin_piece(Some(parameter.id));
        self.encoder.parameter(&value, depth)?;
        self.changes.set(&self.document, parameter, value)
    }
}
