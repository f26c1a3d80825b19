//! Lookups that find instances by id, by keyword, and by what they refer to.
//!
//! A document builds each of them on first use. They store instances as 32-bit indexes.

mod ids;
mod references;
mod types;

pub(super) use ids::IdIndex;
pub(super) use references::{UserIndex, gather_references};
pub(super) use types::TypeIndex;
