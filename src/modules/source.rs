//! The entry point for everything that starts from a document and, optionally, its schema.

use super::convert::{self, Conversion};
use super::model::Model;
use super::objects::Kind;
use super::protocol::Form;
use super::read::Graph;
use super::write::Builder;
use super::{detect, rules};
use crate::express::Schema;
use crate::{Diagnostics, Document, Result};

/// A document, and optionally its schema, as a source of objects to read, check, convert or add to.
///
/// ```
/// use part21::Document;
/// use part21::modules::{Envelope, Form, Kind, Source};
///
/// let mim = Document::open("tests/data/dispatch.stp")?;
/// assert!(Source::new(&mim).check().is_empty());
///
/// let arm = Document::from_vec(Source::new(&mim).convert(Form::Arm)?.finish()?.to_vec()?)?;
/// let model = Source::new(&arm).read(&[Kind::Envelope]);
/// assert_eq!(model.all::<Envelope>().count(), 3);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    document: &'a Document<'a>,
    schema: Option<&'a Schema>,
}

impl<'a> Source<'a> {
    /// Takes a document as a source. It is read with built-in declarations, so no schema file is
    /// needed.
    pub fn new(document: &'a Document<'a>) -> Self {
        Self { document, schema: None }
    }

    /// Supplies the file's schema, so that the subtypes which it declares are recognised too.
    ///
    /// Without a schema, an instance with an unknown keyword is read only where a link demands an
    /// entity and exactly one run of the instance's parameters fits that entity.
    #[must_use]
    pub fn schema(self, schema: impl Into<Option<&'a Schema>>) -> Self {
        Self { schema: schema.into(), ..self }
    }

    /// Reads the objects of these kinds, and the objects that they link to or are assigned to.
    pub fn read(self, kinds: &[Kind]) -> Model {
        Model::read_kinds(self.document, self.schema, kinds)
    }

    /// Returns a diagnostic for each broken message, envelope, requirement assignment or class of
    /// connection, and for each breach of the modules' rules. A file that has no [form](Self::form)
    /// gets no diagnostics.
    pub fn check(self) -> Diagnostics {
        match self.form() {
            Some(form) => rules::check(&Graph::new(self.document, self.schema, form)),
            None => Diagnostics::default(),
        }
    }

    /// Writes all the objects into a new file in this form, and finds out what that file lacks.
    ///
    /// # Errors
    ///
    /// [`UNRELATED_SCHEMA`](crate::Code::UNRELATED_SCHEMA) if the document is in an ARM that does
    /// not hold these modules, or another error if something in its header cannot be written.
    pub fn convert(self, form: Form) -> Result<Conversion> {
        convert::convert(&detect::graph_to_read(self.document, self.schema)?, form)
    }

    /// Starts adding objects to the document. Unlike [`Builder::edit`], it knows the subtypes of
    /// the [schema](Self::schema).
    ///
    /// # Errors
    ///
    /// [`UNRELATED_SCHEMA`](crate::Code::UNRELATED_SCHEMA) if the document has no
    /// [form](Self::form).
    pub fn edit(self) -> Result<Builder<'a>> {
        Ok(Builder::editing(detect::graph_to_edit(self.document, self.schema)?))
    }

    /// Returns the form of the document, or `None` if nothing shows that it may hold these modules.
    /// The name in its `FILE_SCHEMA` decides. If that is unknown, the entities of the
    /// [schema](Self::schema) decide, and after them the document's instances.
    pub fn form(self) -> Option<Form> {
        detect::form(self.document, self.schema)
    }
}
