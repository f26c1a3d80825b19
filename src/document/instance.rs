use std::fmt;
use std::hash::{Hash, Hasher};

use super::arena::Entry;
use super::{Document, Part};
use crate::diagnostic::{Code, Id, Result};
use crate::names::Keyword;
use crate::scan::Head;
use crate::syntax::view::Cursor;
use crate::syntax::{FromValue, List, Mismatch, Record, Value};

/// An entity instance of a [`Document`]. It is a small handle, and equal only to itself.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub(super) document: &'a Document<'a>,
    pub(super) index: usize,
    pub(super) entry: Entry,
}

impl<'a> Instance<'a> {
    /// Its name.
    #[inline]
    pub fn id(self) -> Id {
        self.entry.id()
    }

    /// Its place in file order, from 0, for tables that go with a document.
    #[inline]
    pub fn index(self) -> usize {
        self.index
    }

    /// The document that holds it.
    #[inline]
    pub fn document(self) -> &'a Document<'a> {
        self.document
    }

    /// Whether it is written as parts in parentheses: `#2=(A()B());`.
    #[inline]
    pub fn is_complex(self) -> bool {
        self.entry.keyword() == Keyword::COMPLEX
    }

    /// The keyword in upper case, long or short as written. A complex instance has none.
    #[inline]
    pub fn keyword(self) -> Option<&'a str> {
        (!self.is_complex()).then(|| self.document.keywords.name(self.entry.keyword()))
    }

    /// The number of its keyword, for caches: below [`Document::keyword_numbers`], and 0 for
    /// all complex instances.
    #[inline]
    pub(crate) fn keyword_number(self) -> usize {
        self.entry.keyword().index()
    }

    /// Whether it, or a part of it, has this keyword, by the rules of
    /// [`Document::instances_of`].
    pub fn is(self, keyword: &str) -> bool {
        match self.keyword() {
            Some(own) => self.document.short_names().is_same(own, keyword),
            None => self.part(keyword).is_some(),
        }
    }

    /// The parameters. Those of a complex instance belong to its [`parts`](Self::parts).
    #[inline]
    pub fn params(self) -> Option<List<'a>> {
        self.record().params()
    }

    /// The parts of a complex instance as written, or the one part of a simple instance.
    #[inline]
    pub fn parts(self) -> impl Iterator<Item = Part<'a>> + Clone {
        let parts = self.record().parts().enumerate();
        parts.map(move |(position, part)| Part::new(self, position, part))
    }

    /// The part with this keyword, in either form and either case.
    pub fn part(self, keyword: &str) -> Option<Part<'a>> {
        self.parts().find(|part| self.document.short_names().is_same(part.keyword(), keyword))
    }

    /// The parameter of a simple instance at `index`, from 0, converted to `T`. See
    /// [`FromValue`] for the types.
    ///
    /// # Errors
    ///
    /// If the instance is complex, the parameter is missing or is no `T`, or a reference that
    /// is followed leads nowhere. The error names the instance, the parameter and the line.
    #[inline]
    pub fn get<T: FromValue<'a, &'a Document<'a>>>(self, index: usize) -> Result<T> {
        match self.record().only_part() {
            Ok(part) => Part::new(self, 0, part).get(index),
            Err(fault) => Err(self.locate(fault).into()),
        }
    }

    /// The ids that it refers to, in order and with repeats.
    #[inline]
    pub fn references(self) -> impl Iterator<Item = Id> + 'a {
        self.record().references()
    }

    /// The instances that refer to it, each once and in file order.
    pub fn users(self) -> impl ExactSizeIterator<Item = Instance<'a>> {
        let users = self.document.user_index().of(self.index);
        users.iter().map(move |&index| self.document.at(index as usize))
    }

    /// The view that a streaming reader would give of it.
    #[inline(always)]
    pub fn record(self) -> Record<'a> {
        let (document, start) = (self.document, self.entry.start());
        let (text, body) = if self.entry.is_repaired() {
            (&*document.repairs.text, document.repairs.of(start).copy)
        } else {
            (document.as_bytes(), Head::body_of(document.as_bytes(), start))
        };
        let section = match document.outline().data_sections() {
            [only] => only,
            all => {
                let spans = &document.layout().data_sections;
                &all[spans.partition_point(|span| span.start() <= start as u64) - 1]
            }
        };
        let body = Cursor::new(text, body, document.raw_encoding());
        Record::new(self.id(), body, start as u64, section, &document.short_names)
    }
}

impl Document<'_> {
    /// One more than the highest [`Instance::keyword_number`].
    pub(crate) fn keyword_numbers(&self) -> usize {
        self.keywords.len()
    }
}

impl<'a> FromValue<'a, &'a Document<'a>> for Instance<'a> {
    #[inline]
    fn from_value(value: Value<'a>, document: &'a Document<'a>) -> Result<Self, Mismatch> {
        let id = Id::from_value(value, ())?;
        document.get(id).ok_or_else(|| match document.external_uri(id) {
            Some(uri) => {
                Mismatch::coded(Code::WRONG_VALUE, format!("{id} is in another file, at <{uri}>"))
            }
            None => Mismatch::coded(Code::DANGLING_REFERENCE, format!("{id} is not defined")),
        })
    }
}

impl PartialEq for Instance<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.document, other.document)
    }
}

impl Eq for Instance<'_> {}

impl Hash for Instance<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl From<Instance<'_>> for crate::syntax::OwnedValue {
    fn from(instance: Instance<'_>) -> Self {
        Id::from(instance).into()
    }
}

impl<'a> From<Instance<'a>> for Record<'a> {
    fn from(instance: Instance<'a>) -> Self {
        instance.record()
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.record().fmt(f)
    }
}
