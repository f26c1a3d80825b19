//! The kinds of diagnostic and their severities. The codes themselves are listed in `codes/`.

use std::fmt;

/// Whether a diagnostic is a warning or an error.
///
/// ```
/// use part21::{Code, Severity};
///
/// assert_eq!(Code::TRAILING_COMMA.severity(), Severity::Warning);
/// assert!(Severity::Warning < Severity::Error);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The input does not conform, but its meaning is clear.
    Warning,
    /// Something is lost or ambiguous.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// The stable name of a kind of diagnostic, such as `duplicate-id`.
///
/// Messages may be reworded between releases, but codes stay. Compare a code with the constants,
/// or use them as patterns.
///
/// ```
/// use part21::{Code, Document};
///
/// let error = Document::parse(b"solid cube\nfacet normal 0 0 1").unwrap_err();
/// let code = error.diagnostic().map(|diagnostic| diagnostic.code());
/// assert!(matches!(code, Some(Code::NOT_PART21)));
/// assert_eq!(Code::NOT_PART21.as_str(), "not-part21");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Code(pub(super) &'static Definition);

/// The facts about one code, as the `codes!` macro declares them.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Definition {
    pub(super) name: &'static str,
    pub(super) severity: Severity,
    pub(super) summary: &'static str,
}

impl Code {
    /// Returns every code that this release can report.
    pub fn all() -> impl Iterator<Item = Code> {
        super::codes::GROUPS.iter().copied().flatten().copied()
    }

    /// Returns the code's name as `p21` prints it, such as `duplicate-id`.
    pub fn as_str(self) -> &'static str {
        self.0.name
    }

    /// Returns whether diagnostics with this code are warnings or errors.
    pub fn severity(self) -> Severity {
        self.0.severity
    }

    /// Returns what the code means, in a sentence or two of Markdown.
    pub fn summary(self) -> &'static str {
        self.0.summary.trim_start()
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
