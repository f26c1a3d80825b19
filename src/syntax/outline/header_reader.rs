//! Fills a [`Header`] from entities, and says what is wrong with each.

use super::{DataSection, Header, HeaderEntity, REQUIRED_HEADER_ENTITIES};
use crate::diagnostic::quoted;
use crate::syntax::OwnedValue;

#[derive(Clone, Copy)]
enum Shape {
    Text,
    TextOrUnset,
    Texts,
    TextsOrUnset,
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

    fn words(self) -> &'static str {
        match self {
            Self::Text => "a string",
            Self::TextOrUnset => "a string or `$`",
            Self::Texts => "a list of one or more strings",
            Self::TextsOrUnset => "a list of one or more strings, or `$`",
            Self::Files => "a list of (address, time stamp, digest)",
        }
    }
}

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

    /// If parameters are missing, a list where a string belongs shows that this string is one of
    /// them. The result has `$` in its place, so that the later ones keep their meaning.
    fn aligned(&self) -> Self {
        let (attributes, mut params) =
            (attributes(self.keyword()).unwrap_or_default(), self.params().to_vec());
        let last_list = attributes.iter().rposition(|(_, shape)| matches!(shape, Shape::Texts));
        for (index, (_, shape)) in attributes.iter().enumerate().take(last_list.unwrap_or(0)) {
            let is_early =
                matches!((shape, params.get(index)), (Shape::Text, Some(OwnedValue::List(_))));
            if is_early && params.len() < attributes.len() {
                params.insert(index, OwnedValue::Unset);
            }
        }
        Self::new(self.keyword(), params)
    }

    /// How many values it holds at any depth, without blank strings, `$` and `*`.
    fn filled_values(&self) -> usize {
        let mut count = 0;
        for param in self.params() {
            param.walk(&mut |value| {
                count += usize::from(match value {
                    OwnedValue::String(text) => !text.trim().is_empty(),
                    OwnedValue::Unset | OwnedValue::Derived => false,
                    OwnedValue::List(_) | OwnedValue::Typed(..) => false,
                    _ => true,
                });
            });
        }
        count
    }

    /// What keeps this entity from conforming, wherever it stands.
    pub(crate) fn fault(&self) -> Option<String> {
        let keyword = self.keyword();
        let Some(attributes) = attributes(keyword) else {
            let fault = || format!("{} is no header entity of the standard", quoted(keyword));
            return (!keyword.starts_with('!')).then(fault);
        };
        let (found, wanted) = (self.params().len(), attributes.len());
        if found != wanted {
            return Some(format!("{keyword} has {found} parameters, but should have {wanted}"));
        }
        let mut pairs = attributes.iter().zip(self.params());
        let ((name, shape), _) = pairs.find(|((_, shape), value)| !shape.fits(value))?;
        Some(format!("the {name} of {keyword} should be {}", shape.words()))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Seen {
    #[default]
    No,
    /// Only what could be saved of unreadable text, which gives way to a sound entity.
    Salvaged,
    Yes,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct HeaderReader {
    required: [Seen; 3],
    seen_other: bool,
}

/// How a header entity, or the parameters of a DATA section, went into the outline.
#[derive(Default)]
pub(crate) struct Filed {
    /// The first thing that does not conform.
    pub(crate) fault: Option<String>,
    /// Whether the outline has no place for some value.
    pub(crate) has_surplus: bool,
}

impl HeaderReader {
    pub(crate) fn add(&mut self, header: &mut Header, entity: HeaderEntity) -> Filed {
        let (keyword, fault) = (entity.keyword(), entity.fault());
        let Some(rank) = rank(keyword) else {
            self.seen_other = true;
            header.other_entities_mut().push(entity);
            return Filed { fault, has_surplus: false };
        };
        let before = std::mem::replace(&mut self.required[rank], Seen::Yes);
        if before == Seen::Yes {
            let fault = format!("{keyword} occurs again; the first counts");
            header.other_entities_mut().push(entity);
            return Filed { fault: Some(fault), has_surplus: false };
        }
        let has_surplus = !fill(header, rank, &entity) || before == Seen::Salvaged;
        let is_late = self.seen_other || self.required[rank + 1..].iter().any(|&it| it != Seen::No);
        let order = REQUIRED_HEADER_ENTITIES.join(", ");
        let fault =
            fault.or_else(|| schemas_fault(header).filter(|_| keyword == "FILE_SCHEMA")).or_else(
                || is_late.then(|| format!("the header should start with {order}, in that order")),
            );
        Filed { fault, has_surplus }
    }

    /// Takes what was saved of an unreadable entity, unless the header has one of its kind.
    /// Returns whether all its values found a place.
    pub(crate) fn add_salvaged(&mut self, header: &mut Header, entity: &HeaderEntity) -> bool {
        let Some(rank) = rank(entity.keyword()).filter(|&rank| self.required[rank] == Seen::No)
        else {
            return false;
        };
        self.required[rank] = Seen::Salvaged;
        fill(header, rank, entity)
    }

    /// The fault of a header that ends here.
    pub(crate) fn missing(&self) -> Option<String> {
        let pairs = REQUIRED_HEADER_ENTITIES.into_iter().zip(self.required);
        let missing: Vec<_> =
            pairs.filter(|&(_, seen)| seen == Seen::No).map(|(name, _)| name).collect();
        (!missing.is_empty()).then(|| format!("the header lacks {}", missing.join(" and ")))
    }
}

fn rank(keyword: &str) -> Option<usize> {
    REQUIRED_HEADER_ENTITIES.iter().position(|&name| name == keyword)
}

/// Sets the fields of the required entity with this rank. Returns whether they hold all its values.
fn fill(header: &mut Header, rank: usize, entity: &HeaderEntity) -> bool {
    let aligned = entity.fault().map(|_| entity.aligned());
    let entity = aligned.as_ref().unwrap_or(entity);
    match rank {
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
    let kept = || match rank {
        0 | 1 => header.required_entities()[rank].filled_values(),
        _ => header.schemas().iter().filter(|name| !name.trim().is_empty()).count(),
    };
    aligned.is_none() || kept() == entity.filled_values()
}

fn schemas_fault(header: &Header) -> Option<String> {
    let has_blank = header.schemas().iter().any(|name| name.trim().is_empty());
    let kind = if has_blank { "blank" } else { "repeated" };
    (header.distinct_schemas().len() < header.schemas().len())
        .then(|| format!("FILE_SCHEMA lists a {kind} name"))
}

impl DataSection {
    /// The section that `DATA` opens with these parameters.
    pub(crate) fn from_params(index: usize, params: Option<Vec<OwnedValue>>) -> (Self, Filed) {
        const FORM: &str =
            "DATA takes a name and a list of one schema, as in `DATA('tools',('WORKSHOP'));`";
        let Some(params) = params else {
            return (Self { index, ..Self::default() }, Filed::default());
        };
        let is_well_formed = matches!(&*params, [OwnedValue::String(_), OwnedValue::List(schemas)]
            if matches!(**schemas, [OwnedValue::String(_)]));
        let entity = HeaderEntity::new("", params);
        let [name, schema] = [0, 1].map(|at| entity.optional_text(at).map(str::to_owned));
        let kept = name.iter().chain(&schema).filter(|text| !text.trim().is_empty()).count();
        let filed = Filed {
            fault: (!is_well_formed).then(|| FORM.to_owned()),
            has_surplus: kept < entity.filled_values(),
        };
        (Self { index, name, schema }, filed)
    }
}
