//! The public interface for writing objects.

use std::fmt;

use foldhash::HashMap;

use super::draft::ObjectDraft;
use super::output::Output;
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::mapping::Tables;
use crate::modules::objects::fields::{Datum, FieldValues};
use crate::modules::objects::{
    Acknowledge, AnyObject, DateAssignment, Envelope, EnvelopeRelationship, Kind, Object, Party,
    PartyAssignment, Ref, When,
};
use crate::modules::protocol::Protocol;
use crate::modules::read::{Graph, Reader, is_object};
use crate::modules::{detect, rules};
use crate::{Document, Editor, Header, Id, Result};

/// Writes objects into a new file or an existing document.
///
/// Contexts, categories and roles are written once, or taken from the edited document. A builder
/// does not enforce the modules' rules, which is the job of
/// [`Source::check`](crate::modules::Source::check). Nor does it refuse an object that the file's
/// schema lacks, which [`Protocol::declares`] can tell.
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
    /// The kind of each new object, including those whose ids are only reserved.
    kinds: HashMap<Id, Kind>,
    /// The new envelopes, which are kept so that they can be answered.
    envelopes: HashMap<Id, Envelope>,
}

impl<'a> Builder<'a> {
    /// Starts a new file whose header names the schema of this protocol.
    ///
    /// # Errors
    ///
    /// If the file cannot be started, as described for [`Editor::new`].
    pub fn new(protocol: Protocol) -> Result<Self> {
        Self::with_header(Header::new(protocol.schema_name()), protocol)
    }

    /// Starts a new file with this header, whose schema is replaced by that of the protocol.
    pub(crate) fn with_header(mut header: Header, protocol: Protocol) -> Result<Self> {
        header.set_schemas([protocol.schema_name()]);
        let mut output = Output::new(Editor::new(header)?, Tables::of(protocol.form()), None);
        if protocol.definition().is_some() {
            output.application_context()?;
        }
        Ok(Self::with_output(output))
    }

    /// Starts adding to the document of a graph.
    pub(in crate::modules) fn editing(graph: Graph<'a>) -> Self {
        Self::with_output(Output::new(graph.document.edit(), graph.tables, Some(graph)))
    }

    fn with_output(output: Output<'a>) -> Self {
        Self { output, kinds: HashMap::default(), envelopes: HashMap::default() }
    }

    /// Starts adding objects to a document, in the form that it has. The document's text stays as
    /// it is, apart from categories that gain members and shared roles that have to be split.
    ///
    /// # Errors
    ///
    /// [`Code::UNRELATED_SCHEMA`] if the document has no [form](crate::modules::Source::form).
    pub fn edit(document: &'a Document<'a>) -> Result<Self> {
        Ok(Self::editing(detect::graph_to_edit(document, None)?))
    }

    /// Writes an object, and returns the link by which other objects can refer to it.
    ///
    /// # Errors
    ///
    /// [`Code::UNWRITABLE_OBJECT`] if the object links to one that is not in this file, or if the
    /// file's form cannot express it. Nothing of the object is written then.
    pub fn add<T: Object>(&mut self, object: T) -> Result<Ref<T>> {
        let object = object.into();
        let envelope = if let AnyObject::Envelope(it) = &object { Some(it.clone()) } else { None };
        let id = self.write(T::KIND, object.into_values(), None)?;
        if let Some(envelope) = envelope {
            self.envelopes.insert(id, envelope);
        }
        Ok(Ref::new(id))
    }

    /// Notes to whom an envelope is sent, and when, by writing assignments with the roles
    /// [`Envelope::RECIPIENT`] and [`Envelope::SENT`].
    ///
    /// # Errors
    ///
    /// The same as for [`add`](Self::add).
    pub fn send(
        &mut self,
        envelope: impl Into<Ref<Envelope>>,
        recipients: impl IntoIterator<Item = impl Into<Party>>,
        when: impl Into<When>,
    ) -> Result<()> {
        let envelope = envelope.into();
        let addressed = |it| PartyAssignment::new(it, Envelope::RECIPIENT, [envelope]);
        let recipients: Vec<_> = recipients.into_iter().map(addressed).collect();
        // Everything that may be refused is checked before anything is written.
        self.check_link(Kind::Envelope, envelope.instance())?;
        for recipient in &recipients {
            self.check_links(&AnyObject::from(recipient.clone()).into_values())?;
        }
        self.add(DateAssignment::new(when, Envelope::SENT, [envelope]))?;
        for recipient in recipients {
            self.add(recipient)?;
        }
        Ok(())
    }

