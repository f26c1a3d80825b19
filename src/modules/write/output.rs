//! Turns drafts into instances: gives them ids, fills in the parameters that no path sets, and
//! shares the helpers that can be shared.
//!
//! Sharing has one catch. What is assigned to a helper that [stands in](StandIn) for an object
//! holds for all the owners of that helper. So the object first gets a helper of its own.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::draft::{Draft, Item, ObjectDraft};
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::mapping::{Declared, Domain, Slot, StandIn, Tables};
use crate::modules::objects::fields::{Datum, FieldValues};
use crate::modules::protocol::{Form, Protocol};
use crate::modules::read::{Graph, TypedInstance};
use crate::{Editor, Id, Instance, OwnedValue, Result, Value, params};

/// The file that is being written, and what is known about the helpers in it.
pub(super) struct Output<'a> {
    editor: Editor<'a>,
    tables: &'static Tables,
    /// The document that is being edited, unless the file is new.
    existing: Option<Graph<'a>>,
    /// For each entity of shared helpers, those that further objects may use, by their
    /// [`pool_key`].
    pools: HashMap<&'static str, HashMap<String, Id>>,
    /// The sets that may still gain members, by instance and position of the parameter.
    growing_sets: IndexMap<(Id, usize), Vec<OwnedValue>>,
    stand_ins: StandIns,
    /// The application context of the file as a whole, once it is known.
    application: Option<Id>,
}

/// Returns a key that is equal for two helpers of an entity if one can replace the other.
/// Aggregates, such as the products of a category, do not count.
fn pool_key(entity: &Declared, params: &[OwnedValue]) -> String {
    let scalars = params.iter().zip(&entity.slots).filter(|(_, slot)| !slot.is_aggregate);
    format!("{:?}", scalars.map(|(value, _)| value).collect::<Vec<_>>())
}

/// Returns the parameters of a simple instance.
fn params_of(instance: Instance<'_>) -> Vec<OwnedValue> {
    instance.parts().flat_map(|part| part.params().to_vec()).collect()
}

impl<'a> Output<'a> {
    pub(super) fn new(
        editor: Editor<'a>,
        tables: &'static Tables,
        existing: Option<Graph<'a>>,
    ) -> Self {
        Self {
            editor,
            tables,
            existing,
            pools: HashMap::default(),
            growing_sets: IndexMap::default(),
            stand_ins: StandIns::default(),
            application: None,
        }
    }

