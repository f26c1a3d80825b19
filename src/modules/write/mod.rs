//! From objects to instances.

mod builder;
mod dates;
mod draft;
mod output;
mod stand_in;

pub use builder::Builder;
pub(super) use draft::Draft;