    /// Writes the answer to an envelope, which may be new or in the edited document. The answer is
    /// an envelope with the identifier `id`, and a relationship that links the two.
    ///
    /// # Errors
    ///
    /// [`Code::BAD_ANSWER`] if the answer does not fit what was asked, and the errors of
    /// [`add`](Self::add).
    pub fn answer(
        &mut self,
        asking: impl Into<Ref<Envelope>>,
        id: impl Into<String>,
        answer: Acknowledge,
    ) -> Result<Ref<Envelope>> {
        let asking = asking.into();
        let asking_envelope = self.envelope(asking.instance())?;
        if !answer.answers(&asking_envelope) {
            return Err(rules::bad_answer(answer, asking.instance(), &asking_envelope).into());
        }
        let answer = self.add(Envelope::new(id).acknowledge(answer))?;
        let link = EnvelopeRelationship::new(asking, answer);
        self.add(link.relation_type(EnvelopeRelationship::ACKNOWLEDGES))?;
        Ok(answer)
    }

    /// Returns the underlying editor. Use it to change the header, to choose short names, or to add
    /// instances of other entities to which objects are then assigned.
    pub fn editor(&mut self) -> &mut Editor<'a> {
        self.output.editor()
    }

    /// Writes the members of the categories, and returns the editor from which the file can be
    /// saved.
    ///
    /// # Errors
    ///
    /// If a category was removed through the [`editor`](Self::editor).
    pub fn finish(self) -> Result<Editor<'a>> {
        self.output.finish()
    }

    /// Sets an id aside for an object, so that objects which are written earlier can refer to it.
    pub(crate) fn reserve(&mut self, kind: Kind) -> Result<Id> {
        let id = self.output.editor().reserve()?;
        self.kinds.insert(id, kind);
        Ok(id)
    }

    /// Writes an object under an id that was [reserved](Self::reserve) for it, or else a new one.
    pub(crate) fn write(
        &mut self,
        kind: Kind,
        mut values: FieldValues,
        id: Option<Id>,
    ) -> Result<Id> {
        self.check_links(&values)?;
        self.output.redirect_to_stand_ins(&mut values)?;
        let is_of_kind = |id, kind| self.is_of_kind(id, kind);
        let draft = ObjectDraft::new(&values, self.output.tables(), &is_of_kind)?;
        let id = match id {
            Some(id) => id,
            None => self.reserve(kind)?,
        };
        debug_assert_eq!(self.kinds.get(&id), Some(&kind));
        self.output.write_object(id, draft)?;
        Ok(id)
    }

    /// Returns the envelope with this id, whether it is new or in the edited document.
    fn envelope(&self, id: Id) -> Result<Envelope, Diagnostic> {
        self.check_link(Kind::Envelope, id)?;
        let old = || {
            let graph = self.output.existing()?;
            Reader::new(graph).read_one(graph.document.get(id)?)
        };
        self.envelopes.get(&id).cloned().or_else(old).ok_or_else(|| {
            Diagnostic::new(Code::UNWRITABLE_OBJECT, format!("the envelope {id} is broken"))
        })
    }

    /// Fails unless each link leads to an object of the right kind in this file.
    fn check_links(&self, values: &FieldValues) -> Result<(), Diagnostic> {
        values.references().into_iter().try_for_each(|datum| match *datum {
            Datum::Link(kind, id) => self.check_link(kind, id),
            _ => Ok(()),
        })
    }

    fn check_link(&self, kind: Kind, id: Id) -> Result<(), Diagnostic> {
        if self.is_of_kind(id, kind) {
            return Ok(());
        }
        Err(Diagnostic::new(Code::UNWRITABLE_OBJECT, format!("{id} is no {kind} in this file"))
            .with_hint("a link holds only in the file that it was read from or written to"))
    }

    /// Returns whether an id names an object of this kind, whether new or in the edited document.
    fn is_of_kind(&self, id: Id, kind: Kind) -> bool {
        let is_old = |graph: &Graph<'_>| {
            graph.document.get(id).is_some_and(|instance| is_object(graph, instance, kind))
        };
        self.kinds.get(&id) == Some(&kind) || self.output.existing().is_some_and(is_old)
    }
}

impl fmt::Debug for Builder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("form", &self.output.tables().form)
            .field("added", &self.kinds.len())
            .finish_non_exhaustive()
    }
}
