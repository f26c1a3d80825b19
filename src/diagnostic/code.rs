use std::fmt;

/// How bad a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The input does not conform, but its meaning is plain.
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

/// The stable name of a kind of finding, such as `duplicate-id`.
///
/// Compare it with the constants, or use them as patterns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Code(pub(super) &'static Definition);

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Definition {
    pub(super) name: &'static str,
    pub(super) severity: Severity,
    pub(super) summary: &'static str,
}

impl Code {
    /// Every code that this release can report.
    pub fn all() -> impl Iterator<Item = Code> {
        super::codes::GROUPS.iter().copied().flatten().copied()
    }

    /// The name as `p21` prints it.
    pub fn as_str(self) -> &'static str {
        self.0.name
    }

    /// Whether findings of this kind are warnings or errors.
    pub fn severity(self) -> Severity {
        self.0.severity
    }

    /// What the code means, in a sentence or two of Markdown.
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
