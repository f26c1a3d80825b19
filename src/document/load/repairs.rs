//! Plain copies of the records that the views cannot read in place.

use crate::diagnostic::Span;
use crate::read::structure::Found;
use crate::syntax::Encoding;
use crate::syntax::parser::repair;

#[derive(Clone, Copy, Debug)]
pub(in crate::document) struct Repair {
    /// Where the record stands in the source.
    pub(in crate::document) start: usize,
    pub(in crate::document) body: usize,
    pub(in crate::document) end: usize,
    /// Where the copy of its body starts.
    pub(in crate::document) copy: usize,
}

/// Both lists are in file order.
#[derive(Debug, Default)]
pub(in crate::document) struct Repairs {
    pub(in crate::document) text: Vec<u8>,
    records: Vec<Repair>,
    scope_openings: Vec<(usize, Span)>,
}

impl Repairs {
    /// Returns the text of the copies, and where this one starts.
    pub(super) fn add(
        &mut self,
        source: &[u8],
        found: Found,
        encoding: Encoding,
    ) -> (&[u8], usize) {
        let (Found { start, body, end, .. }, copy) = (found, self.text.len());
        repair(&source[..end], body, encoding, &mut self.text);
        self.records.push(Repair { start, body, end, copy });
        self.scope_openings.extend(found.scope_opening.map(|opening| (start, opening)));
        (&self.text, copy)
    }

    #[cfg(feature = "threads")]
    pub(super) fn append(&mut self, other: Self) {
        let offset = self.text.len();
        self.records
            .extend(other.records.iter().map(|&it| Repair { copy: offset + it.copy, ..it }));
        self.text.extend(other.text);
    }

    /// The repair of the record at `start`, which has one.
    pub(in crate::document) fn of(&self, start: usize) -> Repair {
        self.records[self.records.partition_point(|repair| repair.start < start)]
    }

    pub(in crate::document) fn scope_opening(&self, start: usize) -> Option<Span> {
        let index = self.scope_openings.binary_search_by_key(&start, |&(start, _)| start).ok()?;
        Some(self.scope_openings[index].1)
    }
}
