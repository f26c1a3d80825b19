//! Sources of bytes, the order of statements, the streaming [`Reader`] and the [`PushParser`].

mod buffer;
pub(crate) mod driver;
mod foreign;
mod layout;
mod options;
pub(crate) mod progress;
mod push;
mod reader;
pub(crate) mod source;
pub(crate) mod structure;
mod window;

pub(crate) use layout::Layout;
pub use options::{Mode, ReadOptions};
pub use progress::{Progress, Stage};
pub use push::PushParser;
pub use reader::Reader;
pub use source::Archive;
pub(crate) use window::Window;

pub use crate::scan::Engine;
