//! The built-in entities, with what the reader and the writer ask of them worked out once.

use foldhash::HashMap;

use crate::express::{Attribute, Entity};

/// Helpers that say the same wherever they are used, so that a file needs each only once.
const SHARED: [&str; 10] = [
    "certification_type",
    "contract_type",
    "coordinated_universal_time_offset",
    "product_category",
    // Only as the view and version that carry the properties of an envelope.
    "product_definition",
    "product_definition_formation",
    "security_classification_level",
    "time_offset",
    "product_category_assignment",
    "product_related_product_category",
];

#[derive(Debug)]
pub(crate) struct Declared {
    pub(crate) entity: Entity<'static>,
    /// The parameters, in file order.
    pub(crate) slots: Vec<Slot>,
    /// Whether one instance serves all objects that need its values: a role, a context, a category.
    pub(crate) is_shared: bool,
    positions: HashMap<String, usize>,
}

#[derive(Debug)]
pub(crate) struct Slot {
    pub(crate) position: usize,
    /// As first declared.
    pub(crate) attribute: Attribute<'static>,
    /// Of the value, or of each member.
    pub(crate) domain: Domain,
    pub(crate) is_optional: bool,
    pub(crate) is_derived: bool,
    pub(crate) is_aggregate: bool,
    pub(crate) is_set: bool,
    pub(crate) needs_member: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Text,
    /// A select of kinds of text, whose values are written with their type.
    TypedText,
    Named(String),
}

impl Declared {
    pub(super) fn new(entity: Entity<'static>) -> Self {
        let slots: Vec<_> = entity.parameters().enumerate().map(Slot::new).collect();
        let mut positions = HashMap::default();
        for Slot { attribute, position, .. } in &slots {
            positions.insert(attribute.to_string(), *position);
            if slots.iter().filter(|it| it.attribute.name() == attribute.name()).count() == 1 {
                positions.insert(attribute.name().to_owned(), *position);
            }
        }
        let name = entity.name().to_ascii_lowercase();
        let is_shared =
            name.ends_with("_role") || name.ends_with("_context") || SHARED.contains(&&*name);
        Self { entity, slots, is_shared, positions }
    }

    pub(crate) fn name(&self) -> &'static str {
        self.entity.name()
    }

    /// The parameter for an attribute that the tables name.
    pub(crate) fn slot(&self, name: &str) -> &Slot {
        &self.slots[self.positions[name]]
    }
}

impl Slot {
    fn new((position, attribute): (usize, Attribute<'static>)) -> Self {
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
