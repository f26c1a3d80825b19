//! The order of statements in an exchange structure, and recovery when one is at fault.
//!
//! [`Structure`] does no I/O. It takes one step at a time through a [`Window`] of the input, so
//! documents, threads and streams all run the same code.

mod ends;
mod findings;
mod guess;
mod instances;
mod recovery;
mod sections;

use foldhash::HashSet;

use guess::EncodingOrigin;
pub(crate) use guess::{GUESS_BYTES, GUESS_LOOKBACK};

use super::source::Wide;
use super::{Mode, ReadOptions};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Limits, Span};
use crate::scan::{DEEPEST_NESTING, Depth, Engine, Scanner};
use crate::syntax::lexer::Lexeme;
use crate::syntax::parser::{Parser, Statement};
use crate::syntax::text::Doubt;
use crate::syntax::{Encoding, HeaderEntity, HeaderReader, IdSet, Origin, Outline};

/// The part of the input that is in memory.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    pub(crate) bytes: &'a [u8],
    /// The offset of the first byte in the input.
    pub(crate) base: u64,
    /// Whether the input ends with these bytes.
    pub(crate) is_last: bool,
    /// Whether this is a document's text rather than a stream's buffer.
    pub(crate) is_whole: bool,
    /// Tokens that end at or before this cannot grow with more input.
    pub(crate) horizon: usize,
}

impl<'a> Window<'a> {
    pub(crate) fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, base: 0, is_last: true, is_whole: true, horizon: usize::MAX }
    }

    fn span(&self, range: std::ops::Range<usize>) -> Span {
        Span::new(self.base + range.start as u64, self.base + range.end as u64)
    }
}

pub(crate) enum Step {
    Instance(Found),
    /// Something else was read or skipped.
    Other,
    /// The window ends too early. Nothing was changed.
    NeedMore,
    Finished,
}

/// An instance that the careful parser has read. Positions index the window.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub(crate) id: Id,
    pub(crate) start: usize,
    pub(crate) body: usize,
    pub(crate) end: usize,
    pub(crate) needs_repair: bool,
    /// The `#5=&SCOPE` of an instance that starts at its `ENDSCOPE`.
    pub(crate) scope_opening: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    BeforeStart,
    AfterStart,
    Header,
    Anchors,
    References,
    Data,
    BetweenSections,
    AfterEnd,
    Finished,
}

/// Where the statements other than instances stand, for editing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) has_header: bool,
    pub(crate) header_entities: Vec<(HeaderEntity, Span)>,
    /// The ends of the markers, and of the statements before the data, that lack their semicolon.
    pub(crate) missing_semicolons: Vec<u64>,
    /// Text in the header that the parser could not read.
    pub(crate) unreadable_header: Vec<Span>,
    /// The keywords of the entities that were saved from that text.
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

#[derive(Debug)]
pub(crate) struct Structure {
    pub(crate) outline: Outline,
    pub(crate) layout: Layout,
    pub(crate) diagnostics: Diagnostics,
    pub(crate) ids: IdSet,
    pub(crate) encoding: Encoding,
    pub(crate) scanner: Scanner,
    pub(crate) wide: Option<Wide>,
    encoding_origin: EncodingOrigin,
    /// What speaks against the guess at the encoding, if it is a weak one.
    doubt: Option<Doubt>,
    /// Whether the header has said that valid UTF-8 is UTF-8.
    trusts_utf8: bool,
    mode: Mode,
    limits: Limits,
    phase: Phase,
    /// The latest kind of section that was opened.
    latest_section: Phase,
    header_reader: HeaderReader,
    anchor_names: HashSet<String>,
    section_names: HashSet<String>,
    schema_keys: HashSet<String>,
    /// The owner and opening of each scope that is open.
    scopes: Vec<(Id, Span)>,
    /// A statement at fault has read up to here; see `recovery`.
    suspect_until: u64,
    /// Whether the last error took the rest of the input with it.
    lost_the_end: bool,
    /// A thread's guess at a piece of a DATA section, which stops at all but sound instances.
    is_speculative: bool,
}

