//! What one file says about its products, in a form that STEP and IFC share.

use std::borrow::Cow;
use std::sync::Arc;

use super::placement::Placement;
use super::quantity::Quantity;
use super::shapes::Shapes;
use super::source::report_dangling;
use crate::Result;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Error};
use crate::document::{Document, Instance};

/// The products of one file as they are written, cycles and all. They refer to each other by their
/// positions in these lists.
#[derive(Clone, Debug)]
pub(super) struct Contents<'a> {
    pub(super) document: &'a Document<'a>,
    pub(super) labels: Vec<Label<'a>>,
    pub(super) items: Vec<Item<'a>>,
    pub(super) usages: Vec<Usage<'a>>,
    /// Other instances by which a style may name a usage, each with that usage.
    pub(super) usage_aliases: Vec<(Instance<'a>, Instance<'a>)>,
    pub(super) shapes: Shapes<'a>,
    /// The errors in what was left out of the structure.
    pub(super) faults: Diagnostics,
    /// The faults that only matter to a caller who asks where things are.
    pub(super) placement_faults: Diagnostics,
}

/// What a product is called.
#[derive(Clone, Debug)]
pub(super) struct Label<'a> {
    pub(super) instance: Instance<'a>,
    pub(super) id: Cow<'a, str>,
    pub(super) name: Cow<'a, str>,
}

/// A definition of a product, or an object of an IFC model.
#[derive(Clone, Debug)]
pub(super) struct Item<'a> {
    pub(super) instance: Instance<'a>,
    pub(super) label: usize,
    pub(super) shape: Option<usize>,
    pub(super) materials: Arc<[Material<'a>]>,
    /// The file that holds the item's shape and components, if this one does not.
    pub(super) link: Option<FileLink>,
    pub(super) position: Position,
}

/// What decides where an item is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Position {
    /// Each usage places it in its parent, as in STEP.
    ByUsage,
    /// It has one place in the world, as in IFC. That is `None` if it cannot be worked out.
    Fixed(Option<Placement>),
}

/// One use of an item in another.
#[derive(Clone, Debug)]
pub(super) struct Usage<'a> {
    pub(super) parent: usize,
    pub(super) child: usize,
    pub(super) instance: Instance<'a>,
    pub(super) name: Cow<'a, str>,
    pub(super) quantity: Quantity,
    /// The child's place in the parent, or `None` if it cannot be worked out.
    pub(super) placement: Option<Placement>,
}

/// How a file names another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum FileLink {
    /// A URI of the REFERENCE section, whose fragment names an anchor.
    Uri(String),
    /// A file name, and the folder in which the exporter had that file if it says so.
    Name { name: String, folder: Option<String> },
}

impl FileLink {
    pub(super) fn as_written(&self) -> &str {
        match self {
            Self::Uri(name) | Self::Name { name, .. } => name,
        }
    }
}

/// What a product or an element is made of.
#[derive(Clone, Debug)]
pub struct Material<'a> {
    instance: Instance<'a>,
    name: Cow<'a, str>,
}

impl<'a> Material<'a> {
    pub(super) fn new(instance: Instance<'a>, name: Cow<'a, str>) -> Self {
        Self { instance, name }
    }

    /// Returns the material's name, such as "steel".
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the instance that holds the name.
    pub fn instance(&self) -> Instance<'a> {
        self.instance
    }
}

impl<'a> Contents<'a> {
    pub(super) fn empty(document: &'a Document<'a>) -> Self {
        Self {
            document,
            labels: Vec::new(),
            items: Vec::new(),
            usages: Vec::new(),
            usage_aliases: Vec::new(),
            shapes: Shapes::default(),
            faults: Diagnostics::new(document.limits()),
            placement_faults: Diagnostics::new(document.limits()),
        }
    }

    /// Adds an item of which nothing else is known yet, and returns its position.
    pub(super) fn add_item(&mut self, instance: Instance<'a>, label: usize) -> usize {
        let position = Position::ByUsage;
        let materials = Arc::default();
        self.items.push(Item { instance, label, shape: None, materials, link: None, position });
        self.items.len() - 1
    }

    /// Reports the items of representations that the file does not define.
    pub(super) fn report_missing_bodies(&mut self) {
        for representation in self.shapes.representations() {
            report_dangling(representation.instance, &mut self.faults);
        }
    }

    pub(super) fn has_bodies(&self, item: usize) -> bool {
        self.items[item].shape.is_some_and(|shape| self.shapes.has_bodies(shape))
    }
}

/// Makes the error for a file that has nothing to put in a tree.
pub(super) fn no_structure(why: &str) -> Error {
    let message = format!("the file has no product structure: {why}");
    Diagnostic::new(Code::NO_PRODUCT_STRUCTURE, message).into()
}

/// Turns an error into `None`, and adds it to `faults`.
pub(super) fn or_report<T>(result: Result<T>, faults: &mut Diagnostics) -> Option<T> {
    result.inspect_err(|error| faults.extend(error.diagnostic().cloned())).ok()
}
