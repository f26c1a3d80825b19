//! Following a path.

use foldhash::HashMap;

use super::{Fault, Node, Reader, STEP, fault};
use crate::diagnostic::quoted;
use crate::modules::Kind;
use crate::modules::mapping::{Declared, Slot, Step};
use crate::{Instance, Value};

/// Where a path ends.
#[derive(Clone, Copy)]
pub(super) enum End<'g> {
    /// A parameter of the node, or one member of it.
    Value(Node<'g>, &'static Slot, Value<'g>),
    Itself(Node<'g>),
    Flag(Node<'g>, bool),
}

/// One journey along a path.
#[derive(Default)]
struct Walk<'g> {
    ends: Vec<End<'g>>,
    /// The text that an end has to be.
    text: Option<&'static str>,
    /// The kind of object that an end has to refer to.
    kind: Option<Kind>,
    /// Where several ways meet, whether the rest of the path led anywhere.
    junctions: HashMap<(usize, usize), bool>,
}

/// A step to the instances of an entity, and the path from there.
struct Hop<'p> {
    entity: &'static Declared,
    attribute: &'static str,
    step: &'p Step,
    rest: &'p [Step],
}

impl<'g> Reader<'g> {
    /// All the ends of a path.
    pub(super) fn follow(&mut self, node: Node<'g>, path: &[Step]) -> Result<Vec<End<'g>>, Fault> {
        let mut walk = Walk::default();
        self.step(node, path, &mut walk)?;
        Ok(walk.ends)
    }

    /// Whether a path can be followed.
    pub(super) fn holds(&mut self, node: Node<'g>, path: &[Step]) -> bool {
        self.step(node, path, &mut Walk::default()).unwrap_or(false)
    }

    fn leads_to(
        &mut self,
        node: Node<'g>,
        path: &[Step],
        text: &'static str,
    ) -> Result<bool, Fault> {
        self.step(node, path, &mut Walk { text: Some(text), ..Walk::default() })
    }

    /// As [`holds`](Self::holds), for a path whose values no object takes.
    fn exists(&mut self, node: Node<'g>, path: &[Step]) -> bool {
        let usage = self.usage.take();
        let exists = self.holds(node, path);
        self.usage = usage;
        exists
    }

    /// Tells whether the rest of a path leads anywhere from `node`.
    fn step(&mut self, node: Node<'g>, path: &[Step], walk: &mut Walk<'g>) -> Result<bool, Fault> {
        let Some((step, rest)) = path.split_first() else { return Ok(true) };
        let passes = match step {
            Step::Get(name) => return self.get(node, node.entity.slot(name), walk),
            Step::To(attribute, name) | Step::Maybe(attribute, name) => {
                let hop = Hop { entity: self.graph.tables.entity(name), attribute, step, rest };
                return self.forward(node, hop, walk);
            }
            Step::Back(name, attribute) | Step::Claim(name, attribute) => {
                let hop = Hop { entity: self.graph.tables.entity(name), attribute, step, rest };
                return self.backward(node, hop, walk);
            }
            Step::Itself => {
                walk.ends.push(End::Itself(node));
                true
            }
            Step::Flag(flag) => {
                walk.ends.push(End::Flag(node, *flag));
                true
            }
            Step::Has(side, text) => self.leads_to(node, side, text)?,
            Step::Also(side, text) => {
                if self.usage.is_some() {
                    self.leads_to(node, side, text).ok();
                }
                true
            }
            Step::Exists(side) => self.exists(node, side),
            Step::Lacks(side) => !self.exists(node, side),
            Step::Exact => node.is_exact(),
            Step::If(kind) => {
                walk.kind = Some(*kind);
                true
            }
            Step::IfDate | Step::IfDateTime | Step::Otherwise | Step::Omissible => true,
            Step::Each | Step::Unclaimed | Step::Through(_) => true,
        };
        Ok(passes && self.step(node, rest, walk)?)
    }

    fn get(
        &mut self,
        node: Node<'g>,
        slot: &'static Slot,
        walk: &mut Walk<'g>,
    ) -> Result<bool, Fault> {
        let before = walk.ends.len();
        for value in self.members(node, slot)? {
            let is_wanted = match (value.untyped(), walk.text, walk.kind) {
                (Value::String(text), Some(wanted), _) => {
                    self.spend(text.as_written().len())?;
                    text.decode() == wanted
                }
                (_, Some(_), _) => false,
                (value, None, Some(kind)) => {
                    let instance = self.referent(node, slot, value)?;
                    self.is(instance, kind)
                }
                (_, None, None) => true,
            };
            if is_wanted {
                walk.ends.push(End::Value(node, slot, value));
            }
        }
        Ok(self.used_if(walk.ends.len() > before, node, slot))
    }

    fn forward(
        &mut self,
        node: Node<'g>,
        hop: Hop<'_>,
        walk: &mut Walk<'g>,
    ) -> Result<bool, Fault> {
        let Hop { entity, attribute, step, rest } = hop;
        let slot = node.entity.slot(attribute);
        let mut leads_on = false;
        for value in self.members(node, slot)? {
            let next = match (step, value) {
                (Step::To(..), _) => self.linked(node, slot, value, entity)?,
                (_, Value::Reference(_)) => {
                    let instance = self.referent(node, slot, value)?;
                    let Some(next) = self.graph.view(instance, entity) else { continue };
                    next
                }
                _ => continue,
            };
            let junction = (next.instance.index(), rest.len());
            let is_junction = matches!(rest.first(), Some(Step::Back(..)));
            leads_on |= match walk.junctions.get(&junction) {
                Some(&known) => known,
                None => {
                    let found = self.step(next, rest, walk)?;
                    if let Some(usage) = self.usage.as_mut().filter(|_| found) {
                        usage.note_instance(next);
                    }
                    walk.junctions.extend(is_junction.then_some((junction, found)));
                    found
                }
            };
        }
        Ok(self.used_if(leads_on, node, slot))
    }

    fn backward(
        &mut self,
        node: Node<'g>,
        hop: Hop<'_>,
        walk: &mut Walk<'g>,
    ) -> Result<bool, Fault> {
        let Hop { entity, attribute, step, rest } = hop;
        let mut leads_on = false;
        for user in self.users(node.instance, entity, attribute)? {
            if self.step(user, rest, walk)? {
                leads_on = self.used_if(true, user, entity.slot(attribute));
                if matches!(step, Step::Claim(..)) {
                    self.claims.insert((user.instance.index(), node.instance.index()));
                }
            }
        }
        Ok(leads_on)
    }

    pub(super) fn users(
        &mut self,
        instance: Instance<'g>,
        entity: &'static Declared,
        attribute: &str,
    ) -> Result<Vec<Node<'g>>, Fault> {
        let (users, looked_at) = self.graph.users(instance, entity, entity.slot(attribute));
        self.spend(looked_at * STEP)?;
        Ok(users)
    }

