use std::fmt;

use super::{Document, Instance};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::syntax::{FromValue, List, RecordPart};

/// A keyword and its parameters: a simple [`Instance`], or one part of a complex one.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    instance: Instance<'a>,
    position: usize,
    part: RecordPart<'a>,
}

impl<'a> Part<'a> {
    #[inline(always)]
    pub(super) fn new(instance: Instance<'a>, position: usize, part: RecordPart<'a>) -> Self {
        Self { instance, position, part }
    }

    /// The instance that it belongs to.
    #[inline]
    pub fn instance(self) -> Instance<'a> {
        self.instance
    }

    /// The keyword in upper case, long or short as written.
    #[inline]
    pub fn keyword(self) -> &'a str {
        self.part.keyword()
    }

    /// The parameters.
    #[inline]
    pub fn params(self) -> List<'a> {
        self.part.params()
    }

    /// The parameter at `index`, from 0, converted to `T`.
    ///
    /// # Errors
    ///
    /// As [`Instance::get`].
    #[inline]
    pub fn get<T: FromValue<'a, &'a Document<'a>>>(self, index: usize) -> Result<T> {
        let converted = self.part.get_with(index, self.instance.document);
        converted.map_err(|fault| self.locate(index, fault).into())
    }

    /// Its place among the parts as written, from 0.
    pub(crate) fn position(self) -> usize {
        self.position
    }

    /// Where a parameter stands in the source.
    pub(crate) fn param_span(self, index: usize) -> Option<Span> {
        self.instance.source().param(self.position, index).map(Span::from)
    }

    /// Points a diagnostic at a parameter, or at the instance if it has no such parameter.
    #[cold]
    pub(crate) fn locate(self, index: usize, diagnostic: Diagnostic) -> Diagnostic {
        match self.param_span(index) {
            Some(span) => {
                self.instance.document.locate(diagnostic.at(span).about(self.instance.id()))
            }
            None => self.instance.locate(diagnostic),
        }
    }
}

impl fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.part.fmt(f)
    }
}
