//! A list of diagnostics that stays short however often a fault is repeated.

use std::ops::Deref;

use super::{Code, Diagnostic, Limits, Severity};

/// The warnings and errors of one operation. It dereferences to a slice of [`Diagnostic`]s.
///
/// Once [`Limits::repeats`] diagnostics with the same code are listed, further ones are only
/// counted, in the [`repeats`](Diagnostic::repeats) of the last one listed.
///
/// ```
/// use part21::{Code, Limits, ReadOptions, Severity};
///
/// let text = b"ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');
///     FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('WORKSHOP'));ENDSEC;
///     DATA;#1=A((1,));#2=A((2,));#3=A((3,));ENDSEC;END-ISO-10303-21;";
/// let doc = ReadOptions::new().limits(Limits::new().repeats(2)).parse(text)?;
///
/// let diagnostics = doc.diagnostics();
/// assert!(diagnostics.has(Code::TRAILING_COMMA) && !diagnostics.has_errors());
/// assert_eq!(diagnostics.count(Severity::Warning), 3);
/// assert_eq!(diagnostics.len(), 2);
/// assert_eq!(diagnostics[1].repeats(), 1);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics {
    listed: Vec<Diagnostic>,
    tallies: Vec<Tally>,
    most_per_code: usize,
}

/// How many diagnostics with one code are listed.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Tally {
    code: Code,
    listed: usize,
    /// Where the last of them is in the list. It takes the count of those that are not listed.
    last: usize,
}

impl Diagnostics {
    /// Returns how many diagnostics have this severity, including those that were only counted.
    pub fn count(&self, severity: Severity) -> u64 {
        let matching = self.iter().filter(|diagnostic| diagnostic.severity() == severity);
        matching.map(|diagnostic| 1 + diagnostic.repeats()).sum()
    }

    /// Returns whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.tallies.iter().any(|tally| tally.code.severity() == Severity::Error)
    }

    /// Returns whether any diagnostic has this code.
    pub fn has(&self, code: Code) -> bool {
        self.tallies.iter().any(|tally| tally.code == code)
    }

    pub(crate) fn new(limits: Limits) -> Self {
        Self { listed: Vec::new(), tallies: Vec::new(), most_per_code: limits.repeats }
    }

    /// Adds a diagnostic with this code. `build` is called only if it will be listed, so that a
    /// fault that is repeated millions of times costs no formatting.
    pub(crate) fn report(&mut self, code: Code, build: impl FnOnce() -> Diagnostic) {
        let last = self.listed.len();
        match self.tallies.iter_mut().find(|tally| tally.code == code) {
            Some(tally) if tally.listed >= self.most_per_code => {
                self.listed[tally.last].add_repeats(1);
                return;
            }
            Some(tally) => *tally = Tally { code, listed: tally.listed + 1, last },
            None => self.tallies.push(Tally { code, listed: 1, last }),
        }
        self.listed.push(build());
    }

    /// Adds a diagnostic, together with the repeats that it has counted in another list.
    pub(crate) fn push(&mut self, mut diagnostic: Diagnostic) {
        let code = diagnostic.code();
        let repeats = diagnostic.take_repeats();
        self.report(code, || diagnostic);
        self.add_repeats(code, repeats);
    }

    /// Returns whether further diagnostics with this code will only be counted.
    pub(crate) fn only_counts(&self, code: Code) -> bool {
        self.tallies.iter().any(|tally| tally.code == code && tally.listed >= self.most_per_code)
    }

    /// Adds to the count in the last diagnostic with this code.
    pub(crate) fn add_repeats(&mut self, code: Code, repeats: u64) {
        if let Some(tally) = self.tallies.iter().find(|tally| tally.code == code) {
            self.listed[tally.last].add_repeats(repeats);
        }
    }

    /// Returns the list without the diagnostics that have this code.
    pub(crate) fn without(self, code: Code) -> Self {
        let mut rest = Self { listed: Vec::new(), tallies: Vec::new(), ..self };
        rest.extend(self.listed.into_iter().filter(|diagnostic| diagnostic.code() != code));
        rest
    }

    pub(crate) fn listed_mut(&mut self) -> &mut [Diagnostic] {
        &mut self.listed
    }
}

impl Default for Diagnostics {
    fn default() -> Self {
        Self::new(Limits::new())
    }
}

impl Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.listed
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, findings: I) {
        for diagnostic in findings {
            self.push(diagnostic);
        }
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.listed.into_iter()
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.listed.iter()
    }
}
