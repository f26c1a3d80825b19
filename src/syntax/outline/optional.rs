//! Typed views of the optional header entities.

use super::{Header, HeaderEntity};
use crate::syntax::OwnedValue;

impl Header {
    fn entities_named(&self, keyword: &'static str) -> impl Iterator<Item = &HeaderEntity> {
        self.other_entities().iter().filter(move |entity| entity.keyword() == keyword)
    }

    /// Returns the other files whose instances `SCHEMA_POPULATION` adds to those of this file.
    pub fn schema_population(&self) -> impl Iterator<Item = ExternalFile<'_>> {
        let lists = self
            .entities_named("SCHEMA_POPULATION")
            .filter_map(|entity| entity.params().first()?.as_list());
        lists.flatten().filter_map(OwnedValue::as_list).map(ExternalFile)
    }

    /// Returns the `FILE_POPULATION` entities, which say which instances each schema governs.
    pub fn file_populations(&self) -> impl Iterator<Item = FilePopulation<'_>> {
        self.entities_named("FILE_POPULATION").map(FilePopulation)
    }

    /// Returns the `SECTION_LANGUAGE` entities, which give the language of each section's strings.
    pub fn section_languages(&self) -> impl Iterator<Item = SectionLanguage<'_>> {
        self.entities_named("SECTION_LANGUAGE").map(SectionLanguage)
    }

    /// Returns the `SECTION_CONTEXT` entities, which give the contexts in which sections apply.
    pub fn section_contexts(&self) -> impl Iterator<Item = SectionContext<'_>> {
        self.entities_named("SECTION_CONTEXT").map(SectionContext)
    }
}

/// A file that the header's `SCHEMA_POPULATION` lists. See [`Header::schema_population`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExternalFile<'a>(&'a [OwnedValue]);

impl<'a> ExternalFile<'a> {
    /// Returns the URI of the file.
    pub fn address(self) -> &'a str {
        self.0.first().and_then(OwnedValue::as_str).unwrap_or_default()
    }

    /// Returns the time at which the address was last visited, if the header gives one.
    pub fn time_stamp(self) -> Option<&'a str> {
        self.0.get(1)?.as_str()
    }

    /// Returns the Base64 digest of the file's bytes, if the header gives one.
    pub fn digest(self) -> Option<&'a str> {
        self.0.get(2)?.as_str()
    }
}

/// A `FILE_POPULATION` header entity, which says which instances a schema governs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilePopulation<'a>(&'a HeaderEntity);

impl<'a> FilePopulation<'a> {
    /// Returns the name of the schema that governs the instances.
    pub fn governing_schema(self) -> &'a str {
        self.0.text(0)
    }

    /// Returns the method by which the instances are chosen, such as `SECTION_BOUNDARY`.
    pub fn determination_method(self) -> &'a str {
        self.0.text(1)
    }

    /// Returns the names of the DATA sections that are meant. If there are none, all are meant.
    pub fn governed_sections(self) -> impl Iterator<Item = &'a str> {
        self.0.texts(2)
    }
}

/// A `SECTION_LANGUAGE` header entity, which gives the default language of a section's strings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SectionLanguage<'a>(&'a HeaderEntity);

impl<'a> SectionLanguage<'a> {
    /// Returns the name of the DATA section, or `None` if the entity singles out no section.
    pub fn section(self) -> Option<&'a str> {
        self.0.optional_text(0)
    }

    /// Returns the language as an ISO 639-2 code, such as `ger`.
    pub fn default_language(self) -> &'a str {
        self.0.text(1)
    }
}

/// A `SECTION_CONTEXT` header entity, which gives the contexts in which a section applies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SectionContext<'a>(&'a HeaderEntity);

impl<'a> SectionContext<'a> {
    /// Returns the name of the DATA section, or `None` if the entity singles out no section.
    pub fn section(self) -> Option<&'a str> {
        self.0.optional_text(0)
    }

    /// Returns the identifiers of the contexts, which are free text.
    pub fn context_identifiers(self) -> impl Iterator<Item = &'a str> {
        self.0.texts(1)
    }
}
