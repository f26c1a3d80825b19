//! The repaired copies of the records that are not plain. The source stays as it was, so that it
//! can be saved without loss.

use crate::diagnostic::Span;
use crate::read::structure::Found;
use crate::syntax::Encoding;
use crate::syntax::parser::repair;

#[derive(Clone, Copy, Debug)]
pub(in crate::document) struct Repair {
    /// The positions in the source of the record, of its body, and after its end.
    pub(in crate::document) start: usize,
    pub(in crate::document) body: usize,
    pub(in crate::document) end: usize,
    /// Where the copy of its body starts.
    pub(in crate::document) copy: usize,
}

#[derive(Debug, Default)]
pub(in crate::document) struct Repairs {
    /// All the copies, end to end.
    text: Vec<u8>,
    /// These are in file order, so that they can be searched by position.
    records: Vec<Repair>,
    /// The start and the `#5=&SCOPE` of each record that owns a scope, in file order too.
    scope_openings: Vec<(usize, Span)>,
}

impl Repairs {
    #[inline(always)]
    pub(in crate::document) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Makes a copy of a record. Returns the text of all copies, and where this one starts in it.
    pub(super) fn add(
        &mut self,
        source: &[u8],
        found: Found,
        encoding: Encoding,
    ) -> (&[u8], usize) {
        let Found { start, body, end, .. } = found;
        debug_assert!(self.records.last().is_none_or(|last| last.start < start));
        let copy = self.text.len();
        repair(&source[..end], body, encoding, &mut self.text);
        self.records.push(Repair { start, body, end, copy });
        if let Some(opening) = found.scope_opening {
            self.scope_openings.push((start, opening));
        }
        (&self.text, copy)
    }

    /// Takes over the copies that another thread made of later records.
    #[cfg(feature = "threads")]
    pub(super) fn append(&mut self, other: Self) {
        debug_assert!(other.scope_openings.is_empty(), "a piece stops at a scope");
        let shift = self.text.len();
        self.records.extend(other.records.iter().map(|&it| Repair { copy: shift + it.copy, ..it }));
        self.text.extend(other.text);
    }

    /// The repair of the record at position `start`, which must have one.
    pub(in crate::document) fn of(&self, start: usize) -> Repair {
        let repair = self.records[self.records.partition_point(|repair| repair.start < start)];
        debug_assert_eq!(repair.start, start);
        repair
    }

    pub(in crate::document) fn scope_opening(&self, start: usize) -> Option<Span> {
        let index = self.scope_openings.binary_search_by_key(&start, |&(start, _)| start).ok()?;
        Some(self.scope_openings[index].1)
    }
}
