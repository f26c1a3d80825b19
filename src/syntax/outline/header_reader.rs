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

#[derive(Clone, Debug, Default)]
pub(crate) struct HeaderReader {
    seen: [bool; 3],
    seen_other: bool,
}

impl HeaderReader {
    /// Adds `entity` to `header`, and returns its first fault.
    pub(crate) fn add(&mut self, header: &mut Header, entity: HeaderEntity) -> Option<String> {
        let (keyword, fault) = (entity.keyword(), entity.fault());
        let Some(rank) = REQUIRED_HEADER_ENTITIES.iter().position(|&name| name == keyword) else {
            self.seen_other = true;
            header.other_entities_mut().push(entity);
            return fault;
        };
        if std::mem::replace(&mut self.seen[rank], true) {
            let fault = format!("{keyword} occurs again; the first counts");
            header.other_entities_mut().push(entity);
            return Some(fault);
        }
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
        let is_late = self.seen_other || self.seen[rank + 1..].contains(&true);
        let order = REQUIRED_HEADER_ENTITIES.join(", ");
        fault.or_else(|| {
            is_late.then(|| format!("the header should start with {order}, in that order"))
        })
    }

    /// The fault of a header that ends here.
    pub(crate) fn missing(&self) -> Option<String> {
        let pairs = REQUIRED_HEADER_ENTITIES.into_iter().zip(self.seen);
        let missing: Vec<_> = pairs.filter(|(_, seen)| !seen).map(|(name, _)| name).collect();
        (!missing.is_empty()).then(|| format!("the header lacks {}", missing.join(" and ")))
    }
}

impl DataSection {
    /// The section that `DATA` opens with these parameters, and whether they are well formed.
    pub(crate) fn from_params(index: usize, params: Option<Vec<OwnedValue>>) -> (Self, bool) {
        let Some(params) = params else { return (Self { index, ..Self::default() }, true) };
        let is_well_formed = matches!(&*params, [OwnedValue::String(_), OwnedValue::List(schemas)]
            if matches!(**schemas, [OwnedValue::String(_)]));
        let entity = HeaderEntity::new("", params);
        let [name, schema] = [0, 1].map(|at| entity.optional_text(at).map(str::to_owned));
        (Self { index, name, schema }, is_well_formed)
    }
}
