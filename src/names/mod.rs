//! Keywords: interning them, and their short names.

mod built_in;
mod keywords;
mod short_names;
mod table_text;

pub(crate) use keywords::{Keyword, KeywordCache, Keywords};
pub use short_names::{NameForm, ShortNames};
