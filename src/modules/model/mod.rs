//! The objects of a document, and the lookups between them. `questions` and `label` build on these.
//!
//! An object refers to others in two ways. A *link* is a [`Ref`] to an object of a known kind. A
//! *target* is the [`Id`] of any instance to which the object is assigned.

mod label;
mod questions;

use std::fmt;
use std::ops::{Deref, Index};
use std::sync::OnceLock;

use foldhash::HashMap;

use super::detect;
use super::objects::fields::Datum;
use super::objects::{AnyObject, Kind, Object, Organization, Party, PersonInOrganization, Ref};
use super::read::{Reader, Reading};
use crate::express::Schema;
use crate::{Diagnostics, Document, Id};

/// The objects of a document. The model owns them, so it may outlive the document.
///
/// Every [`Ref`] in the model's objects leads to another of its objects, and `model[link]` follows
/// it. An [`Id`] in an object may name any instance of the document.
///
/// ```
/// use part21::Document;
/// use part21::modules::{Message, Model};
///
/// let model = Model::read(&Document::open("tests/data/dispatch.stp")?);
/// assert!(model.diagnostics().is_empty());
///
/// let message = model.all::<Message>().last().unwrap();
/// assert_eq!(message.id, "M-1042");
/// let approval = model.approvals_of(message).next().unwrap();
/// assert_eq!(model[approval.status].status_name, "approved");
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    /// The objects with the ids of their main instances, in file order.
    objects: Vec<(Id, AnyObject)>,
    /// For each kind, the positions of its objects in `objects`.
    by_kind: Vec<Vec<usize>>,
    /// For each id, the position in `objects` of the first object that has it.
    by_id: HashMap<Id, usize>,
    /// The positions of the objects of a kind that refer to an id in one way, built on first use.
    /// The document's index of users cannot serve here: one field of an object may span many
    /// instances, and the model outlives the document.
    users: OnceLock<HashMap<(Id, Kind, Via), Vec<usize>>>,
    diagnostics: Diagnostics,
}

/// How an object refers to something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Via {
    /// By a [`Ref`] to another object.
    Link,
    /// By the [`Id`] of an instance that it is assigned to.
    Target,
}

impl Model {
    /// Reads all the objects of a document, in either form. To recognise a schema's subtypes, or to
    /// read only some kinds, use a [`Source`](super::Source).
    ///
    /// A broken object is left out, and a [diagnostic](Self::diagnostics) says why.
    pub fn read(document: &Document<'_>) -> Self {
        Self::read_kinds(document, None, Kind::ALL)
    }

    /// Reads the objects of these kinds, and those that they link to or are assigned to.
    pub(super) fn read_kinds(
        document: &Document<'_>,
        schema: Option<&Schema>,
        kinds: &[Kind],
    ) -> Self {
        match detect::graph_to_read(document, schema) {
            Ok(graph) => {
                let reader = Reader::new(&graph).with_targets().with_keyword_warnings();
                Self::from_reading(reader.read_all(kinds))
            }
            Err(refusal) => {
                let mut diagnostics = Diagnostics::default();
                diagnostics.push(refusal);
                Self::new(Vec::new(), diagnostics)
            }
        }
    }

    pub(super) fn from_reading(reading: Reading<'_>) -> Self {
        let objects = reading.objects.into_iter().map(|(instance, object)| (instance.id(), object));
        Self::new(objects.collect(), reading.diagnostics)
    }

    fn new(objects: Vec<(Id, AnyObject)>, diagnostics: Diagnostics) -> Self {
        let mut by_kind = vec![Vec::new(); Kind::ALL.len()];
        let mut by_id = HashMap::default();
        by_id.reserve(objects.len());
        for (position, (id, object)) in objects.iter().enumerate() {
            by_kind[object.kind() as usize].push(position);
            by_id.entry(*id).or_insert(position);
        }
        Self { objects, by_kind, by_id, users: OnceLock::new(), diagnostics }
    }

