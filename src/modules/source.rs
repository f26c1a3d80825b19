use super::protocol::is_arm;
use super::read::{Graph, Reader};
use super::{Builder, Conversion, Form, Kind, Model, convert, rules};
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::express::Schema;
use crate::{Diagnostics, Document, Result};

/// Entities whose instances tell the form of a file whose schema has an unknown name.
const MARKS: [(Form, &[&str]); 2] = [
    (Form::Mim, &["product_context", "structured_message", "envelope", "assigned_requirement"]),
    (Form::Arm, &["Message", "Envelope", "Requirement_assignment", "Class_of_product"]),
];

/// A document as a source of objects: to read, check, convert or add to them.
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
    /// Takes the document with the built-in declarations, which need no schema file.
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
        match self.graph_to_read() {
            Ok(graph) => {
                let mut reader = Reader::new(&graph).with_targets();
                reader.diagnostics.extend(graph.warnings());
                model(reader, kinds)
            }
            Err(refusal) => {
                let mut diagnostics = Diagnostics::default();
                diagnostics.push(refusal);
                Model::new(Vec::new(), diagnostics)
            }
        }
    }

    /// Finds broken messages, envelopes, requirement assignments and classes of connection, and
    /// breaches of the modules' rules. A file without a [form](Self::form) has none.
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
    /// [`Code::UNRELATED_SCHEMA`], or if something in the header cannot be written.
    pub fn convert(self, form: Form) -> Result<Conversion> {
        convert::convert(&self.graph_to_read()?, form)
    }

    /// As [`Builder::edit`], with the subtypes of the [schema](Self::schema).
    ///
    /// # Errors
    ///
    /// [`Code::UNRELATED_SCHEMA`] if the document has no [form](Self::form).
    pub fn edit(self) -> Result<Builder<'a>> {
        let form = self.form().ok_or_else(|| self.unrelated())?;
        Ok(Builder::on(self.graph(form)))
    }

    /// The form of the document, if it may hold these modules. The name in its `FILE_SCHEMA`
    /// decides; failing that the entities of the [schema](Self::schema), and then its instances.
    pub fn form(self) -> Option<Form> {
        let by_instances = || {
            MARKS.into_iter().find_map(|(form, marks)| {
                let graph = self.graph(form);
                marks.iter().any(|mark| graph.has_fitting(mark)).then_some(form)
            })
        };
        Form::of(self.document.header()).or_else(|| self.form_of_schema()).or_else(by_instances)
    }

    fn form_of_schema(self) -> Option<Form> {
        let schema = self.schema?;
        let has_any = |names: &[&str]| names.iter().any(|&name| schema.entity(name).is_ok());
        let is_mim = has_any(&["product_definition_formation", "structured_message"]);
        let is_arm = has_any(&["Content_item", "Requirement_view_definition", "Class_of_product"]);
        is_mim.then_some(Form::Mim).or(is_arm.then_some(Form::Arm))
    }

    /// Management data is in many a file that nothing marks as MIM. But another ARM has the same
    /// keywords with other parameters, and would be misread.
    fn graph_to_read(self) -> Result<Graph<'a>, Diagnostic> {
        match self.form() {
            None if self.document.header().schema_names().any(is_arm) => Err(self.unrelated()),
            form => Ok(self.graph(form.unwrap_or(Form::Mim))),
        }
    }

    fn unrelated(self) -> Diagnostic {
        let name = quoted(self.document.header().schema_names().next().unwrap_or_default());
        let message = format!("the schema {name} is not known to hold the application modules");
        Diagnostic::new(Code::UNRELATED_SCHEMA, message)
            .with_hint("if it does, give the schema (`--schema` in p21)")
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
