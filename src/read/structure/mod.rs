//! What each statement means for the file as a whole.
//!
//! The careful parser reads one statement and knows nothing of those around it. [`Structure`]
//! holds what lasts from one statement to the next, in four types that each guard their own state:
//!
//! - `sections` knows which section is open and what has been defined;
//! - `encoding` knows how raw bytes in strings are to be read;
//! - `recovery` knows which text a failed parse has already covered;
//! - `report` collects the diagnostics, and knows which of them end the read.
//!
//! `ends` has no state. It judges the text before the start marker and after the end marker.

mod encoding;
mod ends;
mod recovery;
mod report;
mod sections;

use std::ops::Range;

use encoding::EncodingState;
pub(super) use encoding::{Lookahead, SAMPLE_LOOKBACK};
use recovery::{Reach, Recovery};
use report::Report;
use sections::{Phase, Sections, Skipped, report_duplicate};

use super::source::WideEncoding;
use super::{Archive, Layout, ReadOptions, Window};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Limits, Span};
use crate::scan::{Allowed, Head, RawText};
use crate::syntax::parser::{
    Notes, Parser, Statement, holds_instance, resume_point, salvage, starts_scope_end,
    starts_signature,
};
use crate::syntax::{Encoding, Level, Origin, Outline};

/// What is known of an input before its text is read.
pub(crate) struct Input<'a> {
    /// The form of UTF-16 or UTF-32 that the text was converted from.
    pub(crate) wide: Option<WideEncoding>,
    /// The archive that the file is in.
    pub(crate) archive: Option<&'a Archive>,
    pub(crate) is_streamed: bool,
}

/// What a finished read has learned, apart from the instances.
pub(crate) struct Summary {
    pub(crate) outline: Outline,
    pub(crate) layout: Layout,
    pub(crate) diagnostics: Diagnostics,
    /// The encoding of strings that are not UTF-8.
    pub(crate) encoding: Encoding,
    pub(crate) wide: Option<WideEncoding>,
    /// The highest number that an instance or an external reference defines, or 0.
    pub(crate) highest_id: u64,
}

/// The outcome of reading one statement.
pub(super) enum Step {
    Instance(Found),
    /// Something else was read or skipped.
    Other,
    /// The window ends inside the statement, which has had no effect.
    NeedMore,
    /// The text up to this position calls for a guess at the encoding. The statement has had no
    /// effect.
    NeedGuess {
        until: usize,
    },
    Finished,
}

/// An instance that the careful parser has read, with positions in the window.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub(crate) id: Id,
    pub(crate) start: usize,
    /// The position of its keyword, or of the parenthesis around its parts.
    pub(crate) body: usize,
    pub(crate) end: usize,
    /// Whether its text is not plain, so that its values must be read from a repaired copy.
    pub(crate) needs_repair: bool,
    /// The `#5=&SCOPE` of an instance that owns a scope. Such an instance starts at its `ENDSCOPE`.
    pub(crate) scope_opening: Option<Span>,
}

#[derive(Debug)]
pub(crate) struct Structure {
    sections: Sections,
    encoding: EncodingState,
    recovery: Recovery,
    report: Report,
    limits: Limits,
    /// Whether this is another thread's piece of a DATA section. A piece reads only sound
    /// instances, and stops before any other statement.
    is_piece: bool,
}

impl Structure {
    pub(crate) fn new(options: &ReadOptions, input: Input<'_>) -> Self {
        let attachments = input.archive.map(Archive::other_members).unwrap_or_default();
        let origin = Origin::of_new_read(input.is_streamed, attachments.to_vec());
        Self {
            sections: Sections::new(origin),
            encoding: EncodingState::new(options.encoding, input.wide),
            recovery: Recovery::default(),
            report: Report::new(options.mode, options.limits),
            limits: options.limits,
            is_piece: false,
        }
    }

    #[inline(always)]
    pub(super) fn outline(&self) -> &Outline {
        self.sections.outline()
    }

    pub(super) fn diagnostics(&self) -> &Diagnostics {
        self.report.diagnostics()
    }

    /// The encoding of strings that are not UTF-8.
    #[inline(always)]
    pub(crate) fn encoding(&self) -> Encoding {
        self.encoding.current()
    }

    /// Whether the header, anchors and references are behind us.
    pub(crate) fn has_reached_data(&self) -> bool {
        self.sections.has_reached_data()
    }

    pub(crate) fn into_summary(self) -> Summary {
        let (outline, layout, highest_id) = self.sections.into_results();
        Summary {
            outline,
            layout,
            diagnostics: self.report.into_diagnostics(),
            encoding: self.encoding.current(),
            wide: self.encoding.wide(),
            highest_id,
        }
    }

