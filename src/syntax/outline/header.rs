//! The HEADER section and its entities.

use super::Origin;
use crate::params;
use crate::syntax::OwnedValue;

/// The keywords of the entities that every header must start with, in their order.
pub(crate) const REQUIRED_HEADER_ENTITIES: [&str; 3] =
    ["FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"];

/// The HEADER section, which names the file's schemas and says who made it, when and with what.
///
/// A value that a file leaves out or gets wrong reads as empty.
///
/// ```
/// let doc = part21::Document::open("tests/data/hinge.stp")?;
/// assert!(doc.header().schema_names().eq(["AUTOMOTIVE_DESIGN"]));
/// # Ok::<(), part21::Error>(())
/// ```
///
/// The setters can be chained to make the header of a new file:
///
/// ```
/// let mut header = part21::Header::new("AUTOMOTIVE_DESIGN");
/// header.set_name("hinge.stp").set_time_stamp("2031-04-09T08:15:00Z").set_authors(["Workshop"]);
/// assert_eq!(header.schemas(), ["AUTOMOTIVE_DESIGN"]);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    description: Vec<String>,
    implementation_level: String,
    name: String,
    time_stamp: String,
    authors: Vec<String>,
    organizations: Vec<String>,
    preprocessor_version: String,
    originating_system: String,
    authorization: String,
    schemas: Vec<String>,
    other_entities: Vec<HeaderEntity>,
    pub(crate) origin: Origin,
}

