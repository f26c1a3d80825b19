//! The language in which the tables say where each field of an object stands in a file.
//!
//! A [`Path`] starts at the object's main instance, makes any number of hops to other instances,
//! and ends at a value. The standard maps the planned date of an approval like this: "an
//! `approval_date_time` that refers to the approval and has the object role 'planned' holds it".
//! The tables say:
//!
//! ```text
//! back("approval_date_time", "dated_approval")
//!     .when(Has(object_role().named("planned")))
//!     .get("date_time")
//! ```
//!
//! The hops alone are a [`Route`]. Giving a route an end turns it into a path, or into a [`Mark`]
//! or a [`Probe`] for use in a [`Condition`]. None of those can take further hops.

use super::stand_in::StandIn;
use crate::modules::objects::Kind;
use crate::modules::objects::fields::{FieldList, Structured};

type EntityName = &'static str;
type AttributeName = &'static str;

/// A way from the main instance of an object to a value of one of its fields.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    /// Whether the path is read only if the field's earlier, ordinary paths gave nothing.
    pub(crate) is_fallback: bool,
    /// Whether the path's instances are left out for a blank text, so that their absence is normal.
    pub(crate) omits_blank: bool,
    pub(crate) hops: Vec<Hop>,
    pub(crate) end: End,
}

/// A move from one instance to others that are linked with it by a reference.
#[derive(Clone, Debug)]
pub(crate) struct Hop {
    pub(crate) direction: Direction,
    /// The entity of the instances that the hop arrives at.
    pub(crate) entity: EntityName,
    /// The attribute that holds the reference. It belongs to the instance at which a forward hop
    /// starts, or at which a backward hop arrives.
    pub(crate) attribute: AttributeName,
    /// What an instance that the hop arrives at must satisfy.
    pub(crate) conditions: Vec<Condition>,
}

/// Which way a hop follows its reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// Forward to the target. If that is not of the hop's entity, the object is broken.
    To,
    /// Forward to the target. If that is not of the hop's entity, it is passed over.
    Maybe,
    /// Backward to each user.
    Back,
    /// Backward to each user, which is an assignment. The assignment then counts as a field of this
    /// object, and no longer as [made to it](Items::Unclaimed).
    Claim,
}

/// What a path takes from the instance that its hops have reached.
#[derive(Clone, Copy, Debug)]
pub(crate) enum End {
    /// The value of an attribute, or each of its members.
    Attribute(AttributeName, Accepts),
    /// The instance itself, as a struct that the field holds in place.
    Itself,
    /// Nothing. The field has this value whenever the path's mapping applies.
    Flag(bool),
}

/// The values that a path is meant for, where a field has several paths or several mappings.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Accepts {
    Any,
    /// It is written only for a date without a time. Whatever it leads to is read.
    Date,
    /// It is written only for a date with a time. Whatever it leads to is read.
    DateTime,
    /// It is written and read only for a reference to an object of this kind.
    Object(Kind),
}

/// Something that an instance must satisfy for a mapping or a hop to apply.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// The mark is written, and it is demanded when reading.
    Has(Mark),
    /// The mark is written, but it is not demanded when reading.
    Also(Mark),
    /// The route's instances are written even if no field needs them. They are not demanded.
    AlsoCreates(Route),
    /// The probe succeeds. Nothing is written for this.
    Exists(Probe),
    /// The probe fails.
    Lacks(Probe),
    /// The instance is of the entity itself, and of no subtype.
    Exact,
}

/// A fixed text at the end of some hops, such as the name of a role or of a category.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub(crate) hops: Vec<Hop>,
    pub(crate) attribute: AttributeName,
    pub(crate) text: &'static str,
}

/// A search for something at the end of some hops. Unlike a [`Mark`], it cannot be written.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub(crate) hops: Vec<Hop>,
    pub(crate) goal: Goal,
}

/// What the reader looks for in the instance that some hops have reached.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal {
    /// Nothing more than the instance.
    Instance,
    /// Any value of an attribute.
    Value(AttributeName),
    /// This text as the value of an attribute.
    Text(AttributeName, &'static str),
    /// A reference to an object of this kind as the value of an attribute.
    Object(AttributeName, Kind),
}

/// One or more hops that have no end yet.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// Never empty.
    hops: Vec<Hop>,
}

