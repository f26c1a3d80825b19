//! The implementation level that a header declares.

use crate::syntax::{ExternalName, Outline, OwnedValue};

/// Each level allows all that those before it do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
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
    pub(super) fn parse(declared: &str) -> Option<Self> {
        Some(match declared {
            "2;1" | "2;2" => Self::Edition1,
            "3;1" | "3;2" => Self::Edition2,
            "4;1" => Self::Edition3,
            "4;2" => Self::ExternalEntities,
            "4;3" => Self::NamedValues,
            _ => return None,
        })
    }

    pub(super) fn as_str(self) -> &'static str {
        ["2;1", "3;1", "4;1", "4;2", "4;3"][self as usize]
    }

    /// The lowest level that allows everything in `outline`.
    pub(super) fn needed_by(outline: &Outline) -> Self {
        let mut level = Self::Edition1;
        let mut need = |is_needed: bool, needed: Self| {
            if is_needed {
                level = level.max(needed);
            }
        };
        let mut values: Vec<&OwnedValue> = Vec::new();
        for entity in outline.header().other_entities() {
            need(entity.fault().is_none() && !entity.keyword().starts_with('!'), Self::Edition2);
            need(entity.keyword() == "SCHEMA_POPULATION", Self::Edition3);
            values.extend(entity.params());
        }
        need(
            outline.data_sections().iter().any(|section| section.name().is_some()),
            Self::Edition2,
        );
        need(!outline.anchors().is_empty(), Self::Edition3);
        for anchor in outline.anchors() {
            values.extend(anchor.tags().iter().map(|(_, item)| item).chain([anchor.item()]));
        }
        for reference in outline.references() {
            need(true, Self::ExternalEntities);
            need(matches!(reference.name(), ExternalName::Value(_)), Self::NamedValues);
        }
        for value in values {
            value.walk(&mut |value| {
                need(
                    matches!(value, OwnedValue::ValueReference(_) | OwnedValue::Constant(_)),
                    Self::NamedValues,
                );
            });
        }
        level
    }

    /// What to declare: `declared` if that is valid and allows this level, or else this level.
    pub(super) fn declare(self, declared: &str) -> &str {
        if Self::parse(declared).is_some_and(|level| level >= self) {
            declared
        } else {
            self.as_str()
        }
    }
}
