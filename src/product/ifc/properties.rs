//! Property sets and quantity sets.

use std::borrow::Cow;

use foldhash::HashSet;
use indexmap::IndexMap;

use super::kind::NAME;
use crate::document::Instance;
use crate::product::source::{parameter, targets, text};
use crate::syntax::Value;

type ByName<'a, T> = IndexMap<Cow<'a, str>, T, foldhash::fast::RandomState>;

/// A named set of properties or quantities, as
/// [`Element::property_sets`](super::Element::property_sets) gives it.
#[derive(Clone, Debug)]
pub struct PropertySet<'a> {
    instance: Instance<'a>,
    name: Cow<'a, str>,
    properties: ByName<'a, Property<'a>>,
}

impl<'a> PropertySet<'a> {
    /// Returns the set's name, such as `Pset_WallCommon`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the instance, or the last of several that were merged. A predefined set, such as an
    /// `IFCDOORLININGPROPERTIES`, has its values as parameters there, and no properties.
    pub fn instance(&self) -> Instance<'a> {
        self.instance
    }

    /// Returns the properties, in the order of the file.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = &Property<'a>> {
        self.properties.values()
    }

    /// Returns the property with this name.
    pub fn get(&self, name: &str) -> Option<&Property<'a>> {
        self.properties.get(name)
    }
}

/// A property or a quantity in a [`PropertySet`].
#[derive(Clone, Debug)]
pub struct Property<'a> {
    instance: Instance<'a>,
    name: Cow<'a, str>,
}

impl<'a> Property<'a> {
    /// Returns the property's name. A member of a complex property has that one's name and a full
    /// stop before its own.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the instance, which also has the unit if that is not the project's.
    pub fn instance(&self) -> Instance<'a> {
        self.instance
    }

    /// Returns the value without its type, which for an enumerated or listed property is a list.
    /// It is `None` if no value is given, and for a table or a range.
    pub fn value(&self) -> Option<Value<'a>> {
        let index = match self.instance.keyword()?.strip_prefix("IFC")? {
            "PROPERTYSINGLEVALUE" | "PROPERTYENUMERATEDVALUE" | "PROPERTYLISTVALUE" => 2,
            "PROPERTYREFERENCEVALUE" => 3,
            name if name.starts_with("QUANTITY") => 3,
            _ => return None,
        };
        Some(parameter(self.instance, index).untyped()).filter(|value| *value != Value::Unset)
    }
}

/// Reads some sets, and merges those with one name. A later property replaces an earlier one.
pub(super) fn merged<'a>(sets: impl Iterator<Item = Instance<'a>>) -> Vec<PropertySet<'a>> {
    let mut by_name = ByName::default();
    for instance in sets {
        let name = text(parameter(instance, NAME));
        let (members, key) = match instance.keyword() {
            Some("IFCPROPERTYSET") => (targets(instance, 4), name.clone()),
            Some("IFCELEMENTQUANTITY") => (targets(instance, 5), name.clone()),
            // Predefined sets often have no name, and there is nothing in them to merge.
            _ => (Default::default(), format!("\0{}", instance.id()).into()),
        };
        let empty = || PropertySet { instance, name, properties: ByName::default() };
        let set = by_name.entry(key).or_insert_with(empty);
        set.instance = instance;
        add_members(&mut set.properties, &members);
    }
    by_name.into_values().collect()
}

fn add_members<'a>(properties: &mut ByName<'a, Property<'a>>, members: &[Instance<'a>]) {
    // A name grows with each level of nesting, so deeper levels stay packed in their property.
    const MOST_LEVELS: usize = 8;
    let mut unpacked = HashSet::default();
    let mut pending: Vec<_> = members.iter().rev().map(|&it| (it, String::new(), 0)).collect();
    while let Some((instance, prefix, level)) = pending.pop() {
        let own = text(parameter(instance, 0));
        let name = if prefix.is_empty() { own } else { Cow::Owned(prefix + &own) };
        let nested = match instance.keyword() {
            Some("IFCCOMPLEXPROPERTY") => Some(3),
            Some("IFCPHYSICALCOMPLEXQUANTITY") => Some(2),
            _ => None,
        };
        match nested.filter(|_| level < MOST_LEVELS && unpacked.insert(instance)) {
            Some(index) => {
                let members = targets(instance, index).into_iter().rev();
                pending.extend(members.map(|member| (member, format!("{name}."), level + 1)));
            }
            None => _ = properties.insert(name.clone(), Property { instance, name }),
        }
    }
}
