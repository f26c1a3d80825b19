use std::fmt;
use std::path::{Path, PathBuf};

use super::{Code, Excerpt, Id, LineIndex, Place, Severity, Span, printable};

/// One finding: its code, its cause in words, and its place.
///
/// It displays as one line. Its texts hold no control characters, so they are safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    code: Code,
    message: String,
    hint: Option<String>,
    file: Option<PathBuf>,
    span: Option<Span>,
    location: Option<(Place, Excerpt)>,
    instance: Option<Id>,
    repeats: u64,
}

impl Diagnostic {
    /// The stable name of this kind of finding.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// Whether this is a warning or an error.
    pub fn severity(&self) -> Severity {
        self.0.code.severity()
    }

    /// The cause. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The file, where the library opened it and the finding is an [`Error`](super::Error) or
    /// concerns a schema.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The bytes at fault, counted in the unpacked input.
    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    /// The line of the span's start, from 1. LF, CR and CRLF each end a line.
    pub fn line(&self) -> Option<u64> {
        self.0.location.as_ref().map(|(place, _)| place.line)
    }

    /// The column of the span's start, in characters from 1.
    pub fn column(&self) -> Option<u64> {
        self.0.location.as_ref().map(|(place, _)| place.column)
    }

    /// The source line around the span.
    pub fn excerpt(&self) -> Option<&Excerpt> {
        self.0.location.as_ref().map(|(_, excerpt)| excerpt)
    }

    /// The instance that the finding is about.
    pub fn instance(&self) -> Option<Id> {
        self.0.instance
    }

    /// How many later findings with this code were counted instead of listed.
    pub fn repeats(&self) -> u64 {
        self.0.repeats
    }

    pub(crate) fn new(code: Code, message: impl AsRef<str>) -> Self {
        Self(Box::new(Details {
            code,
            message: printable(message.as_ref()).into_owned(),
            hint: None,
            file: None,
            span: None,
            location: None,
            instance: None,
            repeats: 0,
        }))
    }

    pub(crate) fn with_hint(mut self, hint: impl AsRef<str>) -> Self {
        self.0.hint = Some(printable(hint.as_ref()).into_owned());
        self
    }

    pub(crate) fn at(mut self, span: impl Into<Span>) -> Self {
        self.0.span = Some(span.into());
        self
    }

    pub(crate) fn about(mut self, instance: impl Into<Option<Id>>) -> Self {
        self.0.instance = instance.into();
        self
    }

    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file = Some(file.to_owned());
        self
    }

    /// Adds the line, column and excerpt of the span, which lies in `text`.
    pub(crate) fn located(mut self, text: &[u8], lines: &LineIndex) -> Self {
        if let Some(span) = self.0.span {
            self.locate(text, 0, lines.place(text, span.start()));
        }
        self
    }

    /// As [`Self::located`], in one pass over a `window` of the input that starts at offset
    /// `base`. No span lies before the `landmark`, an index of the window with its place.
    pub(crate) fn locate_all(
        findings: &mut [Self],
        window: &[u8],
        base: u64,
        landmark: (usize, Place),
    ) {
        let start = |finding: &Self| Some(finding.span()?.within(base, window.len()).start);
        let mut in_order: Vec<_> =
            findings.iter_mut().filter_map(|it| Some((start(it)?, it))).collect();
        in_order.sort_by_key(|&(start, _)| start);
        let (mut at, mut place) = landmark;
        for (start, finding) in in_order {
            (place, at) = (place.after(&window[at..start.max(at)]), start.max(at));
            finding.locate(window, base, place);
        }
    }

    fn locate(&mut self, window: &[u8], base: u64, place: Place) {
        if let Some(span) = self.0.span {
            self.0.location = Some((place, Excerpt::new(window, span.within(base, window.len()))));
        }
    }

    pub(super) fn add_repeats(&mut self, count: u64) {
        self.0.repeats += count;
    }

    pub(super) fn take_repeats(&mut self) -> u64 {
        std::mem::take(&mut self.0.repeats)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file().map(Path::to_string_lossy);
        match (file, self.line().zip(self.column())) {
            (Some(file), Some((line, column))) => {
                write!(f, "{}:{line}:{column}: ", printable(&file))?;
            }
            (Some(file), None) => write!(f, "{}: ", printable(&file))?,
            (None, Some((line, column))) => write!(f, "line {line}, column {column}: ")?,
            (None, None) => {}
        }
        write!(f, "{}[{}]: ", self.severity(), self.code())?;
        if let Some(id) = self.instance() {
            write!(f, "{id}: ")?;
        }
        f.write_str(self.message())?;
        if self.repeats() > 0 {
            write!(f, " (and {} more)", self.repeats())?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}
