//! All of a file but its instances: the header and the other sections.

mod header;
mod header_reader;
mod level;
mod optional;
mod origin;
mod sections;

pub use header::{Header, HeaderEntity};
pub(crate) use header::{REQUIRED_HEADER_ENTITIES, schema_key};
pub(crate) use header_reader::HeaderReader;
pub(crate) use level::Level;
pub use optional::{ExternalFile, FilePopulation, SectionContext, SectionLanguage};
pub(crate) use origin::{Homes, Origin, attachments_left_behind};
pub use sections::{Anchor, DataSection, ExternalName, ExternalReference};
pub(crate) use sections::{OwnLinks, OwnTarget};

/// All of a file but its instances.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    pub(crate) header: Header,
    pub(crate) anchors: Vec<Anchor>,
    pub(crate) references: Vec<ExternalReference>,
    pub(crate) data_sections: Vec<DataSection>,
    pub(crate) signatures: Vec<String>,
}

impl Outline {
    /// The outline of a new file with this header.
    pub fn new(header: Header) -> Self {
        Self { header, ..Self::default() }
    }

    /// The HEADER section.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The HEADER section, to change it.
    pub fn header_mut(&mut self) -> &mut Header {
        &mut self.header
    }

    /// The entries of the ANCHOR section.
    pub fn anchors(&self) -> &[Anchor] {
        &self.anchors
    }

    /// The entries of the ANCHOR section, to change them.
    pub fn anchors_mut(&mut self) -> &mut Vec<Anchor> {
        &mut self.anchors
    }

    /// The entries of the REFERENCE section. The library never opens their URIs.
    pub fn references(&self) -> &[ExternalReference] {
        &self.references
    }

    /// The entries of the REFERENCE section, to change them.
    pub fn references_mut(&mut self) -> &mut Vec<ExternalReference> {
        &mut self.references
    }

    /// The DATA sections that were read.
    pub fn data_sections(&self) -> &[DataSection] {
        &self.data_sections
    }

    /// The Base64 text of each SIGNATURE section. It is not verified.
    pub fn signatures(&self) -> &[String] {
        &self.signatures
    }
}

impl From<Header> for Outline {
    fn from(header: Header) -> Self {
        Self::new(header)
    }
}

impl From<&Header> for Outline {
    fn from(header: &Header) -> Self {
        Self::new(header.clone())
    }
}

impl From<&Outline> for Outline {
    fn from(outline: &Outline) -> Self {
        outline.clone()
    }
}
