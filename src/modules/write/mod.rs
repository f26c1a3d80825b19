//! Writes objects as the instances of a file. A `draft` lays out the instances of one object, and
//! `output` gives them ids and adds them to an editor.

mod builder;
mod draft;
mod output;

pub use builder::Builder;
pub(super) use draft::ObjectDraft;
