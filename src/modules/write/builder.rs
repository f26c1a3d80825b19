use std::fmt;

use foldhash::HashMap;

use super::Draft;
use super::output::Output;
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::mapping::Tables;
use crate::modules::objects::record::{Datum, Record};
use crate::modules::read::{Graph, Reader};
use crate::modules::{
    Acknowledge, AnyObject, DateAssignment, Envelope, EnvelopeRelationship, Kind, Object, Party,
    PartyAssignment, Protocol, Ref, Source, When, rules,
};
use crate::{Document, Editor, Header, Id, Result};

/// Writes objects into a new file or an existing document.
///
/// Contexts, categories and roles are written once, or taken from the document. The modules'
/// rules are not enforced here: see [`Source::check`]. Nor is an object refused that the file's
/// schema lacks: see [`Protocol::declares`].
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
    /// The new envelopes, so that they can be answered.
    envelopes: HashMap<Id, Envelope>,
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
        Ok(Self::with_output(output))
    }

    pub(in crate::modules) fn on(graph: Graph<'a>) -> Self {
        Self::with_output(Output::new(graph.document.edit(), graph.tables, Some(graph)))
    }

    fn with_output(output: Output<'a>) -> Self {
        Self { output, kinds: HashMap::default(), envelopes: HashMap::default() }
    }

    /// Starts adding to a document, in the form that it has. Apart from categories that gain
    /// members and roles that have to be split, its text stays as it is.
    ///
    /// # Errors
    ///
    /// [`Code::UNRELATED_SCHEMA`] if the document has no [form](Source::form).
    pub fn edit(document: &'a Document<'a>) -> Result<Self> {
        Source::new(document).edit()
    }

    /// Writes an object, and returns the link by which others can refer to it.
    ///
    /// # Errors
    ///
    /// [`Code::UNWRITABLE_OBJECT`], and then nothing of it is written.
    pub fn add<T: Object>(&mut self, object: T) -> Result<Ref<T>> {
        let object = object.into();
        let envelope = if let AnyObject::Envelope(it) = &object { Some(it.clone()) } else { None };
        let id = self.write(T::KIND, object.into_record(), None)?;
        self.envelopes.extend(envelope.map(|it| (id, it)));
        Ok(Ref::new(id))
    }

    /// Records to whom an envelope is sent, and when: the assignments with the roles
    /// [`Envelope::RECIPIENT`] and [`Envelope::SENT`].
    ///
    /// # Errors
    ///
    /// As [`add`](Self::add).
    pub fn send(
        &mut self,
        envelope: impl Into<Ref<Envelope>>,
        recipients: impl IntoIterator<Item = impl Into<Party>>,
        when: impl Into<When>,
    ) -> Result<()> {
        let envelope = envelope.into();
        let addressed = |it| PartyAssignment::new(it, Envelope::RECIPIENT, [envelope]);
        let recipients: Vec<_> = recipients.into_iter().map(addressed).collect();
        // Whatever may be refused comes before the first thing that is written.
        self.check_link(Kind::Envelope, envelope.instance())?;
        for recipient in &recipients {
            self.check_links(&AnyObject::from(recipient.clone()).into_record())?;
        }
        self.add(DateAssignment::new(when, Envelope::SENT, [envelope]))?;
        recipients.into_iter().try_for_each(|it| self.add(it).map(drop))
    }

    /// Writes the answer to an envelope, be it new or in the edited document: an envelope with
    /// the identifier `id`, and the relationship that links the two.
    ///
    /// # Errors
    ///
    /// [`Code::BAD_ANSWER`] if it does not fit what was asked, and as [`add`](Self::add).
    pub fn answer(
        &mut self,
        asking: impl Into<Ref<Envelope>>,
        id: impl Into<String>,
        answer: Acknowledge,
    ) -> Result<Ref<Envelope>> {
        let asking = asking.into();
        let question = self.envelope(asking.instance())?;
        if !answer.answers(&question) {
            return Err(rules::misfit(answer, asking.instance(), &question).into());
        }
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
        self.check_links(&record)?;
        self.output.redirect(&mut record)?;
        let (draft, ranks) = Draft::of(&record, self.output.tables, &|id, kind| self.is(id, kind))?;
        let id = id.map_or_else(|| self.reserve(kind), Ok)?;
        self.output.object(id, draft, ranks).map(|()| id)
    }

    /// A new envelope, or one of the edited document.
    fn envelope(&self, id: Id) -> Result<Envelope, Diagnostic> {
        self.check_link(Kind::Envelope, id)?;
        let old = || {
            let graph = self.output.existing.as_ref()?;
            Reader::new(graph).read_one(graph.document.get(id)?)
        };
        self.envelopes.get(&id).cloned().or_else(old).ok_or_else(|| {
            Diagnostic::new(Code::UNWRITABLE_OBJECT, format!("the envelope {id} is broken"))
        })
    }

    fn check_links(&self, record: &Record) -> Result<(), Diagnostic> {
        record.references().into_iter().try_for_each(|datum| match *datum {
            Datum::Link(kind, id) => self.check_link(kind, id),
            _ => Ok(()),
        })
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
