//! The objects of a document, and the questions that they answer.

mod entry;
mod label;
mod questions;

use std::ops::Index;
use std::sync::OnceLock;

use foldhash::HashMap;

pub use self::entry::Entry;
use super::objects::record::Datum;
use super::{AnyObject, Kind, Object, Ref, Source};
use crate::{Diagnostics, Document, Id};

/// The objects of a document. It owns them, so it may outlive the document.
///
/// Every [`Ref`] in its objects leads to another of its objects. An [`Id`] in them may name any
/// instance of the document.
///
/// ```
/// use part21::Document;
/// use part21::modules::{Message, Model};
///
/// let model = Model::read(&Document::open("tests/data/dispatch.stp")?);
/// assert!(model.diagnostics().is_empty());
/// for message in model.all::<Message>() {
///     for approval in model.approvals_of(message) {
///         println!("{} is {}", message.id, model[approval.status].status_name);
///     }
/// }
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    /// In file order.
    objects: Vec<(Id, AnyObject)>,
    /// For each kind, places in `objects`.
    by_kind: Vec<Vec<usize>>,
    by_id: HashMap<Id, usize>,
    users: OnceLock<HashMap<(Id, Kind, Via), Vec<usize>>>,
    diagnostics: Diagnostics,
}

/// How one object refers to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Via {
    Link,
    Target,
}

impl Model {
    /// Reads all objects of a document, in either form. For a schema's subtypes, or to read only
    /// some kinds, use a [`Source`].
    ///
    /// A broken object is passed over, with a [diagnostic](Self::diagnostics).
    pub fn read(document: &Document<'_>) -> Self {
        Source::new(document).read(Kind::ALL)
    }

    pub(super) fn new(objects: Vec<(Id, AnyObject)>, diagnostics: Diagnostics) -> Self {
        let mut by_kind = vec![Vec::new(); Kind::ALL.len()];
        let mut by_id = HashMap::default();
        by_id.reserve(objects.len());
        for (place, (id, object)) in objects.iter().enumerate() {
            by_kind[object.kind() as usize].push(place);
            by_id.entry(*id).or_insert(place);
        }
        Self { objects, by_kind, by_id, users: OnceLock::new(), diagnostics }
    }

    /// What was wrong with the objects. Each error stands for one that is missing here.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The objects of one type, in file order.
    pub fn all<T: Object>(&self) -> impl Iterator<Item = Entry<'_, T>> {
        self.by_kind[T::KIND as usize].iter().filter_map(|&place| self.at(place))
    }

    /// The object whose main instance has this id, if there is one of this type. A [`Ref`] or an
    /// [`Entry`] stands for its id.
    pub fn get<T: Object>(&self, id: impl Into<Id>) -> Option<Entry<'_, T>> {
        self.at(*self.by_id.get(&id.into())?)
    }

    /// The objects of all types, in file order, each with the id of its main instance.
    ///
    /// Several have the same id where the MIM lists items and the ARM takes one at a time.
    pub fn objects(&self) -> impl ExactSizeIterator<Item = (Id, &AnyObject)> {
        self.objects.iter().map(|(id, object)| (*id, object))
    }

    /// The object of any type whose main instance has this id.
    pub fn object(&self, id: impl Into<Id>) -> Option<&AnyObject> {
        self.by_id.get(&id.into()).map(|&place| &self.objects[place].1)
    }

    /// The objects of one type that are assigned to `item`, which may be any instance: those
    /// that hold its [`Id`].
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

    /// The objects of one type that hold a [`Ref`] to `object`.
    pub fn linking<T: Object>(&self, object: impl Into<Id>) -> impl Iterator<Item = Entry<'_, T>> {
        self.users(object.into(), Via::Link)
    }

    fn users<T: Object>(&self, id: Id, via: Via) -> impl Iterator<Item = Entry<'_, T>> {
        let users = self.users.get_or_init(|| self.index_users()).get(&(id, T::KIND, via));
        users.into_iter().flatten().filter_map(|&place| self.at(place))
    }

    fn index_users(&self) -> HashMap<(Id, Kind, Via), Vec<usize>> {
        let mut users = HashMap::<_, Vec<_>>::default();
        for (place, (_, object)) in self.objects.iter().enumerate() {
            for datum in object.clone().into_record().references() {
                let via = if matches!(datum, Datum::Link(..)) { Via::Link } else { Via::Target };
                let Some(id) = datum.id() else { continue };
                let places = users.entry((id, object.kind(), via)).or_default();
                if places.last() != Some(&place) {
                    places.push(place);
                }
            }
        }
        users
    }

    fn at<T: Object>(&self, place: usize) -> Option<Entry<'_, T>> {
        let (id, object) = &self.objects[place];
        Some(Entry::new(self, Ref::new(*id), T::within(object)?))
    }

    /// Follows a link of one of its own objects.
    fn follow<T: Object>(&self, link: Ref<T>) -> Entry<'_, T> {
        self.get(link).unwrap_or_else(|| panic!("{link:?} is no {} of this model", T::KIND))
    }
}

/// Follows a link. As with a slice, one that is not of this model causes a panic;
/// [`get`](Model::get) does not.
impl<T: Object> Index<Ref<T>> for Model {
    type Output = T;

    fn index(&self, link: Ref<T>) -> &T {
        self.follow(link).object()
    }
}
