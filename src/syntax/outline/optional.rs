//! Typed views of the optional header entities.

use super::{Header, HeaderEntity};
use crate::syntax::OwnedValue;

impl Header {
    fn entities(&self, keyword: &'static str) -> impl Iterator<Item = &HeaderEntity> {
        self.other_entities().iter().filter(move |entity| entity.keyword() == keyword)
    }

    /// The files that `SCHEMA_POPULATION` adds to this one's population.
    pub fn schema_population(&self) -> impl Iterator<Item = ExternalFile<'_>> {
        let lists =
            self.entities("SCHEMA_POPULATION").filter_map(|it| it.params().first()?.as_list());
        lists.flatten().filter_map(OwnedValue::as_list).map(ExternalFile)
    }

    /// The `FILE_POPULATION` entities.
    pub fn file_populations(&self) -> impl Iterator<Item = FilePopulation<'_>> {
        self.entities("FILE_POPULATION").map(FilePopulation)
    }

    /// The `SECTION_LANGUAGE` entities.
    pub fn section_languages(&self) -> impl Iterator<Item = SectionLanguage<'_>> {
        self.entities("SECTION_LANGUAGE").map(SectionLanguage)
    }

    /// The `SECTION_CONTEXT` entities.
    pub fn section_contexts(&self) -> impl Iterator<Item = SectionContext<'_>> {
        self.entities("SECTION_CONTEXT").map(SectionContext)
    }
}

/// A file listed in `SCHEMA_POPULATION`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExternalFile<'a>(&'a [OwnedValue]);

impl<'a> ExternalFile<'a> {
    /// Its URI.
    pub fn address(self) -> &'a str {
        self.0.first().and_then(OwnedValue::as_str).unwrap_or_default()
    }

    /// When that address was last visited.
    pub fn time_stamp(self) -> Option<&'a str> {
        self.0.get(1)?.as_str()
    }

    /// The Base64 digest of its bytes.
    pub fn digest(self) -> Option<&'a str> {
        self.0.get(2)?.as_str()
    }
}

/// `FILE_POPULATION`: which instances a schema governs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilePopulation<'a>(&'a HeaderEntity);

impl<'a> FilePopulation<'a> {
    /// The schema.
    pub fn governing_schema(self) -> &'a str {
        self.0.text(0)
    }

    /// How the instances are chosen, such as `SECTION_BOUNDARY`.
    pub fn determination_method(self) -> &'a str {
        self.0.text(1)
    }

    /// The names of the sections. No names means all sections.
    pub fn governed_sections(self) -> impl Iterator<Item = &'a str> {
        self.0.texts(2)
    }
}

/// `SECTION_LANGUAGE`: the default language of a section's strings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SectionLanguage<'a>(&'a HeaderEntity);

impl<'a> SectionLanguage<'a> {
    /// The name of the section, if one is singled out.
    pub fn section(self) -> Option<&'a str> {
        self.0.optional_text(0)
    }

    /// An ISO 639-2 code, such as `ger`.
    pub fn default_language(self) -> &'a str {
        self.0.text(1)
    }
}

/// `SECTION_CONTEXT`: the contexts in which a section applies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SectionContext<'a>(&'a HeaderEntity);

impl<'a> SectionContext<'a> {
    /// The name of the section, if one is singled out.
    pub fn section(self) -> Option<&'a str> {
        self.0.optional_text(0)
    }

    /// The contexts.
    pub fn context_identifiers(self) -> impl Iterator<Item = &'a str> {
        self.0.texts(1)
    }
}