/// Starts a route with a [`Direction::To`] hop.
pub(super) fn to(attribute: AttributeName, entity: EntityName) -> Route {
    Route::start(Direction::To, entity, attribute)
}

/// Starts a route with a [`Direction::Maybe`] hop.
pub(super) fn maybe(attribute: AttributeName, entity: EntityName) -> Route {
    Route::start(Direction::Maybe, entity, attribute)
}

/// Starts a route with a [`Direction::Back`] hop.
pub(super) fn back(entity: EntityName, attribute: AttributeName) -> Route {
    Route::start(Direction::Back, entity, attribute)
}

/// Starts a route with a [`Direction::Claim`] hop.
pub(super) fn claim(entity: EntityName, attribute: AttributeName) -> Route {
    Route::start(Direction::Claim, entity, attribute)
}

/// Makes a path to an attribute of the main instance, for some values only.
pub(super) fn get_if(attribute: AttributeName, accepts: Accepts) -> Path {
    Path::new(Vec::new(), End::Attribute(attribute, accepts))
}

/// Makes a path for a field whose value the choice of mapping expresses.
pub(super) fn flag(value: bool) -> Path {
    Path::new(Vec::new(), End::Flag(value))
}

/// Makes a mark in an attribute of the instance itself.
pub(super) fn text(attribute: AttributeName, text: &'static str) -> Mark {
    Mark { hops: Vec::new(), attribute, text }
}

/// Makes a probe for an attribute of the instance itself that refers to an object of a kind.
pub(super) fn refers_to(attribute: AttributeName, kind: Kind) -> Probe {
    Probe { hops: Vec::new(), goal: Goal::Object(attribute, kind) }
}

impl Route {
    fn start(direction: Direction, entity: EntityName, attribute: AttributeName) -> Self {
        Self { hops: vec![Hop { direction, entity, attribute, conditions: Vec::new() }] }
    }

    pub(crate) fn hops(&self) -> &[Hop] {
        &self.hops
    }

    /// Continues with the hops of another route.
    pub(super) fn then(mut self, next: Self) -> Self {
        self.hops.extend(next.hops);
        self
    }

    /// Adds a condition on the instance that the last hop arrives at.
    pub(super) fn when(mut self, condition: Condition) -> Self {
        self.hops.last_mut().expect("a route starts with a hop").conditions.push(condition);
        self
    }

    /// Ends in the value of an attribute.
    pub(super) fn get(self, attribute: AttributeName) -> Path {
        self.get_if(attribute, Accepts::Any)
    }

    /// Ends in the value of an attribute, for some values only.
    pub(super) fn get_if(self, attribute: AttributeName, accepts: Accepts) -> Path {
        Path::new(self.hops, End::Attribute(attribute, accepts))
    }

    /// Ends in the instance that the last hop arrives at.
    pub(super) fn itself(self) -> Path {
        Path::new(self.hops, End::Itself)
    }

    /// Ends in an attribute with a fixed text.
    pub(super) fn text(self, attribute: AttributeName, text: &'static str) -> Mark {
        Mark { hops: self.hops, attribute, text }
    }

    /// Ends in the attribute `name` with a fixed text.
    pub(super) fn named(self, name: &'static str) -> Mark {
        self.text("name", name)
    }

    /// Ends in a search for a goal.
    pub(super) fn probe(self, goal: Goal) -> Probe {
        Probe { hops: self.hops, goal }
    }

    /// Ends in a search for any instance that the hops arrive at.
    pub(super) fn any(self) -> Probe {
        self.probe(Goal::Instance)
    }
}

impl Path {
    fn new(hops: Vec<Hop>, end: End) -> Self {
        Self { is_fallback: false, omits_blank: false, hops, end }
    }

    /// Sets [`is_fallback`](Self::is_fallback).
    pub(super) fn fallback(self) -> Self {
        Self { is_fallback: true, ..self }
    }

    /// Sets [`omits_blank`](Self::omits_blank).
    pub(super) fn unless_blank(self) -> Self {
        Self { omits_blank: true, ..self }
    }

    /// Returns what the reader has to look for after the last hop.
    pub(crate) fn goal(&self) -> Goal {
        match self.end {
            End::Attribute(name, Accepts::Object(kind)) => Goal::Object(name, kind),
            End::Attribute(name, _) => Goal::Value(name),
            End::Itself | End::Flag(_) => Goal::Instance,
        }
    }
}

