//! Sources of bytes, the order of statements, and the streaming [`Reader`].

mod buffer;
mod foreign;
mod options;
mod progress;
mod reader;
pub(crate) mod source;
pub(crate) mod structure;

pub use options::{Mode, ReadOptions};
pub use progress::{Progress, Stage};
pub use reader::Reader;
pub use source::Archive;

pub use crate::scan::Engine;
