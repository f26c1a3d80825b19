//! The numbers that a copy of a document gives to each `#1` and `@1`.

use std::sync::{PoisonError, RwLock};

use foldhash::HashMap;

use crate::diagnostic::Id;
use crate::document::Document;

/// How a copy numbers its instances and references.
#[derive(Clone, Copy)]
pub(crate) enum Numbering<'a> {
    /// All numbers stay.
    Kept,
    /// All numbers stay, but the instances that are marked here, by index, refer to some that are
    /// not copied. Such a reference is taken out of its list, or its parameter becomes `$`.
    Trimmed(&'a [bool]),
    FromOne(&'a NewNumbers<'a>),
}

/// Numbers the instances from 1, in file order. External names and the targets of dangling
/// references get the numbers after the last instance, in the order in which they are met.
pub(crate) struct NewNumbers<'a> {
    document: &'a Document<'a>,
    /// The new numbers so far of the names that no instance has.
    others: RwLock<HashMap<u64, u64>>,
}

impl<'a> NewNumbers<'a> {
    pub(super) fn new(document: &'a Document<'a>) -> Self {
        Self { document, others: RwLock::default() }
    }

    /// The new number, if it is settled already. Any thread may ask this at any time.
    #[inline]
    pub(super) fn get(&self, number: u64) -> Option<u64> {
        match self.document.index_of(Id::new(number)) {
            Some(index) => Some(index as u64 + 1),
            None => {
                self.others.read().unwrap_or_else(PoisonError::into_inner).get(&number).copied()
            }
        }
    }

    /// The new number, which is the next free one if there is none yet. Calls must therefore come
    /// in file order.
    #[inline]
    pub(super) fn assign(&self, number: u64) -> u64 {
        self.get(number).unwrap_or_else(|| {
            let mut others = self.others.write().unwrap_or_else(PoisonError::into_inner);
            let next = (self.document.len() + others.len()) as u64 + 1;
            others.insert(number, next);
            next
        })
    }
}
