//! From EXPRESS text to declarations. Expressions and statements are only delimited.

pub(super) mod ast;
mod entity;
mod index;
mod lexer;
mod parser;
mod schema;
mod skip;
mod types;

pub(super) use index::schema_names;

use super::source::Source;
use crate::Result;

/// Parses the schema whose keyword `SCHEMA` stands at `offset`.
pub(super) fn schema_at(source: &Source, offset: usize) -> Result<ast::Schema> {
    parser::Parser::new(source, offset).schema()
}
