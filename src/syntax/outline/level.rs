//! The implementation level that a header declares.

use super::{Anchor, ExternalName, ExternalReference, Header, HeaderEntity, Outline};
use crate::syntax::OwnedValue;

/// Each level allows all that those before it do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    #[default]
    Edition1,
    /// Named DATA sections and the optional header entities.
    Edition2,
    /// Raw UTF-8, anchors and signatures.
    Edition3,
    /// References to entities in other files.
    ExternalEntities,
    /// `@1` and constants.
    NamedValues,
}

impl Level {
    pub(crate) fn parse(declared: &str) -> Option<Self> {
        Some(match declared {
            "2;1" | "2;2" => Self::Edition1,
            "3;1" | "3;2" => Self::Edition2,
            "4;1" => Self::Edition3,
            "4;2" => Self::ExternalEntities,
            "4;3" => Self::NamedValues,
            _ => return None,
        })
    }

    pub(crate) fn as_str(self) -> &'static str {
        ["2;1", "3;1", "4;1", "4;2", "4;3"][self as usize]
    }

    /// What a header allows. Many exporters declare a level that is none, such as `1`, which is
    /// taken to promise only its edition.
    pub(crate) fn allowed_by(header: &Header) -> Self {
        let by_edition =
            if header.declares_edition_3() { Self::NamedValues } else { Self::Edition2 };
        Self::parse(header.implementation_level()).unwrap_or(by_edition)
    }

    /// The lowest level that allows everything in `outline`.
    pub(crate) fn needed_by(outline: &Outline) -> Self {
        let has_names = outline.data_sections().iter().any(|section| section.name().is_some());
        let levels = outline.header().other_entities().iter().map(Self::of_header_entity);
        let levels = levels.chain(outline.anchors().iter().map(Self::of_anchor));
        let levels = levels.chain(outline.references().iter().map(Self::of_reference));
        levels.chain(has_names.then_some(Self::Edition2)).max().unwrap_or_default()
    }

    pub(crate) fn of_header_entity(entity: &HeaderEntity) -> Self {
        let own = match entity.keyword() {
            "SCHEMA_POPULATION" => Self::Edition3,
            "FILE_POPULATION" | "SECTION_LANGUAGE" | "SECTION_CONTEXT" => Self::Edition2,
            _ => Self::Edition1,
        };
        own.max(Self::of_values(entity.params()))
    }

    pub(crate) fn of_anchor(anchor: &Anchor) -> Self {
        Self::Edition3.max(Self::of_values(anchor.items()))
    }

    pub(crate) fn of_reference(reference: &ExternalReference) -> Self {
        match reference.name() {
            ExternalName::Entity(_) => Self::ExternalEntities,
            ExternalName::Value(_) => Self::NamedValues,
        }
    }

    fn of_values<'a>(values: impl IntoIterator<Item = &'a OwnedValue>) -> Self {
        let mut level = Self::Edition1;
        for value in values {
            value.walk(&mut |value| {
                if matches!(value, OwnedValue::ValueReference(_) | OwnedValue::Constant(_)) {
                    level = Self::NamedValues;
                }
            });
        }
        level
    }

    /// What to declare: `declared` if that is valid and allows this level, or else this level.
    pub(crate) fn declaration_in_place_of(self, declared: &str) -> &str {
        if Self::parse(declared).is_some_and(|level| level >= self) {
            declared
        } else {
            self.as_str()
        }
    }
}
