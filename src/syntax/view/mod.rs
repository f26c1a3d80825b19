//! Views that decode checked text on demand, without allocating.
//!
//! They read only *plain* text: tokens unbroken and in upper case, with blanks and comments
//! between them, and commas anywhere. The careful parser makes a plain copy of any record that is not.

mod binary;
mod cursor;
mod list;
mod record;
mod value;

pub use binary::Binary;
pub(crate) use cursor::{Cursor, Upcoming, simple_string_end};
pub use list::{Event, Events, List, Values};
pub(crate) use record::Synonyms;
pub use record::{Record, RecordPart, RecordParts};
pub use value::{Typed, Value};
