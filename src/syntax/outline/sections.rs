use std::borrow::Cow;
use std::fmt;

use foldhash::HashMap;

use super::Outline;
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

    /// Its item, and those of its tags.
    pub(crate) fn items(&self) -> impl Iterator<Item = &OwnedValue> {
        self.tags.iter().map(|(_, item)| item).chain([&self.item])
    }

    /// The instances that its item and tags refer to.
    pub(crate) fn references(&self) -> Vec<Id> {
        OwnedValue::references_in(self.items())
    }

    /// Why its name does not conform, if it does not.
    pub(crate) fn name_fault(&self) -> Option<&'static str> {
        match self.name.as_bytes() {
            [] => Some("is empty"),
            name if name.contains(&b'#') => Some("holds a `#`"),
            name if name.iter().all(u8::is_ascii_digit) => Some("is only digits"),
            _ => None,
        }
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
    pub(crate) uri: String,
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

    /// The instance of the same file that a URI such as `<#20>` names.
    pub(crate) fn own_instance(&self) -> Option<Id> {
        numbered(self.uri.strip_prefix('#')?)
    }
}

/// Resolves the URIs that are only a fragment, such as `<#nut>`, and so point into their own file.
pub(crate) struct OwnLinks<'a>(HashMap<Cow<'a, [u8]>, &'a Anchor>);

#[derive(Clone, Copy)]
pub(crate) enum OwnTarget<'a> {
    Anchor(&'a Anchor),
    Instance(Id),
}

impl<'a> OwnLinks<'a> {
    pub(crate) fn new(outline: &'a Outline) -> Self {
        Self(outline.anchors().iter().map(|anchor| (decoded(anchor.name()), anchor)).collect())
    }

    pub(crate) fn target(&self, uri: &str) -> Option<OwnTarget<'a>> {
        let fragment = uri.strip_prefix('#')?;
        let anchor = self.0.get(&*decoded(fragment)).map(|&anchor| OwnTarget::Anchor(anchor));
        anchor.or_else(|| numbered(fragment).map(OwnTarget::Instance))
    }
}

/// `%41` and `A` are the same in a URI.
fn decoded(fragment: &str) -> Cow<'_, [u8]> {
    percent_encoding::percent_decode_str(fragment).into()
}

fn numbered(fragment: &str) -> Option<Id> {
    fragment.parse().ok().filter(|_| fragment.bytes().all(|byte| byte.is_ascii_digit()))
}
