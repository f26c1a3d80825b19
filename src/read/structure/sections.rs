//! Which section a read is in, and all that the file has defined so far.
//!
//! A missing marker is reported and then assumed, so that every entry lands in some section.

use foldhash::HashSet;

use super::ends;
use super::report::Report;
use crate::diagnostic::{Code, Diagnostic, Id, Span, quoted};
use crate::read::Layout;
use crate::scan::Head;
use crate::syntax::parser::{Marker, Salvage};
use crate::syntax::{
    Anchor, DataSection, ExternalReference, HeaderEntity, HeaderReader, IdSet, Level, Origin,
    Outline, OwnedValue, schema_key,
};

/// Where a read stands in the file. The sections are listed in the order that the standard asks
/// for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    BeforeStart,
    /// The start marker is next or has been read, and no section has been opened.
    AfterStart,
    Header,
    Anchors,
    References,
    Data,
    BetweenSections,
    /// After the end marker, where only signatures may follow.
    AfterEnd,
    Finished,
}

impl Phase {
    /// The statement that opens this section, for a message.
    fn opening(self) -> &'static str {
        debug_assert!(self.is_section());
        match self {
            Self::Header => "`HEADER;`",
            Self::Anchors => "`ANCHOR;`",
            Self::References => "`REFERENCE;`",
            _ => "`DATA;`",
        }
    }

    fn is_section(self) -> bool {
        (Self::Header..=Self::Data).contains(&self)
    }
}

/// Text outside the data that the parser could not read.
#[derive(Clone, Copy)]
pub(super) struct Skipped {
    pub(super) text: Span,
    /// All that the parser read before it gave up, which may reach far beyond `text`.
    pub(super) failed_parse: Span,
}

/// `Err` is a diagnostic that the mode of the read does not tolerate.
type Reported = Result<(), Diagnostic>;

#[derive(Debug)]
pub(super) struct Sections {
    phase: Phase,
    /// The furthest that any section so far has come in the standard's order.
    furthest_section: Phase,
    outline: Outline,
    /// It has one span for each DATA section of the outline.
    layout: Layout,
    header_reader: HeaderReader,
    /// The numbers of instances and of external references, which share one range.
    ids: IdSet,
    anchor_names: HashSet<String>,
    section_names: HashSet<String>,
    /// The schemas of the header, in the form that is compared.
    schema_keys: HashSet<String>,
    /// The owner and the `#5=&SCOPE` of each scope that is open, outermost first.
    scopes: Vec<(Id, Span)>,
}

