//! Comparing two files by content.
//!
//! First the instances of the two files are paired, by hashes and along references. Then each
//! pair is compared on its own, and two references are equal if their targets are a pair. So a
//! change does not spread upwards, and a poor pairing can lengthen the report but never hide a
//! difference. `pairing/mod.rs` explains how the pairs are found, `schemas.rs` what a schema
//! changes, and `owners.rs` whom a difference belongs to.

mod change;
mod compare;
mod content;
mod cycles;
mod hashed_file;
mod hashing;
mod members;
mod outline;
mod owner_sets;
mod owners;
mod pairing;
mod pairs;
mod refinement;
mod schemas;
mod tolerance;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use change::{Change, Difference};
pub use compare::ParameterChange;
pub use owners::{Owner, Owners};

use self::compare::Comparison;
use self::hashed_file::HashedFile;
use self::owners::OwnerTable;
use self::pairs::{NEW, OLD, Pair, Pairs};
use self::schemas::Schemas;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::document::lists::Node;
use crate::document::{Document, Instance, Threads};
use crate::express::Population;

/// Options for a [`Diff`].
///
/// ```
/// use part21::Document;
/// use part21::graph::DiffOptions;
///
/// let file = |data| format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
/// let [old, new] = ["#1=POINT(1.);", "#1=POINT(1.0004);"].map(file);
/// let (old, new) = (Document::parse(&old)?, Document::parse(&new)?);
///
/// assert!(!DiffOptions::new().diff(&old, &new)?.is_empty());
/// assert!(DiffOptions::new().tolerance(0.001).diff(&old, &new)?.is_empty());
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct DiffOptions {
    tolerance: f64,
    header: bool,
}

impl DiffOptions {
    /// Returns the defaults: reals must be equal, and the header is not compared.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts two reals as equal if they are at most this far apart.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Sets whether the headers are compared too.
    pub fn header(mut self, compare: bool) -> Self {
        self.header = compare;
        self
    }

    /// Compares two documents as [`Diff::new`] does, but with these options.
    ///
    /// # Errors
    ///
    /// Fails if the tolerance is negative or not finite.
    pub fn diff<'a>(self, old: &'a Document<'a>, new: &'a Document<'a>) -> Result<Diff<'a>> {
        self.check()?;
        Ok(Diff::with_options([old, new], None, self))
    }

    /// Compares two documents, each seen through its schema. The order of the members of a `SET` or
    /// a `BAG` is then no difference, and each changed parameter knows its
    /// [attribute](ParameterChange::attribute).
    ///
    /// `ignored` names attributes that are not compared, such as `"IfcRoot.GlobalId"`. Each is
    /// ignored in the instances of that entity and of its subtypes. An instance that is used only
    /// through ignored attributes is not compared either, unless it is a product or an element.
    ///
    /// ```
    /// use part21::Document;
    /// use part21::express::{Population, Schema};
    /// use part21::graph::DiffOptions;
    ///
    /// let schema =
    ///     Schema::parse("SCHEMA s; ENTITY kit; id : STRING; sizes : SET OF REAL; END_ENTITY;
    ///     END_SCHEMA;")?;
    /// let file = |data| format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
    /// let [old, new] = ["#1=KIT('a',(4.,6.));", "#1=KIT('b',(6.,4.));"].map(file);
    /// let (old, new) = (Document::parse(&old)?, Document::parse(&new)?);
    /// let (old, new) = (Population::new(&old, &schema), Population::new(&new, &schema));
    ///
    /// assert!(!DiffOptions::new().diff_with_schemas(&old, &new, &[])?.is_empty());
    /// assert!(DiffOptions::new().diff_with_schemas(&old, &new, &["kit.id"])?.is_empty());
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the tolerance is negative or not finite, if either schema lacks an ignored entity
    /// or attribute, or if such an attribute is derived or inverse.
    pub fn diff_with_schemas<'a>(
        self,
        old: &'a Population<'a>,
        new: &'a Population<'a>,
        ignored: &[&str],
    ) -> Result<Diff<'a>> {
        self.check()?;
        let schemas = Schemas::new([old, new], ignored)?;
        Ok(Diff::with_options([old.document(), new.document()], Some(schemas), self))
    }

    fn check(self) -> Result<()> {
        if !(0.0..f64::INFINITY).contains(&self.tolerance) {
            let message = format!("expected a tolerance of 0 or more, found {}", self.tolerance);
            return Err(Diagnostic::new(Code::BAD_TOLERANCE, message).into());
        }
        Ok(())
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
    /// Made when owners are first asked for.
    owners: Arc<OnceLock<OwnerTable>>,
}