    pub(super) fn editor(&mut self) -> &mut Editor<'a> {
        &mut self.editor
    }

    pub(super) fn tables(&self) -> &'static Tables {
        self.tables
    }

    /// Returns the document that is being edited, unless the file is new.
    pub(super) fn existing(&self) -> Option<&Graph<'a>> {
        self.existing.as_ref()
    }

    /// Writes the instances of an object. The main one gets the reserved `id`.
    pub(super) fn write_object(&mut self, id: Id, draft: ObjectDraft) -> Result<()> {
        let ranked_ids: Vec<_> =
            (0..draft.rank_count).map(|_| self.editor.reserve()).collect::<Result<_>>()?;
        self.write_instance(draft.main, Some(id), None, &ranked_ids)?;
        Ok(())
    }

    /// Writes a draft with all its helpers, and returns its id. If the draft is a user, `owner` has
    /// its parameter that refers back and the id to put there. `ranked_ids` has an id for each
    /// rank.
    fn write_instance(
        &mut self,
        Draft { entity, params, users, rank }: Draft,
        id: Option<Id>,
        owner: Option<(&Slot, Id)>,
        ranked_ids: &[Id],
    ) -> Result<Id> {
        let mut values = Vec::with_capacity(params.len());
        for (slot, items) in entity.slots.iter().zip(params) {
            let items = match owner {
                Some((back, owner)) if back.position == slot.position => vec![owner.into()],
                _ => items,
            };
            values.push(self.write_parameter(slot, items, ranked_ids)?);
        }
        let owned = StandIns::find(entity, &values);
        let id = match id.or(rank.map(|rank| ranked_ids[rank])) {
            Some(id) => {
                self.editor.replace(id, entity.name(), values)?;
                id
            }
            None if entity.is_shared => self.write_shared(entity, values, owner)?,
            None => self.editor.add(entity.name(), values)?,
        };
        self.stand_ins.note_owner(id, owned);
        for (slot, user) in users {
            self.write_instance(user, None, Some((slot, id)), ranked_ids)?;
        }
        Ok(id)
    }

    /// Writes the helpers that a parameter refers to, and returns the parameter's value.
    fn write_parameter(
        &mut self,
        slot: &Slot,
        items: Vec<Item>,
        ranked_ids: &[Id],
    ) -> Result<OwnedValue> {
        let mut values = Vec::with_capacity(items.len());
        for item in items {
            values.push(match item {
                Item::Value(value) => value,
                Item::Helper(helper) => self.write_instance(helper, None, None, ranked_ids)?.into(),
            });
        }
        if values.is_empty() {
            if slot.is_derived {
                return Ok(OwnedValue::Derived);
            } else if slot.is_optional {
                return Ok(OwnedValue::Unset);
            } else if slot.needs_member || !slot.is_aggregate {
                values.push(self.free_value(slot)?);
            }
        }
        debug_assert!(slot.is_aggregate || values.len() == 1, "{} is set twice", slot.attribute);
        if slot.is_set && values.len() > 1 {
            let mut seen = HashSet::default();
            values.retain(|value| match value {
                OwnedValue::Reference(id) => seen.insert(*id),
                _ => true,
            });
        }
        Ok(if slot.is_aggregate { OwnedValue::List(values) } else { values.swap_remove(0) })
    }

    /// Makes up a value for a mandatory parameter that no path sets: a blank text, or a blank
    /// helper.
    fn free_value(&mut self, slot: &Slot) -> Result<OwnedValue> {
        Ok(match &slot.domain {
            Domain::Named(name) if name == "application_context" => {
                self.application_context()?.into()
            }
            Domain::Named(name) => {
                self.write_instance(Draft::new(self.tables.entity(name)), None, None, &[])?.into()
            }
            Domain::Text | Domain::TypedText => "".into(),
        })
    }

    /// Returns the application context of the file as a whole. If the file has none, this writes
    /// one, with the definition that its protocol demands.
    pub(super) fn application_context(&mut self) -> Result<Id> {
        let entity = self.tables.entity("application_context");
        let first = || Some(self.existing.as_ref()?.all(entity).first()?.instance.id());
        if let Some(id) = self.application.or_else(first) {
            return Ok(*self.application.insert(id));
        }
        let protocol = Protocol::of(self.editor.document().header());
        let id =
            self.write_shared(entity, params![protocol.map_or("", Protocol::application)], None)?;
        if let Some(it) = protocol.and_then(Protocol::definition) {
            let params = params!["international standard", it.name, it.year, id];
            self.editor.add("APPLICATION_PROTOCOL_DEFINITION", params)?;
        }
        Ok(*self.application.insert(id))
    }

    /// Returns the shared helper with these values, and writes it if it is new. If the helper lists
    /// its owners, as a category does, `owner` is added to that list.
    fn write_shared(
        &mut self,
        entity: &'static Declared,
        values: Vec<OwnedValue>,
        owner: Option<(&Slot, Id)>,
    ) -> Result<Id> {
        let key = pool_key(entity, &values);
        let id = match self.pool(entity).get(&key) {
            Some(&id) => id,
            None => {
                let id = self.editor.add(entity.name(), values.clone())?;
                self.stand_ins.note_helper(id, entity, values);
                *self.pool(entity).entry(key).or_insert(id)
            }
        };
        if let Some((slot, owner)) = owner {
            self.add_member(id, slot, owner);
        }
        Ok(id)
    }

    /// Returns the shared helpers of an entity. The pool starts with those of the edited document
    /// that can serve further objects, which rules out subtypes and those that something is
    /// assigned to.
    fn pool(&mut self, entity: &'static Declared) -> &mut HashMap<String, Id> {
        self.pools.entry(entity.name()).or_insert_with(|| {
            let Some(graph) = &self.existing else { return HashMap::default() };
            let usable = graph
                .all(entity)
                .into_iter()
                .filter(|node| node.is_exact() && assignments_to(graph, *node).is_empty());
            let helpers = usable.map(|node| (params_of(node.instance), node.instance.id()));
            let whole = helpers.filter(|(params, _)| params.len() == entity.slots.len());
            // Of equal helpers the first is used, so it has to be inserted last.
            whole.rev().map(|(params, id)| (pool_key(entity, &params), id)).collect()
        })
    }

    /// Adds a member to a set. Each set is written only once, by [`Self::finish`], to keep the time
    /// linear.
    fn add_member(&mut self, id: Id, slot: &Slot, member: Id) {
        let document = self.editor.document();
        let old = || document.get(id)?.get::<Vec<OwnedValue>>(slot.position).ok();
        let members = self.growing_sets.entry((id, slot.position));
        members.or_insert_with(|| old().unwrap_or_default()).push(member.into());
    }

    pub(super) fn finish(mut self) -> Result<Editor<'a>> {
        for ((id, position), members) in self.growing_sets {
            self.editor.set(id, position, members)?;
        }
        Ok(self.editor)
    }
}

