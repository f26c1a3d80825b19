//! Reads and writes ISO 10303-21 exchange files.

pub mod diagnostic;
pub mod express;

pub use diagnostic::{Diagnostic, Error, Id, Result};
