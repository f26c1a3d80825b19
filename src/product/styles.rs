//! The colours that one file gives to its instances.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::shapes::Shapes;
use super::source::node;
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::document::Instance;
use crate::document::lists::Node;

/// Red, green and blue, each from 0 to 1.
pub(super) type Rgb = [f64; 3];

/// The colours of one file. Instances go by their indexes, so this borrows nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Styles {
    /// The colours of bodies, faces, representations, inserts and whole items.
    pub(super) colours: HashMap<Node, Rgb>,
    /// Those of them whose colour is one of curves.
    pub(super) lines: HashSet<Node>,
    /// What is known about the faces of each body in which any is styled.
    pub(super) faces: HashMap<Node, Faces>,
    /// The overrides, each under the last of its usages.
    pub(super) overrides: HashMap<Node, Vec<Override>>,
    /// For a representation with many bodies, the positions of those that show all its colours.
    pub(super) samples: HashMap<Node, Vec<usize>>,
    /// The faults of the styles that gave no colour.
    pub(super) faults: Diagnostics,
}

/// The faces, shells or curves of a body that a style or an override names.
#[derive(Clone, Debug, Default)]
pub(super) struct Faces {
    /// Each with its colour where no override applies.
    pub(super) styled: Vec<(Node, Option<Rgb>)>,
    /// Whether their colours leave nothing of the body's own to be seen.
    pub(super) cover_the_body: bool,
}

/// A colour that holds only for some occurrences.
#[derive(Clone, Debug)]
pub(super) struct Override {
    /// It holds for the occurrences whose paths have all these usages.
    pub(super) usages: SmallVec<[Node; 2]>,
    /// The body or face that it colours, or `None` for the whole component.
    pub(super) item: Option<Node>,
    pub(super) colour: Rgb,
}

impl Styles {
    pub(super) fn colour_of(&self, instance: Instance<'_>) -> Option<Rgb> {
        self.colours.get(&node(instance)).copied()
    }

    /// Picks the samples once all colours are read. Thousands of elements may share a shape of
    /// thousands of bodies, and each would otherwise go through them all.
    pub(super) fn pick_samples(&mut self, shapes: &Shapes<'_>) {
        const MANY: usize = 8;
        for representation in shapes.representations().iter().filter(|it| it.bodies.len() >= MANY) {
            let mut looks = HashSet::default();
            let is_new = |&position: &usize| {
                let body = representation.bodies[position];
                let colour = self.colour_of(body).map(|it| it.map(f64::to_bits));
                self.faces.contains_key(&node(body))
                    || looks.insert((colour, self.lines.contains(&node(body))))
            };
            let samples = (0..representation.bodies.len()).filter(is_new).collect();
            self.samples.insert(node(representation.instance), samples);
        }
    }
}

/// Makes a colour of the three numbers that an instance gives, or reports that they are none.
pub(super) fn rgb(
    instance: Instance<'_>,
    numbers: [Option<f64>; 3],
    faults: &mut Diagnostics,
) -> Option<Rgb> {
    // An exporter's rounding may overshoot the range.
    let share = |number: Option<f64>| {
        Some(number.filter(|it| (-0.01..=1.01).contains(it))?.clamp(0.0, 1.0) + 0.0)
    };
    if let [Some(red), Some(green), Some(blue)] = numbers.map(share) {
        return Some([red, green, blue]);
    }
    let message = "expected red, green and blue from 0 to 1";
    faults
        .report(Code::WRONG_VALUE, || instance.locate(Diagnostic::new(Code::WRONG_VALUE, message)));
    None
}

/// Returns the colour that ISO 10303-46 gives this name.
pub(super) fn named_colour(name: &str) -> Option<Rgb> {
    Some(match &*name.trim().to_ascii_lowercase() {
        "black" => [0.0, 0.0, 0.0],
        "red" => [1.0, 0.0, 0.0],
        "green" => [0.0, 1.0, 0.0],
        "blue" => [0.0, 0.0, 1.0],
        "yellow" => [1.0, 1.0, 0.0],
        "magenta" => [1.0, 0.0, 1.0],
        "cyan" => [0.0, 1.0, 1.0],
        "white" => [1.0, 1.0, 1.0],
        _ => return None,
    })
}
