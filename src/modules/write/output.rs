//! Gives drafts their ids, and shares the helpers that can be shared.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::draft::{Draft, Item};
use super::stand_in::Lent;
use crate::modules::Protocol;
use crate::modules::mapping::{Declared, Domain, Slot, Tables};
use crate::modules::read::Graph;
use crate::{Editor, Id, Instance, OwnedValue, Result, params};

pub(super) struct Output<'a> {
    pub(super) editor: Editor<'a>,
    pub(super) tables: &'static Tables,
    /// The document that is being edited.
    pub(super) existing: Option<Graph<'a>>,
    /// For each entity, the shared helpers by their [`key`].
    pub(super) pools: HashMap<&'static str, HashMap<String, Id>>,
    /// The sets that are still growing, by instance and parameter.
    sets: IndexMap<(Id, usize), Vec<OwnedValue>>,
    pub(super) lent: Lent,
    application: Option<Id>,
}

/// What makes two helpers of one entity the same. Their members, if they list some, do not count.
pub(super) fn key(entity: &Declared, params: &[OwnedValue]) -> String {
    let scalars = params.iter().zip(&entity.slots).filter(|(_, slot)| !slot.is_aggregate);
    format!("{:?}", scalars.map(|(value, _)| value).collect::<Vec<_>>())
}

/// The parameters of a simple instance.
pub(super) fn params_of(instance: Instance<'_>) -> Vec<OwnedValue> {
    instance.parts().flat_map(|part| part.params().to_vec()).collect()
}

impl<'a> Output<'a> {
    pub(super) fn new(
        editor: Editor<'a>,
        tables: &'static Tables,
        existing: Option<Graph<'a>>,
    ) -> Self {
        let (pools, sets, lent) = Default::default();
        Self { editor, tables, existing, pools, sets, lent, application: None }
    }

    /// Writes the instances of an object, the main one as `id`.
    pub(super) fn object(&mut self, id: Id, draft: Draft, ranks: usize) -> Result<()> {
        let ranked: Vec<_> = (0..ranks).map(|_| self.editor.reserve()).collect::<Result<_>>()?;
        self.instance(draft, Some(id), None, &ranked).map(drop)
    }

    /// `owner` is the instance that the draft refers back to, and the parameter for that.
    fn instance(
        &mut self,
        Draft { entity, params, users, rank }: Draft,
        id: Option<Id>,
        owner: Option<(&Slot, Id)>,
        ranked: &[Id],
    ) -> Result<Id> {
        let mut values = Vec::with_capacity(params.len());
        for (slot, items) in entity.slots.iter().zip(params) {
            let owner = owner.filter(|(back, _)| back.position == slot.position);
            let items = owner.map_or(items, |(_, owner)| vec![owner.into()]);
            values.push(self.parameter(slot, items, ranked)?);
        }
        let held = Lent::held(entity, &values);
        let id = match id.or(rank.map(|rank| ranked[rank])) {
            Some(id) => self.editor.replace(id, entity.name(), values).map(|()| id)?,
            None if entity.is_shared => self.shared(entity, values, owner)?,
            None => self.editor.add(entity.name(), values)?,
        };
        self.lent.note(id, held);
        for (slot, user) in users {
            self.instance(user, None, Some((slot, id)), ranked)?;
        }
        Ok(id)
    }

    fn parameter(&mut self, slot: &Slot, items: Vec<Item>, ranked: &[Id]) -> Result<OwnedValue> {
        let mut values = Vec::with_capacity(items.len());
        for item in items {
            values.push(match item {
                Item::Value(value) => value,
                Item::Helper(helper) => self.instance(helper, None, None, ranked)?.into(),
            });
        }
        if values.is_empty() && slot.is_derived {
            return Ok(OwnedValue::Derived);
        } else if values.is_empty() && slot.is_optional {
            return Ok(OwnedValue::Unset);
        } else if values.is_empty() && (slot.needs_member || !slot.is_aggregate) {
            values.push(self.free_value(slot)?);
        }
        if slot.is_set && values.len() > 1 {
            let mut seen = HashSet::default();
            values.retain(|it| !matches!(it, OwnedValue::Reference(id) if !seen.insert(*id)));
        }
        Ok(if slot.is_aggregate { OwnedValue::List(values) } else { values.swap_remove(0) })
    }

    /// The value of a mandatory parameter for which the mapping gives no source.
    fn free_value(&mut self, slot: &Slot) -> Result<OwnedValue> {
        Ok(match &slot.domain {
            Domain::Named(name) if name == "application_context" => self.application()?.into(),
            Domain::Named(name) => {
                self.instance(Draft::new(self.tables.entity(name)), None, None, &[])?.into()
            }
            Domain::Text | Domain::TypedText => "".into(),
        })
    }

    /// The application context of the file as a whole.
    pub(super) fn application(&mut self) -> Result<Id> {
        let entity = self.tables.entity("application_context");
        let first = || Some(self.existing.as_ref()?.all(entity).first()?.instance.id());
        if let Some(id) = self.application.or_else(first) {
            return Ok(*self.application.insert(id));
        }
        let protocol = Protocol::of(self.editor.document().header());
        let id = self.shared(entity, params![protocol.map_or("", Protocol::application)], None)?;
        if let Some(it) = protocol.and_then(Protocol::definition) {
            let params = params!["international standard", it.name, it.year, id];
            self.editor.add("APPLICATION_PROTOCOL_DEFINITION", params)?;
        }
        Ok(*self.application.insert(id))
    }

    /// The one helper with these values. If it lists its owners, as a category does, `owner`
    /// joins them.
    fn shared(
        &mut self,
        entity: &'static Declared,
        values: Vec<OwnedValue>,
        owner: Option<(&Slot, Id)>,
    ) -> Result<Id> {
        let key = key(entity, &values);
        let id = match self.pool(entity).get(&key) {
            Some(&id) => id,
            None => {
                let id = self.editor.add(entity.name(), values.clone())?;
                self.lent.note_helper(id, entity, values);
                *self.pool(entity).entry(key).or_insert(id)
            }
        };
        if let Some((slot, owner)) = owner {
            self.join(id, slot, owner);
        }
        Ok(id)
    }

    /// At first a pool has the helpers of the edited document that can serve further objects.
    pub(super) fn pool(&mut self, entity: &'static Declared) -> &mut HashMap<String, Id> {
        self.pools.entry(entity.name()).or_insert_with(|| {
            let Some(graph) = &self.existing else { return HashMap::default() };
            let usable = graph.all(entity).into_iter().filter(|node| {
                node.is_exact() && super::stand_in::assignments_to(graph, *node).is_empty()
            });
            let helpers = usable.map(|node| (params_of(node.instance), node.instance.id()));
            let whole = helpers.filter(|(params, _)| params.len() == entity.slots.len());
            whole.rev().map(|(params, id)| (key(entity, &params), id)).collect()
        })
    }

    /// Adds a member to a set. The set is written once, at the end.
    pub(super) fn join(&mut self, id: Id, slot: &Slot, member: Id) {
        let document = self.editor.document();
        let old = || document.get(id)?.get::<Vec<OwnedValue>>(slot.position).ok();
        let members = self.sets.entry((id, slot.position));
        members.or_insert_with(|| old().unwrap_or_default()).push(member.into());
    }

    pub(super) fn finish(mut self) -> Result<Editor<'a>> {
        for ((id, position), members) in self.sets {
            self.editor.set(id, position, members)?;
        }
        Ok(self.editor)
    }
}
