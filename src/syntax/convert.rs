//! Converting values to Rust types.

use std::borrow::Cow;
use std::fmt;

use super::{Binary, List, OwnedValue, Value};
use crate::diagnostic::{Code, Diagnostic, Id, MAX_OWNED_NESTING};

/// A Rust type that a [`Value`] converts to, and that `get` can therefore return.
///
/// | Type | Takes |
/// |---|---|
/// | `f64` | a real or an integer |
/// | `i64`, `i32`, `u64`, `u32`, `usize` | an integer in range |
/// | `bool` | `.T.` or `.F.` |
/// | `String`, `Cow<str>` | a string |
/// | [`Id`] | a reference, which is not followed |
/// | `Instance` | a reference, which is followed; only in a document |
/// | `Option<T>` | `$` or `*` as `None`, or a `T` |
/// | `Vec<T>`, `[T; N]`, [`List`] | a list |
/// | [`Array<T>`](crate::Array) | a list nested to any depth, as one flat vector |
/// | [`Binary`] | a binary |
/// | [`Value`], [`OwnedValue`] | anything |
///
/// All but the last row look through typed parameters, so `LENGTH_MEASURE(2.)` is an `f64`.
///
/// `R` is what resolves references: `&Document` in a document and `()` in a stream. An
/// implementation that follows no reference should be generic over it, as this one is:
///
/// ```
/// use part21::syntax::Mismatch;
/// use part21::{Document, FromValue, Value};
///
/// #[derive(Debug, PartialEq)]
/// enum Hand {
///     Left,
///     Right,
/// }
///
/// impl<'a, R> FromValue<'a, R> for Hand {
///     fn from_value(value: Value<'a>, _: R) -> Result<Self, Mismatch> {
///         match value.untyped() {
///             Value::Enumeration("LEFT") => Ok(Self::Left),
///             Value::Enumeration("RIGHT") => Ok(Self::Right),
///             found => Err(Mismatch::new("`.LEFT.` or `.RIGHT.`", found)),
///         }
///     }
/// }
///
/// let doc = Document::parse("ISO-10303-21; HEADER; ENDSEC; DATA;
///     #1=DOOR(.LEFT.,(.RIGHT.),7); ENDSEC; END-ISO-10303-21;")?;
/// let door = doc.instance(1)?;
/// assert_eq!(door.get::<Hand>(0)?, Hand::Left);
/// assert_eq!(door.get::<Vec<Hand>>(1)?, [Hand::Right]);
/// assert!(door.get::<Hand>(2).unwrap_err().to_string().contains("found the integer 7"));
/// # Ok::<(), part21::Error>(())
/// ```
pub trait FromValue<'a, R = ()>: Sized {
    /// Converts `value` to this type, and uses `resolver` to follow references.
    ///
    /// # Errors
    ///
    /// If the value is of another kind. `get` adds the instance and the parameter to the message.
    fn from_value(value: Value<'a>, resolver: R) -> Result<Self, Mismatch>;
}

/// The error of [`FromValue`], which says what was wanted and what was found instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Mismatch(Box<Fault>);

/// The contents of a [`Mismatch`]. They are boxed to keep the result of a conversion small.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Fault {
    code: Code,
    message: String,
}

impl Mismatch {
    /// Creates the error for the value `found`. `wanted` describes what should have been there,
    /// in words such as "a real" or "a list of 3".
    #[cold]
    pub fn new(wanted: impl fmt::Display, found: Value<'_>) -> Self {
        Self::coded(Code::WRONG_VALUE, format!("expected {wanted}, found {}", found.describe()))
    }

    /// A mismatch with a code and a message of its own.
    pub(crate) fn coded(code: Code, message: String) -> Self {
        Self(Box::new(Fault { code, message }))
    }

    /// Adds which member of a list is at fault.
    #[cold]
    pub(super) fn in_member(self, index: usize) -> Self {
        self.within(format_args!("member {index}"))
    }

    /// Starts the message with the place of the fault.
    #[cold]
    pub(super) fn within(self, place: impl fmt::Display) -> Self {
        Self::coded(self.0.code, format!("{place}: {self}"))
    }

    /// Makes it a diagnostic whose message starts with `subject`, such as "parameter 1 of LINE".
    #[cold]
    pub(crate) fn into_diagnostic(self, subject: impl fmt::Display) -> Diagnostic {
        Diagnostic::new(self.0.code, format!("{subject}: {self}"))
    }
}

