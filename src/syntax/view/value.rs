//! Single values, borrowed from the input.

use std::fmt;

use super::{Binary, Cursor, List};
use crate::diagnostic::{Id, quoted};
use crate::syntax::Text;
use crate::syntax::number::Number;

/// A parameter, or a member of a list, borrowed from the input.
///
/// Match on it where the kind of value is not known beforehand. Otherwise `get` converts a
/// parameter directly; see [`FromValue`](crate::FromValue).
///
/// ```
/// use part21::{Document, Value};
///
/// let doc = Document::parse("DATA; #1=PIN($,.STEEL.,LENGTH(4.5)); ENDSEC; END-ISO-10303-21;")?;
/// let values: Vec<_> = doc.instance(1)?.params().unwrap().iter().collect();
/// assert_eq!(values[..2], [Value::Unset, Value::Enumeration("STEEL")]);
/// assert!(matches!(values[2], Value::Typed(typed) if typed.keyword() == "LENGTH"));
/// assert_eq!(values[2].untyped(), Value::Real(4.5));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// `$`: no value is given.
    Unset,
    /// `*`: the schema derives the value.
    Derived,
    /// `3`
    Integer(i64),
    /// `3.`
    Real(f64),
    /// `'text'`
    String(Text<'a>),
    /// `.LEFT.`, without the points. Booleans are `T` and `F`.
    Enumeration(&'a str),
    /// `"15"`
    Binary(Binary<'a>),
    /// `#5`
    Reference(Id),
    /// `@9`: a value in another file.
    ValueReference(u64),
    /// `#ORIGIN` or `@MAX_LOAD`, with its first character.
    Constant(&'a str),
    /// `<lib.stp#nut>`, without the brackets. Only anchors hold these.
    Resource(&'a str),
    /// `(1,2)`
    List(List<'a>),
    /// `LABEL('a')`
    Typed(Typed<'a>),
}

impl Value<'_> {
    /// The value inside any typed parameters: the `2.` of `LENGTH_MEASURE(2.)`.
    #[inline]
    #[must_use]
    pub fn untyped(mut self) -> Self {
        while let Self::Typed(typed) = self {
            self = typed.value();
        }
        self
    }

    /// Words for a message, such as "the integer 3".
    pub(crate) fn describe(self) -> String {
        match self {
            Self::Unset => "`$` (no value)".to_owned(),
            Self::Derived => "`*` (derived)".to_owned(),
            Self::Integer(integer) => format!("the integer {integer}"),
            Self::Real(real) => format!("the real {real:?}"),
            Self::String(text) => format!("the string {}", quoted(&*text.decode())),
            Self::Enumeration(name) => format!("the enumeration {}", quoted(format!(".{name}."))),
            Self::Binary(_) => "a binary".to_owned(),
            Self::Reference(id) => format!("the reference {id}"),
            Self::ValueReference(number) => format!("the value reference @{number}"),
            Self::Constant(name) => format!("the constant {}", quoted(name)),
            Self::Resource(uri) => format!("the resource {}", quoted(uri)),
            Self::List(list) => format!("a list of {}", list.len()),
            Self::Typed(typed) => format!("a value of type {}", quoted(typed.keyword())),
        }
    }
}

/// A value with the name of its type, as a SELECT needs: `LABEL('a')`.
#[derive(Clone, Copy)]
pub struct Typed<'a> {
    at_keyword: Cursor<'a>,
}

impl<'a> Typed<'a> {
    #[inline(always)]
    pub(super) fn new(at_keyword: Cursor<'a>) -> Self {
        Self { at_keyword }
    }

    /// The name of the type, in upper case.
    #[inline]
    pub fn keyword(mut self) -> &'a str {
        self.at_keyword.keyword()
    }

    /// The value in the parentheses.
    pub fn value(self) -> Value<'a> {
        self.contents().get(0).unwrap_or(Value::Unset)
    }

    pub(crate) fn contents(mut self) -> List<'a> {
        self.at_keyword.keyword();
        List::new(self.at_keyword)
    }
}

impl PartialEq for Typed<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.keyword() == other.keyword() && self.contents() == other.contents()
    }
}

impl fmt::Debug for Typed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple(self.keyword());
        let contents = self.contents();
        if contents.is_too_deep() { tuple.field(&contents) } else { tuple.field(&self.value()) }
            .finish()
    }
}

impl From<Number> for Value<'_> {
    #[inline(always)]
    fn from(number: Number) -> Self {
        match number {
            Number::Integer(integer) => Self::Integer(integer),
            Number::Real(real) => Self::Real(real),
        }
    }
}
