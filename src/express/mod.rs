//! EXPRESS schemas (ISO 10303-11), loaded at run time.
//!
//! | To | Use |
//! |---|---|
//! | load a schema | [`Schema::open`], or a [`Catalog`] for folders and short forms |
//! | ask what it declares | [`Entity`], [`Attribute`], [`DefinedType`], [`Declaration`] |
//! | read attributes by name, and find instances with their subtypes | [`Population`], [`Object`] |
//! | check a file | [`Population::check`] |
//!
//! WHERE rules, global rules, functions and derived attributes are not evaluated.

mod catalog;
mod check;
mod declaration;
mod domain;
mod handles;
mod model;
mod parse;
mod population;
mod resolve;
mod schema;
mod schema_set;
mod source;

pub use catalog::Catalog;
pub use declaration::{Declaration, DeclarationKind};
pub use handles::{Attribute, DefinedType, Entity};
pub use population::{Object, Population, ToAttribute};
pub use schema::Schema;
