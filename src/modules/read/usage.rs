//! Which instances and parameters the objects account for.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::Node;
use crate::Instance;
use crate::express::{Attribute, Entity};
use crate::modules::mapping::Slot;

#[derive(Default)]
pub(crate) struct Usage {
    entities: HashMap<usize, SmallVec<[Entity<'static>; 1]>>,
    attributes: HashSet<(usize, Attribute<'static>)>,
}

impl Usage {
    pub(super) fn note_instance(&mut self, node: Node<'_>) {
        let entities = self.entities.entry(node.instance.index()).or_default();
        if !entities.contains(&node.entity.entity) {
            entities.push(node.entity.entity);
        }
    }

    pub(super) fn note(&mut self, node: Node<'_>, slot: &Slot) {
        self.note_instance(node);
        self.attributes.insert((node.instance.index(), slot.attribute));
    }

    /// The entities that an instance was read as.
    pub(crate) fn entities(&self, instance: Instance<'_>) -> &[Entity<'static>] {
        self.entities.get(&instance.index()).map_or(&[], |entities| entities)
    }

    pub(crate) fn has(&self, instance: Instance<'_>, attribute: Attribute<'_>) -> bool {
        self.attributes.contains(&(instance.index(), attribute.original()))
    }
}
