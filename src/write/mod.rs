//! Writing: lossless edits, new files, normalized copies, and streams.
//!
//! | To | Use |
//! |---|---|
//! | change a file, leaving every other byte alone | [`Editor`] |
//! | build a file in memory | [`Editor::new`] |
//! | write or filter a file of any size | [`Writer`] |
//! | rewrite a file in one conforming style | [`Document::normalize`](crate::Document::normalize) |

mod comments;
mod copy;
mod edit;
mod encoder;
#[cfg(feature = "threads")]
mod format;
mod mapping;
mod naming;
mod normalize;
mod numbering;
mod opening;
mod output_file;
mod pieces;
mod sections;
mod writer;

pub(crate) use copy::{Copying, RECOVER_HINT};
pub use edit::Editor;
pub(crate) use edit::{Body, EditSchema};
pub(crate) use encoder::{NewParameter, with_view};
pub use mapping::ValuePlace;
pub use normalize::NormalizeOptions;
pub(crate) use numbering::{NewNumbers, Numbering, Substitutes};
pub use output_file::OutputFile;
pub(crate) use pieces::CopySource;
pub use writer::{WriteOptions, Writer};
