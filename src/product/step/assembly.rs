//! The assembly tree and the bill of materials.

use std::borrow::Cow;
use std::fmt;

use foldhash::HashMap;

use super::structure::{Structure, Usage, attribute};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Error, Result, quoted};
use crate::document::{Document, Instance};
use crate::product::quantity::Quantity;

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

/// The data behind a [`Definition`].
#[derive(Clone, Debug)]
struct Node<'a> {
    instance: Instance<'a>,
    /// A position in [`Assembly::products`].
    product: usize,
    is_root: bool,
    edges: Vec<Edge<'a>>,
}

/// The data behind a [`Component`].
#[derive(Clone, Debug)]
struct Edge<'a> {
    /// A position in [`Assembly::nodes`].
    child: usize,
    quantity: Quantity,
    /// There is at least one.
    usages: Vec<Instance<'a>>,
}

impl<'a> Assembly<'a> {
    /// Reads the product structure of a document, and works out the total of each product.
    ///
    /// # Errors
    ///
    /// Fails if the file has no product definition, an assembly contains itself, or a count does
    /// not fit in 128 bits. A definition or usage that cannot be read is only left out, and
    /// reported among the [`diagnostics`](Self::diagnostics).
    pub fn new(document: &'a Document<'a>) -> Result<Self> {
        let structure = Structure::read(document);
        let diagnostics = structure.faults().clone();
        if structure.definitions().next().is_none() {
            let message = "the file has no product structure: it has no PRODUCT_DEFINITION";
            let none = || Diagnostic::new(Code::NO_PRODUCT_STRUCTURE, message);
            return Err(diagnostics.into_iter().next().unwrap_or_else(none).into());
        }
        let mut assembly = Self { products: Vec::new(), nodes: Vec::new(), diagnostics };
        assembly.add_nodes(&structure);
        assembly.add_edges(structure.usages())?;
        assembly.add_up_totals()?;
        Ok(assembly)
    }

    /// Returns the bill of materials: each product with its total quantity, assemblies included.
    pub fn products(&self) -> &[Product<'a>] {
        &self.products
    }

    /// Returns all product definitions of the file.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = Definition<'_>> {
        (0..self.nodes.len()).map(|index| Definition::new(self, index))
    }

    /// Returns the definitions that are not a component of any other.
    pub fn roots(&self) -> impl Iterator<Item = Definition<'_>> {
        self.definitions().filter(|definition| definition.node().is_root)
    }

    /// Returns the rows of an indented tree, each parent before its components. A shared
    /// sub-assembly is expanded only the first time, so there are no more rows than roots and
    /// usages.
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

    /// Returns the errors in the products, definitions and usages. A definition or usage with an
    /// error is left out of the structure.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Adds a node for each definition, and each product when it is first met.
    fn add_nodes(&mut self, structure: &Structure<'a>) {
        let mut positions = HashMap::default();
        for (instance, product) in structure.definitions() {
            let product = *positions.entry(product).or_insert_with(|| {
                self.products.push(Product::read(product, &mut self.diagnostics));
                self.products.len() - 1
            });
            self.nodes.push(Node { instance, product, is_root: true, edges: Vec::new() });
        }
    }

    /// Makes one edge of all usages that have the same parent and the same child.
    fn add_edges(&mut self, usages: &[Usage<'a>]) -> Result<()> {
        let mut positions = HashMap::default();
        for usage in usages {
            self.nodes[usage.child].is_root = false;
            let edges = &mut self.nodes[usage.parent].edges;
            let position = *positions.entry((usage.parent, usage.child)).or_insert_with(|| {
                edges.push(Edge { child: usage.child, quantity: Quantity::ZERO, usages: vec![] });
                edges.len() - 1
            });
            let edge = &mut edges[position];
            let sum = edge.quantity.checked_add(usage.quantity);
            edge.quantity = sum.ok_or_else(|| overflow(usage.instance))?;
            edge.usages.push(usage.instance);
        }
        Ok(())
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
            let total = totals[index];
            let product = &mut self.products[node.product];
            let sum = product.quantity.checked_add(total);
            product.quantity = sum.ok_or_else(|| overflow(node.instance))?;
            product.is_assembly |= !node.edges.is_empty();
            for edge in &node.edges {
                let used = total.checked_mul(edge.quantity);
                let sum = used.and_then(|used| used.checked_add(totals[edge.child]));
                totals[edge.child] = sum.ok_or_else(|| overflow(edge.usages[0]))?;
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
        Some(usage?.locate(Diagnostic::new(Code::ASSEMBLY_CYCLE, message)))
    }
}

fn overflow(instance: Instance<'_>) -> Error {
    let message = "the total quantity is too large to represent";
    instance.locate(Diagnostic::new(Code::QUANTITY_OVERFLOW, message)).into()
}

/// A single piece or an assembly: one line of the bill of materials.
///
/// ```
/// use part21::{Document, graph::Assembly};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let assembly = Assembly::new(&doc)?;
/// let pieces = assembly.products().iter().filter(|product| !product.is_assembly());
/// assert_eq!(pieces.map(|product| product.name()).collect::<Vec<_>>(), ["leaf", "pin"]);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Product<'a> {
    instance: Instance<'a>,
    id: Cow<'a, str>,
    name: Cow<'a, str>,
    quantity: Quantity,
    is_assembly: bool,
}

