//! Comparing two files by content.
//!
//! First the instances of the two files are paired, by hashes and along references. Then each
//! pair is compared on its own, and two references are equal if their targets are a pair. So a
//! change does not spread upwards, and a poor pairing can lengthen the report but never hide a
//! difference.

mod change;
mod colours;
mod compare;
mod components;
mod content;
mod matching;
mod outline;
mod side;
mod tolerance;

use std::fmt;
use std::sync::Arc;

pub use change::{Change, Difference, ParameterChange};

use self::compare::Comparison;
use self::content::Hashing;
use self::side::Side;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::document::Threads;
use crate::document::lists::Node;
use crate::document::{Document, Instance};

/// Choices for a [`Diff`].
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct DiffOptions {
    tolerance: f64,
    header: bool,
}

impl DiffOptions {
    /// The defaults: reals must be equal, and the header is not compared.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts two reals as equal if they are at most this far apart.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Compares the header too.
    pub fn header(mut self, compare: bool) -> Self {
        self.header = compare;
        self
    }

    /// As [`Diff::new`].
    ///
    /// # Errors
    ///
    /// If the tolerance is negative or not finite.
    pub fn diff<'a>(self, old: &'a Document<'a>, new: &'a Document<'a>) -> Result<Diff<'a>> {
        if !(0.0..f64::INFINITY).contains(&self.tolerance) {
            let message = format!("expected a tolerance of 0 or more, found {}", self.tolerance);
            return Err(Diagnostic::new(Code::BAD_TOLERANCE, message).into());
        }
        Ok(Diff::with([old, new], self))
    }
}

/// What was added, removed and changed between two files, whatever their numbering, order, name
/// form, escapes and spelling of numbers.
///
/// ```
/// use part21::Document;
/// use part21::graph::{Diff, Difference};
///
/// let file = |data| format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
/// let old = file("#1=POINT(0.);#2=POINT(1.);#3=LINE(#1,#2);");
/// let new = file("#7=LINE(#9,#8);#8=POINT(1.5);#9=POINT(0.E0);");
/// let (old, new) = (Document::parse(&old)?, Document::parse(&new)?);
///
/// let diff = Diff::new(&old, &new);
/// let [Difference::Changed(change)] = diff.differences() else { panic!() };
/// assert_eq!((change.before().id().get(), change.after().id().get()), (2, 8));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone)]
pub struct Diff<'a> {
    comparison: Arc<Comparison<'a>>,
    differences: Vec<Difference<'a>>,
}

impl<'a> Diff<'a> {
    /// Compares the instances, anchors and external references. Of a document that is not
    /// [complete](Document::is_complete), it compares what was recovered.
    pub fn new(old: &'a Document<'a>, new: &'a Document<'a>) -> Self {
        Self::with([old, new], DiffOptions::new())
    }

    fn with(documents: [&'a Document<'a>; 2], options: DiffOptions) -> Self {
        let [old, new] = documents;
        let hashing = Hashing::new(documents, options.tolerance);
        let sides =
            Threads::Pool.map_both(old.len() + new.len(), documents, |it| Side::new(it, &hashing));
        let comparison = Comparison::new(documents, options.tolerance);
        let comparison = Arc::new(matching::pair_up(&sides, comparison));

        let mut differences = outline::differences(&comparison, options.header);
        for before in old {
            let node = before.index() as Node;
            let Some(partner) = comparison.pairs.partner(0, node) else {
                differences.push(Difference::Removed(before));
                continue;
            };
            let after = new.at(partner as usize);
            // Under a tolerance, equal hashes only mean that the reals may be near enough.
            let is_same = match options.tolerance > 0.0 {
                true => comparison.is_same(before, after),
                false => comparison.is_same_by_hash(&sides, [node, partner]),
            };
            if !is_same {
                let change = Change::new([before, after], Arc::clone(&comparison));
                differences.push(Difference::Changed(change));
            }
        }
        let added = new.instances().filter(|it| comparison.pairs.is_free(1, it.index() as Node));
        differences.extend(added.map(Difference::Added));
        Self { comparison, differences }
    }

    /// Those of the header and the other sections, then the changed and removed instances in the
    /// order of the old file, then the added ones in the order of the new file.
    pub fn differences(&self) -> &[Difference<'a>] {
        &self.differences
    }

    /// Whether the files have the same content.
    pub fn is_empty(&self) -> bool {
        self.differences.is_empty()
    }

    /// The counterpart in the other document of an instance of either, changed or not.
    pub fn counterpart(&self, instance: Instance<'_>) -> Option<Instance<'a>> {
        let documents = self.comparison.documents;
        let side = documents.iter().position(|&it| std::ptr::eq(it, instance.document()))?;
        let partner = self.comparison.pairs.partner(side, instance.index() as Node)?;
        Some(documents[1 - side].at(partner as usize))
    }
}

impl fmt::Debug for Diff<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.differences).finish()
    }
}