impl Sections {
    /// `origin` is how the header will tell a writer about this read.
    pub(super) fn new(origin: Origin) -> Self {
        let mut outline = Outline::default();
        outline.header.origin = origin;
        Self {
            phase: Phase::BeforeStart,
            furthest_section: Phase::Header,
            outline,
            layout: Layout::default(),
            header_reader: HeaderReader::default(),
            ids: IdSet::default(),
            anchor_names: HashSet::default(),
            section_names: HashSet::default(),
            schema_keys: HashSet::default(),
            scopes: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn phase(&self) -> Phase {
        self.phase
    }

    #[inline(always)]
    pub(super) fn outline(&self) -> &Outline {
        &self.outline
    }

    /// The outline, the layout, and the highest id or 0.
    pub(super) fn into_results(self) -> (Outline, Layout, u64) {
        debug_assert_eq!(self.outline.data_sections.len(), self.layout.data_sections.len());
        (self.outline, self.layout, self.ids.highest().unwrap_or(0))
    }

    /// Whether the header, anchors and references are behind us.
    pub(super) fn has_reached_data(&self) -> bool {
        self.phase >= Phase::AfterEnd || !self.outline.data_sections.is_empty()
    }

    fn origin(&self) -> &Origin {
        &self.outline.header.origin
    }

    /// Remembers that a rewritten file would lack `what` of the statement at `span`.
    pub(super) fn note_loss(&self, span: Span, what: &'static str) {
        self.origin().note_loss(span, what);
    }

    /// Remembers that an edit after the statement at `span` must first supply its semicolon.
    pub(super) fn note_missing_semicolon(&mut self, span: Span) {
        self.layout.missing_semicolons.push(span.end());
    }

    /// Warns if the header's implementation level does not allow `what`.
    pub(super) fn require_level(
        &self,
        needed: Level,
        what: &str,
        (span, subject): (Span, Option<Id>),
        report: &mut Report,
    ) -> Reported {
        let header = &self.outline.header;
        if needed <= Level::allowed_by(header) {
            return Ok(());
        }
        report.add_lazily(Code::WRONG_LEVEL, || {
            let needed = needed.as_str();
            let declared = quoted(header.implementation_level());
            let message = format!(
                "{what} needs implementation level {needed}, but the header declares {declared}"
            );
            Diagnostic::new(Code::WRONG_LEVEL, message).at(span).about(subject)
        })
    }
}

/// Opening and closing sections.
impl Sections {
    /// Notes that the first statement is at this offset, and whether it is the start marker.
    pub(super) fn start(&mut self, offset: u64, has_marker: bool) {
        self.layout.missing_start = (!has_marker).then_some(offset);
        debug_assert_eq!(self.phase, Phase::BeforeStart);
        self.phase = Phase::AfterStart;
    }

    /// Ends the read at this offset, and with it any section that is open.
    pub(super) fn finish(&mut self, offset: u64) {
        self.note_section_end(offset);
        self.phase = Phase::Finished;
    }

    pub(super) fn marker(&mut self, marker: Marker, span: Span, report: &mut Report) -> Reported {
        match marker {
            Marker::FileStart if self.phase == Phase::AfterStart => Ok(()),
            Marker::FileStart => {
                self.finish(span.start());
                report.add(ends::second_structure().at(span))
            }
            Marker::Header if self.phase == Phase::AfterStart => {
                self.open(Phase::Header, span, report)
            }
            Marker::Header => report.add(misplaced("the file has a header already", span)),
            Marker::Anchors => self.open(Phase::Anchors, span, report),
            Marker::References => self.open(Phase::References, span, report),
            Marker::SectionEnd if self.phase.is_section() => self.close(span, report),
            Marker::SectionEnd => report.add(misplaced("no section is open here", span)),
            Marker::FileEnd => {
                self.leave(span, report)?;
                self.phase = Phase::AfterEnd;
                self.layout.file_end = Some(span.start());
                Ok(())
            }
        }
    }

    /// Makes sure that `section` is open for the entry at `span`, even if its marker is missing.
    pub(super) fn enter(&mut self, section: Phase, span: Span, report: &mut Report) -> Reported {
        if self.phase == section {
            return Ok(());
        }
        report.add(misplaced(&format!("{} is missing before this", section.opening()), span))?;
        match section {
            Phase::Data => self.data_section(None, span, report),
            _ => self.open(section, span, report),
        }
    }

    fn open(&mut self, section: Phase, span: Span, report: &mut Report) -> Reported {
        debug_assert!(section.is_section());
        if section != Phase::Header {
            self.leave(span, report)?;
        }
        if section <= self.furthest_section && !matches!(section, Phase::Header | Phase::Data) {
            let message = "the order of sections is HEADER, one ANCHOR, one REFERENCE, then DATA";
            report.add(misplaced(message, span))?;
        }
        self.phase = section;
        self.furthest_section = section.max(self.furthest_section);
        Ok(())
    }

    /// Makes sure that the header is behind us and no section is open.
    fn leave(&mut self, span: Span, report: &mut Report) -> Reported {
        if self.phase == Phase::AfterStart {
            self.layout.header_end = span.start();
            report.add(misplaced("the HEADER section is missing", span))?;
        } else if self.phase.is_section() {
            report.add(misplaced("`ENDSEC;` is missing before this", span))?;
            self.close(span, report)?;
        }
        Ok(())
    }

    fn close(&mut self, span: Span, report: &mut Report) -> Reported {
        self.note_section_end(span.start());
        let closed = std::mem::replace(&mut self.phase, Phase::BetweenSections);
        if closed == Phase::Header {
            self.schema_keys = self.outline.header.schema_keys();
            if let Some(message) = self.header_reader.missing() {
                report.add(Diagnostic::new(Code::BAD_HEADER, message).at(span))?;
            }
        }
        while let Some((owner, _)) = self.scopes.pop() {
            let message = "the section ends before the `ENDSCOPE` of this instance";
            report.add(Diagnostic::new(Code::UNCLOSED_SCOPE, message).at(span).about(owner))?;
        }
        Ok(())
    }

    fn note_section_end(&mut self, offset: u64) {
        match (self.phase, self.layout.data_sections.last_mut()) {
            (Phase::Header, _) => {
                self.layout.has_header = true;
                self.layout.header_end = offset;
            }
            (Phase::Data, Some(section)) => *section = Span::new(section.start(), offset),
            _ => {}
        }
    }

    /// Opens a DATA section, with the parameters that edition 2 allows.
    pub(super) fn data_section(
        &mut self,
        params: Option<Vec<OwnedValue>>,
        span: Span,
        report: &mut Report,
    ) -> Reported {
        self.open(Phase::Data, span, report)?;
        let (section, outcome) = DataSection::from_params(self.outline.data_sections.len(), params);
        if outcome.loses_values {
            self.note_loss(span, "values for which a DATA section has no place");
        }
        let fault = outcome.fault.or_else(|| self.register_section(&section).map(str::to_owned));
        let needed = if section.name.is_some() { Level::Edition2 } else { Level::Edition1 };
        self.origin().note_section(&section, &self.ids);
        self.outline.data_sections.push(section);
        self.layout.data_sections.push(span);
        match fault {
            Some(fault) => {
                report.add(Diagnostic::new(Code::BAD_SECTION_PARAMETERS, fault).at(span))
            }
            None => self.require_level(needed, "a named DATA section", (span, None), report),
        }
    }

    /// Notes the name of a new DATA section, and returns how the section is at odds with the
    /// header or with those before it.
    fn register_section(&mut self, section: &DataSection) -> Option<&'static str> {
        let first = self.outline.data_sections.first();
        if first.is_some_and(|first| first.name.is_none() || section.name.is_none()) {
            Some("of several DATA sections, each needs a name and a schema")
        } else if section.name.clone().is_some_and(|name| !self.section_names.insert(name)) {
            Some("another DATA section has this name")
        } else if section.schema().is_some_and(|it| !self.schema_keys.contains(&schema_key(it))) {
            Some("FILE_SCHEMA does not list the schema of this section")
        } else {
            None
        }
    }
}

/// The entries of the outline.
impl Sections {
    pub(super) fn header_entity(
        &mut self,
        entity: HeaderEntity,
        span: Span,
        report: &mut Report,
    ) -> Reported {
        if self.phase == Phase::AfterStart {
            self.enter(Phase::Header, span, report)?;
        }
        if self.phase != Phase::Header {
            if self.has_reached_data() {
                let message =
                    format!("the record {} has no instance name", quoted(entity.keyword()));
                let nameless = Diagnostic::new(Code::UNEXPECTED_TOKEN, message).at(span);
                return report.add(nameless.with_hint("an instance starts like `#1=`"));
            }
            report.add(misplaced("this header entity stands outside the HEADER section", span))?;
        }
        self.layout.header_entities.push((entity.clone(), span));
        let needed = Level::of_header_entity(&entity);
        let outcome = self.header_reader.add(&mut self.outline.header, entity);
        if outcome.loses_values {
            self.note_loss(span, "values for which this header entity has no place");
        }
        match outcome.fault {
            Some(fault) => report.add(Diagnostic::new(Code::BAD_HEADER, fault).at(span)),
            None => self.require_level(needed, "this header entity", (span, None), report),
        }
    }

