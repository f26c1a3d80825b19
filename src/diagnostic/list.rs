use std::ops::Deref;

use super::{Code, Diagnostic, Limits, Severity};

/// The findings of one operation, as a slice of [`Diagnostic`]s.
///
/// Past [`Limits::repeats`], findings with one code are only counted, in the
/// [`repeats`](Diagnostic::repeats) of the last one listed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics {
    listed: Vec<Diagnostic>,
    tallies: Vec<Tally>,
    most_per_code: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Tally {
    code: Code,
    listed: usize,
    last: usize,
}

impl Diagnostics {
    /// How many findings have this severity, repeats included.
    pub fn count(&self, severity: Severity) -> u64 {
        let matching = self.iter().filter(|found| found.severity() == severity);
        matching.map(|found| 1 + found.repeats()).sum()
    }

    /// Whether any finding is an error.
    pub fn has_errors(&self) -> bool {
        self.tallies.iter().any(|tally| tally.code.severity() == Severity::Error)
    }

    /// Whether any finding has this code.
    pub fn has(&self, code: Code) -> bool {
        self.tallies.iter().any(|tally| tally.code == code)
    }

    pub(crate) fn new(limits: Limits) -> Self {
        Self { listed: Vec::new(), tallies: Vec::new(), most_per_code: limits.repeats }
    }

    /// Adds a finding, which is built only if it will be listed.
    pub(crate) fn report(&mut self, code: Code, build: impl FnOnce() -> Diagnostic) {
        let last = self.listed.len();
        match self.tallies.iter_mut().find(|tally| tally.code == code) {
            Some(tally) if tally.listed >= self.most_per_code => {
                return self.listed[tally.last].add_repeats(1);
            }
            Some(tally) => *tally = Tally { code, listed: tally.listed + 1, last },
            None => self.tallies.push(Tally { code, listed: 1, last }),
        }
        self.listed.push(build());
    }

    /// Adds a finding with the repeats that it stands for.
    pub(crate) fn push(&mut self, mut diagnostic: Diagnostic) {
        let (code, repeats) = (diagnostic.code(), diagnostic.take_repeats());
        self.report(code, || diagnostic);
        if let Some(tally) = self.tallies.iter().find(|tally| tally.code == code) {
            self.listed[tally.last].add_repeats(repeats);
        }
    }

    /// The same findings, but for those with this code.
    pub(crate) fn without(self, code: Code) -> Self {
        let mut rest = Self { listed: Vec::new(), tallies: Vec::new(), ..self };
        rest.extend(self.listed.into_iter().filter(|finding| finding.code() != code));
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
        findings.into_iter().for_each(|finding| self.push(finding));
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
