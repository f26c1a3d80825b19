//! Going on after a statement that cannot be read.
//!
//! An unclosed string or comment makes the parser read far past the statement at fault, and
//! recovery then reads that stretch again. To stay linear, each statement in such a *suspect*
//! stretch may look only as far as the start of the next one.

use super::{Phase, Step, Structure, Window};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::bytes::{is_blank, word_end};
use crate::syntax::parser::{Notes, Salvage, holds_instance, resume_point, salvage};

impl Structure {
    /// What the statement at `at` may see, or `None` if more input is needed to tell.
    pub(super) fn visible_part<'a>(&self, window: Window<'a>, at: usize) -> Option<Window<'a>> {
        if window.base + at as u64 >= self.suspect_until {
            return Some(window);
        }
        let start = at + window.bytes[at..].iter().take_while(|&&byte| is_blank(byte)).count();
        if window.base + start as u64 >= self.suspect_until {
            return Some(window);
        }
        match resume_point(window.bytes, start, start) {
            Some(next) => {
                Some(Window { base: window.base, ..Window::whole(&window.bytes[..next]) })
            }
            None => window.is_last.then_some(window),
        }
    }

    /// Reports the statement at `at` and moves to the next one.
    pub(super) fn recover(
        &mut self,
        window: Window<'_>,
        visible: Window<'_>,
        fault: Diagnostic,
        notes: &Notes,
        at: &mut usize,
    ) -> Result<Step, Diagnostic> {
        let start = *at;
        let is_cut = visible.bytes.len() < window.bytes.len();
        let range = fault.span().map_or(start..start, |span| span.range());
        let fault = match fault.code() {
            Code::TRUNCATED if is_cut => {
                Diagnostic::new(Code::UNEXPECTED_TOKEN, "this statement is cut short")
            }
            _ => fault,
        };
        let fault = fault.at(window.span(range.clone())).about(notes.id);
        let may_be_harmless = notes.id.is_none()
            && fault.code() != Code::LIMIT_EXCEEDED
            && matches!(self.phase, Phase::AfterStart | Phase::Header | Phase::BetweenSections);
        if !may_be_harmless && self.mode.refuses(fault.severity()) {
            return Err(fault);
        }

        let resume = match resume_point(window.bytes, start, notes.sound_until) {
            _ if is_cut => Some(visible.bytes.len()),
            None if !window.is_last => return Ok(Step::NeedMore),
            resume => resume,
        };
        let skipped = &window.bytes[start..resume.unwrap_or(window.bytes.len())];
        if !may_be_harmless || resume.is_none() || holds_instance(skipped) {
            self.report(fault)?;
        } else if self.guess_for(window, start..start + skipped.len()) {
            return Ok(Step::Other);
        } else {
            let text = skipped.trim_ascii_end();
            let span = window.span(start..start + text.len());
            self.layout.failed_parses.push(window.span(start..notes.reached));
            if self.phase == Phase::BetweenSections {
                self.layout.stray_text.push(span);
                let stray = Diagnostic::new(Code::STRAY_TEXT, "text between sections is ignored");
                self.report(stray.at(window.span(start..start + 1)))?;
            } else {
                self.unreadable_header(text, span, &fault)?;
            }
        }

        if word_end(window.bytes, start, "ENDSCOPE").is_some() {
            self.scopes.pop();
        }
        self.lost_the_end = resume.is_none();
        self.suspect_until = self.suspect_until.max(window.base + notes.reached as u64);
        *at = start + skipped.len();
        Ok(Step::Other)
    }

    /// Keeps what is plain of the `text` at `span`, which the parser gave up on with `fault`.
    fn unreadable_header(
        &mut self,
        text: &[u8],
        span: Span,
        fault: &Diagnostic,
    ) -> Result<(), Diagnostic> {
        let saved = salvage(text, self.encoding);
        let mut is_whole = false;
        if let Some(Salvage { entity, is_whole: is_all_read, .. }) = &saved {
            self.enter(Phase::Header, span)?;
            is_whole =
                self.header_reader.add_salvaged(&mut self.outline.header, entity) && *is_all_read;
            self.layout.salvaged.push(entity.keyword().to_owned());
        }
        self.layout.unreadable_header.push(span);
        if !is_whole {
            self.note_loss(span, "header text that cannot be read");
        }

        let outcome = match &saved {
            None => "a header entity cannot be read, and is skipped".to_owned(),
            Some(saved) if is_whole => {
                format!("{} is malformed, but all its text is kept", saved.entity.keyword())
            }
            Some(saved) => format!("{} can be read only in part", saved.entity.keyword()),
        };
        let warning = Diagnostic::new(Code::BAD_HEADER, format!("{outcome}: {}", fault.message()));
        let warning = fault.hint().into_iter().fold(warning, Diagnostic::with_hint);
        self.report(warning.at(fault.span().unwrap_or(span)))?;
        saved.map_or(Ok(()), |saved| self.report_warnings_in(&saved.text, &saved.notes, |_| span))
    }
}
