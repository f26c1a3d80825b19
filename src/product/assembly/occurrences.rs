//! Each placed copy of a product, found by walking down from the roots.

use std::fmt;
use std::iter::FusedIterator;

use foldhash::HashMap;

use super::bodies::{Bodies, Overrides};
use super::{Assembly, Definition};
use crate::diagnostic::Diagnostics;
use crate::document::Instance;
use crate::product::contents::{Position, Usage};
use crate::product::source::{is_blank, node};
use crate::product::{Placement, Quantity};

/// One placed copy of a product.
///
/// ```
/// use part21::{Document, product::Assembly};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let assembly = Assembly::new(&doc)?;
/// let names: Vec<_> = assembly.occurrences().map(|it| it.usage_name()).collect();
/// assert_eq!(names, ["lower leaf", "upper leaf", "pin"]);
///
/// let pin = assembly.occurrences().last().unwrap();
/// assert_eq!((pin.name(), pin.path().len(), pin.bodies().count()), ("pin", 1, 1));
/// assert!((pin.colours()[0][0] - 0.5).abs() < 1e-6);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone)]
pub struct Occurrence<'a> {
    definition: Definition<'a>,
    /// Each usage from the root down, with the definition that it is in.
    path: Vec<(Definition<'a>, &'a Usage<'a>)>,
    placement: Option<Placement>,
    quantity: Quantity,
}

impl<'a> Occurrence<'a> {
    /// Returns the definition that this is a copy of.
    pub fn definition(&self) -> Definition<'a> {
        self.definition
    }

    /// Returns the product's name. If the file names only the usage, it is the usage's.
    pub fn name(&self) -> &'a str {
        let product = self.definition.product();
        let usage_name = self.usage_name();
        if product.is_named_by_usages && !is_blank(usage_name) {
            usage_name
        } else {
            product.name()
        }
    }

    /// Returns what the parent calls this copy: the name of the last usage, or else its description
    /// or its id. It is empty for a root, and in IFC.
    pub fn usage_name(&self) -> &'a str {
        self.path.last().map_or("", |(_, usage)| &usage.name)
    }

    /// Returns the usages that lead from a root to this copy, the outermost first.
    pub fn path(&self) -> impl DoubleEndedIterator<Item = Instance<'a>> + ExactSizeIterator {
        self.path.iter().map(|(_, usage)| usage.instance)
    }

    /// Returns the matrix into the root's frame. It is `None` if a placement on the way cannot be
    /// worked out, and [`Occurrences::diagnostics`] then says why.
    pub fn placement(&self) -> Option<Placement> {
        self.placement
    }

    /// Returns how much this copy stands for. That is 1, unless a usage on the way has a quantity.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// Returns the product's own bodies, placed in the root's frame and coloured as this copy is.
    pub fn bodies(&self) -> Bodies<'a> {
        Bodies::new(self.definition, self.placement, self.overrides())
    }

    /// Returns the distinct colours that are seen on this copy, each as red, green and blue from 0
    /// to 1.
    pub fn colours(&self) -> Vec<[f64; 3]> {
        let overrides = self.overrides();
        if overrides.is_empty() {
            return self.definition.colours().to_vec();
        }
        Bodies::new(self.definition, self.placement, overrides).into_colours()
    }

    /// Gathers what the assemblies above say about the colours of this copy.
    fn overrides(&self) -> Overrides {
        let mut found = Overrides::default();
        let mut levels = HashMap::default();
        let mut applying = Vec::new();
        for (level, &(parent, usage)) in self.path.iter().enumerate() {
            let styles = parent.file().styles();
            if let Some(shape) = parent.item().shape {
                let mut representations = parent.file().contents.shapes.of_shape(shape);
                let own = representations.find_map(|it| styles.colour_of(it.instance));
                found.inherited = own.or(found.inherited);
            }
            let Some(overrides) = styles.overrides.get(&node(usage.instance)) else { continue };
            if levels.is_empty() {
                let steps =
                    self.path.iter().map(|(it, usage)| (it.node().file, node(usage.instance)));
                levels.extend(steps.zip(0..));
            }
            let file = parent.node().file;
            let mut whole = None;
            for candidate in overrides {
                // This is `None` if one of its usages is not on the path.
                let outermost = candidate.usages.iter().map(|&it| levels.get(&(file, it))).min();
                let Some(&outermost) = outermost.flatten() else { continue };
                match candidate.item {
                    Some(item) if file == self.definition.node().file => {
                        applying.push((outermost, item, candidate.colour));
                    }
                    None if whole.is_none_or(|(level, _): (usize, _)| outermost <= level) => {
                        whole = Some((outermost, candidate.colour));
                    }
                    _ => {}
                }
            }
            let whole = whole.map(|(_, colour)| colour);
            if level + 1 == self.path.len() {
                found.whole = whole;
            } else {
                found.inherited = whole.or(found.inherited);
            }
        }
        // What an outer assembly says comes later, and so wins.
        applying.sort_by_key(|&(outermost, ..)| std::cmp::Reverse(outermost));
        found.items.extend(applying.into_iter().map(|(_, item, colour)| (item, colour)));
        found
    }
}

