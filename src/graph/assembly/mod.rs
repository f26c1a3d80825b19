//! The product structure of a STEP file.

mod items;
mod mapped;
mod quantity;
mod structure;

use foldhash::HashMap;

pub use items::{Component, Definition, Product, TreeRow};
pub use quantity::Quantity;
pub(super) use structure::Structure;

use crate::diagnostic::{Code, Diagnostic, Diagnostics, Error, Result};
use crate::document::{Document, Instance};

/// The products of an AP203, AP214 or AP242 file, and what each is made of.
///
/// ```
/// use part21::{Document, graph::Assembly};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let assembly = Assembly::new(&doc)?;
/// let lines = assembly.products().iter().map(|it| format!("{} {}", it.quantity(), it.name()));
/// assert_eq!(lines.collect::<Vec<_>>(), ["1 hinge", "2 leaf", "1 pin"]);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Assembly<'a> {
    products: Vec<Product<'a>>,
    nodes: Vec<Node<'a>>,
    diagnostics: Diagnostics,
}

/// What a [`Definition`] stands for.
#[derive(Clone, Debug)]
struct Node<'a> {
    instance: Instance<'a>,
    product: usize,
    is_root: bool,
    edges: Vec<Edge<'a>>,
}

/// What a [`Component`] stands for.
#[derive(Clone, Debug)]
struct Edge<'a> {
    child: usize,
    quantity: Quantity,
    usages: Vec<Instance<'a>>,
}

impl<'a> Assembly<'a> {
    /// Reads the structure, and multiplies the quantities through it.
    ///
    /// # Errors
    ///
    /// If the file has no product definition, an assembly contains itself, or a count does not
    /// fit in 128 bits. Records that cannot be read are [`diagnostics`](Self::diagnostics).
    pub fn new(document: &'a Document<'a>) -> Result<Self> {
        let Structure { definitions, usages, faults, .. } = Structure::read(document);
        if definitions.is_empty() {
            let message = "the file has no product structure: it has no PRODUCT_DEFINITION";
            let none = || Diagnostic::new(Code::NO_PRODUCT_STRUCTURE, message);
            return Err(faults.into_iter().next().unwrap_or_else(none).into());
        }
        let mut assembly = Self { products: Vec::new(), nodes: Vec::new(), diagnostics: faults };
        let mut products = HashMap::default();
        for (instance, product) in definitions {
            let product = *products.entry(product).or_insert_with(|| {
                assembly.products.push(Product::read(product, &mut assembly.diagnostics));
                assembly.products.len() - 1
            });
            assembly.nodes.push(Node { instance, product, is_root: true, edges: Vec::new() });
        }
        let mut places = HashMap::default();
        for usage in usages {
            assembly.nodes[usage.child].is_root = false;
            let edges = &mut assembly.nodes[usage.parent].edges;
            let place = *places.entry((usage.parent, usage.child)).or_insert(edges.len());
            if place == edges.len() {
                edges.push(Edge { child: usage.child, quantity: Quantity::ZERO, usages: vec![] });
            }
            let edge = &mut edges[place];
            let sum = edge.quantity.checked_add(usage.quantity);
            edge.quantity = sum.ok_or_else(|| overflow(usage.instance))?;
            edge.usages.push(usage.instance);
        }
        assembly.add_up()?;
        Ok(assembly)
    }

    /// The bill of materials: each product with its total quantity, assemblies included.
    pub fn products(&self) -> &[Product<'a>] {
        &self.products
    }

    /// All product definitions.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = Definition<'_>> {
        (0..self.nodes.len()).map(|index| Definition::new(self, index))
    }

    /// The definitions that are components of no other.
    pub fn roots(&self) -> impl Iterator<Item = Definition<'_>> {
        self.definitions().filter(|definition| definition.node().is_root)
    }

    /// The rows of an indented tree. A shared sub-assembly is expanded only the first time, so
    /// there are no more rows than roots and usages.
    pub fn tree(&self) -> impl Iterator<Item = TreeRow<'_>> {
        let mut pending: Vec<_> = self.roots().map(|root| (root, Quantity::ONE, 0)).collect();
        pending.reverse();
        let mut is_expanded = vec![false; self.nodes.len()];
        std::iter::from_fn(move || {
            let (definition, quantity, depth) = pending.pop()?;
            let is_repeat = std::mem::replace(&mut is_expanded[definition.index], true);
            if !is_repeat {
                let below = definition.components().rev();
                pending.extend(below.map(|it| (it.definition(), it.quantity(), depth + 1)));
            }
            Some(TreeRow { definition, quantity, depth, is_repeat })
        })
    }

    /// The errors in definitions and usages, which are left out of the structure.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Hands each definition's total down to its components, once all its users have done so.
    fn add_up(&mut self) -> Result<()> {
        let mut users_left = vec![0_usize; self.nodes.len()];
        self.nodes.iter().flat_map(|node| &node.edges).for_each(|edge| users_left[edge.child] += 1);
        let mut totals = vec![Quantity::ZERO; self.nodes.len()];
        let mut ready: Vec<_> = self.roots().map(|root| root.index).collect();
        ready.iter().for_each(|&root| totals[root] = Quantity::ONE);
        while let Some(index) = ready.pop() {
            let (node, total) = (&self.nodes[index], totals[index]);
            let product = &mut self.products[node.product];
            let sum = product.quantity.checked_add(total);
            product.quantity = sum.ok_or_else(|| overflow(node.instance))?;
            product.is_assembly |= !node.edges.is_empty();
            for edge in &node.edges {
                let used = total.checked_mul(edge.quantity);
                let sum = used.and_then(|used| used.checked_add(totals[edge.child]));
                totals[edge.child] = sum.ok_or_else(|| overflow(edge.usages[0]))?;
                users_left[edge.child] -= 1;
                ready.extend((users_left[edge.child] == 0).then_some(edge.child));
            }
        }
        self.cycle(&users_left).map_or(Ok(()), |cycle| Err(cycle.into()))
    }

    /// Each definition that was never ready has a user that was never ready, so climbing from one
    /// to the next ends in a cycle.
    fn cycle(&self, users_left: &[usize]) -> Option<Diagnostic> {
        let mut at = users_left.iter().position(|&left| left > 0)?;
        let mut user_of = HashMap::default();
        for (index, node) in self.nodes.iter().enumerate().filter(|it| users_left[it.0] > 0) {
            user_of.extend(node.edges.iter().map(|edge| (edge.child, (index, edge.usages[0]))));
        }
        let mut usage = None;
        while let Some((parent, by)) = user_of.remove(&at) {
            (at, usage) = (parent, Some(by));
        }
        let name = crate::diagnostic::quoted(self.products[self.nodes[at].product].name());
        let message = format!("through this usage, the assembly {name} contains itself");
        Some(usage?.locate(Diagnostic::new(Code::ASSEMBLY_CYCLE, message)))
    }
}

fn overflow(instance: Instance<'_>) -> Error {
    let message = "the total quantity is too large to represent";
    instance.locate(Diagnostic::new(Code::QUANTITY_OVERFLOW, message)).into()
}
