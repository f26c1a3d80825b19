//! The public type for a resolved schema.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::declaration::Declaration;
use super::eval::Program;
use super::handles::{DefinedType, Entity};
use super::model::{EntityId, Model, TypeId};
use super::population::{Shape, Shapes};
use super::schema_set::{Resolved, SchemaSet};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, quoted};
use crate::{Record, Result};

/// An EXPRESS schema, together with all that it interfaces through `USE FROM` and `REFERENCE FROM`.
/// Names are looked up without regard to case. Clones share their data.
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
    resolved: Arc<Resolved>,
    shapes: Arc<Shapes>,
    /// Its expressions and algorithms, which are compiled on first use.
    program: Arc<OnceLock<Program>>,
    /// The resolver's warnings, and those about the choice of this schema.
    warnings: Diagnostics,
}

impl Schema {
    /// Loads the schema in a file. If the file, or a folder, holds several schemas, this loads the
    /// one that no other interfaces. Use a [`Catalog`](super::Catalog) to choose one by name.
    ///
    /// # Errors
    ///
    /// If the path cannot be read, or the schema is invalid. The error gives the file and line of
    /// the first problem.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let set = SchemaSet::open(path.as_ref())?;
        let mut schema = Self::top_of(&set)?;
        schema.warnings.extend(set.warnings().iter().cloned());
        Ok(schema)
    }

    /// Loads a schema from a text in memory, choosing among several as [`open`](Self::open) does.
    ///
    /// # Errors
    ///
    /// If the schema is invalid. The error gives the line of the first problem.
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self> {
        Self::top_of(&SchemaSet::parse(text.as_ref())?)
    }

    /// Returns the schema's name, spelled as it is declared.
    pub fn name(&self) -> &str {
        &self.resolved.units[0].home.name
    }

    /// Returns the path of the file that declares the schema, unless it was parsed from memory.
    pub fn file(&self) -> Option<&Path> {
        self.resolved.units[0].home.source.path.as_deref()
    }

    /// Returns the warnings that arose while the schema was chosen and resolved.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Looks up an entity by its long name.
    ///
    /// # Errors
    ///
    /// [`Code::UNKNOWN_ENTITY`] if there is none.
    pub fn entity(&self, name: &str) -> Result<Entity<'_>> {
        match self.model().entity_named(name) {
            Some(id) => Ok(Entity::new(self.model(), id)),
            None => Err(self.unknown_entity(name).into()),
        }
    }

    /// Returns every entity that the schema declares or interfaces.
    pub fn entities(&self) -> impl ExactSizeIterator<Item = Entity<'_>> {
        (0..self.model().entities.len()).map(|index| Entity::new(self.model(), EntityId(index)))
    }

    /// Looks up a defined type, an enumeration or a select by its name.
    pub fn defined_type(&self, name: &str) -> Option<DefinedType<'_>> {
        self.model().type_named(name).map(|id| DefinedType::new(self.model(), id))
    }

    /// Returns every defined type, enumeration and select that the schema declares or interfaces.
    pub fn defined_types(&self) -> impl ExactSizeIterator<Item = DefinedType<'_>> {
        (0..self.model().types.len()).map(|index| DefinedType::new(self.model(), TypeId(index)))
    }

    /// Returns the declarations and WHERE rules in the schema's own text, in order. Nested ones are
    /// included, and interfaced ones are not.
    pub fn declarations(&self) -> impl ExactSizeIterator<Item = Declaration<'_>> {
        let own = &self.resolved.units[0];
        own.schema.extents.iter().map(|extent| Declaration::new(&own.home.source, extent))
    }

    /// Compiles the schema's rules, functions and derived attributes, and returns a warning for
    /// each fault in them. A rule that reaches such a fault is not evaluated.
    ///
    /// Loading a schema leaves them aside, and the first evaluation compiles them if this has not.
    ///
    /// ```
    /// let schema = part21::express::Schema::parse(
    ///     "SCHEMA sizes; TYPE gap = REAL; WHERE small : SELF < limit; END_TYPE; END_SCHEMA;",
    /// )?;
    /// assert_eq!(schema.compile()[0].message(), "`limit` is not declared");
    /// # Ok::<(), part21::Error>(())
    /// ```
    pub fn compile(&self) -> &[Diagnostic] {
        &self.program().faults
    }

    pub(super) fn program(&self) -> &Program {
        self.program.get_or_init(|| Program::compile(&self.resolved))
    }

    pub(super) fn new(resolved: Resolved, warnings: Diagnostics) -> Self {
        let shapes = Arc::new(Shapes::new(&resolved.model));
        Self { resolved: Arc::new(resolved), shapes, program: Arc::default(), warnings }
    }

    /// Resolves the one schema of a set that no other interfaces.
    fn top_of(set: &SchemaSet) -> Result<Self> {
        let roots = [set.top()?];
        let mut warnings = set.namesake_warnings(&roots);
        let resolved = set.resolve(&roots, &mut warnings)?;
        Ok(Self::new(resolved, warnings))
    }

    pub(super) fn without_warning(self, code: Code) -> Self {
        Self { warnings: self.warnings.without(code), ..self }
    }

    pub(super) fn with_warning(mut self, warning: Diagnostic) -> Self {
        self.warnings.push(warning);
        self
    }

    pub(super) fn model(&self) -> &Model {
        &self.resolved.model
    }

    /// Returns the shape of a record that belongs to no population.
    pub(crate) fn shape_of(&self, record: Record<'_>) -> Cow<'_, Shape> {
        let names = record.parts().map(|part| record.long_name(part.keyword()));
        self.shape_with(names, record.is_complex())
    }

    /// Returns the shape of an instance whose parts have these long names.
    pub(super) fn shape_with<'k>(
        &self,
        names: impl Iterator<Item = &'k str>,
        is_complex: bool,
    ) -> Cow<'_, Shape> {
        self.shapes.get(self.model(), names, is_complex)
    }

    /// Makes the diagnostic for a name that is no entity of this schema.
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