impl fmt::Debug for Occurrence<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Occurrence")
            .field("name", &self.name())
            .field("path", &self.path().map(Instance::id).collect::<Vec<_>>())
            .field("placement", &self.placement)
            .finish_non_exhaustive()
    }
}

/// The iterator of [`Assembly::occurrences`]. It gives each parent before its components.
#[derive(Clone)]
pub struct Occurrences<'a> {
    assembly: &'a Assembly<'a>,
    /// The position among the nodes from which to look for the next root.
    next_root: usize,
    /// The copies from a root down to the last one that was visited.
    levels: Vec<Level<'a>>,
}

/// A copy whose components are being visited.
#[derive(Clone)]
struct Level<'a> {
    definition: Definition<'a>,
    usage: Option<&'a Usage<'a>>,
    placement: Option<Placement>,
    quantity: Quantity,
    /// The next component, and the next copy of that.
    edge: usize,
    copy: usize,
}

impl<'a> Occurrences<'a> {
    pub(super) fn new(assembly: &'a Assembly<'a>) -> Self {
        Self { assembly, next_root: 0, levels: Vec::new() }
    }

    /// Returns how many occurrences the whole assembly has, without visiting them. The count stops
    /// at `u128::MAX`.
    pub fn total(&self) -> u128 {
        let nodes = &self.assembly.nodes;
        let mut copies: Vec<_> = nodes.iter().map(|node| u128::from(node.is_root)).collect();
        let mut total = 0_u128;
        for &index in &self.assembly.parents_first {
            for edge in &nodes[index].edges {
                let added = copies[index].saturating_mul(edge.copies.len() as u128);
                copies[edge.child] = copies[edge.child].saturating_add(added);
            }
            if is_listed(Definition::new(self.assembly, index)) {
                total = total.saturating_add(copies[index]);
            }
        }
        total
    }

    /// Returns the errors in the assembly's placements and colours, and the warnings about
    /// placements and units that are missing and had to be assumed.
    pub fn diagnostics(&self) -> Diagnostics {
        let files = &self.assembly.files;
        let mut all = Diagnostics::new(files[0].contents.document.limits());
        for file in files {
            let faults = file.contents.placement_faults.iter().chain(&file.styles().faults);
            all.extend(faults.map(|fault| file.blame(fault.clone())));
        }
        all
    }

    /// Goes on to the next copy of any product. Returns `None` at the end.
    fn advance(&mut self) -> Option<()> {
        while let Some(level) = self.levels.last_mut() {
            let Some(edge) = level.definition.node().edges.get(level.edge) else {
                self.levels.pop();
                continue;
            };
            let usage = &level.definition.file().contents.usages[edge.copies[level.copy]];
            level.copy += 1;
            if level.copy == edge.copies.len() {
                level.edge += 1;
                level.copy = 0;
            }
            let placement = Placement::chain(level.placement, usage.placement);
            // No total of a product has overflowed, so neither does this share of one.
            let quantity = level.quantity.checked_mul(usage.quantity).unwrap_or(level.quantity);
            self.enter(edge.child, Some(usage), placement, quantity);
            return Some(());
        }
        let rest = &self.assembly.nodes[self.next_root..];
        let root = self.next_root + rest.iter().position(|node| node.is_root)?;
        self.next_root = root + 1;
        self.enter(root, None, Some(Placement::IDENTITY), Quantity::ONE);
        Some(())
    }

    fn enter(
        &mut self,
        index: usize,
        usage: Option<&'a Usage<'a>>,
        by_usages: Option<Placement>,
        quantity: Quantity,
    ) {
        let definition = Definition::new(self.assembly, index);
        let placement = match definition.item().position {
            Position::ByUsage => by_usages,
            Position::Fixed(placement) => placement,
        };
        self.levels.push(Level { definition, usage, placement, quantity, edge: 0, copy: 0 });
    }
}

/// An assembly without bodies only holds other occurrences.
fn is_listed(definition: Definition<'_>) -> bool {
    let node = definition.node();
    node.edges.is_empty() || definition.file().contents.has_bodies(node.item)
}

impl<'a> Iterator for Occurrences<'a> {
    type Item = Occurrence<'a>;

    fn next(&mut self) -> Option<Occurrence<'a>> {
        loop {
            self.advance()?;
            let &Level { definition, placement, quantity, .. } = self.levels.last()?;
            if is_listed(definition) {
                let steps = self.levels.windows(2);
                let path = steps.filter_map(|it| Some((it[0].definition, it[1].usage?))).collect();
                return Some(Occurrence { definition, path, placement, quantity });
            }
        }
    }
}

impl FusedIterator for Occurrences<'_> {}

impl fmt::Debug for Occurrences<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Occurrences").field("total", &self.total()).finish_non_exhaustive()
    }
}
