//! Noticing an instance of another document where only an id is asked for.
//!
//! An editor takes `impl Into<Id>`, and an id is a bare number that has forgotten its document.
//! No trait can tell an instance from the other types that convert, so the conversion itself
//! compares the document with the one that this thread is watching for.

use std::cell::Cell;

use super::{Document, Instance};
use crate::diagnostic::{Code, Diagnostic, Id};

thread_local! {
    /// The address of the document that instances should belong to, during a checked conversion.
    static EXPECTED: Cell<Option<usize>> = const { Cell::new(None) };
    static STRANGER: Cell<Option<Id>> = const { Cell::new(None) };
}

impl Document<'_> {
    /// Converts `given`, and fails if it is or holds an instance of another document.
    pub(crate) fn own<T>(&self, given: impl Into<T>) -> Result<T, Diagnostic> {
        let outer = (EXPECTED.replace(Some(self.address())), STRANGER.take());
        let converted = given.into();
        EXPECTED.set(outer.0);
        let Some(id) = STRANGER.replace(outer.1) else { return Ok(converted) };
        let fault = Diagnostic::new(Code::FOREIGN_INSTANCE, "this instance is of another document");
        Err(fault.with_hint("if the same number is meant here, pass its `id()`").about(id))
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

impl From<Instance<'_>> for Id {
    #[inline]
    fn from(instance: Instance<'_>) -> Self {
        if EXPECTED.get().is_some_and(|expected| expected != instance.document.address()) {
            STRANGER.set(Some(instance.id()));
        }
        instance.id()
    }
}