/// Implements [`FromValue`] for each type, given its description and the variants that it takes.
macro_rules! from_variants {
    ($($type:ty, $wanted:literal: $($pattern:pat => $converted:expr),+;)+) => {$(
        impl<'a, R> FromValue<'a, R> for $type {
            #[inline]
            fn from_value(value: Value<'a>, _: R) -> Result<Self, Mismatch> {
                match value.untyped() {
                    $($pattern => Ok($converted),)+
                    found => Err(Mismatch::new($wanted, found)),
                }
            }
        }
    )+};
}

from_variants! {
    f64, "a real": Value::Real(real) => real, Value::Integer(integer) => integer as f64;
    i64, "an integer": Value::Integer(integer) => integer;
    bool, "`.T.` or `.F.`": Value::Enumeration("T") => true, Value::Enumeration("F") => false;
    String, "a string": Value::String(text) => text.decode().into_owned();
    Cow<'a, str>, "a string": Value::String(text) => text.decode();
    Id, "a reference": Value::Reference(id) => id;
    List<'a>, "a list": Value::List(list) => list;
    Binary<'a>, "a binary": Value::Binary(binary) => binary;
}

/// Implements [`FromValue`] for integer types that cannot hold every `i64`.
macro_rules! from_integer {
    ($($type:ty),+) => {$(
        impl<'a, R> FromValue<'a, R> for $type {
            #[inline]
            fn from_value(value: Value<'a>, resolver: R) -> Result<Self, Mismatch> {
                Self::try_from(i64::from_value(value, resolver)?).map_err(|_| {
                    let range = format_args!("an integer from {} to {}", Self::MIN, Self::MAX);
                    Mismatch::new(range, value.untyped())
                })
            }
        }
    )+};
}

from_integer!(i32, u32, u64, usize);

impl<'a, R> FromValue<'a, R> for Value<'a> {
    #[inline]
    fn from_value(value: Value<'a>, _: R) -> Result<Self, Mismatch> {
        Ok(value)
    }
}

impl<'a, R> FromValue<'a, R> for OwnedValue {
    fn from_value(value: Value<'a>, _: R) -> Result<Self, Mismatch> {
        let contents = match value {
            Value::List(list) => Some(list),
            Value::Typed(typed) => Some(typed.contents()),
            _ => None,
        };
        if contents.is_some_and(List::is_too_deep) {
            let message = format!("an owned value has at most {MAX_OWNED_NESTING} levels");
            return Err(Mismatch::coded(Code::LIMIT_EXCEEDED, message));
        }
        Ok(value.into())
    }
}

impl<'a, R, T: FromValue<'a, R>> FromValue<'a, R> for Option<T> {
    #[inline]
    fn from_value(value: Value<'a>, resolver: R) -> Result<Self, Mismatch> {
        match value {
            Value::Unset | Value::Derived => Ok(None),
            _ => T::from_value(value, resolver).map(Some),
        }
    }
}

/// Converts each member of `list`.
fn members<'a, R: Copy, T: FromValue<'a, R>>(
    list: List<'a>,
    resolver: R,
) -> impl Iterator<Item = Result<T, Mismatch>> {
    list.iter().enumerate().map(move |(index, member)| {
        T::from_value(member, resolver).map_err(|mismatch| mismatch.in_member(index))
    })
}

impl<'a, R: Copy, T: FromValue<'a, R>> FromValue<'a, R> for Vec<T> {
    fn from_value(value: Value<'a>, resolver: R) -> Result<Self, Mismatch> {
        members(List::from_value(value, ())?, resolver).collect()
    }
}

impl<'a, R: Copy, T: FromValue<'a, R>, const N: usize> FromValue<'a, R> for [T; N] {
    #[inline]
    fn from_value(value: Value<'a>, resolver: R) -> Result<Self, Mismatch> {
        let wrong_length = || Mismatch::new(format_args!("a list of {N}"), value.untyped());
        let Value::List(list) = value.untyped() else { return Err(wrong_length()) };
        let mut members = members(list, resolver);
        let mut slots = [const { None }; N];
        for slot in &mut slots {
            *slot = Some(members.next().ok_or_else(wrong_length)??);
        }
        if members.next().is_some() {
            return Err(wrong_length());
        }
        Ok(slots.map(|slot| slot.expect("the loop fills every slot")))
    }
}
