//! The assembly tree and the bill of materials.

mod bodies;
mod handles;
mod joining;
mod names;
mod occurrences;

use std::path::Path;
use std::sync::OnceLock;

use foldhash::HashMap;

pub use self::bodies::{Bodies, Body};
pub use self::handles::{Component, Definition, Product, TreeRow};
use self::names::NameList;
pub use self::occurrences::{Occurrence, Occurrences};
use super::contents::Contents;
use super::source::{Source, is_blank};
use super::styles::{Rgb, Styles};
use super::{FileSet, Quantity};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Error, Result, quoted};
use crate::document::{Document, Instance};
use crate::express::Schema;

/// The products of a STEP file and what each is made of, or the spatial structure of an IFC model.
///
/// In IFC each project, site, building, storey, space and element is a product with one definition.
///
/// ```
/// use part21::{Document, product::Assembly};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let assembly = Assembly::new(&doc)?;
/// let lines = assembly.products().iter().map(|it| format!("{} {}", it.quantity(), it.name()));
/// assert_eq!(lines.collect::<Vec<_>>(), ["1 hinge", "2 leaf", "1 pin"]);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Assembly<'a> {
    files: Vec<File<'a>>,
    products: Vec<Product<'a>>,
    nodes: Vec<Node<'a>>,
    /// The positions of all nodes, each before those of its components.
    parents_first: Vec<usize>,
    diagnostics: Diagnostics,
}

/// One of the files that the assembly is read from.
#[derive(Clone, Debug)]
struct File<'a> {
    contents: Contents<'a>,
    /// The path for diagnostics. Only the files of a [`FileSet`] have one.
    path: Option<&'a Path>,
    styles: OnceLock<Styles>,
}

/// The data behind a [`Definition`].
#[derive(Clone, Debug)]
struct Node<'a> {
    instance: Instance<'a>,
    /// Where its content is: a position in [`Assembly::files`], and one among that file's items.
    file: usize,
    item: usize,
    /// A position in [`Assembly::products`].
    product: usize,
    is_root: bool,
    edges: Vec<Edge<'a>>,
    colours: OnceLock<Vec<Rgb>>,
}

/// The data behind a [`Component`].
#[derive(Clone, Debug)]
struct Edge<'a> {
    /// A position in [`Assembly::nodes`].
    child: usize,
    quantity: Quantity,
    /// There is at least one.
    usages: Vec<Instance<'a>>,
    /// The same usages, as positions among those of the parent's file.
    copies: Vec<usize>,
}

impl<'a> File<'a> {
    fn new(contents: Contents<'a>, path: Option<&'a Path>) -> Self {
        Self { contents, path, styles: OnceLock::new() }
    }

    fn styles(&self) -> &Styles {
        self.styles.get_or_init(|| self.contents.read_styles())
    }

    /// Makes a diagnostic name this file.
    fn blame(&self, diagnostic: Diagnostic) -> Diagnostic {
        match self.path {
            Some(path) => diagnostic.in_file(path),
            None => diagnostic,
        }
    }
}

impl<'a> Assembly<'a> {
    /// Reads the product structure of a document, and works out the total of each product.
    ///
    /// # Errors
    ///
    /// Fails if the file has no products, an assembly contains itself, or a count does not fit in
    /// 128 bits. A definition or usage that cannot be read is only left out, and reported among the
    /// [`diagnostics`](Self::diagnostics).
    pub fn new(document: &'a Document<'a>) -> Result<Self> {
        Self::read(Source::new(document, None))
    }