    /// Reports faults that lie outside the text, such as those of a damaged archive.
    pub(crate) fn report_source_faults(
        &mut self,
        faults: Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        faults.into_iter().try_for_each(|fault| self.report.add(fault))
    }

    /// Lists a warning about a file that conforms, which therefore not even strict mode refuses.
    pub(super) fn list_without_refusing(&mut self, warning: Diagnostic) {
        self.report.list([warning]);
    }

    /// The diagnostics since the last call, for the caller to add their lines and columns.
    pub(crate) fn unlocated_diagnostics(&mut self) -> &mut [Diagnostic] {
        self.report.unlocated()
    }

    /// Whether the fast path may read from this offset.
    #[inline]
    pub(super) fn expects_instances(&self, offset: u64) -> bool {
        self.sections.phase() == Phase::Data && !self.recovery.is_suspect(offset)
    }

    /// What the fast path may pass, because it needs no guess and no further warning in the list.
    pub(super) fn allowed(&self) -> Allowed {
        let is_utf8_settled = self.allows_utf8() || self.report.is_done_with(Code::RAW_UTF8);
        let raw_text = RawText {
            passes_utf8: is_utf8_settled && self.encoding.is_ready_for_utf8(),
            passes_legacy: self.report.is_done_with(Code::LEGACY_ENCODING),
            encoding: self.encoding(),
        };
        Allowed { raw_text, lower_case: self.diagnostics().only_counts(Code::LOWER_CASE) }
    }

    /// Counts a warning for each of the `records` in lower case that the fast path has read.
    pub(super) fn count_lower_case(&mut self, records: usize) {
        self.report.add_repeats(Code::LOWER_CASE, records as u64);
    }

    fn allows_utf8(&self) -> bool {
        self.encoding.wide().is_some() || self.outline().header().declares_edition_3()
    }

    /// Defines the fast path's records up to the first duplicate, and returns how many that was.
    #[inline(always)]
    pub(super) fn define_while_new(&mut self, heads: &[Head]) -> usize {
        self.sections.define_while_new(heads)
    }

    /// Spares a later guess at the encoding the ASCII up to position `until`.
    #[inline(always)]
    pub(super) fn pass_ascii(&mut self, window: Window<'_>, until: usize) {
        self.encoding.pass_ascii(window, until);
    }

    /// Brings the guess at the encoding up to position `until`.
    pub(super) fn guess_encoding(
        &mut self,
        window: Window<'_>,
        until: usize,
    ) -> Result<(), Lookahead> {
        self.encoding.guess(window, until)
    }
}

/// Reading one statement.
impl Structure {
    /// Reads the statement after position `at` with the careful parser, and moves `at` past it.
    pub(super) fn step(&mut self, window: Window<'_>, at: &mut usize) -> Result<Step, Diagnostic> {
        match self.sections.phase() {
            Phase::BeforeStart => return self.find_start(window, at),
            Phase::Finished => return Ok(Step::Finished),
            _ => {}
        }
        let Some(reach) = self.recovery.reach(window, *at) else { return Ok(Step::NeedMore) };
        let (text, horizon) = match reach {
            Reach::WholeWindow => (window.bytes, window.horizon),
            Reach::CutAt(end) => (&window.bytes[..end], usize::MAX),
        };
        let mut parser = Parser::new(text, *at, self.encoding(), self.limits.nesting);
        let start = parser.start();
        *at = start;
        if start == text.len() {
            return match reach {
                Reach::CutAt(_) => Ok(Step::Other),
                Reach::WholeWindow if window.is_last => self.end_of_input(window),
                Reach::WholeWindow => Ok(Step::NeedMore),
            };
        }

        let parsed = parser.statement();
        let (range, notes) = parser.finish();
        // Without its semicolon, the statement might read otherwise once more input has come.
        if !(parsed.is_ok() && notes.has_semicolon) && notes.reached > horizon {
            return Ok(Step::NeedMore);
        }
        if self.encoding.needs_guess(window, start..notes.reached) {
            return Ok(Step::NeedGuess { until: notes.reached });
        }
        let phase = self.sections.phase();
        if let Ok(Statement::HeaderEntity(entity)) = &parsed
            && phase <= Phase::Header
            && entity.declares_edition_3()
            && self.encoding.trust_utf8()
        {
            // Its strings were decoded by a guess that is now taken back, so it is read again.
            return Ok(Step::Other);
        }

        match parsed {
            Ok(Statement::Instance { id, body }) if phase == Phase::Data => {
                let end = range.end;
                let needs_repair = notes.needs_repair;
                let found = Found { id, start, body, end, needs_repair, scope_opening: None };
                let step = self.instance(window, found, &notes)?;
                // A piece that fails must stand before the statement, so `at` moves only now.
                *at = end;
                Ok(step)
            }
            _ if self.is_piece => Ok(Step::Finished),
            _ if phase == Phase::AfterEnd && !starts_signature(window.bytes, start) => {
                self.trailing_text(window, start)
            }
            Ok(Statement::Instance { .. } | Statement::ScopeStart(_)) if phase != Phase::Data => {
                // The statement is read again, inside the section that is assumed here.
                self.sections.enter(Phase::Data, window.span(start..start), &mut self.report)?;
                Ok(Step::Other)
            }
            Ok(statement) => {
                *at = range.end;
                self.other_statement(window, statement, range, &notes)
            }
            Err(fault) => self.recover(window, reach, fault, &notes, at),
        }
    }

