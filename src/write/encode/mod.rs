//! The conforming spelling of values and records.

mod copied;
mod keywords;
mod owned;
mod real;
mod string;
mod verbatim;

use std::borrow::Cow;

pub(super) use copied::{Renumbering, renumbered};
pub(super) use owned::{NewPart, Position};

use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Limits};
use crate::names::{NameForm, ShortNames};
use crate::syntax::Level;

/// Appends statements to a buffer.
#[derive(Clone, Debug)]
pub(super) struct Encoder {
    pub(super) out: Vec<u8>,
    pub(super) warnings: Diagnostics,
    /// The lowest level that allows what has been encoded.
    pub(super) level: Level,
    pub(super) names: Cow<'static, ShortNames>,
    pub(super) form: Option<NameForm>,
    kept_long: keywords::KeptLong,
    pub(super) writes_utf8: bool,
    /// Whether owned values were read rather than new, so that they are kept whatever they are.
    pub(super) keeps_irregular: bool,
    pub(super) most_nesting: usize,
    /// The instance that is being encoded.
    pub(super) subject: Option<Id>,
}

impl Encoder {
    pub(super) fn new(names: Cow<'static, ShortNames>, limits: Limits) -> Self {
        Self {
            out: Vec::new(),
            warnings: Diagnostics::new(limits),
            level: Level::default(),
            names,
            form: None,
            kept_long: Default::default(),
            writes_utf8: false,
            keeps_irregular: false,
            most_nesting: limits.nesting,
            subject: None,
        }
    }

    /// An encoder with the same settings, which has encoded nothing yet.
    pub(super) fn restarted(&self, limits: Limits) -> Self {
        Self { form: self.form, ..Self::new(self.names.clone(), limits) }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, text: impl AsRef<[u8]>) {
        self.out.extend_from_slice(text.as_ref());
    }

    /// Writes `#1` or `@1`.
    #[inline(always)]
    pub(super) fn name(&mut self, prefix: u8, number: u64) {
        if number == 0 {
            self.kept_irregular("the name `#0`");
        }
        self.out.push(prefix);
        self.push(itoa::Buffer::new().format(number));
    }

    #[cold]
    pub(super) fn kept_irregular(&mut self, what: &str) {
        self.warn(Code::KEPT_IRREGULAR, &format!("Part 21 cannot express {what}, which is kept"));
    }

    pub(super) fn warn(&mut self, code: Code, message: &str) {
        let subject = self.subject;
        self.warnings.report(code, || Diagnostic::new(code, message).about(subject));
    }

    #[cold]
    pub(super) fn unwritable(&self, message: impl AsRef<str>) -> Diagnostic {
        Diagnostic::new(Code::UNWRITABLE, message).about(self.subject)
    }
}