    /// A parameter, which counts as carried by the object being read.
    pub(super) fn take(&mut self, node: Node<'g>, name: &str) -> Result<Value<'g>, Fault> {
        let slot = node.entity.slot(name);
        self.used_if(true, node, slot);
        self.value(node, slot)
    }

    fn value(&mut self, node: Node<'g>, slot: &Slot) -> Result<Value<'g>, Fault> {
        // Getting to a parameter takes as long as those before it are, and may be needed often.
        let is_worth_keeping = node.entity.is_shared || node.instance.is_complex();
        let key = (node.instance.index(), slot.attribute);
        if let Some(&value) = self.values.get(&key).filter(|_| is_worth_keeping) {
            return Ok(value);
        }
        let value = self.graph.value(node, slot)?;
        self.values.extend(is_worth_keeping.then_some((key, value)));
        Ok(value)
    }

    /// The members of an aggregate, or else the one value.
    fn members(&mut self, node: Node<'g>, slot: &Slot) -> Result<Members<'g>, Fault> {
        let members: Members<'g> = match self.value(node, slot)? {
            Value::List(list) if slot.is_aggregate => list.iter().collect(),
            value => [value].into(),
        };
        self.spend(members.len() * STEP)?;
        Ok(members)
    }

    fn used_if(&mut self, is_used: bool, node: Node<'g>, slot: &Slot) -> bool {
        if let Some(usage) = self.usage.as_mut().filter(|_| is_used) {
            usage.note(node, slot);
        }
        is_used
    }

    /// The instance that a parameter refers to.
    pub(super) fn referent(
        &self,
        node: Node<'g>,
        slot: &Slot,
        value: Value<'g>,
    ) -> Result<Instance<'g>, Fault> {
        let Value::Reference(id) = value else {
            return Err(mismatch(node, slot, "a reference", value));
        };
        let missing = || fault(format!("{} is {id}, which is not in the file", place(node, slot)));
        self.graph.document.get(id).ok_or_else(missing)
    }

    /// The instance of `entity` that a parameter refers to.
    pub(super) fn linked(
        &self,
        node: Node<'g>,
        slot: &Slot,
        value: Value<'g>,
        entity: &'static Declared,
    ) -> Result<Node<'g>, Fault> {
        let instance = self.referent(node, slot, value)?;
        let found = self.graph.infer(instance, entity);
        found.ok_or_else(|| self.wrong_link(node, slot, instance, entity.name()))
    }

    pub(super) fn wrong_link(
        &self,
        node: Node<'g>,
        slot: &Slot,
        found: Instance<'g>,
        wanted: &str,
    ) -> Fault {
        let (place, id) = (place(node, slot), found.id());
        let keyword = found.keyword().map_or_else(|| "complex".to_owned(), quoted);
        let wrong = fault(format!("{place} is {id} ({keyword}), which is no {wanted}"));
        match self.graph.knows(found) {
            true => wrong,
            false => wrong.with_hint("if it is a subtype, give the schema (`--schema` in p21)"),
        }
    }
}

type Members<'g> = smallvec::SmallVec<[Value<'g>; 1]>;

/// Names a parameter, as in "envelope.wrapping of #4".
pub(super) fn place(node: Node<'_>, slot: &Slot) -> String {
    format!("{} of {}", slot.attribute, node.instance.id())
}

pub(super) fn mismatch(node: Node<'_>, slot: &Slot, wanted: &str, found: Value<'_>) -> Fault {
    fault(format!("{} should be {wanted}, but is {}", place(node, slot), found.describe()))
}
