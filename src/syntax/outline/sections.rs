use std::fmt;

use crate::diagnostic::Id;
use crate::syntax::OwnedValue;

/// The opening of a DATA section. A sole section usually has neither name nor schema.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DataSection {
    pub(crate) index: usize,
    pub(crate) name: Option<String>,
    pub(crate) schema: Option<String>,
}

impl DataSection {
    /// Its place among the DATA sections of the file, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The name that sets it apart from the others.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The schema of its instances.
    pub fn schema(&self) -> Option<&str> {
        self.schema.as_deref()
    }
}

/// A name by which other files can refer to something in this one: `<nut>=#58{grade:'A2'};`.
#[derive(Clone, Debug, PartialEq)]
pub struct Anchor {
    pub(crate) name: String,
    pub(crate) item: OwnedValue,
    pub(crate) tags: Vec<(String, OwnedValue)>,
}

impl Anchor {
    /// An anchor without tags. `name` is a URI fragment.
    pub fn new(name: impl Into<String>, item: impl Into<OwnedValue>) -> Self {
        Self { name: name.into(), item: item.into(), tags: Vec::new() }
    }

    /// Adds a tag.
    #[must_use]
    pub fn with_tag(mut self, name: impl Into<String>, item: impl Into<OwnedValue>) -> Self {
        self.tags.push((name.into(), item.into()));
        self
    }

    /// The name, without its brackets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it names.
    pub fn item(&self) -> &OwnedValue {
        &self.item
    }

    /// The name and item of each tag.
    pub fn tags(&self) -> &[(String, OwnedValue)] {
        &self.tags
    }

    /// The instances that its item and tags refer to.
    pub(crate) fn references(&self) -> Vec<Id> {
        OwnedValue::references_in(self.tags.iter().map(|(_, item)| item).chain([&self.item]))
    }
}

/// What an entry of the REFERENCE section defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExternalName {
    /// `#70`
    Entity(Id),
    /// `@9`
    Value(u64),
}

impl ExternalName {
    /// Both kinds draw on one pool of numbers.
    pub(crate) fn number(self) -> u64 {
        match self {
            Self::Entity(id) => id.get(),
            Self::Value(number) => number,
        }
    }
}

impl fmt::Display for ExternalName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Entity(id) => id.fmt(f),
            Self::Value(number) => write!(f, "@{number}"),
        }
    }
}

/// A name for something in another file: `#70=<lib.stp#nut>;`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalReference {
    pub(crate) name: ExternalName,
    uri: String,
}

impl ExternalReference {
    /// Binds `name` to `uri`.
    pub fn new(name: ExternalName, uri: impl Into<String>) -> Self {
        Self { name, uri: uri.into() }
    }

    /// The name that this file uses.
    pub fn name(&self) -> ExternalName {
        self.name
    }

    /// The URI, without its brackets.
    pub fn uri(&self) -> &str {
        &self.uri
    }
}