    /// Files header text that the parser gave up on with `fault`, and what was `salvaged` of it.
    pub(super) fn unreadable_header(
        &mut self,
        Skipped { text: span, failed_parse }: Skipped,
        fault: &Diagnostic,
        salvaged: Option<&Salvage>,
        report: &mut Report,
    ) -> Reported {
        self.layout.failed_parses.push(failed_parse);
        self.layout.unreadable_header.push(span);
        let mut is_whole = false;
        let mut outcome = "a header entity cannot be read, and is skipped".to_owned();
        if let Some(salvaged) = salvaged {
            self.enter(Phase::Header, span, report)?;
            let keyword = salvaged.entity.keyword();
            self.layout.salvaged.push(keyword.to_owned());
            is_whole = self.header_reader.add_salvaged(&mut self.outline.header, &salvaged.entity)
                && salvaged.is_whole;
            outcome = match is_whole {
                true => format!("{keyword} is malformed, but all its text is kept"),
                false => format!("{keyword} can be read only in part"),
            };
        }
        if !is_whole {
            self.note_loss(span, "header text that cannot be read");
        }
        let mut warning =
            Diagnostic::new(Code::BAD_HEADER, format!("{outcome}: {}", fault.message()));
        if let Some(hint) = fault.hint() {
            warning = warning.with_hint(hint);
        }
        report.add(warning.at(fault.span().unwrap_or(span)))
    }

    /// Files text between two sections that the parser gave up on.
    pub(super) fn stray_text(
        &mut self,
        Skipped { text: span, failed_parse }: Skipped,
        report: &mut Report,
    ) -> Reported {
        self.layout.failed_parses.push(failed_parse);
        self.layout.stray_text.push(span);
        let first_byte = Span::new(span.start(), span.start() + 1);
        report.add(
            Diagnostic::new(Code::STRAY_TEXT, "text between sections is ignored").at(first_byte),
        )
    }

