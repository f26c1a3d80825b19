//! The built-in entities, with the facts that the reader and the writer need worked out in advance.

use foldhash::HashMap;

use crate::express::{Attribute, Entity};

/// The helpers, besides roles and contexts, that mean the same wherever they are used. A file needs
/// only one instance of them for each set of values.
const SHARED_ENTITIES: [&str; 10] = [
    "certification_type",
    "contract_type",
    "coordinated_universal_time_offset",
    "product_category",
    // These two are helpers only as the view and version that carry an envelope's properties.
    "product_definition",
    "product_definition_formation",
    "security_classification_level",
    "time_offset",
    "product_category_assignment",
    "product_related_product_category",
];

/// An entity of the built-in declarations.
#[derive(Debug)]
pub(crate) struct Declared {
    pub(crate) entity: Entity<'static>,
    /// The parameters, in file order.
    pub(crate) slots: Vec<Slot>,
    /// Whether one instance serves all the objects that need its values, as a role, a context or a
    /// category does.
    pub(crate) is_shared: bool,
    /// The position of each parameter, by `entity.name` and, where that is unambiguous, by `name`.
    positions: HashMap<String, usize>,
}

/// One parameter of a built-in entity.
#[derive(Debug)]
pub(crate) struct Slot {
    pub(crate) position: usize,
    /// The attribute, as it was first declared.
    pub(crate) attribute: Attribute<'static>,
    /// The type of the value, or of each member of an aggregate.
    pub(crate) domain: Domain,
    pub(crate) is_optional: bool,
    pub(crate) is_derived: bool,
    pub(crate) is_aggregate: bool,
    pub(crate) is_set: bool,
    /// Whether it is a mandatory aggregate that must not be empty.
    pub(crate) needs_member: bool,
}

/// The type of a value, as far as the reader and the writer need to know it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Text,
    /// A select of several types of text, whose value is written as a typed parameter.
    TypedText,
    /// Any other type, by its name. The name `item` stands for every select of entities.
    Named(String),
}

impl Declared {
    pub(super) fn new(entity: Entity<'static>) -> Self {
        let slots: Vec<_> =
            entity.parameters().enumerate().map(|(position, it)| Slot::new(position, it)).collect();
        let mut positions = HashMap::default();
        for Slot { attribute, position, .. } in &slots {
            positions.insert(attribute.to_string(), *position);
            if slots.iter().filter(|it| it.attribute.name() == attribute.name()).count() == 1 {
                positions.insert(attribute.name().to_owned(), *position);
            }
        }
        let name = entity.name().to_ascii_lowercase();
        let is_shared = name.ends_with("_role")
            || name.ends_with("_context")
            || SHARED_ENTITIES.contains(&&*name);
        Self { entity, slots, is_shared, positions }
    }

    pub(crate) fn name(&self) -> &'static str {
        self.entity.name()
    }

    /// Returns the parameter for an attribute, which the entity must have.
    pub(crate) fn slot(&self, name: &str) -> &Slot {
        &self.slots[self.positions[name]]
    }
}

impl Slot {
    fn new(position: usize, attribute: Attribute<'static>) -> Self {
        let spelled = attribute.domain();
        let (aggregate, member) = spelled.rsplit_once(" OF ").unwrap_or(("", &spelled));
        Self {
            position,
            attribute: attribute.original(),
            domain: match member {
                "STRING" => Domain::Text,
                "attribute_type" => Domain::TypedText,
                name => Domain::Named(name.to_owned()),
            },
            is_optional: attribute.is_optional(),
            is_derived: attribute.is_derived(),
            is_aggregate: !aggregate.is_empty(),
            is_set: aggregate.starts_with("SET"),
            needs_member: aggregate.contains("[1:") && !attribute.is_optional(),
        }
    }
}
