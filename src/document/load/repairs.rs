//! The repaired copies of the records that are not plain. The source stays as it was, so that it
//! can be saved without loss.

use std::num::NonZeroUsize;

use crate::diagnostic::Span;
use crate::document::storage::Bytes;
use crate::read::structure::Found;
use crate::scan::Head;
use crate::syntax::Encoding;
use crate::syntax::parser::repair;

/// Where the body of one record stands in the source and in its copy.
#[derive(Clone, Copy, Debug)]
pub(in crate::document) struct Repair {
    pub(in crate::document) body: usize,
    pub(in crate::document) copy: usize,
    /// The position in the source after the record, unless the copy has the same length.
    pub(in crate::document) end: Option<usize>,
}

/// One copy, which starts at position `at` among the copies, of the source from `start` on.
#[derive(Clone, Copy, Debug)]
struct Copied {
    start: usize,
    at: usize,
    /// The positions of the body and after the end, if this is the body of a single record, spelled
    /// anew. Otherwise it is any number of whole records, with only their case changed.
    respelled: Option<(NonZeroUsize, usize)>,
}

#[derive(Default)]
pub(in crate::document) struct Repairs {
    /// All the copies, end to end.
    text: Bytes<'static>,
    /// These are in file order, so that they can be searched by position.
    copies: Vec<Copied>,
    /// The start and the `#5=&SCOPE` of each record that owns a scope, in file order too.
    scope_openings: Vec<(usize, Span)>,
    /// The copy that is being made.
    scratch: Vec<u8>,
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
        debug_assert!(self.copies.last().is_none_or(|last| last.start < start));
        let at = self.text.len();
        self.scratch.clear();
        repair(&source[..end], body, encoding, &mut self.scratch);
        self.text.append(&self.scratch, source.len());
        let body = NonZeroUsize::new(body).expect("a head comes before the body");
        self.copies.push(Copied { start, at, respelled: Some((body, end)) });
        if let Some(opening) = found.scope_opening {
            self.scope_openings.push((start, opening));
        }
        (&self.text, at)
    }

    /// Keeps the upper-case `copy` of the records from position `start` on.
    pub(super) fn add_upper_case(&mut self, source: &[u8], start: usize, copy: &[u8]) {
        self.copies.push(Copied { start, at: self.text.len(), respelled: None });
        self.text.append(copy, source.len());
    }

    /// Takes over the copies that another thread made of later records.
    #[cfg(feature = "threads")]
    pub(super) fn append(&mut self, source: &[u8], other: Self) {
        debug_assert!(other.scope_openings.is_empty(), "a piece stops at a scope");
        let shift = self.text.len();
        self.copies.extend(other.copies.iter().map(|&it| Copied { at: shift + it.at, ..it }));
        self.text.append(&other.text, source.len());
    }

    /// The repair of the record at position `start` of `source`, which must have one.
    pub(in crate::document) fn of(&self, source: &[u8], start: usize) -> Repair {
        let copied = self.copies[self.copies.partition_point(|it| it.start <= start) - 1];
        if let Some((body, end)) = copied.respelled {
            debug_assert_eq!(copied.start, start);
            return Repair { body: body.get(), copy: copied.at, end: Some(end) };
        }
        let body = Head::body_of(source, start);
        Repair { body, copy: copied.at + body - copied.start, end: None }
    }

    pub(in crate::document) fn scope_opening(&self, start: usize) -> Option<Span> {
        let index = self.scope_openings.binary_search_by_key(&start, |&(start, _)| start).ok()?;
        Some(self.scope_openings[index].1)
    }
}
