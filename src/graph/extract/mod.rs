//! Copying some instances of a file to a file of their own.

mod needs;
mod role;
mod whole;

use std::fmt;
use std::io::Write;

use foldhash::HashSet;

use super::assembly::Structure;
use super::undefined::{self, undefined_names};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Result};
use crate::document::{Document, Instance};
use crate::syntax::{Outline, OwnedValue};
use crate::write::Writer;

/// Some instances of a document with all that they need, ready to be written as a file.
///
/// ```
/// use part21::{Document, graph::Extract};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let is_pin = |it: &part21::Instance| it.get::<String>(1).is_ok_and(|name| name == "pin");
/// let mut text = Vec::new();
/// Extract::new(&doc, doc.instances_of("PRODUCT").find(is_pin))?.write_to(&mut text)?;
///
/// let pin = Document::parse(&text)?;
/// for keyword in ["PRODUCT", "MANIFOLD_SOLID_BREP", "COLOUR_RGB"] {
///     assert_eq!(pin.instances_of(keyword).count(), 1);
/// }
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone)]
pub struct Extract<'a> {
    document: &'a Document<'a>,
    is_kept: Vec<bool>,
    keep_recovered: bool,
}

impl<'a> Extract<'a> {
    /// Takes these instances and all that they refer to. A product, or a version or definition of
    /// one, is taken whole: with its components, shapes, placements, colours and properties, but
    /// without its parents and siblings.
    ///
    /// # Errors
    ///
    /// If the document has no instance with one of the ids.
    pub fn new(
        document: &'a Document<'a>,
        ids: impl IntoIterator<Item = impl Into<Id>>,
    ) -> Result<Self> {
        let chosen = instances(document, ids)?;
        let structure = Structure::read(document);
        let products = whole::with_components(&structure, &chosen);
        let mut extract = Self::closure(document, chosen);
        if !products.is_empty() {
            let whole = whole::select(document, &structure, &products);
            extract.is_kept.iter_mut().zip(whole).for_each(|(is_kept, also)| *is_kept |= also);
        }
        Ok(extract)
    }

    /// Takes these instances and all that they refer to, and nothing else even for a product.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn references_only(
        document: &'a Document<'a>,
        ids: impl IntoIterator<Item = impl Into<Id>>,
    ) -> Result<Self> {
        Ok(Self::closure(document, instances(document, ids)?))
    }

    fn closure(document: &'a Document<'a>, mut pending: Vec<Instance<'a>>) -> Self {
        let mut is_kept = vec![false; document.len()];
        while let Some(instance) = pending.pop() {
            if !std::mem::replace(&mut is_kept[instance.index()], true) {
                pending.extend(instance.references().filter_map(|id| document.get(id)));
            }
        }
        Self { document, is_kept, keep_recovered: false }
    }

    /// Writes even from a damaged file, or with dangling references, instead of refusing.
    #[must_use]
    pub fn keep_recovered(mut self, keep: bool) -> Self {
        self.keep_recovered = keep;
        self
    }

    /// The instances that are taken, in file order.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'a>> {
        let kept = self.is_kept.iter().enumerate().filter(|(_, is_kept)| **is_kept);
        kept.map(|(index, _)| self.document.at(index))
    }

    /// Writes a normalized file with the same header and ids, and returns the findings. A list
    /// that is shared with other products, such as a layer, keeps only the members that are taken.
    ///
    /// # Errors
    ///
    /// If writing fails, the document is not [complete](Document::is_complete), or an instance
    /// that is taken has a dangling reference.
    pub fn write_to(&self, out: impl Write) -> Result<Diagnostics> {
        let mut findings = Diagnostics::new(self.document.limits);
        let outline = self.outline(&mut findings);
        if !self.keep_recovered {
            let message = "the file has errors, so an extract might lack something";
            let damage = (!self.document.is_complete())
                .then(|| Diagnostic::new(Code::INCOMPLETE_DOCUMENT, message));
            if let Some(refusal) = damage.or_else(|| findings.first().cloned()) {
                let hint = "ask to keep what can be recovered (`--recover` in p21)";
                return Err(refusal.with_hint(hint).into());
            }
        }
        let mut writer = self.document.copy_writer(out, outline, None)?;
        let mut instances = self.instances().peekable();
        for section in self.document.outline().data_sections() {
            writer.follow(section);
            while let Some(instance) =
                instances.next_if(|it| it.record().section().index() == section.index())
            {
                self.write_instance(&mut writer, instance)?;
            }
        }
        findings.extend(writer.finish()?);
        if !self.document.outline().signatures().is_empty() {
            let message = "the signature does not hold for an extract, and is dropped";
            findings.push(Diagnostic::new(Code::SIGNATURE_VOID, message));
        }
        Ok(findings)
    }

    fn is_left_out(&self, id: Id) -> bool {
        self.document.index_of(id).is_some_and(|index| !self.is_kept[index])
    }

    /// The outline with the anchors and external references that concern what is taken.
    fn outline(&self, dangling: &mut Diagnostics) -> Outline {
        let uris = undefined::uris(self.document);
        let mut used = HashSet::default();
        for instance in self.instances() {
            for name in undefined_names(instance) {
                if uris.contains_key(&name) {
                    used.insert(name);
                } else {
                    undefined::report_dangling(dangling, instance, name);
                }
            }
        }
        let mut outline = self.document.outline().clone();
        outline.references.retain(|reference| used.contains(&reference.name()));
        outline.anchors.retain(|anchor| {
            let (mut names_kept, mut names_other) = (false, false);
            for item in anchor.tags().iter().map(|(_, item)| item).chain([anchor.item()]) {
                item.walk(&mut |value| match *value {
                    OwnedValue::Reference(id) => match self.document.index_of(id) {
                        Some(index) if self.is_kept[index] => names_kept = true,
                        _ => names_other = true,
                    },
                    OwnedValue::ValueReference(_) => names_other = true,
                    _ => {}
                });
            }
            names_kept && !names_other
        });
        outline
    }

    fn write_instance(
        &self,
        writer: &mut Writer<impl Write>,
        instance: Instance<'_>,
    ) -> Result<()> {
        if !instance.references().any(|id| self.is_left_out(id)) {
            return writer.copy(instance);
        }
        let parts = instance.parts().map(|part| {
            let mut params = part.params().to_vec();
            params.iter_mut().for_each(|param| self.thin_out(param));
            (part.keyword(), params)
        });
        match parts.collect::<Vec<_>>().as_slice() {
            [(keyword, params)] if !instance.is_complex() => {
                writer.instance(instance.id(), keyword, params)
            }
            parts => writer.complex_instance(instance.id(), parts.iter().map(|(a, b)| (a, b))),
        }
    }

    fn thin_out(&self, mut param: &mut OwnedValue) {
        while let OwnedValue::Typed(_, inner) = param {
            param = inner;
        }
        if let OwnedValue::List(members) = param {
            members.retain(|it| !matches!(*it, OwnedValue::Reference(id) if self.is_left_out(id)));
        }
    }
}

impl fmt::Debug for Extract<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.instances().map(Instance::id)).finish()
    }
}

fn instances<'a>(
    document: &'a Document<'a>,
    ids: impl IntoIterator<Item = impl Into<Id>>,
) -> Result<Vec<Instance<'a>>> {
    ids.into_iter().map(|id| document.instance(id)).collect()
}