impl<'a> Product<'a> {
    fn read(instance: Instance<'a>, faults: &mut Diagnostics) -> Self {
        let [id, name] = [0, 1].map(|index| {
            let text = attribute::<Option<Cow<'a, str>>>(instance, "PRODUCT", index);
            let text = text.inspect_err(|error| faults.extend(error.diagnostic().cloned()));
            text.ok().flatten().unwrap_or_default()
        });
        Self { instance, id, name, quantity: Quantity::ZERO, is_assembly: false }
    }

    /// Returns the `PRODUCT` instance.
    pub fn instance(&self) -> Instance<'a> {
        self.instance
    }

    /// Returns the product's `id` attribute, which is usually the part number.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Returns the product's name, or its [`id`](Self::id) if the name is blank.
    pub fn name(&self) -> &str {
        if self.name.trim_start().is_empty() { &self.id } else { &self.name }
    }

    /// Returns how much of the product it takes in all to build one of each root.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// Returns whether the product has components.
    pub fn is_assembly(&self) -> bool {
        self.is_assembly
    }
}

/// One version and view of a [`Product`], with its components. Most products have one.
///
/// ```
/// use part21::{Document, graph::Assembly};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let assembly = Assembly::new(&doc)?;
/// let hinge = assembly.roots().next().unwrap();
/// let leaves = hinge.components().next().unwrap();
/// assert_eq!(leaves.definition().product().name(), "leaf");
/// assert_eq!(leaves.usages().len(), 2);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Definition<'a> {
    assembly: &'a Assembly<'a>,
    index: usize,
}

impl<'a> Definition<'a> {
    fn new(assembly: &'a Assembly<'a>, index: usize) -> Self {
        Self { assembly, index }
    }

    fn node(self) -> &'a Node<'a> {
        &self.assembly.nodes[self.index]
    }

    /// Returns the `PRODUCT_DEFINITION` instance.
    pub fn instance(self) -> Instance<'a> {
        self.node().instance
    }

    /// Returns the product that this is a definition of.
    pub fn product(self) -> &'a Product<'a> {
        &self.assembly.products[self.node().product]
    }

    /// Returns the direct components, one for each definition that is used.
    pub fn components(self) -> impl DoubleEndedIterator<Item = Component<'a>> + ExactSizeIterator {
        let edges = self.node().edges.iter();
        edges.map(move |edge| Component { definition: Self::new(self.assembly, edge.child), edge })
    }
}

impl fmt::Debug for Definition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Definition").field(&self.instance()).finish()
    }
}

/// All uses of one [`Definition`] directly in another.
#[derive(Clone, Copy, Debug)]
pub struct Component<'a> {
    definition: Definition<'a>,
    edge: &'a Edge<'a>,
}

impl<'a> Component<'a> {
    /// Returns the definition that is used as a component.
    pub fn definition(self) -> Definition<'a> {
        self.definition
    }

    /// Returns how much of the component one parent holds.
    pub fn quantity(self) -> Quantity {
        self.edge.quantity
    }

    /// Returns the instances that put the component into its parent. Usually there is a
    /// `NEXT_ASSEMBLY_USAGE_OCCURRENCE` for each placed copy.
    pub fn usages(self) -> &'a [Instance<'a>] {
        &self.edge.usages
    }
}

/// A row of [`Assembly::tree`].
#[derive(Clone, Copy, Debug)]
pub struct TreeRow<'a> {
    definition: Definition<'a>,
    quantity: Quantity,
    depth: usize,
    is_repeat: bool,
}

impl<'a> TreeRow<'a> {
    /// Returns the definition that the row shows.
    pub fn definition(self) -> Definition<'a> {
        self.definition
    }

    /// Returns how much of the definition one parent holds, or 1 for a root.
    pub fn quantity(self) -> Quantity {
        self.quantity
    }

    /// Returns the row's level in the tree, which is 0 for a root.
    pub fn depth(self) -> usize {
        self.depth
    }

    /// Returns whether an earlier row shows the same definition. Only that row is followed by the
    /// components.
    pub fn is_repeat(self) -> bool {
        self.is_repeat
    }
}
