//! Assigning to the role or level that stands in for an object.
//!
//! Such helpers are shared, and what is assigned to one holds for all its owners. So the object
//! first gets a helper of its own.

use foldhash::HashMap;

use super::output::{Output, key, params_of};
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::Form;
use crate::modules::mapping::{Declared, StandIn, Step};
use crate::modules::objects::record::{Datum, Record};
use crate::modules::read::{Graph, Node};
use crate::{Id, OwnedValue, Result};

/// The helpers that may stand in, and their owners.
#[derive(Default)]
pub(super) struct Lent {
    /// By the owner.
    held: HashMap<Id, Held>,
    /// The parameters of the new helpers.
    params: HashMap<Id, Vec<OwnedValue>>,
    /// By the helper: the owners that have come, less those that have gone.
    arrivals: HashMap<Id, isize>,
    /// By the helper: its owners in the edited document.
    old_owners: HashMap<Id, isize>,
}

#[derive(Clone, Copy)]
pub(super) struct Held {
    stand_in: &'static StandIn,
    helper: Id,
}

impl Lent {
    /// The helper among the parameters of a new instance.
    pub(super) fn held(entity: &Declared, params: &[OwnedValue]) -> Option<Held> {
        let stand_in = StandIn::all().find(|it| it.owner == entity.name())?;
        match params[entity.slot(stand_in.attribute).position] {
            OwnedValue::Reference(helper) => Some(Held { stand_in, helper }),
            _ => None,
        }
    }

    pub(super) fn note(&mut self, owner: Id, held: Option<Held>) {
        if let Some(held) = held {
            self.held.insert(owner, held);
            *self.arrivals.entry(held.helper).or_default() += 1;
        }
    }

    pub(super) fn note_helper(&mut self, id: Id, entity: &Declared, params: Vec<OwnedValue>) {
        if StandIn::all().any(|it| it.helper == entity.name()) {
            self.params.insert(id, params);
        }
    }
}

/// The assignments that have a helper among their items.
pub(super) fn assignments_to<'g>(graph: &'g Graph<'g>, helper: Node<'g>) -> Vec<Node<'g>> {
    if graph.tables.form == Form::Arm {
        return Vec::new();
    }
    let entities = StandIn::ASSIGNMENTS.map(|name| graph.tables.entity(name));
    entities
        .into_iter()
        .flat_map(|it| graph.users(helper.instance, it, it.slot("items")).0)
        .collect()
}

impl Output<'_> {
    /// Replaces the targets of a record by their stand-ins.
    pub(super) fn redirect(&mut self, record: &mut Record) -> Result<()> {
        let mapping = &self.tables.mappings(record.layout)[0];
        for (field, paths) in mapping.fields.iter().enumerate() {
            let stand_ins = Step::stand_ins(&paths[0]);
            for member in (0..record.fields[field].len()).filter(|_| !stand_ins.is_empty()) {
                let Datum::Target(owner) = record.fields[field][member] else { continue };
                let Some(held) = self.held_by(owner, stand_ins) else { continue };
                let [arm, mim] = held.stand_in.carries;
                if StandIn::rename(record, arm, mim) || held.stand_in.is_total {
                    record.fields[field][member] = Datum::Target(self.own_helper(owner, held)?);
                }
            }
        }
        Ok(())
    }

    fn held_by(&self, owner: Id, stand_ins: &'static [StandIn]) -> Option<Held> {
        if let Some(&held) = self.lent.held.get(&owner) {
            return stand_ins.iter().any(|it| it.owner == held.stand_in.owner).then_some(held);
        }
        let graph = self.existing.as_ref()?;
        stand_ins.iter().find_map(|stand_in| {
            let node =
                graph.view(graph.document.get(owner)?, self.tables.entity(stand_in.owner))?;
            match graph.value(node, node.entity.slot(stand_in.attribute)) {
                Ok(crate::Value::Reference(helper)) => Some(Held { stand_in, helper }),
                _ => None,
            }
        })
    }

    fn own_helper(&mut self, owner: Id, Held { stand_in, helper }: Held) -> Result<Id> {
        let (entity, owners) =
            (self.tables.entity(stand_in.helper), self.tables.entity(stand_in.owner));
        let slot = owners.slot(stand_in.attribute);
        let old = self
            .existing
            .as_ref()
            .and_then(|graph| Some((graph, graph.view(graph.document.get(helper)?, entity)?)));
        let params = self.lent.params.get(&helper).cloned();
        let Some(params) =
            params.or_else(|| old.filter(|it| it.1.is_exact()).map(|it| params_of(it.1.instance)))
        else {
            let message =
                format!("its {} is {helper}, which is no plain {}", slot.attribute, entity.name());
            return Err(Diagnostic::new(Code::UNWRITABLE_OBJECT, message).about(owner).into());
        };
        let count_old = || {
            old.map_or(0, |(graph, node)| graph.users(node.instance, owners, slot).0.len() as isize)
        };
        let old_owners = *self.lent.old_owners.entry(helper).or_insert_with(count_old);
        let arrivals = self.lent.arrivals.entry(helper).or_default();
        if old_owners + *arrivals == 1 {
            let (pool, key) = (self.pool(entity), key(entity, &params));
            if pool.get(&key) == Some(&helper) {
                pool.remove(&key);
            }
            return Ok(helper);
        }
        *arrivals -= 1;
        // What is assigned to the shared helper has to go on holding for this owner.
        let assignments = old.map_or_else(Vec::new, |(graph, node)| assignments_to(graph, node));
        let assignments: Vec<_> =
            assignments.iter().map(|it| (it.instance.id(), it.entity)).collect();
        let copy = self.editor.add(entity.name(), params.clone())?;
        self.editor.set(owner, slot.position, copy)?;
        self.lent.note_helper(copy, entity, params);
        self.lent.note(owner, Some(Held { stand_in, helper: copy }));
        for (id, assignment) in assignments {
            self.join(id, assignment.slot("items"), copy);
        }
        Ok(copy)
    }
}
