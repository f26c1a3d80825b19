//! The implementation level that a header declares.

use super::{Anchor, ExternalName, ExternalReference, Header, HeaderEntity, Outline};
use crate::syntax::OwnedValue;

/// An implementation level, which limits what a file may use. Each allows all that those before it
/// do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// `2;1`
    #[default]
    Edition1,
    /// `3;1` adds named DATA sections and the optional header entities.
    Edition2,
    /// `4;1` adds raw UTF-8, anchors and signatures.
    Edition3,
    /// `4;2` adds references to instances in other files.
    ExternalEntities,
    /// `4;3` adds value names such as `@1`, and constants.
    NamedValues,
}

impl Level {
    /// The level that a header declares with this text, if the standard defines it.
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

    /// The text with which a header declares this level.
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Edition1 => "2;1",
            Self::Edition2 => "3;1",
            Self::Edition3 => "4;1",
            Self::ExternalEntities => "4;2",
            Self::NamedValues => "4;3",
        }
    }

    /// The level that a header allows. Many exporters declare one that does not exist, such as
    /// `1`. That allows all of edition 3 if it starts with 4 or more, and else all of edition 2.
    pub(crate) fn allowed_by(header: &Header) -> Self {
        let by_edition =
            if header.declares_edition_3() { Self::NamedValues } else { Self::Edition2 };
        Self::parse(header.implementation_level()).unwrap_or(by_edition)
    }

    /// The lowest level that allows everything in `outline`.
    pub(crate) fn needed_by(outline: &Outline) -> Self {
        let has_names = outline.data_sections().iter().any(|section| section.name().is_some());
        let of_sections = if has_names { Self::Edition2 } else { Self::Edition1 };
        let of_header = outline.header().other_entities().iter().map(Self::of_header_entity);
        let of_anchors = outline.anchors().iter().map(Self::of_anchor);
        let of_references = outline.references().iter().map(Self::of_reference);
        of_header.chain(of_anchors).chain(of_references).fold(of_sections, Self::max)
    }

    /// The lowest level that allows this header entity.
    pub(crate) fn of_header_entity(entity: &HeaderEntity) -> Self {
        let own = match entity.keyword() {
            "SCHEMA_POPULATION" => Self::Edition3,
            "FILE_POPULATION" | "SECTION_LANGUAGE" | "SECTION_CONTEXT" => Self::Edition2,
            _ => Self::Edition1,
        };
        own.max(Self::of_values(entity.params()))
    }

    /// The lowest level that allows this anchor.
    pub(crate) fn of_anchor(anchor: &Anchor) -> Self {
        Self::Edition3.max(Self::of_values(anchor.items()))
    }

    /// The lowest level that allows this entry of the REFERENCE section.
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

    /// What a header that needs this level should declare. `declared` stays if it is valid and
    /// high enough.
    pub(crate) fn declaration_in_place_of(self, declared: &str) -> &str {
        if Self::parse(declared).is_some_and(|level| level >= self) {
            declared
        } else {
            self.as_str()
        }
    }
}