    fn find_start(&mut self, window: Window<'_>, at: &mut usize) -> Result<Step, Diagnostic> {
        let Some(start) = ends::find_start(window, self.encoding(), self.encoding.wide())? else {
            return Ok(Step::NeedMore);
        };
        start.faults.into_iter().try_for_each(|fault| self.report.add(fault))?;
        self.sections.start(window.offset(start.position), start.has_marker);
        *at = start.position;
        Ok(Step::Other)
    }

    fn trailing_text(&mut self, window: Window<'_>, start: usize) -> Result<Step, Diagnostic> {
        let Some(fault) = ends::trailing_text(window, start) else { return Ok(Step::NeedMore) };
        self.sections.finish(window.offset(start));
        self.report.add(fault)?;
        Ok(Step::Finished)
    }

    fn end_of_input(&mut self, window: Window<'_>) -> Result<Step, Diagnostic> {
        if !self.is_piece {
            let end = window.offset(window.bytes.len());
            if self.sections.phase() != Phase::AfterEnd && !self.recovery.has_lost_the_end() {
                self.report.add(ends::cut_short().at(Span::new(end, end)))?;
            }
            self.sections.finish(end);
        }
        Ok(Step::Finished)
    }

    fn instance(
        &mut self,
        window: Window<'_>,
        found: Found,
        notes: &Notes,
    ) -> Result<Step, Diagnostic> {
        let name = window.span(found.start..found.body);
        if self.sections.defines(found.id) {
            report_duplicate(found.id, name, &mut self.report)?;
            return Ok(Step::Other);
        }
        self.report_warnings(window.bytes, notes, |range| window.span(range))?;
        if notes.has_named_values {
            let what = "a constant or an `@` name";
            let place = (name, Some(found.id));
            self.sections.require_level(Level::NamedValues, what, place, &mut self.report)?;
        }
        self.sections.define(found.id, notes.has_named_values);
        Ok(Step::Instance(found))
    }

    /// Acts on any sound statement but an ordinary instance.
    fn other_statement(
        &mut self,
        window: Window<'_>,
        statement: Statement,
        range: Range<usize>,
        notes: &Notes,
    ) -> Result<Step, Diagnostic> {
        let span = window.span(range.clone());
        let Self { sections, report, .. } = self;
        // An editor may insert text right after these, so it must know of a missing semicolon.
        let may_precede_edit = match statement {
            Statement::Marker(_) => true,
            Statement::HeaderEntity(_) | Statement::Anchor(_) | Statement::Reference(_) => {
                !sections.has_reached_data()
            }
            _ => false,
        };
        if may_precede_edit && !notes.has_semicolon {
            sections.note_missing_semicolon(span);
        }
        // An instance keeps its text, but the outline holds only the converted values.
        let is_in_outline = notes.id.is_none() && !matches!(statement, Statement::ScopeEnd { .. });
        if notes.has_real_out_of_range && is_in_outline {
            sections.note_loss(span, "the digits of a real that 64 bits cannot hold");
        }

        match statement {
            Statement::Marker(marker) => sections.marker(marker, span, report)?,
            Statement::Data(params) => sections.data_section(params, span, report)?,
            Statement::HeaderEntity(entity) => sections.header_entity(entity, span, report)?,
            Statement::Anchor(anchor) => sections.anchor(anchor, span, report)?,
            Statement::Reference(reference) => sections.reference(reference, span, report)?,
            Statement::Signature(content) => sections.signature(content, span, report)?,
            Statement::ScopeStart(owner) => {
                sections.open_scope(owner, span, self.limits.nesting)?
            }
            Statement::ScopeEnd { body } => match sections.close_scope() {
                Some((id, opening)) => {
                    let Range { start, end } = range;
                    let scope_opening = Some(opening);
                    let found = Found { id, start, body, end, needs_repair: true, scope_opening };
                    return self.instance(window, found, notes);
                }
                None => {
                    let fault = Diagnostic::new(Code::UNEXPECTED_TOKEN, "no scope is open here");
                    report.add(fault.at(span))?;
                }
            },
            Statement::StraySemicolon => report.add_lazily(Code::STRAY_SEMICOLON, || {
                Diagnostic::new(Code::STRAY_SEMICOLON, "this `;` ends nothing").at(span)
            })?,
            Statement::Instance { .. } => debug_assert!(false, "`step` takes every instance"),
        }
        self.report_warnings(window.bytes, notes, |range| window.span(range))?;
        Ok(Step::Other)
    }

