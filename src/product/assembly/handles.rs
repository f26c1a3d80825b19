//! What callers see of an assembly: its products, definitions, components and rows.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::bodies::{Bodies, Overrides};
use super::names::NameList;
use super::{Assembly, Edge, File, Node};
use crate::document::Instance;
use crate::product::contents::{Item, Label, Material};
use crate::product::source::is_blank;
use crate::product::{Placement, Quantity, Units};

/// A single piece or an assembly: one line of the bill of materials.
///
/// ```
/// use part21::{Document, product::Assembly};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let assembly = Assembly::new(&doc)?;
/// let pieces = assembly.products().iter().filter(|product| !product.is_assembly());
/// assert_eq!(pieces.map(|product| product.name()).collect::<Vec<_>>(), ["leaf", "pin"]);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Product<'a> {
    pub(super) label: Label<'a>,
    pub(super) quantity: Quantity,
    pub(super) is_assembly: bool,
    pub(super) has_shape: bool,
    /// Whether the name in `label` is made of the names of usages.
    pub(super) is_named_by_usages: bool,
    pub(super) materials: Arc<[Material<'a>]>,
    pub(super) file: Option<Cow<'a, str>>,
    pub(super) in_file: Option<&'a str>,
}

impl<'a> Product<'a> {
    /// Returns the `PRODUCT` instance, or the IFC object. A component that is only a reference into
    /// a file that was not read has neither, and its first usage stands for it.
    pub fn instance(&self) -> Instance<'a> {
        self.label.instance
    }

    /// Returns the product's `id` attribute, which is usually the part number. In IFC it is the
    /// `GlobalId`.
    pub fn id(&self) -> &str {
        &self.label.id
    }

    /// Returns the product's name, or its [`id`](Self::id) if the name is blank. If both are, it
    /// lists the first names that the product's usages have.
    pub fn name(&self) -> &str {
        if is_blank(&self.label.name) { &self.label.id } else { &self.label.name }
    }

    /// Returns how much of the product it takes in all to build one of each root.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// Returns whether the product has components.
    pub fn is_assembly(&self) -> bool {
        self.is_assembly
    }

    /// Returns whether the product has [bodies](Definition::bodies) of its own. An assembly may
    /// have some, and a piece may have none.
    pub fn has_shape(&self) -> bool {
        self.has_shape
    }

    /// Returns what the product is made of. An IFC element has a material for each of its layers or
    /// constituents.
    pub fn materials(&self) -> &[Material<'a>] {
        &self.materials
    }

    /// Returns the file that holds the product's shape and components, unless that is the first
    /// file. A file that was read goes by its path from the first one's folder, and any other by
    /// the name or URI that is written for it.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// Returns the file that has the product's [`instance`](Self::instance), unless that is the
    /// first file. A component keeps the instance by which its assembly names it.
    pub fn in_file(&self) -> Option<&'a str> {
        self.in_file
    }
}

/// One version and view of a [`Product`], with its components. Most products have one.
///
/// ```
/// use part21::{Document, product::Assembly};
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
    pub(super) assembly: &'a Assembly<'a>,
    pub(super) index: usize,
}

impl<'a> Definition<'a> {
    pub(super) fn new(assembly: &'a Assembly<'a>, index: usize) -> Self {
        Self { assembly, index }
    }

    pub(super) fn node(self) -> &'a Node<'a> {
        &self.assembly.nodes[self.index]
    }

    pub(super) fn file(self) -> &'a File<'a> {
        &self.assembly.files[self.node().file]
    }

    pub(super) fn item(self) -> &'a Item<'a> {
        &self.file().contents.items[self.node().item]
    }

    /// Returns the `PRODUCT_DEFINITION` instance, or what stands for it as in
    /// [`Product::instance`].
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

    /// Returns the units of the definition's shape, or `None` if it has no shape. In rare files the
    /// bodies of one shape differ in their [`units`](super::Body::units).
    pub fn units(self) -> Option<Units> {
        let mut all = self.file().contents.shapes.of_shape(self.item().shape?);
        let first = all.clone().next();
        all.find(|it| it.is_filled()).or(first).map(|representation| representation.units)
    }

    /// Returns the definition's own bodies, placed in its own frame. Those of its components do not
    /// count.
    pub fn bodies(self) -> Bodies<'a> {
        Bodies::new(self, Some(Placement::IDENTITY), Overrides::default())
    }

    /// Returns the distinct colours that are seen on the definition's own bodies, each as red,
    /// green and blue from 0 to 1. An [occurrence](super::Occurrence::colours) may have others.
    pub fn colours(self) -> &'a [[f64; 3]] {
        self.node().colours.get_or_init(|| self.bodies().into_colours())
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
    /// `NEXT_ASSEMBLY_USAGE_OCCURRENCE` for each placed copy. In IFC it is a relationship.
    pub fn usages(self) -> &'a [Instance<'a>] {
        &self.edge.usages
    }
}

/// A row of [`Assembly::tree`].
#[derive(Clone, Copy, Debug)]
pub struct TreeRow<'a> {
    pub(super) definition: Definition<'a>,
    /// The parent, and the position of this component among its others. A root has neither.
    pub(super) place: Option<(Definition<'a>, usize)>,
    pub(super) depth: usize,
    pub(super) is_repeat: bool,
}

impl<'a> TreeRow<'a> {
    /// Returns the definition that the row shows.
    pub fn definition(self) -> Definition<'a> {
        self.definition
    }

    /// Returns how much of the definition one parent holds, or 1 for a root.
    pub fn quantity(self) -> Quantity {
        self.place.map_or(Quantity::ONE, |(parent, edge)| parent.node().edges[edge].quantity)
    }

    /// Returns the product's name. If the file names only the usages, it lists the first names that
    /// those in this parent have.
    pub fn name(self) -> Cow<'a, str> {
        let product = self.definition.product();
        match self.place {
            Some((parent, edge)) if product.is_named_by_usages => {
                let usages = &parent.file().contents.usages;
                let mut names = NameList::default();
                parent.node().edges[edge].copies.iter().for_each(|&it| names.add(&usages[it].name));
                names.to_string().into()
            }
            _ => product.name().into(),
        }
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
