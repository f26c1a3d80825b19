//! Fills a [`Header`] from entities, and says what is wrong with each.

use super::{DataSection, Header, HeaderEntity, REQUIRED_HEADER_ENTITIES};
use crate::diagnostic::quoted;
use crate::syntax::OwnedValue;
use crate::syntax::spelling::is_user_defined;

/// The type that the standard gives a parameter of a header entity.
#[derive(Clone, Copy)]
enum Shape {
    Text,
    TextOrUnset,
    Texts,
    TextsOrUnset,
    /// The list of `SCHEMA_POPULATION`, with an address, a time stamp and a digest for each file.
    Files,
}

impl Shape {
    fn fits(self, value: &OwnedValue) -> bool {
        match (self, value) {
            (Self::Text | Self::TextOrUnset, OwnedValue::String(_))
            | (Self::TextOrUnset | Self::TextsOrUnset, OwnedValue::Unset) => true,
            (_, OwnedValue::List(members)) if members.is_empty() => false,
            (Self::Texts | Self::TextsOrUnset, OwnedValue::List(members)) => {
                members.iter().all(|member| Self::Text.fits(member))
            }
            (Self::Files, OwnedValue::List(files)) => files.iter().all(|file| {
                matches!(file.as_list(), Some([address, time, digest]) if Self::Text.fits(address)
                    && Self::TextOrUnset.fits(time)
                    && Self::TextOrUnset.fits(digest))
            }),
            _ => false,
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Text => "a string",
            Self::TextOrUnset => "a string or `$`",
            Self::Texts => "a list of one or more strings",
            Self::TextsOrUnset => "a list of one or more strings, or `$`",
            Self::Files => "a list of (address, time stamp, digest)",
        }
    }
}

/// The name and type of each parameter, if the standard has a header entity with this keyword.
fn attributes(keyword: &str) -> Option<&'static [(&'static str, Shape)]> {
    use Shape::{Files, Text, TextOrUnset, Texts, TextsOrUnset};
    Some(match keyword {
        "FILE_DESCRIPTION" => &[("description", Texts), ("implementation_level", Text)],
        "FILE_NAME" => &[
            ("name", Text),
            ("time_stamp", Text),
            ("author", Texts),
            ("organization", Texts),
            ("preprocessor_version", Text),
            ("originating_system", Text),
            ("authorization", Text),
        ],
        "FILE_SCHEMA" => &[("schema_identifiers", Texts)],
        "SCHEMA_POPULATION" => &[("external_file_identifications", Files)],
        "FILE_POPULATION" => &[
            ("governing_schema", Text),
            ("determination_method", Text),
            ("governed_sections", TextsOrUnset),
        ],
        "SECTION_LANGUAGE" => &[("section", TextOrUnset), ("default_language", Text)],
        "SECTION_CONTEXT" => &[("section", TextOrUnset), ("context_identifiers", Texts)],
        _ => return None,
    })
}

impl HeaderEntity {
    /// How many parameters the standard gives the entity with this keyword.
    pub(crate) fn parameter_count(keyword: &str) -> Option<usize> {
        attributes(keyword).map(<[_]>::len)
    }

    /// A copy with `$` for each string that was evidently left out, so that the later parameters
    /// keep their meaning. In an entity with too few parameters, a list where a string belongs is
    /// that evidence: `FILE_NAME('n',('author'),...)` lacks its time stamp.
    fn with_gaps_filled(&self) -> Self {
        let attributes = attributes(self.keyword()).unwrap_or_default();
        let mut params = self.params().to_vec();
        let last_list = attributes.iter().rposition(|(_, shape)| matches!(shape, Shape::Texts));
        for (index, (_, shape)) in attributes.iter().enumerate().take(last_list.unwrap_or(0)) {
            let is_list_too_early =
                matches!((shape, params.get(index)), (Shape::Text, Some(OwnedValue::List(_))));
            if is_list_too_early && params.len() < attributes.len() {
                params.insert(index, OwnedValue::Unset);
            }
        }
        Self::new(self.keyword(), params)
    }

    /// How many values the entity holds at any depth, other than blank strings, `$` and `*`. If
    /// the outline ends up with fewer, something has been lost.
    fn meaningful_values(&self) -> usize {
        let mut count = 0;
        for param in self.params() {
            param.walk(&mut |value| {
                let is_meaningful = match value {
                    OwnedValue::String(text) => !text.trim().is_empty(),
                    OwnedValue::Unset | OwnedValue::Derived => false,
                    OwnedValue::List(_) | OwnedValue::Typed(..) => false,
                    _ => true,
                };
                count += usize::from(is_meaningful);
            });
        }
        count
    }

    /// Says what is wrong with the entity's keyword or parameters, if anything is.
    pub(crate) fn fault(&self) -> Option<String> {
        let keyword = self.keyword();
        let Some(attributes) = attributes(keyword) else {
            if is_user_defined(keyword) {
                return None;
            }
            return Some(format!("{} is no header entity of the standard", quoted(keyword)));
        };
        let found = self.params().len();
        let wanted = attributes.len();
        if found != wanted {
            return Some(format!("{keyword} has {found} parameters, but should have {wanted}"));
        }
        let mut pairs = attributes.iter().zip(self.params());
        let ((name, shape), _) = pairs.find(|((_, shape), value)| !shape.fits(value))?;
        Some(format!("the {name} of {keyword} should be {}", shape.description()))
    }
}

/// Whether one of the required entities has been read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Seen {
    #[default]
    No,
    /// Only in text that cannot be read, of which some values were saved. A sound entity that
    /// comes later replaces those.
    Salvaged,
    Yes,
}

