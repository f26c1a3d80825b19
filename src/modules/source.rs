use super::read::{Graph, Reader};
use super::{Conversion, Form, Kind, Model, convert, rules};
use crate::express::Schema;
use crate::{Diagnostics, Document, Result};

/// A document as a source of objects: to read them, check them or convert them.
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
    /// Takes the document in the [form](Form::of) that its `FILE_SCHEMA` tells, or else as MIM.
    pub fn new(document: &'a Document<'a>) -> Self {
        Self { document, schema: None }
    }

    /// Adds the subtypes that the file's schema declares.
    ///
    /// Without it, an unknown keyword is read only where a link demands an entity and exactly
    /// one run of its parameters fits that entity.
    #[must_use]
    pub fn schema(self, schema: impl Into<Option<&'a Schema>>) -> Self {
        Self { schema: schema.into(), ..self }
    }

    /// Reads the objects of these kinds, and those that they link to or are assigned to.
    pub fn read(self, kinds: &[Kind]) -> Model {
        let graph = self.graph(self.form().unwrap_or(Form::Mim));
        model(Reader::new(&graph).with_targets(), kinds)
    }

    /// Finds broken messages, envelopes, requirement assignments and classes of connection, and
    /// breaches of the modules' rules. A file in an unrelated schema has none.
    pub fn check(self) -> Diagnostics {
        let Some(graph) = self.form().map(|form| self.graph(form)) else {
            return Diagnostics::default();
        };
        if !rules::KINDS.iter().any(|&kind| graph.has_any(graph.tables.mappings_of(kind)[0].entity))
        {
            return Diagnostics::default();
        }
        rules::check(&model(Reader::new(&graph), &rules::KINDS), self.document)
    }

    /// Writes all objects into a new file in this form, and finds what would be lost.
    ///
    /// # Errors
    ///
    /// If something in the header cannot be written.
    pub fn convert(self, form: Form) -> Result<Conversion> {
        convert::convert(&self.graph(self.form().unwrap_or(Form::Mim)), form)
    }

    /// A schema of any name holds the modules if it has their entities.
    fn form(self) -> Option<Form> {
        Form::of(self.document.header()).or_else(|| {
            let has = |name| self.schema.is_some_and(|schema| schema.entity(name).is_ok());
            let is_mim = has("product_definition_formation") || has("structured_message");
            let is_arm = ["Content_item", "Requirement_view_definition", "Class_of_product"]
                .into_iter()
                .any(has);
            is_mim.then_some(Form::Mim).or(is_arm.then_some(Form::Arm))
        })
    }

    fn graph(self, form: Form) -> Graph<'a> {
        Graph::new(self.document, self.schema, form)
    }
}

fn model(mut reader: Reader<'_>, kinds: &[Kind]) -> Model {
    reader.read_all(kinds);
    let objects = reader.objects.into_iter().map(|(instance, object)| (instance.id(), object));
    Model::new(objects.collect(), reader.diagnostics)
}