    /// Reads the product structure as [`new`](Self::new) does, but counts all subtypes that the
    /// schema has of the entities involved.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn with_schema(document: &'a Document<'a>, schema: &'a Schema) -> Result<Self> {
        Self::read(Source::new(document, Some(schema)))
    }

    /// Reads the product structure of the first file of a set. Each component that is in another
    /// file is read from there.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new). A component whose file could not be read stays as the first file has
    /// it, and is reported among the [`diagnostics`](Self::diagnostics).
    pub fn of_files(files: &'a FileSet, schema: Option<&'a Schema>) -> Result<Self> {
        let (_, document) = files.documents().next().expect("a set has its first file");
        Self::read(Source { document, schema, files: Some(files) })
    }

    fn read(source: Source<'a>) -> Result<Self> {
        let mut assembly = joining::join(source)?;
        assembly.set_empty_definitions_aside();
        assembly.name_by_usages();
        assembly.add_up_totals()?;
        Ok(assembly)
    }

    /// Returns the bill of materials: each product with its total quantity, assemblies included.
    /// Documents and raw materials are not among them.
    pub fn products(&self) -> &[Product<'a>] {
        &self.products
    }

    /// Returns the definitions of all [`products`](Self::products).
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = Definition<'_>> {
        (0..self.nodes.len()).map(|index| Definition::new(self, index))
    }

    /// Returns the definitions that are not a component of any other. One that has no content is
    /// left out if its product has another.
    pub fn roots(&self) -> impl Iterator<Item = Definition<'_>> {
        self.definitions().filter(|definition| definition.node().is_root)
    }

    /// Returns the rows of an indented tree, each parent before its components. A shared
    /// sub-assembly is expanded only the first time, so there are no more rows than roots and
    /// usages.
    pub fn tree(&self) -> impl Iterator<Item = TreeRow<'_>> {
        let mut pending: Vec<_> = self.roots().map(|root| (root, None, 0)).collect();
        pending.reverse();
        let mut is_expanded = vec![false; self.nodes.len()];
        std::iter::from_fn(move || {
            let (definition, place, depth) = pending.pop()?;
            let is_repeat = std::mem::replace(&mut is_expanded[definition.index], true);
            if !is_repeat {
                for (position, component) in definition.components().enumerate().rev() {
                    pending.push((component.definition(), Some((definition, position)), depth + 1));
                }
            }
            Some(TreeRow { definition, place, depth, is_repeat })
        })
    }

    /// Returns each placed copy of a product that has no components, or has a shape of its own.
    ///
    /// They are worked out one at a time, because a small file can have billions.
    pub fn occurrences(&self) -> Occurrences<'_> {
        Occurrences::new(self)
    }

    /// Returns the errors in the products, definitions and usages, and in the links to other files.
    /// A definition or usage with an error is left out of the structure.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// A product may have definitions for other uses, or of old versions, that have no content and
    /// are not used. They are no further copies of the product, so they do not count as roots.
    fn set_empty_definitions_aside(&mut self) {
        let is_empty_root = |node: &Node<'_>| {
            let contents = &self.files[node.file].contents;
            let has_content =
                contents.has_bodies(node.item) || contents.items[node.item].link.is_some();
            node.is_root && node.edges.is_empty() && !has_content
        };
        let mut is_counted = vec![false; self.products.len()];
        let mut empty = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            match is_empty_root(node) {
                true => empty.push(index),
                false => is_counted[node.product] = true,
            }
        }
        for index in empty {
            let node = &mut self.nodes[index];
            node.is_root = !std::mem::replace(&mut is_counted[node.product], true);
        }
    }

    /// Gives each product that has neither a name nor an id the names of its usages.
    fn name_by_usages(&mut self) {
        let mut names = HashMap::<_, NameList<'_>>::default();
        for node in &self.nodes {
            let usages = &self.files[node.file].contents.usages;
            for edge in &node.edges {
                let product = self.nodes[edge.child].product;
                if is_blank(self.products[product].name()) {
                    let names = names.entry(product).or_default();
                    edge.copies.iter().for_each(|&copy| names.add(&usages[copy].name));
                }
            }
        }
        for (product, names) in names {
            self.products[product].label.name = names.to_string().into();
            self.products[product].is_named_by_usages = true;
        }
    }

    /// Hands each definition's total down to its components, once all its parents have handed
    /// theirs to it. This is Kahn's topological sort, so it also finds out if there is a cycle.
    fn add_up_totals(&mut self) -> Result<()> {
        let mut parents_left = vec![0_usize; self.nodes.len()];
        for edge in self.nodes.iter().flat_map(|node| &node.edges) {
            parents_left[edge.child] += 1;
        }
        let mut totals = vec![Quantity::ZERO; self.nodes.len()];
        let mut ready: Vec<_> = self.roots().map(|root| root.index).collect();
        for &root in &ready {
            totals[root] = Quantity::ONE;
        }
        while let Some(index) = ready.pop() {
            let node = &self.nodes[index];
            let file = &self.files[node.file];
            let total = totals[index];
            let product = &mut self.products[node.product];
            let sum = product.quantity.checked_add(total);
            product.quantity =
                sum.ok_or_else(|| overflow(file, file.contents.items[node.item].instance))?;
            product.is_assembly |= !node.edges.is_empty();
            self.parents_first.push(index);
            for edge in &node.edges {
                let used = total.checked_mul(edge.quantity);
                let sum = used.and_then(|used| used.checked_add(totals[edge.child]));
                totals[edge.child] = sum.ok_or_else(|| overflow(file, edge.usages[0]))?;
                parents_left[edge.child] -= 1;
                if parents_left[edge.child] == 0 {
                    ready.push(edge.child);
                }
            }
        }
        match self.find_cycle(&parents_left) {
            Some(cycle) => Err(cycle.into()),
            None => Ok(()),
        }
    }

    /// Reports a cycle, if any definition still waits for a parent. That parent waits too, so
    /// climbing from one to the next comes round to a definition that was passed before.
    fn find_cycle(&self, parents_left: &[usize]) -> Option<Diagnostic> {
        let mut at = parents_left.iter().position(|&left| left > 0)?;
        let mut parent_of = HashMap::default();
        for (index, node) in self.nodes.iter().enumerate().filter(|it| parents_left[it.0] > 0) {
            parent_of.extend(node.edges.iter().map(|edge| (edge.child, (index, edge.usages[0]))));
        }
        let mut usage = None;
        while let Some((parent, by)) = parent_of.remove(&at) {
            at = parent;
            usage = Some(by);
        }
        let name = quoted(self.products[self.nodes[at].product].name());
        let message = format!("through this usage, the assembly {name} contains itself");
        let cycle = usage?.locate(Diagnostic::new(Code::ASSEMBLY_CYCLE, message));
        Some(self.files[self.nodes[at].file].blame(cycle))
    }
}

fn overflow(file: &File<'_>, instance: Instance<'_>) -> Error {
    let message = "the total quantity is too large to represent";
    file.blame(instance.locate(Diagnostic::new(Code::QUANTITY_OVERFLOW, message))).into()
}
