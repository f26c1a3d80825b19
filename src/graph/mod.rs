//! Questions about how instances refer to each other. None needs a schema or a geometry kernel.
//!
//! | To | Use |
//! |---|---|
//! | see or draw what is around an instance | [`Neighbourhood`] |
//! | copy a product, or any instances, to a file of their own | [`Extract`] |
//! | compare two files by content | [`Diff`] |
//!
//! Nothing here recurses along references, so cycles and long chains are safe. [`Assembly`] and its
//! types are those of [`product`](crate::product).

// The code in this folder names no entity. It asks `product` what entities mean.

mod diff;
mod extract;
mod neighbourhood;
mod picture;
mod readable;
mod undefined;

pub use diff::{Change, Diff, DiffOptions, Difference, Owner, Owners, ParameterChange};
pub use extract::Extract;
pub use neighbourhood::{Direction, Neighbour, Neighbourhood};
pub use readable::Readable;

pub use crate::product::{Assembly, Component, Definition, Product, Quantity, TreeRow};
