//! Going on after a statement that cannot be read.
//!
//! An unclosed string or comment makes the parser read far past the statement at fault, and
//! recovery then reads that stretch again. To stay linear, each statement in such a *suspect*
//! stretch may look only as far as the start of the next one.

use super::{Phase, Step, Structure, Window};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::bytes::{is_blank, word_end};
use crate::syntax::parser::{Notes, holds_instance, resume_point};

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
        let finding = if !may_be_harmless || resume.is_none() || holds_instance(skipped) {
            fault
        } else if self.phase == Phase::BetweenSections {
            Diagnostic::new(Code::STRAY_TEXT, "text between sections is ignored")
                .at(window.span(start..start + 1))
        } else {
            let text = start..start + skipped.trim_ascii_end().len();
            self.layout.unreadable_header.push(window.span(text));
            let message =
                format!("a header entity cannot be read, and is skipped: {}", fault.message());
            Diagnostic::new(Code::BAD_HEADER, message).at(window.span(range))
        };
        self.report(finding)?;

        if word_end(window.bytes, start, "ENDSCOPE").is_some() {
            self.scopes.pop();
        }
        self.lost_the_end = resume.is_none();
        self.suspect_until = self.suspect_until.max(window.base + notes.reached as u64);
        *at = start + skipped.len();
        Ok(Step::Other)
    }
}
