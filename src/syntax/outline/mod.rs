//! All of a file but its instances: the header and the other sections.

mod header;
mod header_reader;
mod level;
mod links;
mod optional;
mod origin;
mod sections;

pub use header::{Header, HeaderEntity};
pub(crate) use header::{REQUIRED_HEADER_ENTITIES, schema_key};
pub(crate) use header_reader::HeaderReader;
pub(crate) use level::Level;
pub(crate) use links::{OwnLinks, OwnTarget};
pub use optional::{ExternalFile, FilePopulation, SectionContext, SectionLanguage};
pub(crate) use origin::{Origin, attachments_left_behind};
pub use sections::{Anchor, DataSection, ExternalName, ExternalReference};

/// All of a file but its instances: the header, anchors, external references, the openings of the
/// DATA sections, and signatures.
///
/// A [`Document`](crate::Document) and a [`Reader`](crate::Reader) each have one, and a
/// [`Writer`](crate::Writer) starts with one.
///
/// ```
/// let doc = part21::Document::parse("ISO-10303-21; HEADER; FILE_SCHEMA(('WORKSHOP')); ENDSEC;
///     ANCHOR; <nut>=#1; ENDSEC; DATA; #1=NUT('M4'); ENDSEC; END-ISO-10303-21;")?;
/// let outline = doc.outline();
/// assert_eq!(outline.header().schemas(), ["WORKSHOP"]);
/// assert_eq!(outline.anchors()[0].name(), "nut");
/// assert_eq!(outline.data_sections().len(), 1);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    pub(crate) header: Header,
    pub(crate) anchors: Vec<Anchor>,
    pub(crate) references: Vec<ExternalReference>,
    pub(crate) data_sections: Vec<DataSection>,
    pub(crate) signatures: Vec<String>,
}

impl Outline {
    /// Creates the outline of a new file, which has this header and nothing else.
    pub fn new(header: Header) -> Self {
        Self { header, ..Self::default() }
    }

    /// Returns the HEADER section.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Returns the HEADER section for changing.
    pub fn header_mut(&mut self) -> &mut Header {
        &mut self.header
    }

    /// Returns the entries of the ANCHOR section, by which other files refer to this one.
    pub fn anchors(&self) -> &[Anchor] {
        &self.anchors
    }

    /// Returns the entries of the ANCHOR section for changing.
    pub fn anchors_mut(&mut self) -> &mut Vec<Anchor> {
        &mut self.anchors
    }

    /// Returns the entries of the REFERENCE section. Reading a file never opens their URIs.
    pub fn references(&self) -> &[ExternalReference] {
        &self.references
    }

    /// Returns the entries of the REFERENCE section for changing.
    pub fn references_mut(&mut self) -> &mut Vec<ExternalReference> {
        &mut self.references
    }

    /// Returns the DATA sections in file order. A stream has only those that it has reached.
    pub fn data_sections(&self) -> &[DataSection] {
        &self.data_sections
    }

    /// Returns the Base64 text of each SIGNATURE section. The library does not verify signatures.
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
