//! Where the statements other than instances stand in a file.

use crate::diagnostic::Span;
use crate::syntax::HeaderEntity;

/// What an editor must know to change a file's header or add instances to it, and to leave the
/// rest of its text alone. The reader fills it in, and everyone else only looks at it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// Where the first statement starts, if the file lacks `ISO-10303-21;`.
    pub(crate) missing_start: Option<u64>,
    pub(crate) has_header: bool,
    pub(crate) header_entities: Vec<(HeaderEntity, Span)>,
    /// The end of each statement that lacks its semicolon, if an edit may insert text after it.
    pub(crate) missing_semicolons: Vec<u64>,
    /// Text in the header that the parser could not read.
    pub(crate) unreadable_header: Vec<Span>,
    /// The keywords of the header entities that were salvaged from that text.
    pub(crate) salvaged: Vec<String>,
    /// Text between sections that the parser could not read.
    pub(crate) stray_text: Vec<Span>,
    /// How far the parser read for each of those texts before it gave up. An unclosed string or
    /// comment may take it well into the instances.
    pub(crate) failed_parses: Vec<Span>,
    /// Where the statement after the last header entity starts.
    pub(crate) header_end: u64,
    /// Each DATA section, from its opening to the start of the statement that closes it.
    pub(crate) data_sections: Vec<Span>,
    /// Where `END-ISO-10303-21` starts.
    pub(crate) file_end: Option<u64>,
    /// Whether an instance holds `@1` or a constant, which need implementation level `4;3`.
    pub(crate) has_named_values: bool,
}
