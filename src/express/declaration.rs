//! The pieces of a schema's text.

use std::borrow::Cow;

use super::parse::ast::Extent;
use super::source::Source;
use crate::diagnostic::Span;

/// A declaration or a WHERE rule, as a piece of the schema's text. This is all that is kept of
/// functions, procedures and rules: they are not evaluated.
#[derive(Clone, Copy, Debug)]
pub struct Declaration<'s> {
    source: &'s Source,
    extent: &'s Extent,
}

/// What a [`Declaration`] declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeclarationKind {
    /// `ENTITY`.
    Entity,
    /// `TYPE`.
    Type,
    /// `SUBTYPE_CONSTRAINT`.
    SubtypeConstraint,
    /// One constant of a `CONSTANT` block.
    Constant,
    /// `FUNCTION`.
    Function,
    /// `PROCEDURE`.
    Procedure,
    /// A global `RULE`.
    Rule,
    /// One expression in the `WHERE` clause of an entity, a type or a global rule.
    WhereRule,
}

impl<'s> Declaration<'s> {
    /// What it declares.
    pub fn kind(self) -> DeclarationKind {
        self.extent.kind
    }

    /// Its name. Only a WHERE rule can lack one.
    pub fn name(self) -> Option<&'s str> {
        self.extent.name.as_deref()
    }

    /// Its bytes in the file: the whole of a declaration, or the expression of a WHERE rule.
    pub fn span(self) -> Span {
        self.extent.span
    }

    /// The text of its [`span`](Self::span). Bytes that are not UTF-8 read as U+FFFD.
    pub fn text(self) -> Cow<'s, str> {
        String::from_utf8_lossy(&self.source.text[self.extent.span.range()])
    }

    pub(super) fn new(source: &'s Source, extent: &'s Extent) -> Self {
        Self { source, extent }
    }
}
