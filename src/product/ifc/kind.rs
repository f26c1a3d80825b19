//! Which instances are objects, and of what kind.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::document::{Document, Instance};
use crate::product::source::{Source, parameter, target};
use crate::syntax::Value;

/// The positions of the attributes that all objects have.
pub(super) const GLOBAL_ID: usize = 0;
pub(super) const NAME: usize = 2;
/// The positions of the attributes that all products have.
pub(super) const PLACEMENT: usize = 5;
pub(super) const SHAPE: usize = 6;

/// Whether a document is an IFC model. If its header names no schema, its entities decide.
pub(in crate::product) fn is_ifc(document: &Document<'_>) -> bool {
    let starts_with_ifc =
        |name: &str| name.trim_start().get(..3).is_some_and(|it| it.eq_ignore_ascii_case("IFC"));
    let first_keyword = || document.instances().next()?.keyword();
    document.header().schemas().iter().any(|schema| starts_with_ifc(schema))
        || (first_keyword().is_some_and(starts_with_ifc)
            && document.instances_of("IFCPROJECT").next().is_some())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Project,
    /// A site, building, storey, space, road, bridge or the like.
    Spatial,
    /// A wall, door, pipe or any other physical thing.
    Element,
    /// An opening or another change to the shape of an element.
    Feature,
    Port,
    /// An annotation, grid, alignment or member of a structural model.
    OtherProduct,
    Type,
    /// A system, zone or other group.
    Group,
    /// A task, actor, cost item or the like.
    OtherObject,
    Relationship,
    /// Geometry, a property, a material or anything else that is no object and no relationship.
    Resource,
}

impl Kind {
    pub(super) fn is_object(self) -> bool {
        !matches!(self, Self::Relationship | Self::Resource)
    }

    /// Whether the object can have a placement and a shape.
    pub(super) fn is_product(self) -> bool {
        matches!(
            self,
            Self::Spatial | Self::Element | Self::Feature | Self::Port | Self::OtherProduct
        )
    }

    /// Whether the object has a place in the tree of the spatial structure.
    pub(super) fn is_in_tree(self) -> bool {
        matches!(self, Self::Project | Self::Spatial | Self::Element | Self::OtherProduct)
    }
}

/// The kinds of the instances of one document.
#[derive(Clone)]
pub(super) struct Kinds<'a> {
    document: &'a Document<'a>,
    by_keyword: Vec<Kind>,
}

impl<'a> Kinds<'a> {
    pub(super) fn read(source: Source<'a>) -> Self {
        let document = source.document;
        let mut by_keyword = vec![Kind::Resource; document.keyword_numbers()];
        for (keyword, instances) in document.instances_by_keyword() {
            let Some(first) = instances.clone().next() else { continue };
            let known = by_name(keyword).or_else(|| by_schema(source, keyword));
            by_keyword[first.keyword_number()] = known.unwrap_or_else(|| by_looks(instances));
        }
        Self { document, by_keyword }
    }

    #[inline]
    pub(super) fn of(&self, instance: Instance<'_>) -> Kind {
        self.by_keyword[instance.keyword_number()]
    }

    /// Returns the instances of the wanted kinds, in file order.
    pub(super) fn instances(&self, is_wanted: impl Fn(Kind) -> bool) -> Vec<Instance<'a>> {
        let mut found = Vec::new();
        for (_, instances) in self.document.instances_by_keyword() {
            if instances.clone().next().is_some_and(|first| is_wanted(self.of(first))) {
                found.extend(instances);
            }
        }
        found.sort_by_key(|instance| instance.index());
        found
    }
}

fn by_name(keyword: &str) -> Option<Kind> {
    static TABLE: LazyLock<HashMap<&str, Kind>> = LazyLock::new(read_table);
    let name = keyword.strip_prefix("IFC")?;
    match TABLE.get(name) {
        Some(&kind) => Some(kind),
        None if name.starts_with("REL") && name != "RELAXATION" => Some(Kind::Relationship),
        None if name.ends_with("TYPE") => Some(Kind::Type),
        None => None,
    }
}

fn read_table() -> HashMap<&'static str, Kind> {
    let mut table = HashMap::default();
    let mut kind = Kind::Resource;
    let lines = include_str!("kinds.txt").lines().filter(|line| !line.starts_with('#'));
    for word in lines.flat_map(str::split_ascii_whitespace) {
        kind = match word {
            "[project]" => Kind::Project,
            "[spatial]" => Kind::Spatial,
            "[feature]" => Kind::Feature,
            "[element]" => Kind::Element,
            "[port]" => Kind::Port,
            "[other-product]" => Kind::OtherProduct,
            "[type]" => Kind::Type,
            "[group]" => Kind::Group,
            "[other-object]" => Kind::OtherObject,
            _ => {
                table.insert(word, kind);
                continue;
            }
        };
    }
    table
}

/// Asks the schema about an entity that is in none of the three editions.
fn by_schema(source: Source<'_>, keyword: &str) -> Option<Kind> {
    const SUPERTYPES: [(&str, Kind); 10] = [
        ("IfcSpatialElement", Kind::Spatial),
        ("IfcSpatialStructureElement", Kind::Spatial),
        ("IfcFeatureElement", Kind::Feature),
        ("IfcElement", Kind::Element),
        ("IfcPort", Kind::Port),
        ("IfcProduct", Kind::OtherProduct),
        ("IfcTypeObject", Kind::Type),
        ("IfcGroup", Kind::Group),
        ("IfcObjectDefinition", Kind::OtherObject),
        ("IfcRelationship", Kind::Relationship),
    ];
    let schema = source.schema?;
    let entity = schema.entity(keyword).ok()?;
    let is_a = |name| schema.entity(name).is_ok_and(|supertype| entity.is_a(supertype));
    Some(SUPERTYPES.iter().find(|(name, _)| is_a(name)).map_or(Kind::Resource, |&(_, kind)| kind))
}

/// Drafts and later editions have entities of their own. One counts as an element if it starts with
/// a `GlobalId`, and any instance has a placement where a product has it.
fn by_looks<'a>(mut instances: impl Iterator<Item = Instance<'a>> + Clone) -> Kind {
    const GLOBAL_ID_LENGTH: usize = 22;
    let has_global_id = |instance| {
        let Value::String(id) = parameter(instance, GLOBAL_ID) else { return false };
        let has_shape = instance.params().is_some_and(|params| params.get(SHAPE).is_some());
        id.as_written().len() == GLOBAL_ID_LENGTH && has_shape
    };
    let is_placed = |instance| {
        let keyword = target(instance, PLACEMENT).and_then(Instance::keyword);
        keyword.is_some_and(|keyword| keyword.ends_with("PLACEMENT"))
    };
    let is_element =
        instances.clone().next().is_some_and(has_global_id) && instances.any(is_placed);
    if is_element { Kind::Element } else { Kind::Resource }
}
