use super::Origin;
use crate::params;
use crate::syntax::OwnedValue;

pub(crate) const REQUIRED_HEADER_ENTITIES: [&str; 3] =
    ["FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"];

/// The HEADER section. What a file leaves out or gets wrong reads as empty.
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
    /// The header of a new file in this schema, stamped with the present time. Fix the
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
        /// What the file holds, in lines of free text.
        list description, set_description;
        /// The version and conformance class, such as `2;1`. Version 4 is edition 3.
        text implementation_level, set_implementation_level;
        /// The name of the exchange structure.
        text name, set_name;
        /// When it was made, in ISO 8601 if the exporter conforms.
        text time_stamp, set_time_stamp;
        /// Who made it.
        list authors, set_authors;
        /// The authors' organizations.
        list organizations, set_organizations;
        /// The software that wrote the file.
        text preprocessor_version, set_preprocessor_version;
        /// The system that the data comes from.
        text originating_system, set_originating_system;
        /// Who approved sending it.
        text authorization, set_authorization;
        /// The schema identifiers as written, perhaps with an object identifier in braces.
        list schemas, set_schemas;
    }

    /// The names in [`schemas`](Self::schemas), without their object identifiers. Blank ones
    /// are left out.
    pub fn schema_names(&self) -> impl Iterator<Item = &str> {
        self.schemas
            .iter()
            .map(|identifier| schema_name(identifier))
            .filter(|name| !name.is_empty())
    }

    /// The schema identifiers without those that are blank or repeated.
    pub(crate) fn distinct_schemas(&self) -> Vec<String> {
        let mut seen = foldhash::HashSet::default();
        let is_new =
            |it: &&String| !it.trim().is_empty() && seen.insert(it.trim().to_ascii_uppercase());
        self.schemas.iter().filter(is_new).cloned().collect()
    }

    /// The entities after the three required ones: optional, user-defined and unknown.
    pub fn other_entities(&self) -> &[HeaderEntity] {
        &self.other_entities
    }

    /// The entities after the three required ones, to change them.
    pub fn other_entities_mut(&mut self) -> &mut Vec<HeaderEntity> {
        &mut self.other_entities
    }

    pub(crate) fn schema_keys(&self) -> foldhash::HashSet<String> {
        self.schemas.iter().map(|identifier| schema_key(identifier)).collect()
    }

    pub(crate) fn declares_edition_3(&self) -> bool {
        is_of_edition_3(&self.implementation_level)
    }

    /// The three required entities, in a form that conforms.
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

fn schema_name(identifier: &str) -> &str {
    identifier.split('{').next().unwrap_or_default().trim()
}

/// An entity of the header, as a keyword and its parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct HeaderEntity {
    pub(crate) keyword: String,
    pub(crate) params: Vec<OwnedValue>,
}

impl HeaderEntity {
    /// A user-defined keyword starts with `!`.
    pub fn new(keyword: impl Into<String>, params: impl Into<Vec<OwnedValue>>) -> Self {
        Self { keyword: keyword.into(), params: params.into() }
    }

    /// The keyword.
    pub fn keyword(&self) -> &str {
        &self.keyword
    }

    /// The parameters.
    pub fn params(&self) -> &[OwnedValue] {
        &self.params
    }

    pub(crate) fn declares_edition_3(&self) -> bool {
        self.keyword == REQUIRED_HEADER_ENTITIES[0] && is_of_edition_3(self.text(1))
    }

    /// As `==`, but a NaN equals itself.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self == other
            || (self.keyword == other.keyword && format!("{self:?}") == format!("{other:?}"))
    }

    pub(super) fn optional_text(&self, index: usize) -> Option<&str> {
        self.params.get(index).and_then(first_text)
    }

    pub(super) fn text(&self, index: usize) -> &str {
        self.optional_text(index).unwrap_or_default()
    }

    /// The strings of a list, or a lone string where a list belongs.
    pub(super) fn texts(&self, index: usize) -> impl Iterator<Item = &str> {
        let members = self.params.get(index).map(|value| match value {
            OwnedValue::List(members) => members.as_slice(),
            lone => std::slice::from_ref(lone),
        });
        members.unwrap_or_default().iter().filter_map(first_text)
    }
}

/// A string, or the first one of a list where a string belongs.
fn first_text(value: &OwnedValue) -> Option<&str> {
    match value {
        OwnedValue::List(members) => members.iter().find_map(first_text),
        OwnedValue::Typed(_, inner) => first_text(inner),
        other => other.as_str(),
    }
}
