//! What every instance of one shape must hold.

use smallvec::SmallVec;

use super::combination;
use crate::Code;
use crate::express::model::{AttributeId, Model, Named, Role, Underlying};
use crate::express::population::Shape;

pub(super) struct Plan {
    /// What is wrong with the set of entities itself.
    pub(super) faults: Vec<(Code, String)>,
    /// For each part as written, its parameters. Empty if a keyword is unknown.
    pub(super) parts: Vec<Vec<Slot>>,
}

/// One parameter.
pub(super) struct Slot {
    /// The declarations that the value must satisfy. There is at least one.
    pub(super) binding: SmallVec<[AttributeId; 2]>,
    pub(super) spelling: Spelling,
}

/// A value is spelled for the attribute as first declared, however subtypes narrow it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    AsDeclared,
    /// A NUMBER narrowed to an INTEGER is still written as a real.
    Narrowed,
    /// A select narrowed to one of its types keeps its keyword.
    NarrowedSelect,
}

impl Plan {
    pub(super) fn new(model: &Model, shape: &Shape) -> Self {
        if !shape.is_known() {
            return Self { faults: Vec::new(), parts: Vec::new() };
        }
        let slots = |part| shape.parameters(model, part).map(|id| Slot::new(model, shape, id));
        let parts = shape.parts.iter().enumerate().map_while(|(part, &entity)| {
            // Stopping at a repeated part keeps the plan no larger than the schema.
            (shape.part_of(entity?) == Some(part)).then(|| slots(part).collect())
        });
        Self { faults: combination::faults(model, shape), parts: parts.collect() }
    }
}

impl Slot {
    fn new(model: &Model, shape: &Shape, original: AttributeId) -> Self {
        let mut binding = model.binding(&shape.types, original);
        if model[binding[0]].role == Role::Derived {
            binding.truncate(1);
        }
        let spelling = match model[original].domain.innermost_name() {
            _ if binding[0] == original => Spelling::AsDeclared,
            Some(&Named::Type(id)) if matches!(model.underlying(id), Underlying::Select(_)) => {
                Spelling::NarrowedSelect
            }
            _ => Spelling::Narrowed,
        };
        Self { binding, spelling }
    }
}
