//! The objects as plain structs, which know nothing of files.

#[macro_use]
mod declare;

mod approval;
mod catalog;
mod connection;
mod envelope;
mod language;
mod management;
mod message;
mod party;
mod product;
mod project;
pub(super) mod record;
mod reference;
mod requirement;
mod when;

pub use approval::*;
pub use catalog::{AnyObject, Kind, Object};
pub use connection::*;
pub use envelope::*;
pub use language::*;
pub use management::*;
pub use message::*;
pub use party::*;
pub use product::*;
pub use project::*;
pub use reference::Ref;
pub use requirement::*;
pub use when::When;