/// Defines a getter and a setter for each field, which is either one `text` or a `list` of them.
macro_rules! accessors {
    ($($(#[$doc:meta])+ $kind:ident $field:ident, $setter:ident;)+) => {$(
        accessors!(@$kind $(#[$doc])+ $field, $setter);
    )+};
    (@text $(#[$doc:meta])+ $field:ident, $setter:ident) => {
        $(#[$doc])+
        pub fn $field(&self) -> &str {
            &self.$field
        }

        #[doc = concat!("Changes the [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        pub fn $setter(&mut self, text: impl Into<String>) -> &mut Self {
            self.$field = text.into();
            self
        }
    };
    (@list $(#[$doc:meta])+ $field:ident, $setter:ident) => {
        $(#[$doc])+
        pub fn $field(&self) -> &[String] {
            &self.$field
        }

        #[doc = concat!("Changes the [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        pub fn $setter(&mut self, texts: impl IntoIterator<Item = impl Into<String>>) -> &mut Self {
            self.$field = texts.into_iter().map(Into::into).collect();
            self
        }
    };
}

impl Header {
    /// Creates the header of a new file in this schema, stamped with the present time. Set the
    /// [time stamp](Self::set_time_stamp) to make the output reproducible.
    pub fn new(schema: impl Into<String>) -> Self {
        Self {
            implementation_level: "2;1".to_owned(),
            time_stamp: format!("{:.0}", jiff::Timestamp::now()),
            preprocessor_version: concat!("part21 ", env!("CARGO_PKG_VERSION")).to_owned(),
            schemas: vec![schema.into()],
            ..Self::default()
        }
    }

    accessors! {
        /// Returns the description of the file's contents, in lines of free text.
        list description, set_description;
        /// Returns the implementation level, such as `2;1`: the version of the standard and the
        /// conformance class. Version 4 is edition 3.
        text implementation_level, set_implementation_level;
        /// Returns the name that the file gives itself, which is often its original path.
        text name, set_name;
        /// Returns the time at which the file was made, in ISO 8601 if the exporter conforms.
        text time_stamp, set_time_stamp;
        /// Returns the names of the people who made the file.
        list authors, set_authors;
        /// Returns the organizations that the authors belong to.
        list organizations, set_organizations;
        /// Returns the name and version of the software that wrote the file.
        text preprocessor_version, set_preprocessor_version;
        /// Returns the name of the system that the data comes from, such as a CAD program.
        text originating_system, set_originating_system;
        /// Returns the name of the person who approved sending the file.
        text authorization, set_authorization;
        /// Returns the file's schemas as written, each perhaps with an object identifier in braces.
        list schemas, set_schemas;
    }

    /// Returns the names in [`schemas`](Self::schemas), without their object identifiers. Blank
    /// names are left out.
    pub fn schema_names(&self) -> impl Iterator<Item = &str> {
        self.schemas
            .iter()
            .map(|identifier| schema_name(identifier))
            .filter(|name| !name.is_empty())
    }

    /// The schema identifiers without those that are blank or repeated.
    pub(crate) fn distinct_schemas(&self) -> Vec<String> {
        let mut seen = foldhash::HashSet::default();
        let is_new = |identifier: &&String| {
            let identifier = identifier.trim();
            !identifier.is_empty() && seen.insert(identifier.to_ascii_uppercase())
        };
        self.schemas.iter().filter(is_new).cloned().collect()
    }

    /// Returns the optional, user-defined and unknown entities, which follow `FILE_DESCRIPTION`,
    /// `FILE_NAME` and `FILE_SCHEMA`.
    pub fn other_entities(&self) -> &[HeaderEntity] {
        &self.other_entities
    }

    /// Returns the [other entities](Self::other_entities) for changing.
    pub fn other_entities_mut(&mut self) -> &mut Vec<HeaderEntity> {
        &mut self.other_entities
    }

    /// The [`schema_key`] of each schema, to look up the schema of a DATA section in.
    pub(crate) fn schema_keys(&self) -> foldhash::HashSet<String> {
        self.schemas.iter().map(|identifier| schema_key(identifier)).collect()
    }

    /// Whether the implementation level is one of edition 3, whose strings may be UTF-8.
    pub(crate) fn declares_edition_3(&self) -> bool {
        is_of_edition_3(&self.implementation_level)
    }

    /// The three required entities, in a form that conforms: an empty list gets one blank string.
    pub(crate) fn required_entities(&self) -> [HeaderEntity; 3] {
        let list = |texts: &[String]| match texts {
            [] => OwnedValue::from([""]),
            texts => texts.into(),
        };
        let [description, name, schema] = REQUIRED_HEADER_ENTITIES;
        let name_params = params![
            &self.name,
            &self.time_stamp,
            list(&self.authors),
            list(&self.organizations),
            &self.preprocessor_version,
            &self.originating_system,
            &self.authorization,
        ];
        [
            HeaderEntity::new(
                description,
                params![list(&self.description), &self.implementation_level],
            ),
            HeaderEntity::new(name, name_params),
            HeaderEntity::new(schema, params![list(&self.distinct_schemas())]),
        ]
    }
}

fn is_of_edition_3(level: &str) -> bool {
    let version = level.split(';').next().unwrap_or_default();
    version.trim().parse().is_ok_and(|version: u32| version >= 4)
}

/// The name in a schema identifier, in the form in which two can be compared.
pub(crate) fn schema_key(identifier: &str) -> String {
    schema_name(identifier).to_ascii_uppercase()
}

/// The `AUTOMOTIVE_DESIGN` of `AUTOMOTIVE_DESIGN { 1 0 10303 214 }`.
fn schema_name(identifier: &str) -> &str {
    identifier.split('{').next().unwrap_or_default().trim()
}

/// An entity of the header, as a keyword and its parameters.
///
/// ```
/// use part21::syntax::HeaderEntity;
/// use part21::{Header, OwnedValue, params};
///
/// let mut header = Header::new("WORKSHOP");
/// let language = HeaderEntity::new("SECTION_LANGUAGE", params![OwnedValue::Unset, "ger"]);
/// header.other_entities_mut().push(language);
/// assert_eq!(header.section_languages().next().unwrap().default_language(), "ger");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct HeaderEntity {
    pub(crate) keyword: String,
    pub(crate) params: Vec<OwnedValue>,
}

impl HeaderEntity {
    /// Creates a header entity. The keyword of a user-defined one starts with `!`.
    pub fn new(keyword: impl Into<String>, params: impl Into<Vec<OwnedValue>>) -> Self {
        Self { keyword: keyword.into(), params: params.into() }
    }

    /// Returns the entity's keyword, with its `!` if it is user-defined.
    pub fn keyword(&self) -> &str {
        &self.keyword
    }

    /// Returns the entity's parameters, in order.
    pub fn params(&self) -> &[OwnedValue] {
        &self.params
    }

    /// Whether this is a `FILE_DESCRIPTION` whose implementation level is one of edition 3.
    pub(crate) fn declares_edition_3(&self) -> bool {
        self.keyword == "FILE_DESCRIPTION" && is_of_edition_3(self.text(1))
    }

    /// Compares as `==` does, except that a NaN equals itself.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self == other
            || (self.keyword == other.keyword && format!("{self:?}") == format!("{other:?}"))
    }

    /// The string in the parameter at `index`, if there is one.
    pub(super) fn optional_text(&self, index: usize) -> Option<&str> {
        self.params.get(index).and_then(first_text)
    }

    /// The string in the parameter at `index`, or an empty one.
    pub(super) fn text(&self, index: usize) -> &str {
        self.optional_text(index).unwrap_or_default()
    }

    /// The strings of the list at `index`. A lone string in its place counts as a list of one.
    pub(super) fn texts(&self, index: usize) -> impl Iterator<Item = &str> {
        let members = self.params.get(index).map(|value| match value {
            OwnedValue::List(members) => members.as_slice(),
            lone => std::slice::from_ref(lone),
        });
        members.unwrap_or_default().iter().filter_map(first_text)
    }
}

/// The string that `value` is. If a list stands where a string belongs, its first string counts.
fn first_text(value: &OwnedValue) -> Option<&str> {
    match value {
        OwnedValue::List(members) => members.iter().find_map(first_text),
        OwnedValue::Typed(_, inner) => first_text(inner),
        other => other.as_str(),
    }
}
