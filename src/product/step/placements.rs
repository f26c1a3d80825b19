//! Working out the matrix of a relationship or a mapped item, across any units.

use foldhash::{HashMap, HashSet};

use super::attributes as at;
use super::units::UnitReader;
use crate::Result;
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::document::Instance;
use crate::product::contents::or_report;
use crate::product::placement::{Directions, Placement, Vector, unusable, vector};
use crate::product::source::{Attribute, Source, report_dangling};
use crate::product::units::Units;

/// Reads placements, and gathers their faults.
pub(super) struct PlacementReader<'a> {
    source: Source<'a>,
    units: UnitReader<'a>,
    /// The length unit of each representation so far, in millimetres.
    scales: HashMap<Instance<'a>, f64>,
    /// The items of the representations that had to be searched.
    items: HashMap<Instance<'a>, HashSet<Instance<'a>>>,
    pub(super) faults: Diagnostics,
}

impl<'a> PlacementReader<'a> {
    pub(super) fn new(source: Source<'a>) -> Self {
        Self {
            source,
            units: UnitReader::default(),
            scales: HashMap::default(),
            items: HashMap::default(),
            faults: Diagnostics::new(source.document.limits()),
        }
    }

    pub(super) fn units(&mut self, representation: Instance<'a>) -> Units {
        self.units.of(self.source, representation)
    }

    /// Returns the placement of the inner representation of a relationship in the outer one.
    ///
    /// The inner one should be the first, but some exporters swap them. `is_swapped` is given both
    /// as they are written, each unless it is in a file that is not open.
    pub(super) fn of_relationship(
        &mut self,
        relationship: Instance<'a>,
        is_swapped: impl Fn([Option<Instance<'a>>; 2]) -> bool,
    ) -> Option<Placement> {
        if !self.source.is(relationship, at::TRANSFORMATION.entity) {
            return Some(Placement::IDENTITY);
        }
        let ends = [at::FIRST_REPRESENTATION, at::SECOND_REPRESENTATION]
            .map(|end| self.source.follow(relationship, end).ok());
        if ends.contains(&None) && report_dangling(relationship, &mut self.faults) {
            return None;
        }
        let placement =
            self.first_in_second(relationship, ends).and_then(|forward| match is_swapped(ends) {
                true => Placement::between(relationship, forward, Placement::IDENTITY),
                false => Ok(forward),
            });
        or_report(placement, &mut self.faults)
    }

    /// Returns the placement of what a mapped item maps, in the representation that has the item.
    pub(super) fn of_mapped_item(
        &mut self,
        item: Instance<'a>,
        within: Instance<'a>,
    ) -> Option<Placement> {
        let source = self.source;
        let placement = source.follow(item, at::MAPPING_SOURCE).and_then(|map| {
            let mapped = source.follow(map, at::MAPPED_REPRESENTATION)?;
            let from = self.frame(source.follow(map, at::MAPPING_ORIGIN)?, Some(mapped))?;
            let to = self.frame(source.follow(item, at::MAPPING_TARGET)?, Some(within))?;
            Placement::between(item, from, to)
        });
        or_report(placement, &mut self.faults)
    }

    fn first_in_second(
        &mut self,
        relationship: Instance<'a>,
        [first, second]: [Option<Instance<'a>>; 2],
    ) -> Result<Placement> {
        let source = self.source;
        let transformation = source.follow(relationship, at::TRANSFORMATION)?;
        if !source.is(transformation, "ITEM_DEFINED_TRANSFORMATION") {
            return self.frame(transformation, second);
        }
        let mut from = source.follow(transformation, at::FIRST_FRAME)?;
        let mut to = source.follow(transformation, at::SECOND_FRAME)?;
        // Each frame goes with the representation that lists it, even if they stand crosswise.
        if !(self.lists(first, from) && self.lists(second, to))
            && self.lists(first, to)
            && self.lists(second, from)
        {
            std::mem::swap(&mut from, &mut to);
        }
        let from = self.frame(from, first.or(second))?;
        let to = self.frame(to, second.or(first))?;
        Placement::between(transformation, from, to)
    }

    fn lists(&mut self, representation: Option<Instance<'a>>, item: Instance<'a>) -> bool {
        representation.is_some_and(|it| {
            let items = || self.source.targets(it, at::REPRESENTATION_ITEMS).into_iter().collect();
            self.items.entry(it).or_insert_with(items).contains(&item)
        })
    }

    /// Reads an axis placement or a transformation operator that is in the units of `within`.
    fn frame(&mut self, frame: Instance<'a>, within: Option<Instance<'a>>) -> Result<Placement> {
        let source = self.source;
        let direction = |attribute| self.direction(frame, attribute);
        let mut scale = None;
        let (origin, directions) = if frame.is(at::Z_DIRECTION.entity) {
            let [x, z] = [at::X_DIRECTION, at::Z_DIRECTION].map(direction);
            (at::LOCATION, Directions::Placement { x: x?, z: z? })
        } else if frame.is(at::X_DIRECTION_2D.entity) {
            (at::LOCATION, Directions::Placement { x: direction(at::X_DIRECTION_2D)?, z: None })
        } else {
            let z = match frame.is(at::OPERATOR_Z.entity) {
                true => direction(at::OPERATOR_Z)?,
                false if frame.is("CARTESIAN_TRANSFORMATION_OPERATOR_2D") => None,
                false => return Err(unusable(frame, "it is no axis placement and no operator")),
            };
            scale = source.get(frame, at::OPERATOR_SCALE)?;
            let [x, y] = [at::OPERATOR_X, at::OPERATOR_Y].map(direction);
            (at::OPERATOR_ORIGIN, Directions::Operator { x: x?, y: y?, z })
        };
        let point = source.follow(frame, origin)?;
        let origin = vector(point, source.get(point, at::COORDINATES)?)?;
        let millimetres = match within {
            Some(representation) if origin != [0.0; 3] => self.millimetres(representation),
            _ => 1.0,
        };
        let origin = origin.map(|coordinate| coordinate * millimetres);
        Placement::from_axes(frame, origin, directions, [scale.unwrap_or(1.0); 3])
    }

    fn direction(&self, frame: Instance<'a>, attribute: Attribute) -> Result<Option<Vector>> {
        let Some(direction) = self.source.get(frame, attribute)? else { return Ok(None) };
        vector(direction, self.source.get(direction, at::DIRECTION_RATIOS)?).map(Some)
    }

    /// Returns the length unit of a representation in millimetres, and warns once if it has none.
    fn millimetres(&mut self, representation: Instance<'a>) -> f64 {
        *self.scales.entry(representation).or_insert_with(|| {
            self.units.of(self.source, representation).millimetres().unwrap_or_else(|| {
                let message = "no length unit can be read for this, so it is taken as millimetres";
                let warning =
                    || representation.locate(Diagnostic::new(Code::UNIT_ASSUMED, message));
                self.faults.report(Code::UNIT_ASSUMED, warning);
                1.0
            })
        })
    }
}
