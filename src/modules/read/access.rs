//! Access to the parameters and users of instances. Every access is paid for from a budget, and
//! can be noted so that a conversion knows what the objects leave over.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::graph::{Graph, TypedInstance};
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::express::{Attribute, Entity};
use crate::modules::mapping::{Declared, Slot};
use crate::{Instance, Value};

/// Objects copy the texts that their instances share, so a small file could stand for a vast model.
/// The work of reading is therefore limited. It is counted in bytes of text, and each byte of the
/// file allows this much of it.
const WORK_PER_BYTE: usize = 64;
/// The work that even the smallest file is allowed.
const LEAST_WORK: usize = 1 << 26;
/// The work that looking at one value or one user counts as.
pub(super) const WORK_PER_STEP: usize = 16;

/// Why an object cannot be read. The reader adds which object it is.
pub(super) type Fault = Diagnostic;

/// The members of an aggregate, or a single value.
type Members<'g> = SmallVec<[Value<'g>; 1]>;

/// A [`Graph`], with the budget, the cache and the notes of usage for one reading of it.
pub(super) struct Access<'g> {
    graph: &'g Graph<'g>,
    /// The parameters that many objects may ask for, by the index of their instance.
    cached_values: HashMap<(usize, Attribute<'static>), Value<'g>>,
    /// The work that is still allowed, or `None` once it has run out.
    budget: Option<usize>,
    /// What has been used so far, or `None` while that is not being noted.
    usage: Option<Usage>,
}

/// The instances and parameters that the objects account for. Instances are known by their indexes.
#[derive(Default)]
pub(crate) struct Usage {
    entities: HashMap<usize, SmallVec<[Entity<'static>; 1]>>,
    attributes: HashSet<(usize, Attribute<'static>)>,
}

impl<'g> Access<'g> {
    /// Notes what is used only if there is a `usage` to note it in.
    pub(super) fn new(graph: &'g Graph<'g>, usage: Option<Usage>) -> Self {
        let size = graph.document.as_bytes().len();
        let budget = Some(size.saturating_mul(WORK_PER_BYTE).max(LEAST_WORK));
        Self { graph, cached_values: HashMap::default(), budget, usage }
    }

    pub(super) fn graph(&self) -> &'g Graph<'g> {
        self.graph
    }

    /// Takes work from the budget. Once it has run out, this fails for good.
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.budget = self.budget.and_then(|left| left.checked_sub(work));
        if self.is_exhausted() { Err(fault("reading has stopped".to_owned())) } else { Ok(()) }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.budget.is_none()
    }

    pub(super) fn notes_usage(&self) -> bool {
        self.usage.is_some()
    }

    /// Stops noting what is used, and returns the notes so far.
    pub(super) fn take_usage(&mut self) -> Option<Usage> {
        self.usage.take()
    }

    /// Goes on with the notes that [`Self::take_usage`] returned.
    pub(super) fn restore_usage(&mut self, usage: Option<Usage>) {
        debug_assert!(self.usage.is_none());
        self.usage = usage;
    }

    /// Notes that an object accounts for an instance as the node's entity.
    pub(super) fn note_instance(&mut self, node: TypedInstance<'_>) {
        if let Some(usage) = &mut self.usage {
            usage.add_instance(node);
        }
    }

    /// Notes that an object accounts for an instance and for one of its parameters.
    pub(super) fn note_parameter(&mut self, node: TypedInstance<'_>, slot: &Slot) {
        if let Some(usage) = &mut self.usage {
            usage.add_instance(node);
            usage.attributes.insert((node.instance.index(), slot.attribute));
        }
    }

    /// Returns a parameter, and notes it as used.
    pub(super) fn use_parameter(
        &mut self,
        node: TypedInstance<'g>,
        name: &str,
    ) -> Result<Value<'g>, Fault> {
        let slot = node.entity.slot(name);
        self.note_parameter(node, slot);
        self.value(node, slot)
    }

