//! A resolved schema.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::model::{EntityId, Home, Model, TypeId};
use super::parse::ast;
use super::{Catalog, Declaration, DefinedType, Entity};
use crate::Result;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, quoted};

/// An EXPRESS schema with all that it interfaces. Names ignore case, and clones share their data.
///
/// ```
/// use part21::express::Schema;
///
/// let schema = Schema::parse(
///     "SCHEMA workshop;
///        ENTITY item; id : STRING; END_ENTITY;
///        ENTITY tool SUBTYPE OF (item); mass : OPTIONAL REAL; END_ENTITY;
///      END_SCHEMA;",
/// )?;
/// let tool = schema.entity("TOOL")?;
/// let names: Vec<_> = tool.parameters().map(|parameter| parameter.name()).collect();
/// assert_eq!(names, ["id", "mass"]);
/// assert!(tool.is_a(schema.entity("item")?));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema {
    pub(super) model: Arc<Model>,
    pub(super) warnings: Diagnostics,
    home: Arc<Home>,
    parsed: Arc<ast::Schema>,
}

impl Schema {
    /// Loads the schema in a file. If the file, or a folder, holds several, this is the one that
    /// no other interfaces; use a [`Catalog`] to choose by name.
    ///
    /// # Errors
    ///
    /// The first fault, with its file and line.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let catalog = Catalog::open(path)?;
        let mut schema = catalog.top_schema()?;
        schema.warnings.extend(catalog.warnings().iter().cloned());
        Ok(schema)
    }

    /// As [`open`](Self::open), for a text in memory.
    ///
    /// # Errors
    ///
    /// The first fault, with its line.
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self> {
        Catalog::parse(text)?.top_schema()
    }

    /// The name, spelled as declared.
    pub fn name(&self) -> &str {
        &self.home.name
    }

    /// The file that declares it.
    pub fn file(&self) -> Option<&Path> {
        self.home.source.path.as_deref()
    }

    /// The doubts met while choosing and resolving it.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The entity with this long name.
    ///
    /// # Errors
    ///
    /// [`Code::UNKNOWN_ENTITY`] if there is none.
    pub fn entity(&self, name: &str) -> Result<Entity<'_>> {
        match self.model.entity_named(name) {
            Some(id) => Ok(Entity::new(&self.model, id)),
            None => Err(self.unknown_entity(name).into()),
        }
    }

    /// Every entity, declared or interfaced.
    pub fn entities(&self) -> impl ExactSizeIterator<Item = Entity<'_>> {
        (0..self.model.entities.len()).map(|index| Entity::new(&self.model, EntityId(index)))
    }

    /// The defined type, enumeration or select with this name.
    pub fn defined_type(&self, name: &str) -> Option<DefinedType<'_>> {
        self.model.type_named(name).map(|id| DefinedType::new(&self.model, id))
    }

    /// Every defined type, enumeration and select, declared or interfaced.
    pub fn defined_types(&self) -> impl ExactSizeIterator<Item = DefinedType<'_>> {
        (0..self.model.types.len()).map(|index| DefinedType::new(&self.model, TypeId(index)))
    }

    /// The declarations and WHERE rules in the schema's own text, in order. Nested ones are
    /// included, and interfaced ones are not.
    pub fn declarations(&self) -> impl ExactSizeIterator<Item = Declaration<'_>> {
        self.parsed.outline.iter().map(|extent| Declaration::new(&self.home.source, extent))
    }

    pub(super) fn new(
        home: Arc<Home>,
        parsed: Arc<ast::Schema>,
        model: Model,
        warnings: Diagnostics,
    ) -> Self {
        Self { model: Arc::new(model), warnings, home, parsed }
    }

    pub(super) fn unknown_entity(&self, name: &str) -> Diagnostic {
        let message = format!("the schema {} has no entity {}", self.name(), quoted(name));
        Diagnostic::new(Code::UNKNOWN_ENTITY, message)
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("name", &self.name()).finish_non_exhaustive()
    }
}