    /// Returns what was wrong with the objects. Each error stands for an object that is missing
    /// from the model.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Returns the objects of one type, in file order.
    pub fn all<T: Object>(&self) -> impl Iterator<Item = Entry<'_, T>> {
        self.by_kind[T::KIND as usize].iter().filter_map(|&position| self.entry_at(position))
    }

    /// Returns the object whose main instance has this id, if there is one of this type. A [`Ref`]
    /// or an [`Entry`] may be given in place of its id.
    pub fn get<T: Object>(&self, id: impl Into<Id>) -> Option<Entry<'_, T>> {
        self.entry_at(*self.by_id.get(&id.into())?)
    }

    /// Returns the objects of all types in file order, each with the id of its main instance.
    ///
    /// Several objects have the same id where one MIM instance lists many items and the ARM has an
    /// object for each.
    pub fn objects(&self) -> impl ExactSizeIterator<Item = (Id, &AnyObject)> {
        self.objects.iter().map(|(id, object)| (*id, object))
    }

    /// Returns the object, of whatever type, whose main instance has this id.
    pub fn object(&self, id: impl Into<Id>) -> Option<&AnyObject> {
        self.by_id.get(&id.into()).map(|&position| &self.objects[position].1)
    }

    /// Returns the objects of one type that are assigned to `item`, which means that they hold its
    /// [`Id`]. The item may be any instance of the document.
    ///
    /// ```
    /// # use part21::modules::{AppliedStateAssignment, Message, Model};
    /// # let model = Model::read(&part21::Document::open("tests/data/dispatch.stp")?);
    /// let message = model.all::<Message>().last().unwrap();
    /// let state = model.assigned::<AppliedStateAssignment>(message).next().unwrap();
    /// assert_eq!(model[state.described_state].name, "released");
    /// # Ok::<(), part21::Error>(())
    /// ```
    pub fn assigned<T: Object>(&self, item: impl Into<Id>) -> impl Iterator<Item = Entry<'_, T>> {
        self.users(item.into(), Via::Target)
    }

    /// Returns the objects of one type that hold a [`Ref`] to `object`.
    pub fn linking<T: Object>(&self, object: impl Into<Id>) -> impl Iterator<Item = Entry<'_, T>> {
        self.users(object.into(), Via::Link)
    }

    fn users<T: Object>(&self, id: Id, via: Via) -> impl Iterator<Item = Entry<'_, T>> {
        let users = self.users.get_or_init(|| self.index_users()).get(&(id, T::KIND, via));
        users.into_iter().flatten().filter_map(|&position| self.entry_at(position))
    }

    fn index_users(&self) -> HashMap<(Id, Kind, Via), Vec<usize>> {
        let mut users = HashMap::<_, Vec<_>>::default();
        for (position, (_, object)) in self.objects.iter().enumerate() {
            for datum in object.clone().into_values().references() {
                let via = if matches!(datum, Datum::Link(..)) { Via::Link } else { Via::Target };
                let Some(id) = datum.id() else { continue };
                let positions = users.entry((id, object.kind(), via)).or_default();
                if positions.last() != Some(&position) {
                    positions.push(position);
                }
            }
        }
        users
    }

    fn entry_at<T: Object>(&self, position: usize) -> Option<Entry<'_, T>> {
        let (id, object) = &self.objects[position];
        Some(Entry { model: self, link: Ref::new(*id), object: T::downcast(object)? })
    }

    /// Follows a link, which must come from one of this model's objects.
    fn follow<T: Object>(&self, link: Ref<T>) -> Entry<'_, T> {
        self.get(link).unwrap_or_else(|| panic!("{link:?} is no {} of this model", T::KIND))
    }
}

/// Follows a link. Like an index that is out of a slice's range, a link from another model causes a
/// panic. [`Model::get`] returns `None` instead.
impl<T: Object> Index<Ref<T>> for Model {
    type Output = T;

    fn index(&self, link: Ref<T>) -> &T {
        self.follow(link).object()
    }
}

/// An object together with its [`Model`]. It dereferences to the object, and converts into a
/// [`Ref`] or an [`Id`]. For some types it also answers questions that involve other objects.
///
/// ```
/// use part21::Document;
/// use part21::modules::{Entry, Message, Model};
///
/// let model = Model::read(&Document::open("tests/data/dispatch.stp")?);
/// let message: Entry<'_, Message> = model.get(30).unwrap();
/// assert_eq!(message.message_type, "action required"); // a field of the object
/// assert_eq!(message.replaces().next().unwrap().id, "M-1041"); // a question to the model
/// # Ok::<(), part21::Error>(())
/// ```
pub struct Entry<'m, T> {
    model: &'m Model,
    link: Ref<T>,
    object: &'m T,
}

impl<'m, T> Entry<'m, T> {
    /// Returns the link by which other objects refer to this one.
    pub fn link(self) -> Ref<T> {
        self.link
    }

    /// Returns the id of the object's main instance.
    pub fn instance(self) -> Id {
        self.link.instance()
    }

    /// Returns the object. Unlike dereferencing, this borrows from the model and not from the
    /// entry.
    pub fn object(self) -> &'m T {
        self.object
    }
}

impl<T> Deref for Entry<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.object
    }
}

impl<T> Clone for Entry<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Entry<'_, T> {}

impl<T> From<Entry<'_, T>> for Ref<T> {
    fn from(entry: Entry<'_, T>) -> Self {
        entry.link
    }
}

impl<T> From<Entry<'_, T>> for Id {
    fn from(entry: Entry<'_, T>) -> Self {
        entry.instance()
    }
}

impl From<Entry<'_, Organization>> for Party {
    fn from(entry: Entry<'_, Organization>) -> Self {
        entry.link.into()
    }
}

impl From<Entry<'_, PersonInOrganization>> for Party {
    fn from(entry: Entry<'_, PersonInOrganization>) -> Self {
        entry.link.into()
    }
}

impl<T: fmt::Debug> fmt::Debug for Entry<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} = ", self.link)?;
        self.object.fmt(f)
    }
}
