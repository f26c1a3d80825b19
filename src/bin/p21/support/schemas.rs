//! What `--schema` names.

use std::collections::HashSet;
use std::path::Path;

use part21::Document;
use part21::express::{Catalog, Schema};

use super::findings;

/// Finds the schema of each file that a command reads.
pub(crate) struct Schemas {
    catalog: Catalog,
    printed: HashSet<String>,
}

impl Schemas {
    pub(super) fn open(path: &Path) -> part21::Result<Self> {
        let catalog = Catalog::open(path)?;
        findings::print(None, catalog.warnings());
        Ok(Self { catalog, printed: HashSet::new() })
    }

    /// The warnings that this prints are about the schema, and do not count against the file.
    pub(crate) fn of(&mut self, document: &Document<'_>) -> part21::Result<Schema> {
        let schema = self.catalog.schema_for(document)?;
        findings::print_once(schema.warnings(), &mut self.printed);
        Ok(schema)
    }
}
