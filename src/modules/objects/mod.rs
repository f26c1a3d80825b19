//! The objects as ordinary structs, which know nothing about files.

#[macro_use]
mod declare;
#[macro_use]
mod kind;

mod any;
mod approval;
mod connection;
mod envelope;
pub(super) mod fields;
mod language;
mod management;
mod message;
mod party;
mod product;
mod project;
mod reference;
mod requirement;
mod when;

pub use any::{AnyObject, Object};
pub use approval::*;
pub use connection::*;
pub use envelope::*;
pub use kind::Kind;
pub use language::*;
pub use management::*;
pub use message::*;
pub use party::*;
pub use product::*;
pub use project::*;
pub use reference::Ref;
pub use requirement::*;
pub use when::When;
