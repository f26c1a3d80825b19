//! A whole file in memory: the arena of instances, and indexes that are built on first use.

mod arena;
mod check;
mod index;
mod instance;
mod instances;
pub(crate) mod lists;
mod load;
mod model;
mod open;
mod part;
mod places;
mod provenance;
mod scan;
mod storage;
mod threads;

pub(crate) use index::reference_lists;
pub use instance::Instance;
pub use instances::Instances;
pub use model::Document;
pub use part::Part;
pub use scan::{Frame, Scan};
pub(crate) use threads::Threads;
