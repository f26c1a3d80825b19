//! What a comparison reports.

use std::fmt;
use std::sync::Arc;

use super::compare::Comparison;
use crate::document::Instance;
use crate::syntax::Value;

/// One finding of a [`Diff`](super::Diff).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Difference<'a> {
    /// Only the new file has this instance.
    Added(Instance<'a>),
    /// Only the old file has this instance.
    Removed(Instance<'a>),
    /// An instance has other values, references or keywords than its counterpart.
    Changed(Change<'a>),
    /// The header entities with this keyword differ, or only one file has any.
    Header(String),
    /// The anchor with this name differs, or only one file has it.
    Anchor(String),
    /// Only one file has this URI in its REFERENCE section.
    ExternalReference(String),
}

/// An instance of the old file and its counterpart, which differs.
#[derive(Clone)]
pub struct Change<'a> {
    instances: [Instance<'a>; 2],
    comparison: Arc<Comparison<'a>>,
}

impl<'a> Change<'a> {
    pub(super) fn new(instances: [Instance<'a>; 2], comparison: Arc<Comparison<'a>>) -> Self {
        Self { instances, comparison }
    }

    /// The instance in the old file.
    pub fn before(&self) -> Instance<'a> {
        self.instances[0]
    }

    /// The instance in the new file.
    pub fn after(&self) -> Instance<'a> {
        self.instances[1]
    }

    /// The parameters that differ, or `None` if the keywords do.
    pub fn parameters(&self) -> Option<Vec<ParameterChange<'a>>> {
        self.comparison.changed_parameters(self.instances)
    }
}

impl fmt::Debug for Change<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Change").field(&self.before()).field(&self.after()).finish()
    }
}

/// One parameter of a [`Change`].
#[derive(Clone, Copy, Debug)]
pub struct ParameterChange<'a> {
    pub(super) keyword: &'a str,
    pub(super) index: usize,
    pub(super) values: [Option<Value<'a>>; 2],
}

impl<'a> ParameterChange<'a> {
    /// The keyword of the instance or part, in its long form if that is known.
    pub fn keyword(self) -> &'a str {
        self.keyword
    }

    /// Its place among the parameters of that keyword, from 0.
    pub fn index(self) -> usize {
        self.index
    }

    /// The value in the old file, unless the instance has too few parameters there.
    pub fn before(self) -> Option<Value<'a>> {
        self.values[0]
    }

    /// The value in the new file, unless the instance has too few parameters there.
    pub fn after(self) -> Option<Value<'a>> {
        self.values[1]
    }
}
