//! Noticing an instance of another document where only an id is asked for.
//!
//! An editor takes `impl Into<Id>`, and an id is a bare number that does not know its document.
//! The editor cannot tell whether it was given an [`Instance`] or some other type. So it notes its
//! own document in a thread-local variable, and the conversion of an instance compares with that.

use std::cell::Cell;

use super::{Document, Instance};
use crate::diagnostic::{Code, Diagnostic, Id};

thread_local! {
    /// The address of the document that instances should belong to, during a checked conversion.
    static EXPECTED: Cell<Option<usize>> = const { Cell::new(None) };
    /// The id of an instance of another document, if that conversion has met one.
    static FOREIGN_ID: Cell<Option<Id>> = const { Cell::new(None) };
}

impl Document<'_> {
    /// Converts `given`, and fails if it is or holds an instance of another document.
    pub(crate) fn convert_if_ours<T>(&self, given: impl Into<T>) -> Result<T, Diagnostic> {
        // The caller's own conversion may run another check, so the outer state is put back.
        let outer_expected = EXPECTED.replace(Some(self.address()));
        let outer_foreign_id = FOREIGN_ID.take();
        let converted = given.into();
        EXPECTED.set(outer_expected);
        let Some(id) = FOREIGN_ID.replace(outer_foreign_id) else { return Ok(converted) };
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
        if EXPECTED.get().is_some_and(|expected| expected != instance.document().address()) {
            FOREIGN_ID.set(Some(instance.id()));
        }
        instance.id()
    }
}
