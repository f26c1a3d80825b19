use std::fmt;

use foldhash::HashMap;

use super::Draft;
use super::output::Output;
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::modules::mapping::Tables;
use crate::modules::objects::record::{Datum, Record};
use crate::modules::read::{Graph, Reader};
use crate::modules::{
    Acknowledge, Entry, Envelope, EnvelopeRelationship, Form, Kind, Object, Protocol, Ref,
};
use crate::{Document, Editor, Header, Id, Result};

/// Writes objects into a new file or an existing document.
///
/// Contexts, categories and roles are written once, or taken from the document. The modules'
/// rules are not enforced here: see [`Source::check`](crate::modules::Source::check).
///
/// ```
/// use part21::Document;
/// use part21::modules::{Acknowledge, Builder, Model};
///
/// let document = Document::open("tests/data/dispatch.stp")?;
/// let model = Model::read(&document);
/// let asking = model.awaiting_answer().next().unwrap();
///
/// let mut builder = Builder::edit(&document)?;
/// builder.answer(asking, "E-2031-0413", Acknowledge::AcknowledgeRead)?;
/// let answered = Document::from_vec(builder.finish()?.to_vec()?)?; // or .save("dispatch.stp")
/// assert_eq!(Model::read(&answered).awaiting_answer().count(), 0);
/// # Ok::<(), part21::Error>(())
/// ```
#[must_use = "nothing is written until it is finished and saved"]
pub struct Builder<'a> {
    output: Output<'a>,
    /// The kinds of the new objects.
    kinds: HashMap<Id, Kind>,
}

impl<'a> Builder<'a> {
    /// Starts a new file.
    ///
    /// # Errors
    ///
    /// As [`Editor::new`].
    pub fn new(protocol: Protocol) -> Result<Self> {
        Self::with_header(Header::new(protocol.schema_name()), protocol)
    }

    pub(crate) fn with_header(mut header: Header, protocol: Protocol) -> Result<Self> {
        header.set_schemas([protocol.schema_name()]);
        let mut output = Output::new(Editor::new(header)?, Tables::of(protocol.form()), None);
        if protocol.definition().is_some() {
            output.application()?;
        }
        Ok(Self { output, kinds: HashMap::default() })
    }

    /// Starts adding to a document, in the form that it has. Apart from categories that gain
    /// members and roles that have to be split, its text stays as it is.
    ///
    /// # Errors
    ///
    /// If its `FILE_SCHEMA` is none that [may hold](Form::of) these modules.
    pub fn edit(document: &'a Document<'a>) -> Result<Self> {
        let Some(form) = Form::of(document.header()) else {
            let name = quoted(document.header().schema_names().next().unwrap_or_default());
            let message = format!("the schema {name} is not known to hold the application modules");
            return Err(Diagnostic::new(Code::UNWRITABLE_OBJECT, message).into());
        };
        let graph = Graph::new(document, None, form);
        let output = Output::new(document.edit(), graph.tables, Some(graph));
        Ok(Self { output, kinds: HashMap::default() })
    }

    /// Writes an object, and returns the link by which others can refer to it.
    ///
    /// # Errors
    ///
    /// [`Code::UNWRITABLE_OBJECT`], and then nothing of it is written.
    pub fn add<T: Object>(&mut self, object: T) -> Result<Ref<T>> {
        self.write(T::KIND, object.into().into_record(), None).map(Ref::new)
    }

    /// Writes the answer to an envelope of the edited document: an envelope with the identifier
    /// `id`, and the relationship that links the two.
    ///
    /// # Errors
    ///
    /// [`Code::BAD_ANSWER`] if it does not fit what was asked, and as [`add`](Self::add).
    pub fn answer(
        &mut self,
        asking: Entry<'_, Envelope>,
        id: impl Into<String>,
        answer: Acknowledge,
    ) -> Result<Ref<Envelope>> {
        if !answer.answers(&asking) {
            return Err(crate::modules::rules::misfit(answer, asking).into());
        }
        self.check_link(Kind::Envelope, asking.instance())?;
        let answer = self.add(Envelope::new(id).acknowledge(answer))?;
        let link = EnvelopeRelationship::new(asking, answer);
        self.add(link.relation_type(EnvelopeRelationship::ACKNOWLEDGES)).map(|_| answer)
    }

    /// The editor underneath: for the header, for short names, and for instances of other
    /// entities that objects are to be assigned to.
    pub fn editor(&mut self) -> &mut Editor<'a> {
        &mut self.output.editor
    }

    /// Completes the categories, and returns the editor for saving.
    ///
    /// # Errors
    ///
    /// If a category was removed through the [`editor`](Self::editor).
    pub fn finish(self) -> Result<Editor<'a>> {
        self.output.finish()
    }

    /// Sets an id aside for an object, so that those written before it can be assigned to it.
    pub(crate) fn reserve(&mut self, kind: Kind) -> Result<Id> {
        let id = self.output.editor.reserve()?;
        self.kinds.insert(id, kind);
        Ok(id)
    }

    pub(crate) fn write(&mut self, kind: Kind, mut record: Record, id: Option<Id>) -> Result<Id> {
        for datum in record.references() {
            if let Datum::Link(kind, id) = *datum {
                self.check_link(kind, id)?;
            }
        }
        self.output.redirect(&mut record)?;
        let (draft, ranks) = Draft::of(&record, self.output.tables, &|id, kind| self.is(id, kind))?;
        let id = id.map_or_else(|| self.reserve(kind), Ok)?;
        self.output.object(id, draft, ranks).map(|()| id)
    }

    fn check_link(&self, kind: Kind, id: Id) -> Result<(), Diagnostic> {
        if self.is(id, kind) {
            return Ok(());
        }
        Err(Diagnostic::new(Code::UNWRITABLE_OBJECT, format!("{id} is no {kind} in this file"))
            .with_hint("a link holds only in the file that it was read from or written to"))
    }

    fn is(&self, id: Id, kind: Kind) -> bool {
        let is_old = |graph: &Graph<'_>| {
            graph.document.get(id).is_some_and(|instance| Reader::new(graph).is(instance, kind))
        };
        self.kinds.get(&id) == Some(&kind) || self.output.existing.as_ref().is_some_and(is_old)
    }
}

impl fmt::Debug for Builder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("form", &self.output.tables.form)
            .field("added", &self.kinds.len())
            .finish_non_exhaustive()
    }
}
