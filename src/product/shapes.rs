//! The shapes of one file: which bodies each has, and which other shapes it places.

use smallvec::SmallVec;

use super::placement::{Placement, unusable};
use super::units::Units;
use crate::diagnostic::Diagnostics;
use crate::document::Instance;

/// All shapes of a file, and the representations that they consist of. Both go by their positions.
#[derive(Clone, Debug, Default)]
pub(super) struct Shapes<'a> {
    representations: Vec<Representation<'a>>,
    shapes: Vec<Shape>,
}

/// Representations that share one frame. Several shapes may have the same representation.
#[derive(Clone, Debug)]
struct Shape {
    representations: SmallVec<[usize; 2]>,
    has_bodies: bool,
}

/// Geometry in one system of units.
#[derive(Clone, Debug)]
pub(super) struct Representation<'a> {
    pub(super) instance: Instance<'a>,
    pub(super) units: Units,
    pub(super) bodies: Vec<Instance<'a>>,
    pub(super) inserts: Vec<Insert<'a>>,
    /// Each mesh that only repeats an exact body, and that body.
    pub(super) meshes: Vec<(Instance<'a>, Instance<'a>)>,
}

/// A copy of a shape within a representation. Unlike a component, it is no product.
#[derive(Clone, Debug)]
pub(super) struct Insert<'a> {
    /// The mapped item or relationship that says so.
    pub(super) instance: Instance<'a>,
    pub(super) shape: usize,
    pub(super) placement: Option<Placement>,
}

impl<'a> Shapes<'a> {
    /// Adds a representation that is still empty, and returns its position.
    pub(super) fn add_representation(&mut self, instance: Instance<'a>, units: Units) -> usize {
        self.representations.push(Representation {
            instance,
            units,
            bodies: Vec::new(),
            inserts: Vec::new(),
            meshes: Vec::new(),
        });
        self.representations.len() - 1
    }

    /// Adds a shape, and returns its position.
    pub(super) fn add_shape(&mut self, representations: SmallVec<[usize; 2]>) -> usize {
        self.shapes.push(Shape { representations, has_bodies: false });
        self.shapes.len() - 1
    }

    pub(super) fn representations(&self) -> &[Representation<'a>] {
        &self.representations
    }

    pub(super) fn representation_mut(&mut self, position: usize) -> &mut Representation<'a> {
        &mut self.representations[position]
    }

    pub(super) fn of_shape(
        &self,
        shape: usize,
    ) -> impl DoubleEndedIterator<Item = &Representation<'a>> + Clone {
        self.shapes[shape].representations.iter().map(|&it| &self.representations[it])
    }

    /// Whether a shape has any body, of its own or in an insert. [`Self::settle`] works that out.
    pub(super) fn has_bodies(&self, shape: usize) -> bool {
        self.shapes[shape].has_bodies
    }

    /// Completes the shapes once all are read. It drops each insert that has no bodies, and reports
    /// and drops each that closes a cycle. Any walk through the inserts then ends at a body.
    pub(super) fn settle(&mut self, faults: &mut Diagnostics) {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            NotYet,
            OnPath,
            Done,
        }
        let mut visits = vec![Visit::NotYet; self.representations.len()];
        // Each representation is taken twice: to look at its inserts, and when they are done.
        let mut pending: Vec<_> = (0..visits.len()).rev().map(|it| (it, false)).collect();
        while let Some((current, is_leaving)) = pending.pop() {
            if !is_leaving && visits[current] != Visit::NotYet {
                continue;
            }
            let mut inserts = std::mem::take(&mut self.representations[current].inserts);
            if is_leaving {
                visits[current] = Visit::Done;
                inserts.retain(|insert| self.of_shape(insert.shape).any(Representation::is_filled));
            } else {
                visits[current] = Visit::OnPath;
                pending.push((current, true));
                inserts.retain(|insert| {
                    let below = &self.shapes[insert.shape].representations;
                    if below.iter().any(|&it| visits[it] == Visit::OnPath) {
                        let cycle = unusable(insert.instance, "it places a shape within itself");
                        faults.extend(cycle.diagnostic().cloned());
                        return false;
                    }
                    pending.extend(below.iter().map(|&it| (it, false)));
                    true
                });
            }
            self.representations[current].inserts = inserts;
        }
        for shape in 0..self.shapes.len() {
            let has_bodies = self.of_shape(shape).any(Representation::is_filled);
            self.shapes[shape].has_bodies = has_bodies;
        }
    }
}

impl Representation<'_> {
    pub(super) fn is_filled(&self) -> bool {
        !self.bodies.is_empty() || !self.inserts.is_empty()
    }
}
