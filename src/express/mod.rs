//! EXPRESS schemas (ISO 10303-11), loaded at run time.
//!
//! | To | Use |
//! |---|---|
//! | load a schema | [`Schema::open`], or a [`Catalog`] for folders and short forms |
//! | ask what it declares | [`Entity`], [`Attribute`], [`DefinedType`], [`Declaration`] |
//! | read attributes by name, and find instances with their subtypes | [`Population`], [`Object`] |
//! | edit by attribute name, with each edit checked | [`Editor::set_schema`](crate::Editor::set_schema) |
//! | check a file | [`Population::check`], or [`Population::check_rules`] with the schema's rules |
//! | read a derived attribute | [`Object::evaluate`] |

mod catalog;
mod check;
mod declaration;
mod domain;
mod editing;
mod editions;
mod entities;
mod eval;
mod handles;
mod memo;
mod model;
mod parse;
mod population;
mod resolve;
mod rules;
#[cfg(feature = "serde")]
mod rust_types;
mod schema;
mod schema_set;
mod source;

pub use catalog::Catalog;
pub use declaration::{Declaration, DeclarationKind};
pub(crate) use entities::Entities;
pub use handles::{Attribute, DefinedType, Entity};
pub use population::{Object, Population, ToAttribute};
#[cfg(feature = "serde")]
pub(crate) use population::{RustNames, Shape};
pub use rules::{RuleCount, RuleOptions, RuleReport};
pub use schema::Schema;
