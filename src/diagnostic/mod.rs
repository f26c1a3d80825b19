//! What went wrong and where: diagnostics with their codes and spans, errors, and limits.
//!
//! A [`Diagnostic`] is one warning or error about the input. An operation that can go on after a
//! fault collects them in [`Diagnostics`], and one that cannot go on returns an [`Error`].

mod code;
mod codes;
mod depth;
mod error;
mod id;
mod limits;
mod list;
mod place;
mod printable;
mod single;

pub use code::{Code, Severity};
pub use error::{Error, ErrorKind, Result};
pub use id::Id;
pub use limits::Limits;
pub use list::Diagnostics;
pub use place::{Excerpt, Span};
pub use printable::printable;
pub use single::Diagnostic;

pub(crate) use depth::Depth;
#[cfg(feature = "serde")]
pub(crate) use depth::TooDeep;
pub(crate) use limits::{
    MAX_CHECKED_NESTING, MAX_INTERFACED_SCHEMAS, MAX_SCHEMA_NESTING, MAX_SUPERTYPES,
};
pub(crate) use limits::{MAX_INSTANCES, MAX_KEYWORDS, MAX_OWNED_NESTING, MAX_TEXT_BYTES};
pub(crate) use place::{EXCERPT_REACH, LineIndex, Place};
pub(crate) use printable::{abridged, quoted};