    /// Returns the members of a parameter that is an aggregate, or else its one value.
    pub(super) fn members(
        &mut self,
        node: TypedInstance<'g>,
        slot: &Slot,
    ) -> Result<Members<'g>, Fault> {
        let members: Members<'g> = match self.value(node, slot)? {
            Value::List(list) if slot.is_aggregate => list.iter().collect(),
            value => [value].into(),
        };
        self.spend(members.len() * WORK_PER_STEP)?;
        Ok(members)
    }

    fn value(&mut self, node: TypedInstance<'g>, slot: &Slot) -> Result<Value<'g>, Fault> {
        // Reaching a parameter means skipping all the text before it. That is worth remembering
        // only for the instances to which many objects may come.
        if !node.entity.is_shared && !node.instance.is_complex() {
            return self.graph.value(node, slot);
        }
        let key = (node.instance.index(), slot.attribute);
        if let Some(&value) = self.cached_values.get(&key) {
            return Ok(value);
        }
        let value = self.graph.value(node, slot)?;
        self.cached_values.insert(key, value);
        Ok(value)
    }

    /// Returns the instances of `entity` that refer to `instance` through an attribute.
    pub(super) fn users(
        &mut self,
        instance: Instance<'g>,
        entity: &'static Declared,
        attribute: &str,
    ) -> Result<Vec<TypedInstance<'g>>, Fault> {
        let (users, looked_at) = self.graph.users(instance, entity, entity.slot(attribute));
        self.spend(looked_at * WORK_PER_STEP)?;
        Ok(users)
    }

    /// Returns the instance that `value`, which is from a node's parameter, refers to.
    pub(super) fn target(
        &self,
        node: TypedInstance<'g>,
        slot: &Slot,
        value: Value<'g>,
    ) -> Result<Instance<'g>, Fault> {
        let Value::Reference(id) = value else {
            return Err(wrong_value(node, slot, "a reference", value));
        };
        self.graph.document.get(id).ok_or_else(|| {
            fault(format!("{} is {id}, which is not in the file", name_parameter(node, slot)))
        })
    }

    /// Returns the [`target`](Self::target) as an instance of `entity`, which it has to be.
    pub(super) fn target_as(
        &self,
        node: TypedInstance<'g>,
        slot: &Slot,
        value: Value<'g>,
        entity: &'static Declared,
    ) -> Result<TypedInstance<'g>, Fault> {
        let instance = self.target(node, slot, value)?;
        let found = self.graph.view_or_infer(instance, entity);
        found.ok_or_else(|| self.wrong_target(node, slot, instance, entity.name()))
    }

    /// Says that a parameter refers to `found`, which is not what is `wanted`.
    pub(super) fn wrong_target(
        &self,
        node: TypedInstance<'g>,
        slot: &Slot,
        found: Instance<'g>,
        wanted: &str,
    ) -> Fault {
        let parameter = name_parameter(node, slot);
        let id = found.id();
        let keyword = found.keyword().map_or_else(|| "complex".to_owned(), quoted);
        let wrong = fault(format!("{parameter} is {id} ({keyword}), which is no {wanted}"));
        if self.graph.knows(found) {
            wrong
        } else {
            wrong.with_hint("if it is a subtype, give the schema (`--schema` in p21)")
        }
    }
}

impl Usage {
    /// Returns the entities that an instance was read as.
    pub(crate) fn entities(&self, instance: Instance<'_>) -> &[Entity<'static>] {
        self.entities.get(&instance.index()).map_or(&[], |entities| entities)
    }

    /// Returns whether an object accounts for the instance's parameter for this attribute.
    pub(crate) fn has(&self, instance: Instance<'_>, attribute: Attribute<'_>) -> bool {
        self.attributes.contains(&(instance.index(), attribute.original()))
    }

    fn add_instance(&mut self, node: TypedInstance<'_>) {
        let entities = self.entities.entry(node.instance.index()).or_default();
        if !entities.contains(&node.entity.entity) {
            entities.push(node.entity.entity);
        }
    }
}

pub(super) fn fault(message: String) -> Fault {
    Diagnostic::new(Code::BROKEN_OBJECT, message)
}

/// Names a parameter for a message, as in "envelope.wrapping of #4".
pub(super) fn name_parameter(node: TypedInstance<'_>, slot: &Slot) -> String {
    format!("{} of {}", slot.attribute, node.instance.id())
}

/// Says that a parameter is `found`, but should be what is `wanted`.
pub(super) fn wrong_value(
    node: TypedInstance<'_>,
    slot: &Slot,
    wanted: &str,
    found: Value<'_>,
) -> Fault {
    let parameter = name_parameter(node, slot);
    fault(format!("{parameter} should be {wanted}, but is {}", found.describe()))
}
