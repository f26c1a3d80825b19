use std::fmt;
use std::ops::Deref;

use super::Model;
use crate::Id;
use crate::modules::{Organization, Party, PersonInOrganization, Ref};

/// An object in its [`Model`]. It dereferences to the object and converts into a [`Ref`] or an
/// [`Id`], and for some types it answers further questions.
pub struct Entry<'m, T> {
    pub(super) model: &'m Model,
    link: Ref<T>,
    object: &'m T,
}

impl<'m, T> Entry<'m, T> {
    pub(super) fn new(model: &'m Model, link: Ref<T>, object: &'m T) -> Self {
        Self { model, link, object }
    }

    /// The link to it.
    pub fn link(self) -> Ref<T> {
        self.link
    }

    /// The id of its main instance.
    pub fn instance(self) -> Id {
        self.link.instance()
    }

    /// The object, for as long as the model lives.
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
