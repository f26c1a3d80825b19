//! Instances as a program's own types, through `serde`.
//!
//! `read` decodes a type straight from the text of the records. `write` first turns a value into a
//! tree, because an instance can be added only after those that it refers to.

mod failure;
mod read;
mod write;

use crate::express::Schema;
use crate::names::rust::is_alike;

/// The names under which [`Id`](crate::Id) and [`OwnedValue`](crate::OwnedValue) present themselves
/// to `serde`.
const ID: &str = "Id";
const OWNED_VALUE: &str = "OwnedValue";

/// Returns the variant that names the type of a typed parameter. With a schema, that may also be a
/// type which this one renames.
fn variant_for_type<'v>(
    variants: &[&'v str],
    keyword: &str,
    schema: Option<&Schema>,
) -> Option<&'v str> {
    let named = |name: &str| variants.iter().copied().find(|variant| is_alike(variant, name));
    named(keyword).or_else(|| schema?.renamings(keyword).find_map(named))
}
