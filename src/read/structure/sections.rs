//! Opening and closing sections, and filing their entries in the outline.

use std::ops::Range;

use super::{Found, Phase, Step, Structure, Window, ends};
use crate::diagnostic::{Code, Diagnostic, Id, Span, quoted};
use crate::syntax::parser::{Marker, Notes, Statement};
use crate::syntax::{
    Anchor, DataSection, ExternalReference, HeaderEntity, Homes, Level, OwnedValue, schema_key,
};

impl Phase {
    fn opening(self) -> &'static str {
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

impl Structure {
    /// Acts on any statement but an instance in a DATA section.
    pub(super) fn statement(
        &mut self,
        window: Window<'_>,
        statement: Statement,
        range: Range<usize>,
        notes: &Notes,
        at: &mut usize,
    ) -> Result<Step, Diagnostic> {
        let span = window.span(range.clone());
        *at = range.end;
        let may_meet_edit = match statement {
            Statement::Marker(_) => true,
            Statement::HeaderEntity(_) | Statement::Anchor(_) | Statement::Reference(_) => {
                !self.has_reached_data()
            }
            _ => false,
        };
        if may_meet_edit && !window.bytes[range.clone()].ends_with(b";") {
            self.layout.missing_semicolons.push(span.end());
        }
        if notes.has_real_out_of_range
            && notes.id.is_none()
            && !matches!(statement, Statement::ScopeEnd { .. })
        {
            self.note_loss(span, "the digits of a real that 64 bits cannot hold");
        }
        match statement {
            Statement::Instance { .. } | Statement::ScopeStart(_) if self.phase != Phase::Data => {
                self.enter(Phase::Data, Span::new(span.start(), span.start()))?;
                *at = range.start;
                return Ok(Step::Other);
            }
            Statement::ScopeEnd { body } if !self.scopes.is_empty() => {
                let (id, opening) = self.scopes.remove(self.scopes.len() - 1);
                let (start, end, scope_opening) = (range.start, range.end, Some(opening));
                let found = Found { id, start, body, end, needs_repair: true, scope_opening };
                return self.instance(window, found, notes);
            }
            Statement::Instance { .. } | Statement::ScopeEnd { .. } => {
                self.report(
                    Diagnostic::new(Code::UNEXPECTED_TOKEN, "no scope is open here").at(span),
                )?;
            }
            Statement::ScopeStart(owner) => self.open_scope(owner, span)?,
            Statement::Marker(marker) => self.marker(marker, span)?,
            Statement::Data(params) => self.data_section(params, span)?,
            Statement::HeaderEntity(entity) => self.header_entity(entity, span)?,
            Statement::Anchor(anchor) => self.anchor(anchor, span)?,
            Statement::Reference(reference) => self.reference(reference, span)?,
            Statement::Signature(content) => {
                if self.phase != Phase::AfterEnd {
                    self.misplaced("a signature belongs after `END-ISO-10303-21;`", span)?;
                }
                self.require_level(Level::Edition3, "a signature", span, None)?;
                self.origin().with(|facts| facts.is_signed = true);
                self.outline.signatures.push(content);
            }
            Statement::StraySemicolon => self.report_lazily(Code::STRAY_SEMICOLON, || {
                Diagnostic::new(Code::STRAY_SEMICOLON, "this `;` ends nothing").at(span)
            })?,
        }
        self.report_warnings(window, notes)?;
        Ok(Step::Other)
    }

    fn misplaced(&mut self, message: &str, span: Span) -> Result<(), Diagnostic> {
        self.report(Diagnostic::new(Code::MISPLACED_SECTION, message).at(span))
    }

    fn marker(&mut self, marker: Marker, span: Span) -> Result<(), Diagnostic> {
        match marker {
            Marker::FileStart if self.phase == Phase::AfterStart => Ok(()),
            Marker::FileStart => {
                self.mark_section_end(span.start());
                self.phase = Phase::Finished;
                self.report(ends::second_structure().at(span))
            }
            Marker::Header if self.phase == Phase::AfterStart => self.open(Phase::Header, span),
            Marker::Header => self.misplaced("the file has a header already", span),
            Marker::Anchors => self.open(Phase::Anchors, span),
            Marker::References => self.open(Phase::References, span),
            Marker::SectionEnd if self.phase.is_section() => self.close_section(span),
            Marker::SectionEnd => self.misplaced("no section is open here", span),
            Marker::FileEnd => {
                self.leave_section(span)?;
                (self.phase, self.layout.file_end) = (Phase::AfterEnd, Some(span.start()));
                Ok(())
            }
        }
    }

    /// Makes sure that an entry's section is open, though its marker is missing.
    pub(super) fn enter(&mut self, section: Phase, span: Span) -> Result<(), Diagnostic> {
        if self.phase == section {
            return Ok(());
        }
        self.misplaced(&format!("{} is missing before this", section.opening()), span)?;
        if section == Phase::Data {
            self.data_section(None, span)
        } else {
            self.open(section, span)
        }
    }

    fn open(&mut self, section: Phase, span: Span) -> Result<(), Diagnostic> {
        if section != Phase::Header {
            self.leave_section(span)?;
        }
        if section <= self.latest_section && !matches!(section, Phase::Header | Phase::Data) {
            let message = "the order of sections is HEADER, one ANCHOR, one REFERENCE, then DATA";
            self.misplaced(message, span)?;
        }
        (self.phase, self.latest_section) = (section, section.max(self.latest_section));
        self.update_raw_text();
        Ok(())
    }

