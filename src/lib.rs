//! Reads and writes ISO 10303-21 exchange files: the `.stp` and `.ifc` files of CAD, PLM and BIM.

pub mod diagnostic;
pub mod document;
pub mod express;
pub mod names;
pub mod read;
mod scan;
pub mod syntax;
#[cfg(test)]
mod testing;
pub mod write;

#[doc(no_inline)]
pub use self::{
    diagnostic::{Code, Diagnostic, Diagnostics, Error, Id, Limits, Result, Severity},
    document::{Document, Instance},
    names::{NameForm, ShortNames},
    read::{Mode, ReadOptions, Reader},
    syntax::{Encoding, Event, FromValue, Header, OwnedValue, Record, Value},
    write::{Editor, Writer},
};
