//! One diagnostic: how it is built, given its line and column, and displayed.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Code, Excerpt, Id, LineIndex, Place, Severity, Span, abridged, printable};

/// One warning or error about the input: its code, a message, and where the fault is.
///
/// It displays as one line. Its texts hold no control characters, so they are safe to print.
///
/// ```
/// use part21::{Code, Document, Id};
///
/// let text = "ISO-10303-21;HEADER;ENDSEC;DATA;\n#1=PIN('M4' 20.);\nENDSEC;END-ISO-10303-21;";
/// let error = Document::parse(text.as_bytes()).unwrap_err();
///
/// let diagnostic = error.diagnostic().unwrap();
/// assert_eq!(diagnostic.code(), Code::UNEXPECTED_TOKEN);
/// assert_eq!(diagnostic.instance(), Some(Id::new(1)));
/// assert_eq!((diagnostic.line(), diagnostic.column()), (Some(2), Some(13)));
/// ```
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
    /// The references that led to the instance, last one first.
    path: Vec<(Id, String)>,
    rule: Option<Box<str>>,
    repeats: u64,
}

impl Diagnostic {
    /// Returns the stable name of this kind of diagnostic.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// Returns whether this is a warning or an error.
    pub fn severity(&self) -> Severity {
        self.0.code.severity()
    }

    /// Returns what is wrong, in words. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Returns advice on what to do about the fault, if there is any.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// Returns the path of the file at fault. It is known only if the library opened that file
    /// itself, and the diagnostic either came in an [`Error`](super::Error) or concerns a schema.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// Returns the range of bytes at fault, as offsets into the unpacked input.
    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    /// Returns the line on which the span starts, counted from 1. LF, CR and CRLF each end a line.
    pub fn line(&self) -> Option<u64> {
        self.0.location.as_ref().map(|(place, _)| place.line)
    }

    /// Returns the column at which the span starts, counted in characters from 1.
    pub fn column(&self) -> Option<u64> {
        self.0.location.as_ref().map(|(place, _)| place.column)
    }

    /// Returns the line of the input on which the span starts, ready to be shown.
    pub fn excerpt(&self) -> Option<&Excerpt> {
        self.0.location.as_ref().map(|(_, excerpt)| excerpt)
    }

    /// Returns the id of the instance that the diagnostic is about.
    pub fn instance(&self) -> Option<Id> {
        self.0.instance
    }

    /// Returns the way by which a conversion came to the [`instance`](Self::instance), if it
    /// followed references. Each step is an instance and, in words, the place of the reference in
    /// it. The first is the instance at which the caller started.
    pub fn path(&self) -> impl ExactSizeIterator<Item = (Id, &str)> {
        self.0.path.iter().rev().map(|(id, place)| (*id, place.as_str()))
    }

    /// Returns the rule of the schema that is false or could not be evaluated, as
    /// `Declaration.Label`. The declaration is an entity, a type or a global rule.
    pub fn rule(&self) -> Option<&str> {
        self.0.rule.as_deref()
    }

    /// Returns how many later diagnostics with this code and rule were counted instead of listed.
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
            path: Vec::new(),
            rule: None,
            repeats: 0,
        }))
    }

    pub(crate) fn with_hint(mut self, hint: impl AsRef<str>) -> Self {
        self.0.hint = Some(printable(hint.as_ref()).into_owned());
        self
    }

    /// Sets the span. The line and column are added later, by [`Self::located`].
    pub(crate) fn at(mut self, span: impl Into<Span>) -> Self {
        self.0.span = Some(span.into());
        self
    }

    /// Sets the instance that the diagnostic is about.
    pub(crate) fn about(mut self, instance: impl Into<Option<Id>>) -> Self {
        self.0.instance = instance.into();
        self
    }

    /// Starts the message with the place of the fault, such as "parameter 1 of LINE".
    pub(crate) fn within(mut self, place: &str) -> Self {
        let place = format!("{}: ", printable(place));
        if !self.0.message.starts_with(&place) {
            self.0.message.insert_str(0, &place);
        }
        self
    }

    /// Adds a step at the start of the [`path`](Self::path).
    pub(crate) fn reached_from(mut self, user: Id, place: &str) -> Self {
        self.0.path.push((user, printable(place).into_owned()));
        self
    }

    /// Whether the fault was found by following references. It then has its place already.
    pub(crate) fn has_path(&self) -> bool {
        !self.0.path.is_empty()
    }

    pub(crate) fn of_rule(mut self, rule: &str) -> Self {
        self.0.rule = Some(rule.into());
        self
    }

    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file = Some(file.to_owned());
        self
    }

    /// Adds the line, column and excerpt of the span. `text` is the whole input.
    pub(crate) fn located(mut self, text: &[u8], lines: &LineIndex) -> Self {
        if let Some(span) = self.0.span {
            self.locate(text, 0, lines.place(text, span.start()));
        }
        self
    }

    /// Adds lines, columns and excerpts to several diagnostics, in one pass over a `window` of the
    /// input that starts at offset `base`.
    ///
    /// Lines are counted from the `landmark`, which is an offset into the window and the line and
    /// column there. No span may start before it.
    pub(crate) fn locate_all(
        diagnostics: &mut [Self],
        window: &[u8],
        base: u64,
        landmark: (usize, Place),
    ) {
        let with_starts = diagnostics.iter_mut().filter_map(|diagnostic| {
            let start = diagnostic.span()?.within(base, window.len()).start;
            Some((start, diagnostic))
        });
        let mut in_order: Vec<_> = with_starts.collect();
        in_order.sort_by_key(|&(start, _)| start);
        let (mut at, mut place) = landmark;
        for (start, diagnostic) in in_order {
            if start > at {
                place = place.after(&window[at..start]);
                at = start;
            }
            diagnostic.locate(window, base, place);
        }
    }

    fn locate(&mut self, window: &[u8], base: u64, place: Place) {
        if let Some(span) = self.0.span {
            self.0.location = Some((place, Excerpt::new(window, span.within(base, window.len()))));
        }
    }

    pub(crate) fn add_repeats(&mut self, count: u64) {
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
        if self.has_path() {
            let steps = self.path().map(|(id, place)| format!("{id} ({place})"));
            write!(f, "; reached through {}", abridged(steps))?;
        }
        if self.repeats() > 0 {
            write!(f, " (and {} more)", self.repeats())?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}
