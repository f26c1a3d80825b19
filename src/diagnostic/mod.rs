//! What went wrong and where: spans, coded diagnostics, errors and limits.

mod code;
mod codes;
mod error;
mod finding;
mod id;
mod limits;
mod list;
mod place;
mod printable;

pub use code::{Code, Severity};
pub use error::{Error, ErrorKind, Result};
pub use finding::Diagnostic;
pub use id::Id;
pub use limits::Limits;
pub use list::Diagnostics;
pub use place::{Excerpt, Span};
pub use printable::printable;

pub(crate) use limits::{
    MAX_CHECKED_NESTING, MAX_INTERFACED_SCHEMAS, MAX_SCHEMA_NESTING, MAX_SUPERTYPES,
};
pub(crate) use limits::{MAX_INSTANCES, MAX_KEYWORDS, MAX_OWNED_NESTING, MAX_TEXT_BYTES};
pub(crate) use place::{EXCERPT_REACH, LineIndex, Place};
pub(crate) use printable::{abridged, quoted};
