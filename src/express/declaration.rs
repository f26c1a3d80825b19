//! Declarations and WHERE rules as pieces of a schema's text.

use std::borrow::Cow;

use super::source::Source;
use crate::diagnostic::Span;

/// A declaration or a WHERE rule, as a piece of the schema's text.
///
/// ```
/// use part21::express::{DeclarationKind, Schema};
///
/// let schema = Schema::parse(
///     "SCHEMA sizes; TYPE gap = REAL; WHERE positive : SELF > 0; END_TYPE; END_SCHEMA;",
/// )?;
/// let rule = schema.declarations().find(|it| it.kind() == DeclarationKind::WhereRule).unwrap();
/// assert_eq!(rule.name(), Some("positive"));
/// assert_eq!(rule.text(), "SELF > 0");
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Declaration<'s> {
    source: &'s Source,
    extent: &'s Extent,
}

/// What a [`Declaration`] declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeclarationKind {
    /// An `ENTITY` declaration.
    Entity,
    /// A `TYPE` declaration.
    Type,
    /// A `SUBTYPE_CONSTRAINT` declaration.
    SubtypeConstraint,
    /// One constant of a `CONSTANT` block.
    Constant,
    /// A `FUNCTION` declaration.
    Function,
    /// A `PROCEDURE` declaration.
    Procedure,
    /// A global `RULE` declaration.
    Rule,
    /// One expression in the `WHERE` clause of an entity, a type or a global rule.
    WhereRule,
}

/// Where a declaration or a WHERE rule stands in the text, as the parser notes it.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub(crate) kind: DeclarationKind,
    pub(crate) name: Option<Box<str>>,
    pub(crate) span: Span,
}

impl<'s> Declaration<'s> {
    /// Returns what kind of thing is declared.
    pub fn kind(self) -> DeclarationKind {
        self.extent.kind
    }

    /// Returns the declared name, or the label of a WHERE rule. Only a WHERE rule can lack one.
    pub fn name(self) -> Option<&'s str> {
        self.extent.name.as_deref()
    }

    /// Returns where the whole declaration, or the expression of a WHERE rule, stands in the
    /// schema's file.
    pub fn span(self) -> Span {
        self.extent.span
    }

    /// Returns the text that the [`span`](Self::span) covers. Bytes that are not UTF-8 are replaced
    /// by U+FFFD.
    pub fn text(self) -> Cow<'s, str> {
        String::from_utf8_lossy(&self.source.text[self.extent.span.range()])
    }

    pub(super) fn new(source: &'s Source, extent: &'s Extent) -> Self {
        Self { source, extent }
    }
}