    /// As [`enter`](Self::enter), but a stray entry does not end the DATA section that it is in.
    fn enter_unless_in_data(
        &mut self,
        section: Phase,
        span: Span,
        report: &mut Report,
    ) -> Reported {
        if self.phase == Phase::Data {
            let message = format!("this entry belongs after {}", section.opening());
            return report.add(misplaced(&message, span));
        }
        self.enter(section, span, report)
    }

    pub(super) fn anchor(&mut self, anchor: Anchor, span: Span, report: &mut Report) -> Reported {
        self.enter_unless_in_data(Phase::Anchors, span, report)?;
        let name = quoted(anchor.name());
        if !self.anchor_names.insert(anchor.name.clone()) {
            let message = format!("the anchor {name} is already defined; the first counts");
            return report.add(Diagnostic::new(Code::DUPLICATE_ANCHOR, message).at(span));
        }
        self.require_level(Level::of_anchor(&anchor), "this anchor", (span, None), report)?;
        if let Some(fault) = anchor.name_fault() {
            let message = format!("the name of the anchor {name} {fault}");
            report.add(Diagnostic::new(Code::IRREGULAR_NAME, message).at(span))?;
        }
        self.outline.anchors.push(anchor);
        Ok(())
    }

    pub(super) fn reference(
        &mut self,
        reference: ExternalReference,
        span: Span,
        report: &mut Report,
    ) -> Reported {
        self.enter_unless_in_data(Phase::References, span, report)?;
        let number = reference.name.number();
        if !self.ids.insert(number) {
            return report_duplicate(Id::new(number), span, report);
        }
        let needed = Level::of_reference(&reference);
        self.require_level(needed, "this external reference", (span, None), report)?;
        self.outline.references.push(reference);
        Ok(())
    }

    pub(super) fn signature(
        &mut self,
        content: String,
        span: Span,
        report: &mut Report,
    ) -> Reported {
        if self.phase != Phase::AfterEnd {
            report.add(misplaced("a signature belongs after `END-ISO-10303-21;`", span))?;
        }
        self.require_level(Level::Edition3, "a signature", (span, None), report)?;
        self.origin().note_signature();
        self.outline.signatures.push(content);
        Ok(())
    }
}

/// Instances and their scopes.
impl Sections {
    pub(super) fn defines(&self, id: Id) -> bool {
        self.ids.contains(id.get())
    }

    /// Notes an instance whose id is new, and whether it holds `@1` or a constant.
    pub(super) fn define(&mut self, id: Id, has_named_values: bool) {
        let is_new = self.ids.insert(id.get());
        debug_assert!(is_new && self.phase == Phase::Data);
        self.layout.has_named_values |= has_named_values;
    }

    /// Notes records up to the first whose id is already defined, and returns how many that was.
    #[inline(always)]
    pub(super) fn define_while_new(&mut self, heads: &[Head]) -> usize {
        self.ids.insert_while_new(heads, |head| head.id.get())
    }

    /// Opens the scope of `owner`, unless that makes more than `most_nesting` scopes.
    pub(super) fn open_scope(&mut self, owner: Id, span: Span, most_nesting: usize) -> Reported {
        if self.scopes.len() >= most_nesting {
            let message = format!("scopes are nested beyond the `nesting` limit of {most_nesting}");
            return Err(Diagnostic::new(Code::LIMIT_EXCEEDED, message).at(span).about(owner));
        }
        self.scopes.push((owner, span));
        self.origin().note_scope();
        Ok(())
    }

    /// Closes the innermost scope, and returns its owner and the span of its `#5=&SCOPE`.
    pub(super) fn close_scope(&mut self) -> Option<(Id, Span)> {
        self.scopes.pop()
    }
}

#[cfg(feature = "threads")]
impl Sections {
    /// The state for another thread, which starts inside a DATA section and knows only the header.
    pub(super) fn for_piece(&self) -> Self {
        let mut piece = Self::new(Origin::default());
        piece.outline.header = self.outline.header.clone();
        piece.phase = Phase::Data;
        piece
    }

    /// Takes over the instances of a piece, unless one of their ids is already defined.
    pub(super) fn adopt(&mut self, piece: Self) -> bool {
        let is_disjoint = self.ids.absorb_if_disjoint(piece.ids);
        self.layout.has_named_values |= is_disjoint && piece.layout.has_named_values;
        is_disjoint
    }
}

fn misplaced(message: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::MISPLACED_SECTION, message).at(span)
}

pub(super) fn report_duplicate(id: Id, span: Span, report: &mut Report) -> Reported {
    report.add_lazily(Code::DUPLICATE_ID, || {
        let message = "this id is already defined; the first definition counts";
        Diagnostic::new(Code::DUPLICATE_ID, message).at(span).about(id)
    })
}
