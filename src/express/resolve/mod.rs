//! From parsed schemas to one model, as a long form would have it.

mod attributes;
mod builder;
mod inheritance;
mod scope;

pub(super) use scope::Unit;

use super::model::Model;
use crate::Result;
use crate::diagnostic::Diagnostics;

/// Resolves the first `roots` of `units`. The others are the schemas that those interface.
pub(super) fn resolve(units: &[Unit], roots: usize, warnings: &mut Diagnostics) -> Result<Model> {
    let mut builder = builder::Builder::new(scope::Scopes::new(units)?);
    for root in 0..roots {
        builder.admit_scope(root, warnings)?;
    }
    builder.admit_dependencies()?;
    builder.link_types()?;
    builder.review_extensions(warnings);
    builder.trace_lineages()?;
    builder.add_attributes()?;
    builder.add_constraints()?;
    Ok(builder.model)
}
