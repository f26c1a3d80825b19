//! What entities mean: how products are structured, and what belongs to what.
//!
//! Each family of schemas has a folder, and only that folder names its entities. The files beside
//! the folders hold what does not depend on the family. Higher layers ask through this file, so
//! they need not know which family a document is of.

mod needs;
mod quantity;
mod step;

pub use quantity::Quantity;
pub use step::{Assembly, Component, Definition, Product, TreeRow};

use crate::document::{Document, Instance};

/// Tells for each instance, by its index, whether it must come along when the products among
/// `chosen` are taken whole. Returns `None` if nothing in `chosen` stands for a product.
///
/// Whatever a marked instance refers to is marked too, except for some members of lists that are
/// shared with other products. The caller must leave those out of the lists.
pub(crate) fn belongings<'a>(
    document: &'a Document<'a>,
    chosen: &[Instance<'a>],
) -> Option<Vec<bool>> {
    step::belongings(document, chosen)
}