/// Keeps track of the helpers that may stand in for objects, and of how many owners each has.
#[derive(Default)]
struct StandIns {
    /// The helper of each owner that is new, or that has been given a copy of its old helper.
    by_owner: HashMap<Id, OwnedHelper>,
    /// The parameters of each new helper, from which a copy can be made.
    params: HashMap<Id, Vec<OwnedValue>>,
    /// For each helper, the number of owners that it has gained less the number that it has lost.
    owners_gained: HashMap<Id, isize>,
    /// For each helper, the number of its owners in the edited document. It is counted on first
    /// use.
    old_owners: HashMap<Id, isize>,
}

/// The helper of one owner, and the way in which it stands in.
#[derive(Clone, Copy)]
struct OwnedHelper {
    stand_in: &'static StandIn,
    helper: Id,
}

impl StandIns {
    /// Finds the helper among the parameters of a new instance, if the instance is an owner.
    fn find(entity: &Declared, params: &[OwnedValue]) -> Option<OwnedHelper> {
        let stand_in = StandIn::all().find(|it| it.owner == entity.name())?;
        match params[entity.slot(stand_in.attribute).position] {
            OwnedValue::Reference(helper) => Some(OwnedHelper { stand_in, helper }),
            _ => None,
        }
    }

    fn note_owner(&mut self, owner: Id, owned: Option<OwnedHelper>) {
        if let Some(owned) = owned {
            self.by_owner.insert(owner, owned);
            *self.owners_gained.entry(owned.helper).or_default() += 1;
        }
    }

    fn note_helper(&mut self, id: Id, entity: &Declared, params: Vec<OwnedValue>) {
        if StandIn::all().any(|it| it.helper == entity.name()) {
            self.params.insert(id, params);
        }
    }
}

/// Returns the assignments that have a helper among their items.
fn assignments_to<'g>(graph: &'g Graph<'g>, helper: TypedInstance<'g>) -> Vec<TypedInstance<'g>> {
    if graph.tables.form == Form::Arm {
        return Vec::new();
    }
    let entities = StandIn::ASSIGNMENTS.map(|name| graph.tables.entity(name));
    entities
        .into_iter()
        .flat_map(|it| graph.users(helper.instance, it, it.slot("items")).0)
        .collect()
}