impl Structure {
    pub(crate) fn new(options: &ReadOptions, depth: Depth) -> Self {
        let is_too_shallow = options.limits.nesting < DEEPEST_NESTING;
        let engine = if is_too_shallow { Engine::Careful } else { options.engine };
        let mut outline = Outline::default();
        outline.header.origin = Origin::of_new_read();
        Self {
            outline,
            layout: Layout::default(),
            diagnostics: Diagnostics::new(options.limits),
            ids: IdSet::default(),
            encoding: options.encoding.unwrap_or_default(),
            scanner: Scanner::new(engine, depth),
            wide: None,
            encoding_origin: options
                .encoding
                .map_or(EncodingOrigin::AllAscii, |_| EncodingOrigin::Named),
            doubt: None,
            trusts_utf8: false,
            mode: options.mode,
            limits: options.limits,
            phase: Phase::BeforeStart,
            latest_section: Phase::Header,
            header_reader: HeaderReader::default(),
            anchor_names: HashSet::default(),
            section_names: HashSet::default(),
            schema_keys: HashSet::default(),
            scopes: Vec::new(),
            suspect_until: 0,
            lost_the_end: false,
            is_speculative: false,
        }
    }

    /// Whether the header, anchors and references are behind us.
    pub(crate) fn has_reached_data(&self) -> bool {
        self.phase >= Phase::AfterEnd || !self.outline.data_sections.is_empty()
    }

    /// Whether the fast path may read from this offset.
    #[inline]
    pub(crate) fn expects_plain_records(&self, offset: u64) -> bool {
        self.phase == Phase::Data && offset >= self.suspect_until
    }

    /// Reads one statement with the careful parser, and moves `at` past it.
    ///
    /// Diagnostics come with spans. The caller adds lines and columns.
    pub(crate) fn step(&mut self, window: Window<'_>, at: &mut usize) -> Result<Step, Diagnostic> {
        match self.phase {
            Phase::BeforeStart => return self.find_start(window, at),
            Phase::Finished => return Ok(Step::Finished),
            _ => {}
        }
        let Some(visible) = self.visible_part(window, *at) else { return Ok(Step::NeedMore) };
        let mut parser = Parser::new(visible.bytes, *at, self.encoding, self.limits.nesting);
        let first = parser.first_token();
        *at = first.start;
        if first.lexeme == Lexeme::End {
            return match (visible.bytes.len() < window.bytes.len(), window.is_last) {
                (true, _) => Ok(Step::Other),
                (false, true) => self.end_of_input(window),
                (false, false) => Ok(Step::NeedMore),
            };
        }

        let parsed = parser.statement();
        let (end, notes) = (parser.end(), parser.notes);
        let is_closed = parsed.is_ok() && visible.bytes[end - 1] == b';';
        if !is_closed && notes.reached > visible.horizon {
            return Ok(Step::NeedMore);
        }
        if self.guess_for(window, first.start..notes.reached) {
            return Ok(Step::Other);
        }
        if let Ok(Statement::HeaderEntity(entity)) = &parsed
            && self.phase <= Phase::Header
            && entity.declares_edition_3()
            && self.trust_utf8()
        {
            return Ok(Step::Other);
        }
        match parsed {
            Ok(Statement::Instance { id, body }) if self.phase == Phase::Data => {
                let (start, needs_repair) = (first.start, notes.needs_repair);
                let found = Found { id, start, body, end, needs_repair, scope_opening: None };
                let step = self.instance(window, found, &notes)?;
                *at = end;
                Ok(step)
            }
            _ if self.is_speculative => Ok(Step::Finished),
            _ if self.phase == Phase::AfterEnd && !ends::is_signature(window, first.start) => {
                self.trailing_text(window, at)
            }
            Ok(statement) => self.statement(window, statement, first.start..end, &notes, at),
            Err(fault) => self.recover(window, visible, fault, &notes, at),
        }
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.outline.header.origin
    }

    /// Remembers that a rewritten file would lack something of the statement at `span`.
    fn note_loss(&mut self, span: Span, what: &'static str) {
        self.origin().with(|facts| facts.losses.push((span, what)));
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Result<(), Diagnostic> {
        self.report_lazily(diagnostic.code(), || diagnostic)
    }

    fn report_lazily(
        &mut self,
        code: Code,
        build: impl FnOnce() -> Diagnostic,
    ) -> Result<(), Diagnostic> {
        if self.mode.refuses(code.severity()) {
            return Err(build());
        }
        self.diagnostics.report(code, build);
        Ok(())
    }
}
