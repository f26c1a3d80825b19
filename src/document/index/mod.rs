//! Indexes by id, by type and by user. They hold places in file order, as 32-bit numbers.

mod groups;
mod ids;
mod types;
mod users;

pub(super) use ids::IdIndex;
pub(super) use types::TypeIndex;
pub(super) use users::UserIndex;
