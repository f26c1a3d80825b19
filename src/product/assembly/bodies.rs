//! The bodies of a product, with their placements and colours.

use std::fmt;
use std::iter::FusedIterator;

use foldhash::{HashMap, HashSet};

use super::{Definition, File};
use crate::document::Instance;
use crate::document::lists::Node;
use crate::product::shapes::Representation;
use crate::product::source::node;
use crate::product::styles::Rgb;
use crate::product::{Placement, Units};

/// A solid, a surface model, a mesh or a set of curves.
///
/// To place one of its points, multiply it by the length of its [`units`](Self::units) and by 1000,
/// and then apply its [`placement`](Self::placement).
///
/// ```
/// use part21::{Document, product::Assembly};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let assembly = Assembly::new(&doc)?;
/// for occurrence in assembly.occurrences() {
///     for body in occurrence.bodies() {
///         assert!(body.instance().is("MANIFOLD_SOLID_BREP"));
///         assert_eq!(body.units().length(), Some(0.001));
///         assert_eq!(body.placement(), occurrence.placement());
///         assert!(body.colour().is_some() && body.face_colours().is_empty());
///     }
/// }
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Body<'a> {
    instance: Instance<'a>,
    units: Units,
    placement: Option<Placement>,
    colour: Option<Rgb>,
    face_colours: Vec<(Instance<'a>, Rgb)>,
    /// Whether the faces' colours leave nothing of the body's own to be seen.
    is_covered: bool,
}

impl<'a> Body<'a> {
    /// Returns the instance, such as a `MANIFOLD_SOLID_BREP` or an `IFCEXTRUDEDAREASOLID`.
    pub fn instance(&self) -> Instance<'a> {
        self.instance
    }

    /// Returns the units of the body's coordinates and angles.
    pub fn units(&self) -> Units {
        self.units
    }

    /// Returns the matrix into the frame of the definition, or for an occurrence into that of the
    /// root. It is `None` if a placement on the way cannot be worked out.
    pub fn placement(&self) -> Option<Placement> {
        self.placement
    }

    /// Returns the colour of the body, as red, green and blue from 0 to 1. It holds for each face
    /// that has none of its own.
    pub fn colour(&self) -> Option<[f64; 3]> {
        self.colour
    }

    /// Returns the faces, shells and curves that have colours of their own. An IFC mesh has its
    /// colour map here, once for each of its colours.
    pub fn face_colours(&self) -> &[(Instance<'a>, [f64; 3])] {
        &self.face_colours
    }
}

/// What the assemblies above an occurrence say about its colours.
#[derive(Clone, Default)]
pub(super) struct Overrides {
    /// The colour of bodies that have none.
    pub(super) inherited: Option<Rgb>,
    /// The colour of all bodies, in place of their own.
    pub(super) whole: Option<Rgb>,
    /// The colours of single bodies, faces, inserts and representations.
    pub(super) items: HashMap<Node, Rgb>,
}

impl Overrides {
    pub(super) fn is_empty(&self) -> bool {
        self.inherited.is_none() && self.whole.is_none() && self.items.is_empty()
    }

    fn of(&self, instance: Instance<'_>) -> Option<Rgb> {
        self.items.get(&node(instance)).copied()
    }
}

/// The iterator of [`Definition::bodies`] and [`Occurrence::bodies`](super::Occurrence::bodies).
///
/// A shape may place others many times over, so they are worked out one at a time.
#[derive(Clone)]
pub struct Bodies<'a> {
    file: &'a File<'a>,
    overrides: Overrides,
    /// The representations that are being visited. The last is the current one.
    pending: Vec<Visit<'a>>,
    /// If only the colours matter, the shapes that have been entered, each with its paint.
    entered: Option<HashSet<(usize, PaintBits)>>,
}

#[derive(Clone)]
struct Visit<'a> {
    representation: &'a Representation<'a>,
    /// How many of its bodies, and after them of its inserts, are done.
    done: usize,
    placement: Option<Placement>,
    paint: Paint,
}

/// The colours that a body takes from what it is in.
#[derive(Clone, Copy)]
struct Paint {
    /// It holds if the body has no colour of its own.
    default: Option<Rgb>,
    /// It comes from an override, and holds even if the body has one.
    forced: Option<Rgb>,
}

/// A [`Paint`] in a form that can be hashed.
type PaintBits = [Option<[u64; 3]>; 2];

