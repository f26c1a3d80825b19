//! Reading the bodies of products.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::kind::SHAPE;
use super::placements::PlacementReader;
use crate::diagnostic::Diagnostics;
use crate::document::Instance;
use crate::product::Units;
use crate::product::contents::or_report;
use crate::product::shapes::{Insert, Shapes};
use crate::product::source::{parameter, report_dangling, targets, text};
use crate::syntax::Value;

/// Gathers the shapes of products, and reads each that they share only once.
pub(super) struct ShapeReader<'a> {
    units: Units,
    shapes: Shapes<'a>,
    /// The shape that was made for each product shape, and for each representation that is mapped.
    known: HashMap<Instance<'a>, Option<usize>>,
    /// The position of each representation among the shapes.
    positions: HashMap<Instance<'a>, usize>,
}

impl<'a> ShapeReader<'a> {
    pub(super) fn new(units: Units) -> Self {
        Self { units, shapes: Shapes::default(), known: <_>::default(), positions: <_>::default() }
    }

    /// Returns the position that a product's shape will have among the [finished](Self::finish)
    /// ones.
    pub(super) fn of_product(
        &mut self,
        product: Instance<'a>,
        faults: &mut Diagnostics,
    ) -> Option<usize> {
        const REPRESENTATIONS: usize = 2;
        let Value::Reference(id) = parameter(product, SHAPE) else { return None };
        let shape = product.document().get(id).or_else(|| or_report(product.get(SHAPE), faults))?;
        self.shape(shape, || {
            report_dangling(shape, faults);
            let all = targets(shape, REPRESENTATIONS).into_iter().map(|it| (fitness(it), it));
            let all: SmallVec<[_; 4]> = all.collect();
            let best =
                all.iter().map(|&(fitness, _)| fitness).max().filter(|&it| it > Fitness::None);
            all.into_iter()
                .filter(|&(fitness, _)| Some(fitness) == best)
                .map(|(_, it)| it)
                .collect()
        })
    }

    /// Reads the items of all representations.
    pub(super) fn finish(
        mut self,
        placements: &PlacementReader<'a>,
        faults: &mut Diagnostics,
    ) -> Shapes<'a> {
        const ITEMS: usize = 3;
        // Reading one representation may add others.
        let mut next = 0;
        while let Some(representation) = self.shapes.representations().get(next) {
            for item in targets(representation.instance, ITEMS) {
                if !item.is("IFCMAPPEDITEM") {
                    self.shapes.representation_mut(next).bodies.push(item);
                } else if let Some(insert) = self.insert(item, placements, faults) {
                    self.shapes.representation_mut(next).inserts.push(insert);
                }
            }
            next += 1;
        }
        self.shapes.settle(faults);
        self.shapes
    }

    fn insert(
        &mut self,
        item: Instance<'a>,
        placements: &PlacementReader<'a>,
        faults: &mut Diagnostics,
    ) -> Option<Insert<'a>> {
        let map: Instance<'a> = or_report(item.get(0), faults)?;
        let mapped = or_report(map.get(1), faults)?;
        let shape = self.shape(mapped, || SmallVec::from_elem(mapped, 1))?;
        let placement = or_report(placements.of_mapped_item(item, map), faults);
        Some(Insert { instance: item, shape, placement })
    }

    /// Returns the shape for `key`, and makes it of `representations` if it is new.
    fn shape(
        &mut self,
        key: Instance<'a>,
        representations: impl FnOnce() -> SmallVec<[Instance<'a>; 2]>,
    ) -> Option<usize> {
        *self.known.entry(key).or_insert_with(|| {
            let positions = representations().into_iter().map(|it| {
                *self
                    .positions
                    .entry(it)
                    .or_insert_with(|| self.shapes.add_representation(it, self.units))
            });
            let positions: SmallVec<_> = positions.collect();
            (!positions.is_empty()).then(|| self.shapes.add_shape(positions))
        })
    }
}

/// How well a representation serves as the body of its product.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fitness {
    /// It is an axis, a footprint, a bounding box or a drawing.
    None,
    /// It goes by another name, or by none, as in older files.
    Fallback,
    Body,
}

fn fitness(representation: Instance<'_>) -> Fitness {
    const OTHER_USES: [&str; 9] = [
        "Annotation",
        "Axis",
        "Box",
        "Clearance",
        "CoG",
        "FootPrint",
        "Lighting",
        "Plan",
        "Profile",
    ];
    const FLAT_FORMS: [&str; 4] = ["Annotation2D", "BoundingBox", "Curve2D", "GeometricCurveSet"];
    let [usage, form] = [1, 2].map(|index| text(parameter(representation, index)));
    let is_among =
        |text: &str, names: &[&str]| names.iter().any(|it| it.eq_ignore_ascii_case(text));
    if is_among(&usage, &OTHER_USES) || is_among(&form, &FLAT_FORMS) {
        Fitness::None
    } else if usage.eq_ignore_ascii_case("Body") {
        Fitness::Body
    } else {
        Fitness::Fallback
    }
}
