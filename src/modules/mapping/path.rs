//! The language of the tables.

use super::StandIn;
use crate::modules::Kind;
use crate::modules::objects::record::{Layout, Structured};

/// A way from the main instance of an object to the value of one of its attributes.
pub(crate) type Path = Vec<Step>;

type EntityName = &'static str;
type AttributeName = &'static str;

#[derive(Clone, Debug)]
pub(crate) enum Step {
    // Moves.
    /// To the instance that an attribute refers to, which has to be of this entity.
    To(AttributeName, EntityName),
    /// As `To`, passing over instances of other entities.
    Maybe(AttributeName, EntityName),
    /// To each instance of an entity that refers to this one through an attribute.
    Back(EntityName, AttributeName),
    /// As `Back`, to an assignment, which then no longer counts as made to this instance.
    Claim(EntityName, AttributeName),

    // Ends.
    /// The value of an attribute.
    Get(AttributeName),
    /// The instance itself, as an inner record.
    Itself,
    /// A flag that the choice of this mapping expresses.
    Flag(bool),

    // Conditions on the instance that has been reached.
    /// A side path leads to this text.
    Has(Path, &'static str),
    /// As `Has` when writing, but not demanded when reading.
    Also(Path, &'static str),
    /// A side path can be followed. Nothing is written for it.
    Exists(Path),
    /// A side path cannot be followed.
    Lacks(Path),
    /// It is of no subtype.
    Exact,

    // Conditions on the value.
    IfDate,
    IfDateTime,
    If(Kind),

    // Remarks on the path as a whole.
    /// It is read only if the paths before it gave nothing.
    Otherwise,
    /// It is absent if the text is blank.
    Omissible,
    /// Its end is a set where the ARM has one value, so each member makes an object.
    Each,
    /// Its items are those that no other object has claimed.
    Unclaimed,
    /// Some of its targets are represented by one of their helpers.
    Through(&'static [StandIn]),
}

impl Step {
    /// The helpers that may represent the targets of a path.
    pub(crate) fn stand_ins(path: &[Self]) -> &'static [StandIn] {
        let listed = |step: &Self| if let Self::Through(all) = *step { Some(all) } else { None };
        path.iter().find_map(listed).unwrap_or_default()
    }
}

/// One way to spell a struct.
#[derive(Clone, Debug)]
pub(crate) struct Mapping {
    pub(crate) layout: &'static Layout,
    /// The entity of the main instance.
    pub(crate) entity: EntityName,
    /// What tells this kind of object from others with the same entity.
    pub(crate) conditions: Path,
    /// The paths of each field. All are read, and the first that suits a value is written.
    pub(crate) fields: Vec<Vec<Path>>,
}

impl Mapping {
    pub(super) fn new(layout: &'static Layout, entity: EntityName) -> Self {
        Self {
            layout,
            entity,
            conditions: Vec::new(),
            fields: vec![Vec::new(); layout.fields.len()],
        }
    }

    pub(super) fn when(mut self, condition: Step) -> Self {
        self.conditions.push(condition);
        self
    }

    /// Adds a path for a field.
    pub(super) fn path(mut self, field: &str, path: impl Into<Path>) -> Self {
        let position = self.layout.fields.iter().position(|it| it.name == field);
        self.fields[position.expect("the struct has the field")].push(path.into());
        self
    }

    pub(super) fn paths(self, field: &str, paths: impl IntoIterator<Item = Path>) -> Self {
        paths.into_iter().fold(self, |mapping, path| mapping.path(field, path))
    }

    /// Says that a field is an attribute of the main instance, under another name.
    pub(super) fn own(self, field: &str, attribute: AttributeName) -> Self {
        self.path(field, [Step::Get(attribute)])
    }

    /// Makes each field without a path the attribute of the same name.
    pub(super) fn completed(mut self) -> Self {
        for (paths, field) in self.fields.iter_mut().zip(self.layout.fields) {
            if paths.is_empty() {
                paths.push(vec![Step::Get(field.name)]);
            }
        }
        self
    }
}

/// Starts a mapping of `T` to an entity.
pub(super) fn map<T: Structured>(entity: EntityName) -> Mapping {
    Mapping::new(T::LAYOUT, entity)
}

/// The path to the name of a helper, such as a role.
pub(super) fn name_of(attribute: AttributeName, helper: EntityName) -> Path {
    vec![Step::To(attribute, helper), Step::Get("name")]
}

pub(super) fn id_attribute() -> Path {
    vec![Step::Back("id_attribute", "identified_item"), Step::Get("attribute_value")]
}

pub(super) fn name_attribute() -> Path {
    vec![Step::Omissible, Step::Back("name_attribute", "named_item"), Step::Get("attribute_value")]
}
