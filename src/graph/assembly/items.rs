//! What an [`Assembly`] hands out.

use std::borrow::Cow;
use std::fmt;

use super::structure::attribute;
use super::{Assembly, Edge, Node, Quantity};
use crate::diagnostic::Diagnostics;
use crate::document::Instance;

/// A part or an assembly: one line of the bill of materials.
#[derive(Clone, Debug)]
pub struct Product<'a> {
    instance: Instance<'a>,
    id: Cow<'a, str>,
    name: Cow<'a, str>,
    pub(super) quantity: Quantity,
    pub(super) is_assembly: bool,
}

impl<'a> Product<'a> {
    pub(super) fn read(instance: Instance<'a>, faults: &mut Diagnostics) -> Self {
        let [id, name] = [0, 1].map(|index| {
            let text = attribute::<Option<Cow<'a, str>>>(instance, "PRODUCT", index);
            let text = text.inspect_err(|error| faults.extend(error.diagnostic().cloned()));
            text.ok().flatten().unwrap_or_default()
        });
        Self { instance, id, name, quantity: Quantity::ZERO, is_assembly: false }
    }

    /// The `PRODUCT`.
    pub fn instance(&self) -> Instance<'a> {
        self.instance
    }

    /// Its `id` attribute, which is usually the part number.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its name, or its [`id`](Self::id) if the name is blank.
    pub fn name(&self) -> &str {
        if self.name.trim_start().is_empty() { &self.id } else { &self.name }
    }

    /// How much of it one of each root needs in all.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// Whether it has components.
    pub fn is_assembly(&self) -> bool {
        self.is_assembly
    }
}

/// One version and view of a [`Product`], with its components. Most products have one.
#[derive(Clone, Copy)]
pub struct Definition<'a> {
    assembly: &'a Assembly<'a>,
    pub(super) index: usize,
}

impl<'a> Definition<'a> {
    pub(super) fn new(assembly: &'a Assembly<'a>, index: usize) -> Self {
        Self { assembly, index }
    }

    pub(super) fn node(self) -> &'a Node<'a> {
        &self.assembly.nodes[self.index]
    }

    /// The `PRODUCT_DEFINITION`.
    pub fn instance(self) -> Instance<'a> {
        self.node().instance
    }

    /// The product that it defines.
    pub fn product(self) -> &'a Product<'a> {
        &self.assembly.products[self.node().product]
    }

    /// What it is directly made of, each definition once.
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
    /// What is used.
    pub fn definition(self) -> Definition<'a> {
        self.definition
    }

    /// How much of it one parent holds.
    pub fn quantity(self) -> Quantity {
        self.edge.quantity
    }

    /// The instances that say so: usually a `NEXT_ASSEMBLY_USAGE_OCCURRENCE` for each placement.
    pub fn usages(self) -> &'a [Instance<'a>] {
        &self.edge.usages
    }
}

/// A row of [`Assembly::tree`].
#[derive(Clone, Copy, Debug)]
pub struct TreeRow<'a> {
    pub(super) definition: Definition<'a>,
    pub(super) quantity: Quantity,
    pub(super) depth: usize,
    pub(super) is_repeat: bool,
}

impl<'a> TreeRow<'a> {
    /// What the row shows.
    pub fn definition(self) -> Definition<'a> {
        self.definition
    }

    /// How much of it one parent holds.
    pub fn quantity(self) -> Quantity {
        self.quantity
    }

    /// The level in the tree. Roots have 0.
    pub fn depth(self) -> usize {
        self.depth
    }

    /// Whether an earlier row shows it, with its components.
    pub fn is_repeat(self) -> bool {
        self.is_repeat
    }
}