/// Takes the entities of a header one by one, and checks their order and number.
#[derive(Clone, Debug, Default)]
pub(crate) struct HeaderReader {
    /// One entry for each of [`REQUIRED_HEADER_ENTITIES`].
    required: [Seen; 3],
    /// Whether any other entity has been read, after which a required one is out of order.
    seen_other: bool,
}

/// The outcome of putting a header entity, or the parameters of a DATA section, into the outline.
#[derive(Default)]
pub(crate) struct Outcome {
    /// The message about the first thing that does not conform.
    pub(crate) fault: Option<String>,
    /// Whether the outline has no place for some value.
    pub(crate) loses_values: bool,
}

impl HeaderReader {
    /// Puts `entity` into `header`. A required entity that is repeated joins the other entities.
    pub(crate) fn add(&mut self, header: &mut Header, entity: HeaderEntity) -> Outcome {
        let keyword = entity.keyword();
        let mut fault = entity.fault();
        let Some(position) = required_position(keyword) else {
            self.seen_other = true;
            header.other_entities_mut().push(entity);
            return Outcome { fault, loses_values: false };
        };
        let before = std::mem::replace(&mut self.required[position], Seen::Yes);
        if before == Seen::Yes {
            let fault = format!("{keyword} occurs again; the first counts");
            header.other_entities_mut().push(entity);
            return Outcome { fault: Some(fault), loses_values: false };
        }
        let holds_all = set_fields(header, position, &entity);
        let loses_values = !holds_all || before == Seen::Salvaged;
        if fault.is_none() && keyword == "FILE_SCHEMA" {
            fault = schemas_fault(header);
        }
        let is_late =
            self.seen_other || self.required[position + 1..].iter().any(|&later| later != Seen::No);
        if fault.is_none() && is_late {
            let order = REQUIRED_HEADER_ENTITIES.join(", ");
            fault = Some(format!("the header should start with {order}, in that order"));
        }
        Outcome { fault, loses_values }
    }

    /// Takes what was saved of an unreadable entity, unless the header has one of its kind.
    /// Returns whether all its values found a place.
    pub(crate) fn add_salvaged(&mut self, header: &mut Header, entity: &HeaderEntity) -> bool {
        let Some(position) = required_position(entity.keyword())
            .filter(|&position| self.required[position] == Seen::No)
        else {
            return false;
        };
        self.required[position] = Seen::Salvaged;
        set_fields(header, position, entity)
    }

    /// The message about the required entities that have not been read, for the end of the header.
    pub(crate) fn missing(&self) -> Option<String> {
        let pairs = REQUIRED_HEADER_ENTITIES.into_iter().zip(self.required);
        let missing: Vec<_> =
            pairs.filter(|&(_, seen)| seen == Seen::No).map(|(name, _)| name).collect();
        (!missing.is_empty()).then(|| format!("the header lacks {}", missing.join(" and ")))
    }
}

/// The position of `keyword` among the required entities, if it is one of them.
fn required_position(keyword: &str) -> Option<usize> {
    REQUIRED_HEADER_ENTITIES.iter().position(|&name| name == keyword)
}

/// Sets the fields that belong to the required entity at this position. Returns whether they hold
/// all its values.
fn set_fields(header: &mut Header, position: usize, entity: &HeaderEntity) -> bool {
    let conforms = entity.fault().is_none();
    let entity = if conforms { entity } else { &entity.with_gaps_filled() };
    match position {
        0 => header.set_description(entity.texts(0)).set_implementation_level(entity.text(1)),
        1 => header
            .set_name(entity.text(0))
            .set_time_stamp(entity.text(1))
            .set_authors(entity.texts(2))
            .set_organizations(entity.texts(3))
            .set_preprocessor_version(entity.text(4))
            .set_originating_system(entity.text(5))
            .set_authorization(entity.text(6)),
        _ => header.set_schemas((0..entity.params().len()).flat_map(|at| entity.texts(at))),
    };
    if conforms {
        return true;
    }
    let kept = match position {
        0 | 1 => header.required_entities()[position].meaningful_values(),
        _ => header.schemas().iter().filter(|name| !name.trim().is_empty()).count(),
    };
    kept == entity.meaningful_values()
}

/// The message about a blank or repeated schema name, if there is one.
fn schemas_fault(header: &Header) -> Option<String> {
    let has_blank = header.schemas().iter().any(|name| name.trim().is_empty());
    let kind = if has_blank { "blank" } else { "repeated" };
    (header.distinct_schemas().len() < header.schemas().len())
        .then(|| format!("FILE_SCHEMA lists a {kind} name"))
}

impl DataSection {
    /// The section with this index that `DATA` opens. `params` is `None` for a bare `DATA;`.
    pub(crate) fn from_params(index: usize, params: Option<Vec<OwnedValue>>) -> (Self, Outcome) {
        const FORM: &str =
            "DATA takes a name and a list of one schema, as in `DATA('tools',('WORKSHOP'));`";
        let Some(params) = params else {
            return (Self { index, ..Self::default() }, Outcome::default());
        };
        let is_well_formed = matches!(&*params, [OwnedValue::String(_), OwnedValue::List(schemas)]
            if matches!(**schemas, [OwnedValue::String(_)]));
        // Ill-formed parameters are read as leniently as those of a header entity.
        let entity = HeaderEntity::new("", params);
        let name = entity.optional_text(0).map(str::to_owned);
        let schema = entity.optional_text(1).map(str::to_owned);
        let kept = name.iter().chain(&schema).filter(|text| !text.trim().is_empty()).count();
        let outcome = Outcome {
            fault: (!is_well_formed).then(|| FORM.to_owned()),
            loses_values: kept < entity.meaningful_values(),
        };
        (Self { index, name, schema }, outcome)
    }
}