impl Direction {
    pub(crate) fn is_forward(self) -> bool {
        matches!(self, Self::To | Self::Maybe)
    }
}

impl Mark {
    /// Returns what the reader has to look for after the last hop.
    pub(crate) fn goal(&self) -> Goal {
        Goal::Text(self.attribute, self.text)
    }
}

impl Goal {
    pub(crate) fn attribute(self) -> Option<AttributeName> {
        match self {
            Self::Instance => None,
            Self::Value(name) | Self::Text(name, _) | Self::Object(name, _) => Some(name),
        }
    }
}

/// One way in which a file represents a struct: an entity, and the paths from it to each field.
#[derive(Clone, Debug)]
pub(crate) struct Mapping {
    pub(crate) field_list: &'static FieldList,
    /// The entity of the main instance.
    pub(crate) entity: EntityName,
    /// What tells this kind of object from others that have the same entity.
    pub(crate) conditions: Vec<Condition>,
    /// One entry for each field of the field list.
    pub(crate) fields: Vec<FieldMapping>,
}

/// Where the values of one field stand in a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct FieldMapping {
    /// The reader tries these in order, and the writer takes the first that suits a value. There
    /// is at least one in a [completed](Mapping::completed) mapping.
    pub(crate) paths: Vec<Path>,
    pub(crate) items: Items,
    /// The helpers that a file may name in place of the field's real targets.
    pub(crate) stand_ins: &'static [StandIn],
}

/// How the values that the paths find become the values of a field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Items {
    /// The field takes them all.
    #[default]
    All,
    /// The MIM has a set where the ARM has one value, so each member makes an object of its own.
    Each,
    /// The field takes the items that have not [claimed](Direction::Claim) this assignment. If all
    /// have claimed it, the assignment is no object.
    Unclaimed,
}

/// Starts a mapping of the struct `T` to an entity.
pub(super) fn map<T: Structured>(entity: EntityName) -> Mapping {
    Mapping::new(T::FIELD_LIST, entity)
}

impl Mapping {
    pub(super) fn new(field_list: &'static FieldList, entity: EntityName) -> Self {
        let fields = vec![FieldMapping::default(); field_list.fields.len()];
        Self { field_list, entity, conditions: Vec::new(), fields }
    }

    /// Adds a condition on the main instance.
    pub(super) fn when(mut self, condition: Condition) -> Self {
        self.conditions.push(condition);
        self
    }

    /// Adds a path for a field.
    pub(super) fn path(self, field: &str, path: Path) -> Self {
        self.paths(field, [path])
    }

    /// Adds several paths for a field.
    pub(super) fn paths(mut self, field: &str, paths: impl IntoIterator<Item = Path>) -> Self {
        self.field_mut(field).paths.extend(paths);
        self
    }

    /// Says that a field is an attribute of the main instance, under another name.
    pub(super) fn own(self, field: &str, attribute: AttributeName) -> Self {
        self.path(field, get_if(attribute, Accepts::Any))
    }

    /// Says that a field comes from the `items` of the main instance, which is an assignment.
    pub(super) fn items(mut self, field: &str, items: Items) -> Self {
        debug_assert!(!self.splits(), "only one field can split an instance into objects");
        self.field_mut(field).items = items;
        self.own(field, "items")
    }

    /// Says that a file may name these helpers in place of a field's targets.
    pub(super) fn through(mut self, field: &str, stand_ins: &'static [StandIn]) -> Self {
        self.field_mut(field).stand_ins = stand_ins;
        self
    }

    /// Maps each field that has no path to the attribute of the same name.
    pub(super) fn completed(mut self) -> Self {
        for (mapped, field) in self.fields.iter_mut().zip(self.field_list.fields) {
            if mapped.paths.is_empty() {
                mapped.paths.push(get_if(field.name, Accepts::Any));
            }
        }
        self
    }

    /// Returns whether one instance makes an object for [each](Items::Each) of its items.
    pub(crate) fn splits(&self) -> bool {
        self.fields.iter().any(|field| field.items == Items::Each)
    }

    fn field_mut(&mut self, name: &str) -> &mut FieldMapping {
        &mut self.fields[self.field_list.position(name).expect("the struct has the field")]
    }
}
