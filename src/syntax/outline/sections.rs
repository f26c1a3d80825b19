//! The entries of the ANCHOR and REFERENCE sections, and the openings of DATA sections.

use std::fmt;

use crate::diagnostic::Id;
use crate::syntax::OwnedValue;

/// The opening of a DATA section, such as `DATA('tools',('WORKSHOP'));`. The only section of a
/// file usually has neither a name nor a schema.
///
/// ```
/// let doc = part21::Document::parse("ISO-10303-21; HEADER; FILE_SCHEMA(('WORKSHOP')); ENDSEC;
///     DATA('tools',('WORKSHOP')); #1=HAMMER(); ENDSEC; END-ISO-10303-21;")?;
/// let section = doc.instance(1)?.record().section();
/// assert_eq!((section.name(), section.schema()), (Some("tools"), Some("WORKSHOP")));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DataSection {
    pub(crate) index: usize,
    pub(crate) name: Option<String>,
    pub(crate) schema: Option<String>,
}

impl DataSection {
    /// Returns the section's position among the DATA sections of the file, counted from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Returns the name that sets this section apart from the others, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Returns the schema of the section's instances, if the section names one.
    pub fn schema(&self) -> Option<&str> {
        self.schema.as_deref()
    }
}

/// A name by which other files can refer to something in this one: `<nut>=#58{grade:'A2'};`.
///
/// ```
/// use part21::syntax::{Anchor, Outline};
/// use part21::{Header, Id, Writer, params};
///
/// let mut outline = Outline::new(Header::new("WORKSHOP"));
/// outline.anchors_mut().push(Anchor::new("nut", Id::new(58)).with_tag("grade", "A2"));
///
/// let mut text = Vec::new();
/// let mut writer = Writer::new(&mut text, outline)?;
/// writer.instance(58, "NUT", params!["M4"])?;
/// writer.finish()?;
/// assert!(String::from_utf8_lossy(&text).contains("<nut>=#58{grade:'A2'};"));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Anchor {
    pub(crate) name: String,
    pub(crate) item: OwnedValue,
    pub(crate) tags: Vec<(String, OwnedValue)>,
}

impl Anchor {
    /// Creates an anchor for `item`, without tags. `name` is a URI fragment, without its `#`.
    pub fn new(name: impl Into<String>, item: impl Into<OwnedValue>) -> Self {
        Self { name: name.into(), item: item.into(), tags: Vec::new() }
    }

    /// Adds a tag, which is a named value that says more about the anchor.
    #[must_use]
    pub fn with_tag(mut self, name: impl Into<String>, item: impl Into<OwnedValue>) -> Self {
        self.tags.push((name.into(), item.into()));
        self
    }

    /// Returns the anchor's name, without its angle brackets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the value that the anchor names, which is usually a reference to an instance.
    pub fn item(&self) -> &OwnedValue {
        &self.item
    }

    /// Returns the name and the value of each tag, in the order written.
    pub fn tags(&self) -> &[(String, OwnedValue)] {
        &self.tags
    }

    /// The values of the tags, and then the anchor's own item.
    pub(crate) fn items(&self) -> impl Iterator<Item = &OwnedValue> {
        self.tags.iter().map(|(_, item)| item).chain([&self.item])
    }

    /// The ids that the item and the tags refer to.
    pub(crate) fn references(&self) -> Vec<Id> {
        OwnedValue::references_in(self.items())
    }

    /// Why the name does not conform, if it does not, in words that go on from "the name".
    pub(crate) fn name_fault(&self) -> Option<&'static str> {
        match self.name.as_bytes() {
            [] => Some("is empty"),
            name if name.contains(&b'#') => Some("holds a `#`"),
            name if name.iter().all(u8::is_ascii_digit) => Some("is only digits"),
            _ => None,
        }
    }
}

/// The name that an entry of the REFERENCE section defines for use in its own file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExternalName {
    /// An id such as `#70`, which stands for an instance in another file.
    Entity(Id),
    /// A name such as `@9`, which stands for a value in another file.
    Value(u64),
}

impl ExternalName {
    /// The number without its prefix. No file may define both `#9` and `@9`.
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

/// An entry of the REFERENCE section, which names something in another file:
/// `#70=<lib.stp#nut>;`.
///
/// ```
/// use part21::syntax::ExternalName;
/// use part21::{Document, Id};
///
/// let doc = Document::parse("ISO-10303-21; HEADER; ENDSEC;
///     REFERENCE; #70=<lib.stp#nut>; ENDSEC; DATA; #1=JOINT(#70); ENDSEC; END-ISO-10303-21;")?;
/// let nut = &doc.outline().references()[0];
/// assert_eq!((nut.name(), nut.uri()), (ExternalName::Entity(Id::new(70)), "lib.stp#nut"));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalReference {
    pub(crate) name: ExternalName,
    pub(crate) uri: String,
}

impl ExternalReference {
    /// Creates an entry that makes `name` stand for whatever `uri` points at.
    pub fn new(name: ExternalName, uri: impl Into<String>) -> Self {
        Self { name, uri: uri.into() }
    }

    /// Returns the name by which this file's instances refer to the target.
    pub fn name(&self) -> ExternalName {
        self.name
    }

    /// Returns the URI of the target, without its angle brackets.
    pub fn uri(&self) -> &str {
        &self.uri
    }

    /// The instance of the same file that a URI such as `<#20>` names.
    pub(crate) fn own_instance(&self) -> Option<Id> {
        id_in_fragment(self.uri.strip_prefix('#')?)
    }
}

/// The id that a URI fragment such as `20` stands for, if it is only digits.
pub(super) fn id_in_fragment(fragment: &str) -> Option<Id> {
    if fragment.bytes().all(|byte| byte.is_ascii_digit()) { fragment.parse().ok() } else { None }
}