impl<'a> Diff<'a> {
    /// Compares the instances, anchors and external references of two documents. Of a document
    /// that is not [complete](Document::is_complete), it compares what was recovered.
    pub fn new(old: &'a Document<'a>, new: &'a Document<'a>) -> Self {
        Self::with_options([old, new], None, DiffOptions::new())
    }

    fn with_options(
        documents: [&'a Document<'a>; 2],
        schemas: Option<Schemas<'a>>,
        options: DiffOptions,
    ) -> Self {
        let [old, new] = documents;
        let comparison = Comparison::new(documents, schemas, options.tolerance);
        let files = Threads::Pool
            .map_both(old.len() + new.len(), [OLD, NEW], |side| HashedFile::new(&comparison, side));
        let comparison = Arc::new(pairing::pair_up(&files, comparison));

        let mut differences = outline::differences(&comparison, options.header);
        for before in old {
            let node = before.index() as Node;
            let Some(partner) = comparison.pairs().partner(OLD, node) else {
                if !files[OLD].is_left_out(node) {
                    differences.push(Difference::Removed(before));
                }
                continue;
            };
            let after = new.at(partner as usize);
            // Under a tolerance, equal hashes only mean that the reals may be near enough. And
            // they do not tell which reference belongs to which member of a set.
            let is_same = if options.tolerance > 0.0 || files[OLD].has_sets(node) {
                comparison.is_same(before, after)
            } else {
                is_same_by_hash(&files, comparison.pairs(), [node, partner])
            };
            if !is_same {
                let change = Change::new([before, after], Arc::clone(&comparison));
                differences.push(Difference::Changed(change));
            }
        }
        let is_added =
            |node| comparison.pairs().is_free(NEW, node) && !files[NEW].is_left_out(node);
        let added = new.instances().filter(|it| is_added(it.index() as Node));
        differences.extend(added.map(Difference::Added));
        Self { comparison, differences, owners: Arc::default() }
    }

    /// Returns all differences. Those of the header, the anchors and the external references come
    /// first, then the changed and removed instances in the order of the old file, and then the
    /// added ones in the order of the new file.
    pub fn differences(&self) -> &[Difference<'a>] {
        &self.differences
    }

    /// Returns whether the files have the same content.
    pub fn is_empty(&self) -> bool {
        self.differences.is_empty()
    }

    /// Takes one of these [differences](Self::differences), and returns the STEP products or IFC
    /// elements that it belongs to, in either file. The first call works that out for all of them,
    /// in time that grows with the size of the files.
    ///
    /// ```
    /// use part21::Document;
    /// use part21::graph::Diff;
    ///
    /// let old = Document::open("tests/data/faults/products/wall-with-opening.ifc")?;
    /// let new = Document::open("tests/data/faults/products/wall-taller.ifc")?;
    /// let diff = Diff::new(&old, &new);
    ///
    /// let owners = diff.owners(&diff.differences()[0]);
    /// let wall = owners.iter().next().unwrap();
    /// assert_eq!(wall.name(), "wall");
    /// assert!(wall.instance().is("IfcWall") && owners.is_complete());
    /// # Ok::<(), part21::Error>(())
    /// ```
    pub fn owners(&self, difference: &Difference<'_>) -> Owners<'a> {
        let table =
            self.owners.get_or_init(|| OwnerTable::new(&self.comparison, &self.differences));
        table.owners(self.comparison.documents(), difference)
    }

    /// Takes an instance of either document, and returns its counterpart in the other, whether
    /// changed or not. An instance that was added or removed has none, and neither has one
    /// that is used only through ignored attributes.
    pub fn counterpart(&self, instance: Instance<'_>) -> Option<Instance<'a>> {
        let documents = self.comparison.documents();
        let side = documents.iter().position(|&it| std::ptr::eq(it, instance.document()))?;
        let partner = self.comparison.pairs().partner(side, instance.index() as Node)?;
        Some(documents[1 - side].at(partner as usize))
    }
}

/// Compares two instances without reading their text again. The hashes have a random seed, so no
/// file can be made to collide.
fn is_same_by_hash(files: &[HashedFile; 2], pairs: &Pairs, [old, new]: Pair) -> bool {
    let partners = files[OLD].references.of(old).iter().map(|&target| pairs.partner(OLD, target));
    files[OLD].own[old as usize] == files[NEW].own[new as usize]
        && partners.eq(files[NEW].references.of(new).iter().copied().map(Some))
}

impl fmt::Debug for Diff<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.differences).finish()
    }
}