// Assigning to the helpers that stand in for objects.
impl Output<'_> {
    /// Replaces each target of an object by the helper that stands in for it, where there is one.
    pub(super) fn redirect_to_stand_ins(&mut self, values: &mut FieldValues) -> Result<()> {
        let mapping = &self.tables.mappings(values.field_list)[0];
        for (field, mapped) in mapping.fields.iter().enumerate() {
            if mapped.stand_ins.is_empty() {
                continue;
            }
            for member in 0..values.fields[field].len() {
                let Datum::Target(owner) = values.fields[field][member] else { continue };
                let Some(owned) = self.helper_of(owner, mapped.stand_ins) else { continue };
                let is_about_helper = owned.stand_in.rename_to_mim(values);
                if is_about_helper || owned.stand_in.replaces_owner {
                    values.fields[field][member] =
                        Datum::Target(self.unshare_helper(owner, owned)?);
                }
            }
        }
        Ok(())
    }

    /// Returns the helper of `owner`, if it has one of these stand-ins.
    fn helper_of(&self, owner: Id, stand_ins: &'static [StandIn]) -> Option<OwnedHelper> {
        if let Some(&owned) = self.stand_ins.by_owner.get(&owner) {
            return stand_ins.iter().any(|it| it.owner == owned.stand_in.owner).then_some(owned);
        }
        let graph = self.existing.as_ref()?;
        stand_ins.iter().find_map(|stand_in| {
            let node =
                graph.view(graph.document.get(owner)?, self.tables.entity(stand_in.owner))?;
            match graph.value(node, node.entity.slot(stand_in.attribute)) {
                Ok(Value::Reference(helper)) => Some(OwnedHelper { stand_in, helper }),
                _ => None,
            }
        })
    }

    /// Returns a helper that belongs to `owner` alone. If its present one has other owners, it gets
    /// a copy.
    fn unshare_helper(
        &mut self,
        owner: Id,
        OwnedHelper { stand_in, helper }: OwnedHelper,
    ) -> Result<Id> {
        let entity = self.tables.entity(stand_in.helper);
        let owners = self.tables.entity(stand_in.owner);
        let slot = owners.slot(stand_in.attribute);
        // The helper as a node of the edited document, unless it is new.
        let old = self
            .existing
            .as_ref()
            .and_then(|graph| Some((graph, graph.view(graph.document.get(helper)?, entity)?)));
        let old_params = || {
            let (_, node) = old?;
            node.is_exact().then(|| params_of(node.instance))
        };
        let Some(params) = self.stand_ins.params.get(&helper).cloned().or_else(old_params) else {
            let message =
                format!("its {} is {helper}, which is no plain {}", slot.attribute, entity.name());
            return Err(Diagnostic::new(Code::UNWRITABLE_OBJECT, message).about(owner).into());
        };
        let count_old = || {
            old.map_or(0, |(graph, node)| graph.users(node.instance, owners, slot).0.len() as isize)
        };
        let old_owners = *self.stand_ins.old_owners.entry(helper).or_insert_with(count_old);
        let owners_gained = self.stand_ins.owners_gained.entry(helper).or_default();
        if old_owners + *owners_gained == 1 {
            // The helper has no other owner, so it only has to be kept from getting one.
            let key = pool_key(entity, &params);
            let pool = self.pool(entity);
            if pool.get(&key) == Some(&helper) {
                pool.remove(&key);
            }
            return Ok(helper);
        }
        *owners_gained -= 1;
        // What is already assigned to the shared helper must also hold for the copy.
        let assignments = old.map_or_else(Vec::new, |(graph, node)| assignments_to(graph, node));
        let assignments: Vec<_> =
            assignments.iter().map(|it| (it.instance.id(), it.entity)).collect();
        let copy = self.editor.add(entity.name(), params.clone())?;
        self.editor.set(owner, slot.position, copy)?;
        self.stand_ins.note_helper(copy, entity, params);
        self.stand_ins.note_owner(owner, Some(OwnedHelper { stand_in, helper: copy }));
        for (id, assignment) in assignments {
            self.add_member(id, assignment.slot("items"), copy);
        }
        Ok(copy)
    }
}
