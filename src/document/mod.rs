//! A whole file in memory, for looking up instances and following references.
//!
//! Start at [`Document`]. [`Scan`] is a faster way to list the instances without checking them.

mod arena;
mod check;
mod column;
mod foreign_ids;
mod index;
mod instance;
pub(crate) mod lists;
mod load;
mod model;
mod open;
mod scan;
mod storage;
mod threads;

pub use instance::{Instance, Instances, Part};
pub use model::Document;
pub use scan::{Frame, Scan};
pub(crate) use threads::{Threads, map_in_turn};
