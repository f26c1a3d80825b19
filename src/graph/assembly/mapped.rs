//! Assemblies that are written with mapped items alone.

use foldhash::{HashMap, HashSet};

use super::Quantity;
use super::structure::{Structure, Usage, attribute};
use crate::document::{Document, Instance};
use crate::syntax::List;

impl<'a> Structure<'a> {
    /// Where a definition has no usages, but its shape places the shapes of others, those are its
    /// components. `shapes` gives the definition of each `PRODUCT_DEFINITION_SHAPE`.
    pub(super) fn add_mapped_usages(
        &mut self,
        document: &'a Document<'a>,
        shapes: &HashMap<Instance<'a>, usize>,
    ) {
        let mut owners = HashMap::default();
        let mut representations = Vec::new();
        for link in document.instances_of("SHAPE_DEFINITION_REPRESENTATION") {
            let end = |index| attribute(link, "PROPERTY_DEFINITION_REPRESENTATION", index).ok();
            if let (Some(&owner), Some(shape)) = (end(0).and_then(|it| shapes.get(&it)), end(1)) {
                owners.entry(shape).or_insert_with(|| {
                    representations.push((shape, owner));
                    owner
                });
            }
        }
        let maps = document.instances_of("REPRESENTATION_MAP").filter_map(|map| {
            Some((map, *owners.get(&attribute(map, "REPRESENTATION_MAP", 1).ok()?)?))
        });
        let maps: HashMap<_, _> = maps.collect();
        let placed = document.instances_of("MAPPED_ITEM").filter_map(|item| {
            let map = attribute(item, "MAPPED_ITEM", usize::from(!item.is_complex())).ok()?;
            Some((item.id(), (item, *maps.get(&map)?)))
        });
        let placed: HashMap<_, _> = placed.collect();
        if placed.is_empty() {
            return;
        }

        let has_usages: HashSet<_> = self.usages.iter().map(|usage| usage.parent).collect();
        let mut counted = HashSet::default();
        for (shape, parent) in representations {
            let items = attribute::<List<'_>>(shape, "REPRESENTATION", 1).ok();
            let items = items.filter(|_| !has_usages.contains(&parent));
            for id in items.into_iter().flat_map(List::references) {
                if let Some(&(instance, child)) = placed.get(&id)
                    && child != parent
                    && counted.insert((parent, id))
                {
                    self.usages.push(Usage { parent, child, instance, quantity: Quantity::ONE });
                }
            }
        }
    }
}
