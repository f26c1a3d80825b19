//! The colours that one file gives to its instances.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::source::node;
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
}

/// Makes a colour of three numbers. Those outside the range from 0 to 1 are moved into it.
pub(super) fn rgb(numbers: [f64; 3]) -> Option<Rgb> {
    numbers.iter().all(|it| it.is_finite()).then(|| numbers.map(|it| it.clamp(0.0, 1.0) + 0.0))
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
