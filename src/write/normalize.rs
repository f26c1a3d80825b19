//! Rewriting a whole document in one conforming style.

use std::cell::RefCell;
use std::io::Write;

use foldhash::HashMap;

use super::copy::Copying;
use crate::diagnostic::{Diagnostics, Id, Result};
use crate::document::Document;
use crate::names::NameForm;
use crate::syntax::{ExternalName, Outline, OwnLinks, OwnTarget, OwnedValue};

/// Choices for [`Document::normalize`].
///
/// ```
/// use part21::write::NormalizeOptions;
/// use part21::{Document, NameForm};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let mut text = Vec::new();
/// doc.normalize(&mut text, NormalizeOptions::new().names(NameForm::Short).renumber(true))?;
///
/// let copy = Document::parse(&text)?;
/// assert!(copy.instances().all(|instance| instance.id().get() == instance.index() as u64 + 1));
/// assert_eq!(copy.instances_of("PRODUCT").next().unwrap().keyword(), Some("PRDCT"));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct NormalizeOptions {
    form: Option<NameForm>,
    renumber: bool,
    keep_recovered: bool,
}

impl NormalizeOptions {
    /// Returns the default options, which keep keywords and ids and refuse a damaged file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes entity names in this form, where a table of short names knows them.
    pub fn names(mut self, form: NameForm) -> Self {
        self.form = Some(form);
        self
    }

    /// Numbers the instances from 1, in file order. A dangling reference stays dangling.
    pub fn renumber(mut self, renumber: bool) -> Self {
        self.renumber = renumber;
        self
    }

    /// Writes what was recovered of a damaged file or header, instead of refusing it.
    pub fn keep_recovered(mut self, keep: bool) -> Self {
        self.keep_recovered = keep;
        self
    }
}

impl Document<'_> {
    /// Writes one instance on each line, in conforming spelling and ASCII, and returns the
    /// warnings. No value changes. Comments, scopes and signatures are dropped, with warnings.
    ///
    /// ```
    /// use part21::{Document, write::NormalizeOptions};
    ///
    /// let doc = Document::parse("ISO-10303-21;HEADER;ENDSEC;DATA;
    ///     #7 = Pin ( 'Ø 4', 4e0 ) ; ENDSEC;END-ISO-10303-21;")?;
    /// let mut text = Vec::new();
    /// doc.normalize(&mut text, NormalizeOptions::new().renumber(true))?;
    /// assert!(String::from_utf8_lossy(&text).contains(r"#1=PIN('\X2\00D8\X0\ 4',4.);"));
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If writing fails, the document is not [complete](Self::is_complete), or its header has text
    /// that cannot be read or values that have no place.
    pub fn normalize(&self, out: impl Write, options: NormalizeOptions) -> Result<Diagnostics> {
        // External names and the targets of dangling references get the numbers after the last
        // instance, in the order in which they are met.
        let others = RefCell::new(HashMap::default());
        let renumber = |number: u64| match self.index_of(Id::new(number)) {
            Some(index) => index as u64 + 1,
            None => {
                let mut others = others.borrow_mut();
                let next = (self.len() + others.len()) as u64 + 1;
                *others.entry(number).or_insert(next)
            }
        };
        let mut outline = self.outline().clone();
        if options.renumber {
            renumber_outline(&mut outline, &OwnLinks::new(self.outline()), &renumber);
        }
        let renumbering = |number| Some(renumber(number));
        let copying = Copying {
            outline,
            form: options.form,
            keep_recovered: options.keep_recovered,
            is_kept: None,
            renumbering: options.renumber.then_some(&renumbering),
        };
        self.write_copy(out, copying)
    }
}

/// Renumbers the ids in the header, the anchors and the external references, including those in
/// URIs such as `<#20>`.
fn renumber_outline(outline: &mut Outline, links: &OwnLinks<'_>, renumber: &impl Fn(u64) -> u64) {
    let renumber_uri = |uri: &mut String| {
        if let Some(OwnTarget::Instance(id)) = links.target(uri) {
            *uri = Id::new(renumber(id.get())).to_string();
        }
    };
    for reference in &mut outline.references {
        match &mut reference.name {
            ExternalName::Entity(id) => *id = Id::new(renumber(id.get())),
            ExternalName::Value(number) => *number = renumber(*number),
        }
        renumber_uri(&mut reference.uri);
    }
    let mut pending = Vec::new();
    for anchor in &mut outline.anchors {
        pending.extend(anchor.tags.iter_mut().map(|(_, item)| item));
        pending.push(&mut anchor.item);
    }
    for entity in outline.header.other_entities_mut() {
        pending.extend(&mut entity.params);
    }
    while let Some(value) = pending.pop() {
        match value {
            OwnedValue::Reference(id) => *id = Id::new(renumber(id.get())),
            OwnedValue::ValueReference(number) => *number = renumber(*number),
            OwnedValue::Resource(uri) => renumber_uri(uri),
            OwnedValue::List(members) => pending.extend(members),
            OwnedValue::Typed(_, inner) => pending.push(inner),
            _ => {}
        }
    }
}
