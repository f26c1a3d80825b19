//! What a comparison reports.

use std::fmt;
use std::sync::Arc;

use super::compare::{Comparison, ParameterChange};
use super::members;
use super::pairs::{NEW, OLD};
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
///
/// ```
/// use part21::graph::{Diff, Difference};
/// use part21::{Document, Value};
///
/// let file = |data| format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
/// let [old, new] = ["#1=PIN('a',4.);", "#5=PIN('a',4.5);"].map(file);
/// let (old, new) = (Document::parse(&old)?, Document::parse(&new)?);
///
/// let diff = Diff::new(&old, &new);
/// let [Difference::Changed(change)] = diff.differences() else { panic!() };
/// let parameters = change.parameters().unwrap();
/// assert_eq!(parameters.len(), 1);
/// assert_eq!(parameters[0].index(), 1);
/// assert_eq!(parameters[0].after(), Some(Value::Real(4.5)));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone)]
pub struct Change<'a> {
    instances: [Instance<'a>; 2],
    comparison: Arc<Comparison<'a>>,
}

impl<'a> Change<'a> {
    pub(super) fn new(instances: [Instance<'a>; 2], comparison: Arc<Comparison<'a>>) -> Self {
        Self { instances, comparison }
    }

    /// Returns the instance in the old file.
    pub fn before(&self) -> Instance<'a> {
        self.instances[OLD]
    }

    /// Returns the instance in the new file.
    pub fn after(&self) -> Instance<'a> {
        self.instances[NEW]
    }

    /// Returns the parameters that differ, or `None` if the instances have different keywords.
    pub fn parameters(&self) -> Option<Vec<ParameterChange<'a>>> {
        self.comparison.changed_parameters(self.instances)
    }

    /// Takes one of this change's [parameters](Self::parameters), and returns the members that its
    /// list lost and those that it gained, each with its position from 0. A member that moved is
    /// among both, unless the list is a set. Returns `None` unless both files have a list there.
    ///
    /// ```
    /// use part21::graph::{Diff, Difference};
    /// use part21::{Document, Value};
    ///
    /// let file = |data| format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
    /// let [old, new] = ["#1=ROW((4,5,6));", "#1=ROW((5,6,7));"].map(file);
    /// let (old, new) = (Document::parse(&old)?, Document::parse(&new)?);
    ///
    /// let diff = Diff::new(&old, &new);
    /// let [Difference::Changed(change)] = diff.differences() else { panic!() };
    /// let [lost, gained] = change.changed_members(change.parameters().unwrap()[0]).unwrap();
    /// assert_eq!(lost, [(0, Value::Integer(4))]);
    /// assert_eq!(gained, [(2, Value::Integer(7))]);
    /// # Ok::<(), part21::Error>(())
    /// ```
    pub fn changed_members(
        &self,
        parameter: ParameterChange<'a>,
    ) -> Option<[Vec<(usize, Value<'a>)>; 2]> {
        let values = [parameter.before()?, parameter.after()?];
        members::changed(&self.comparison, values, parameter.nesting())
    }
}

impl fmt::Debug for Change<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Change").field(&self.before()).field(&self.after()).finish()
    }
}