    /// Makes sure that the header is behind us and no section is open.
    fn leave_section(&mut self, span: Span) -> Result<(), Diagnostic> {
        if self.phase == Phase::AfterStart {
            self.layout.header_end = span.start();
            self.misplaced("the HEADER section is missing", span)?;
        } else if self.phase.is_section() {
            self.misplaced("`ENDSEC;` is missing before this", span)?;
            self.close_section(span)?;
        }
        Ok(())
    }

    fn close_section(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.mark_section_end(span.start());
        if std::mem::replace(&mut self.phase, Phase::BetweenSections) == Phase::Header {
            self.schema_keys = self.outline.header.schema_keys();
            if let Some(message) = self.header_reader.missing() {
                self.report(Diagnostic::new(Code::BAD_HEADER, message).at(span))?;
            }
        }
        self.drop_open_scopes(span)
    }

    pub(super) fn mark_section_end(&mut self, offset: u64) {
        match (self.phase, self.layout.data_sections.last_mut()) {
            (Phase::Header, _) => (self.layout.has_header, self.layout.header_end) = (true, offset),
            (Phase::Data, Some(section)) => *section = Span::new(section.start(), offset),
            _ => {}
        }
    }

    fn header_entity(&mut self, entity: HeaderEntity, span: Span) -> Result<(), Diagnostic> {
        if self.phase == Phase::AfterStart {
            self.enter(Phase::Header, span)?;
        }
        if self.phase != Phase::Header {
            let message = format!("the record {} has no instance name", quoted(entity.keyword()));
            let nameless = Diagnostic::new(Code::UNEXPECTED_TOKEN, message).at(span);
            if self.has_reached_data() {
                return self.report(nameless.with_hint("an instance starts like `#1=`"));
            }
            self.misplaced("this header entity stands outside the HEADER section", span)?;
        }
        self.layout.header_entities.push((entity.clone(), span));
        let needed = Level::of_header_entity(&entity);
        let filed = self.header_reader.add(&mut self.outline.header, entity);
        if filed.has_surplus {
            self.note_loss(span, "values for which this header entity has no place");
        }
        match filed.fault {
            Some(fault) => self.report(Diagnostic::new(Code::BAD_HEADER, fault).at(span)),
            None => self.require_level(needed, "this header entity", span, None),
        }
    }

    fn data_section(
        &mut self,
        params: Option<Vec<OwnedValue>>,
        span: Span,
    ) -> Result<(), Diagnostic> {
        self.open(Phase::Data, span)?;
        let (section, filed) = DataSection::from_params(self.outline.data_sections.len(), params);
        if filed.has_surplus {
            self.note_loss(span, "values for which a DATA section has no place");
        }
        let fault = filed.fault.or_else(|| self.section_fault(&section).map(str::to_owned));
        let needed = if section.name.is_some() { Level::Edition2 } else { Level::Edition1 };
        self.origin().with(|facts| {
            facts.sections.push(section.clone());
            if facts.is_streamed && section.index() == 1 {
                facts.homes = Homes::of_first_section(self.ids.clone());
            }
        });
        self.outline.data_sections.push(section);
        self.layout.data_sections.push(span);
        match fault {
            Some(fault) => {
                self.report(Diagnostic::new(Code::BAD_SECTION_PARAMETERS, fault).at(span))
            }
            None => self.require_level(needed, "a named DATA section", span, None),
        }
    }

    /// How a new section is at odds with the header or with those before it.
    fn section_fault(&mut self, section: &DataSection) -> Option<&'static str> {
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

    /// A stray entry does not end the DATA section that it stands in.
    fn place_entry(&mut self, section: Phase, span: Span) -> Result<(), Diagnostic> {
        if self.phase == Phase::Data {
            return self
                .misplaced(&format!("this entry belongs after {}", section.opening()), span);
        }
        self.enter(section, span)
    }

    fn anchor(&mut self, anchor: Anchor, span: Span) -> Result<(), Diagnostic> {
        self.place_entry(Phase::Anchors, span)?;
        if !self.anchor_names.insert(anchor.name.clone()) {
            let message =
                format!("the anchor {} is already defined; the first counts", quoted(anchor.name));
            return self.report(Diagnostic::new(Code::DUPLICATE_ANCHOR, message).at(span));
        }
        self.require_level(Level::of_anchor(&anchor), "this anchor", span, None)?;
        if let Some(fault) = anchor.name_fault() {
            let message = format!("the name of the anchor {} {fault}", quoted(anchor.name()));
            self.report(Diagnostic::new(Code::IRREGULAR_NAME, message).at(span))?;
        }
        self.outline.anchors.push(anchor);
        Ok(())
    }

    fn reference(&mut self, reference: ExternalReference, span: Span) -> Result<(), Diagnostic> {
        self.place_entry(Phase::References, span)?;
        let number = reference.name.number();
        if !self.ids.insert(number) {
            return self.duplicate(Id::new(number), span);
        }
        self.require_level(Level::of_reference(&reference), "this external reference", span, None)?;
        self.outline.references.push(reference);
        Ok(())
    }
}
