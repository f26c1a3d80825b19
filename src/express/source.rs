//! The text of an EXPRESS file, and the case-insensitive form of a name in it.

use std::fmt;
use std::path::PathBuf;

use smallvec::SmallVec;

use crate::diagnostic::{Code, Diagnostic, LineIndex, Span};
use crate::read::source::WideEncoding;

/// The bytes of one EXPRESS file, converted to UTF-8 if it is in UTF-16. They are not held as a
/// string, because the remarks in published schemas are not always valid UTF-8.
pub(crate) struct Source {
    pub(crate) text: Vec<u8>,
    pub(crate) path: Option<PathBuf>,
    lines: LineIndex,
}

impl Source {
    pub(crate) fn new(text: Vec<u8>, path: Option<PathBuf>) -> Self {
        let text = match WideEncoding::detect(&text) {
            None => text,
            Some(wide) => {
                let mut narrow = String::new();
                wide.narrow(&text, true, &mut narrow);
                narrow.into_bytes()
            }
        };
        Self { text, path, lines: LineIndex::default() }
    }

    /// Makes a diagnostic about a span of this text, with its file, line and excerpt.
    pub(crate) fn diagnostic(
        &self,
        code: Code,
        span: Span,
        message: impl AsRef<str>,
    ) -> Diagnostic {
        let diagnostic = Diagnostic::new(code, message).at(span).located(&self.text, &self.lines);
        match &self.path {
            Some(path) => diagnostic.in_file(path),
            None => diagnostic,
        }
    }

    /// Returns the number of the line on which a span starts.
    pub(crate) fn line(&self, span: Span) -> u64 {
        self.lines.place(&self.text, span.start()).line
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("path", &self.path).finish_non_exhaustive()
    }
}

/// A name in upper case. EXPRESS ignores case, so this is the key of every map of names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(SmallVec<[u8; 32]>);

impl Key {
    pub(crate) fn new(name: impl AsRef<[u8]>) -> Self {
        let mut bytes = SmallVec::from_slice(name.as_ref());
        bytes.make_ascii_uppercase();
        Self(bytes)
    }
}