    /// Reports the statement at position `at`, which cannot be read, and moves to the next one.
    fn recover(
        &mut self,
        window: Window<'_>,
        reach: Reach,
        mut fault: Diagnostic,
        notes: &Notes,
        at: &mut usize,
    ) -> Result<Step, Diagnostic> {
        let start = *at;
        let place = window.span(fault.span().map_or(start..start, Span::range));
        if fault.code() == Code::TRUNCATED && reach != Reach::WholeWindow {
            fault = Diagnostic::new(Code::UNEXPECTED_TOKEN, "this statement is cut short");
        }
        let fault = fault.at(place).about(notes.id);
        // Outside the data, a fault is only a warning unless instances are skipped with it.
        let phase = self.sections.phase();
        let may_be_harmless = notes.id.is_none()
            && fault.code() != Code::LIMIT_EXCEEDED
            && matches!(phase, Phase::AfterStart | Phase::Header | Phase::BetweenSections);
        if !may_be_harmless && self.report.refuses(fault.code()) {
            return Err(fault);
        }

        let resume = match reach {
            Reach::CutAt(next) => Some(next),
            Reach::WholeWindow => resume_point(window.bytes, start, notes.sound_until),
        };
        if resume.is_none() && !window.is_last {
            return Ok(Step::NeedMore);
        }
        let end = resume.unwrap_or(window.bytes.len());
        let skipped = window.bytes[start..end].trim_ascii_end();
        let spans = Skipped {
            text: window.span(start..start + skipped.len()),
            failed_parse: window.span(start..notes.reached),
        };
        if !may_be_harmless || resume.is_none() || holds_instance(skipped) {
            self.report.add(fault)?;
        } else if self.encoding.needs_guess(window, start..end) {
            return Ok(Step::NeedGuess { until: end });
        } else if phase == Phase::BetweenSections {
            self.sections.stray_text(spans, &mut self.report)?;
        } else {
            let salvaged = salvage(skipped, self.encoding());
            self.sections.unreadable_header(spans, &fault, salvaged.as_ref(), &mut self.report)?;
            if let Some(salvaged) = salvaged {
                // The warnings are about mended text, so they point at the whole entity.
                self.report_warnings(&salvaged.text, &salvaged.notes, |_| spans.text)?;
            }
        }

        if starts_scope_end(window.bytes, start) {
            self.sections.close_scope();
        }
        self.recovery.skip(window, notes, resume);
        *at = end;
        Ok(Step::Other)
    }

    /// Reports the parser's warnings about `text`. `place` turns a range of it into a span.
    fn report_warnings(
        &mut self,
        text: &[u8],
        notes: &Notes,
        place: impl Fn(Range<usize>) -> Span,
    ) -> Result<(), Diagnostic> {
        for warning in &notes.warnings {
            if warning.code == Code::RAW_UTF8 && self.allows_utf8() {
                continue;
            }
            self.report.add_lazily(warning.code, || {
                let described = warning.describe(text, &self.encoding.in_words());
                described.at(place(warning.range.clone())).about(notes.id)
            })?;
        }
        Ok(())
    }
}

#[cfg(feature = "threads")]
impl Structure {
    /// The state for another thread, which starts between two records of a DATA section.
    pub(super) fn for_piece(&self) -> Self {
        Self {
            sections: self.sections.for_piece(),
            encoding: self.encoding.clone(),
            recovery: Recovery::default(),
            report: self.report.for_piece(self.limits),
            limits: self.limits,
            is_piece: true,
        }
    }

    /// Takes over what a piece has found, unless it repeats an id that is defined here.
    pub(super) fn adopt(&mut self, piece: Self) -> bool {
        debug_assert!(piece.is_piece && !self.is_piece);
        if !self.sections.adopt(piece.sections) {
            return false;
        }
        self.encoding.adopt(piece.encoding);
        self.report.list(piece.report.into_diagnostics());
        true
    }
}
