//! Typed links between objects.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use crate::Id;

/// A link to an object of type `T`. It holds the [`Id`] of the object's main instance.
///
/// A link is valid only within one file. One that a [`Model`](crate::modules::Model) gives can be
/// passed to a [`Builder`](crate::modules::Builder) that edits the same document, and one that a
/// builder gives can be used in the model of the saved file.
///
/// ```
/// use part21::Document;
/// use part21::modules::{Envelope, Message, Model, Ref};
///
/// let model = Model::read(&Document::open("tests/data/dispatch.stp")?);
/// let link: Ref<Message> = model.get::<Envelope>(60).unwrap().wrapping.unwrap();
/// assert_eq!(link.instance().get(), 30);
/// assert_eq!(model[link].id, "M-1042");
/// # Ok::<(), part21::Error>(())
/// ```
pub struct Ref<T>(Id, PhantomData<fn() -> T>);

impl<T> Ref<T> {
    pub(crate) fn new(instance: Id) -> Self {
        Self(instance, PhantomData)
    }

    /// Returns the id of the object's main instance.
    pub fn instance(self) -> Id {
        self.0
    }
}

impl<T> From<Ref<T>> for Id {
    fn from(link: Ref<T>) -> Self {
        link.0
    }
}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<T> {}

impl<T> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Ref<T> {}

impl<T> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(feature = "serde")]
impl<T> serde::Serialize for Ref<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}
