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

/// Handles are equal if they name the same row of the same schema.
macro_rules! handle_traits {
    ($handle:ident) => {
        impl PartialEq for $handle<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.id == other.id && std::ptr::eq(self.model, other.model)
            }
        }

        impl Eq for $handle<'_> {}

        impl std::hash::Hash for $handle<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.id.hash(state);
            }
        }

        impl std::fmt::Debug for $handle<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}

mod attribute;
mod catalog;
mod check;
mod declaration;
mod defined_type;
mod domain;
mod entity;
mod model;
mod parse;
mod population;
mod resolve;
mod schema;
mod source;

pub use attribute::Attribute;
pub use catalog::Catalog;
pub use declaration::{Declaration, DeclarationKind};
pub use defined_type::DefinedType;
pub use entity::Entity;
pub use population::{Object, Population, ToAttribute};
pub use schema::Schema;
