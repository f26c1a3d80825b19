use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::arena::{Entry, Words};
use super::{Document, Instance};

/// The instances of a [`Document`], in file order.
#[derive(Clone)]
pub struct Instances<'a> {
    document: &'a Document<'a>,
    indexes: Range<usize>,
    /// The entries from the next one to the end of their block.
    run: &'a [Words],
}

impl<'a> Instances<'a> {
    #[inline]
    pub(super) fn new(document: &'a Document<'a>, indexes: Range<usize>) -> Self {
        Self { document, indexes, run: &[] }
    }
}

impl<'a> Iterator for Instances<'a> {
    type Item = Instance<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Instance<'a>> {
        let index = self.indexes.next()?;
        if self.run.is_empty() {
            self.run = self.document.arena.run_from(index);
        }
        let entry = Entry::from_words(*self.run.split_off_first()?);
        Some(Instance { document: self.document, index, entry })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }

    fn nth(&mut self, skipped: usize) -> Option<Instance<'a>> {
        self.run = &[];
        self.indexes.nth(skipped).map(|index| self.document.at(index))
    }
}

impl DoubleEndedIterator for Instances<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.indexes.next_back().map(|index| self.document.at(index))
    }
}

impl ExactSizeIterator for Instances<'_> {}

impl FusedIterator for Instances<'_> {}

impl fmt::Debug for Instances<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Instances").field(&self.indexes).finish()
    }
}
