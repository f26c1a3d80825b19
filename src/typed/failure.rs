//! The error type that `serde` asks for.

use std::fmt;

use serde::{de, ser};

use crate::diagnostic::{TooDeep, abridged, quoted};
use crate::syntax::Mismatch;
use crate::{Code, Diagnostic, Error};

/// A [`Mismatch`] on its way through `serde`.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub(super) struct Failure(#[from] pub(super) Mismatch);

pub(super) type Outcome<T> = Result<T, Failure>;

impl Failure {
    #[cold]
    pub(super) fn new(code: Code, message: impl fmt::Display) -> Self {
        Self(Mismatch::coded(code, message.to_string()))
    }

    #[cold]
    pub(super) fn in_member(self, index: usize) -> Self {
        Self(self.0.in_member(index))
    }

    #[cold]
    pub(super) fn in_field(self, name: &str) -> Self {
        Self(self.0.within(format_args!("field {}", quoted(name))))
    }
}

impl From<Diagnostic> for Failure {
    #[cold]
    fn from(cause: Diagnostic) -> Self {
        Self(Mismatch::caused_by(cause))
    }
}

impl From<TooDeep> for Failure {
    #[cold]
    fn from(depth: TooDeep) -> Self {
        Diagnostic::new(Code::LIMIT_EXCEEDED, format!("references and lists are nested {depth}"))
            .with_hint("keep the references of a long chain as `Id`s, and follow them in a loop")
            .into()
    }
}

impl From<Error> for Failure {
    #[cold]
    fn from(error: Error) -> Self {
        Self(error.into())
    }
}

impl de::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(Code::WRONG_VALUE, message)
    }

    fn invalid_type(found: de::Unexpected<'_>, wanted: &dyn de::Expected) -> Self {
        let found = match found {
            de::Unexpected::NewtypeStruct => "a reference".to_owned(),
            de::Unexpected::Seq => "a list".to_owned(),
            other => other.to_string(),
        };
        Self::new(Code::WRONG_VALUE, format_args!("expected {wanted}, found {found}"))
    }

    fn invalid_length(length: usize, wanted: &dyn de::Expected) -> Self {
        Self::new(Code::WRONG_VALUE, format_args!("expected {wanted}, found a list of {length}"))
    }

    fn unknown_variant(found: &str, variants: &'static [&'static str]) -> Self {
        let message = format!("expected one of {}, found {}", abridged(variants), quoted(found));
        Self::new(Code::WRONG_VALUE, message)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::new(Code::NO_SUCH_ATTRIBUTE, format_args!("no attribute is named {}", quoted(field)))
    }
}

impl ser::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(Code::UNWRITABLE, message)
    }
}