impl<'a> Bodies<'a> {
    pub(super) fn new(
        definition: Definition<'a>,
        placement: Option<Placement>,
        overrides: Overrides,
    ) -> Self {
        let paint = Paint { default: overrides.inherited, forced: overrides.whole };
        let mut bodies =
            Self { file: definition.file(), overrides, pending: vec![], entered: None };
        if let Some(shape) = definition.item().shape {
            bodies.enter(shape, placement, bodies.painted(paint, definition.item().instance));
        }
        bodies
    }

    /// Returns the distinct colours that are seen on the bodies, in the order in which they occur.
    /// Those of curves count only if no surface has one, for they are mostly aids to construction.
    pub(super) fn into_colours(mut self) -> Vec<Rgb> {
        self.entered = Some(HashSet::default());
        let lines = &self.file.styles().lines;
        let mut found = Vec::new();
        for body in self {
            let own = body.colour.filter(|_| !body.is_covered).map(|it| (body.instance, it));
            for (instance, colour) in own.into_iter().chain(body.face_colours) {
                let entry = (lines.contains(&node(instance)), colour);
                if found.last() != Some(&entry) {
                    found.push(entry);
                }
            }
        }
        let has_only_lines = found.iter().all(|&(is_line, _)| is_line);
        let mut seen = HashSet::default();
        found.retain(|&(is_line, it)| {
            is_line == has_only_lines && seen.insert(it.map(f64::to_bits))
        });
        found.into_iter().map(|(_, colour)| colour).collect()
    }

    /// Adds to `paint` what is said about one instance on the way to a body.
    fn painted(&self, paint: Paint, instance: Instance<'_>) -> Paint {
        Paint {
            default: self.file.styles().colour_of(instance).or(paint.default),
            forced: self.overrides.of(instance).or(paint.forced),
        }
    }

    fn enter(&mut self, shape: usize, placement: Option<Placement>, paint: Paint) {
        let bits = [paint.default, paint.forced].map(|it| Some(it?.map(f64::to_bits)));
        if self.entered.as_mut().is_some_and(|entered| !entered.insert((shape, bits))) {
            return;
        }
        let representations = self.file.contents.shapes.of_shape(shape);
        // A representation without bodies stands for the whole shape, which is linked to it.
        let mains = representations.clone().filter(|it| !it.is_filled());
        let shared = mains.fold(paint, |paint, main| self.painted(paint, main.instance));
        for representation in representations.rev() {
            let paint = self.painted(shared, representation.instance);
            self.pending.push(Visit { representation, done: 0, placement, paint });
        }
    }

    fn body(&self, instance: Instance<'a>, visit: &Visit<'a>) -> Body<'a> {
        let paint = self.painted(visit.paint, instance);
        let faces = self.file.styles().faces.get(&node(instance));
        let styled = faces.into_iter().flat_map(|faces| &faces.styled);
        let face_colours = styled.filter_map(|&(face, own)| {
            let face = instance.document().at(face as usize);
            Some((face, self.overrides.of(face).or(own)?))
        });
        Body {
            instance,
            units: visit.representation.units,
            placement: visit.placement,
            colour: paint.forced.or(paint.default),
            face_colours: face_colours.collect(),
            is_covered: faces.is_some_and(|faces| faces.cover_the_body),
        }
    }
}

impl<'a> Iterator for Bodies<'a> {
    type Item = Body<'a>;

    fn next(&mut self) -> Option<Body<'a>> {
        loop {
            let current = self.pending.last_mut()?;
            let visit = current.clone();
            current.done += 1;
            let Representation { bodies, inserts, .. } = visit.representation;
            // An override may name any body, so then the samples will not do.
            let may_sample = self.entered.is_some() && self.overrides.items.is_empty();
            let samples = &self.file.styles().samples;
            let samples =
                may_sample.then(|| samples.get(&node(visit.representation.instance))).flatten();
            let count = samples.map_or(bodies.len(), Vec::len);
            if visit.done < count {
                let position = samples.map_or(visit.done, |samples| samples[visit.done]);
                return Some(self.body(bodies[position], &visit));
            }
            match inserts.get(visit.done - count) {
                Some(insert) => {
                    let placement = Placement::chain(visit.placement, insert.placement);
                    self.enter(insert.shape, placement, self.painted(visit.paint, insert.instance));
                }
                None => _ = self.pending.pop(),
            }
        }
    }
}

impl FusedIterator for Bodies<'_> {}

impl fmt::Debug for Bodies<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bodies").finish_non_exhaustive()
    }
}
