//! Follows the paths of the mappings through a file, and decides which kind of object an instance
//! is. The two need each other: a kind is recognised by conditions on paths, and a path may accept
//! only references to one kind.

use foldhash::{HashMap, HashSet};

use super::access::{Access, Fault};
use super::graph::{Graph, TypedInstance};
use crate::modules::mapping::{Condition, Declared, Direction, Goal, Hop, Mapping, Path, Slot};
use crate::modules::objects::Kind;
use crate::{Instance, Value};

/// Walks paths, and remembers what it learns about instances. Those are known by their indexes.
pub(super) struct Walker<'g> {
    pub(super) access: Access<'g>,
    /// The instances that have been recognised as the main instances of objects.
    matches: HashMap<usize, Match<'g>>,
    /// Each assignment, paired with each of its items that has [claimed](Direction::Claim) it.
    claims: HashSet<(usize, usize)>,
}

/// The kind of object that an instance is, and the mapping by which it was recognised.
#[derive(Clone, Copy)]
pub(super) struct Match<'g> {
    pub(super) kind: Kind,
    pub(super) mapping: &'static Mapping,
    pub(super) node: TypedInstance<'g>,
}

/// Something that a walk found after its last hop.
#[derive(Clone, Copy)]
pub(super) enum Arrival<'g> {
    /// A parameter of the node, or one member of it.
    Value(TypedInstance<'g>, &'static Slot, Value<'g>),
    /// The node itself, which is all that [`Goal::Instance`] asks for.
    Instance(TypedInstance<'g>),
}

/// The state of one walk. A walk branches wherever a hop leads to several instances.
struct Walk<'g> {
    goal: Goal,
    arrivals: Vec<Arrival<'g>>,
    /// Whether the remaining hops led anywhere, by the index of an instance and the number of those
    /// hops. Branches that meet in one instance thus search its users only once.
    junctions: HashMap<(usize, usize), bool>,
}

impl Walk<'_> {
    fn new(goal: Goal) -> Self {
        Self { goal, arrivals: Vec::new(), junctions: HashMap::default() }
    }
}

// Recognising objects.
impl<'g> Walker<'g> {
    pub(super) fn new(access: Access<'g>) -> Self {
        Self { access, matches: HashMap::default(), claims: HashSet::default() }
    }

    /// Finds the first kind that an instance fits. If `last` is given, no later kind is tried.
    pub(super) fn classify(
        &mut self,
        instance: Instance<'g>,
        last: Option<Kind>,
    ) -> Option<Match<'g>> {
        if let Some(&known) = self.matches.get(&instance.index()) {
            return Some(known);
        }
        let mut kinds = Kind::ALL.iter().take_while(|&&kind| last.is_none_or(|last| kind <= last));
        kinds.find_map(|&kind| self.try_kind(instance, kind, Graph::view))
    }

    /// Recognises an instance as the kind that a link needs it to be. Because the link says what
    /// to expect, an unknown keyword may be taken for a subtype.
    pub(super) fn demand(&mut self, instance: Instance<'g>, kind: Kind) -> Option<Match<'g>> {
        self.classify(instance, Some(kind))
            .or_else(|| self.try_kind(instance, kind, Graph::view_or_infer))
            .filter(|it| it.kind == kind)
    }

    fn try_kind(
        &mut self,
        instance: Instance<'g>,
        kind: Kind,
        view: impl Fn(&'g Graph<'g>, Instance<'g>, &'static Declared) -> Option<TypedInstance<'g>>,
    ) -> Option<Match<'g>> {
        let graph = self.access.graph();
        let found = graph.tables.mappings_of(kind).iter().find_map(|mapping| {
            let node = view(graph, instance, graph.tables.entity(mapping.entity))?;
            self.fits(node, mapping).then_some(Match { kind, mapping, node })
        })?;
        self.matches.insert(instance.index(), found);
        Some(found)
    }

    /// Returns whether a node meets the conditions of a mapping. A fault on the way means no.
    pub(super) fn fits(&mut self, node: TypedInstance<'g>, mapping: &Mapping) -> bool {
        self.meets(node, &mapping.conditions).unwrap_or(false)
    }

    /// Returns whether a path from `item` has claimed the assignment so far.
    pub(super) fn has_claimed(&self, item: Instance<'_>, assignment: Instance<'_>) -> bool {
        self.claims.contains(&(assignment.index(), item.index()))
    }
}

// Following paths. Each method that returns a `bool` tells whether it reached the goal. Only the
// instances and parameters on a way that did reach it are noted as used.
impl<'g> Walker<'g> {
    /// Returns everything that a path leads to from `node`.
    pub(super) fn follow(
        &mut self,
        node: TypedInstance<'g>,
        path: &Path,
    ) -> Result<Vec<Arrival<'g>>, Fault> {
        let mut walk = Walk::new(path.goal());
        self.walk(node, &path.hops, &mut walk)?;
        Ok(walk.arrivals)
    }

    fn reaches(
        &mut self,
        node: TypedInstance<'g>,
        hops: &[Hop],
        goal: Goal,
    ) -> Result<bool, Fault> {
        self.walk(node, hops, &mut Walk::new(goal))
    }

    fn meets(&mut self, node: TypedInstance<'g>, conditions: &[Condition]) -> Result<bool, Fault> {
        for condition in conditions {
            let is_met = match condition {
                Condition::Has(mark) => self.reaches(node, &mark.hops, mark.goal())?,
                Condition::Also(mark) => {
                    self.note_if_present(node, &mark.hops, mark.goal());
                    true
                }
                Condition::AlsoCreates(route) => {
                    self.note_if_present(node, route.hops(), Goal::Instance);
                    true
                }
                Condition::Exists(probe) => self.probe(node, &probe.hops, probe.goal),
                Condition::Lacks(probe) => !self.probe(node, &probe.hops, probe.goal),
                Condition::Exact => node.is_exact(),
            };
            if !is_met {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Walks optional hops only so that what they pass is noted as used. A writer would make those
    /// instances anew, so a conversion does not lose them.
    fn note_if_present(&mut self, node: TypedInstance<'g>, hops: &[Hop], goal: Goal) {
        if self.access.notes_usage() {
            // Neither the outcome nor a fault matters, because the hops are not demanded.
            let _ = self.reaches(node, hops, goal);
        }
    }

    /// Walks without noting anything as used, since no object keeps what a probe finds.
    fn probe(&mut self, node: TypedInstance<'g>, hops: &[Hop], goal: Goal) -> bool {
        let usage = self.access.take_usage();
        let is_reached = self.reaches(node, hops, goal).unwrap_or(false);
        self.access.restore_usage(usage);
        is_reached
    }

    fn walk(
        &mut self,
        node: TypedInstance<'g>,
        hops: &[Hop],
        walk: &mut Walk<'g>,
    ) -> Result<bool, Fault> {
        match hops.split_first() {
            None => self.arrive(node, walk),
            Some((hop, rest)) if hop.direction.is_forward() => self.forward(node, hop, rest, walk),
            Some((hop, rest)) => self.backward(node, hop, rest, walk),
        }
    }

    fn forward(
        &mut self,
        node: TypedInstance<'g>,
        hop: &Hop,
        rest: &[Hop],
        walk: &mut Walk<'g>,
    ) -> Result<bool, Fault> {
        let graph = self.access.graph();
        let entity = graph.tables.entity(hop.entity);
        let slot = node.entity.slot(hop.attribute);
        let may_be_junction = rest.first().is_some_and(|next| !next.direction.is_forward());
        let mut is_reached = false;
        for value in self.access.members(node, slot)? {
            let next = match (hop.direction, value) {
                (Direction::To, _) => self.access.target_as(node, slot, value, entity)?,
                (_, Value::Reference(_)) => {
                    let instance = self.access.target(node, slot, value)?;
                    let Some(next) = graph.view(instance, entity) else { continue };
                    next
                }
                _ => continue,
            };
            let junction = (next.instance.index(), rest.len());
            if let Some(&leads_on) = walk.junctions.get(&junction) {
                is_reached |= leads_on;
                continue;
            }
            let leads_on = self.meets(next, &hop.conditions)? && self.walk(next, rest, walk)?;
            if leads_on {
                self.access.note_instance(next);
                is_reached = true;
            }
            if may_be_junction {
                walk.junctions.insert(junction, leads_on);
            }
        }
        if is_reached {
            self.access.note_parameter(node, slot);
        }
        Ok(is_reached)
    }

    fn backward(
        &mut self,
        node: TypedInstance<'g>,
        hop: &Hop,
        rest: &[Hop],
        walk: &mut Walk<'g>,
    ) -> Result<bool, Fault> {
        let entity = self.access.graph().tables.entity(hop.entity);
        let mut is_reached = false;
        for user in self.access.users(node.instance, entity, hop.attribute)? {
            if self.meets(user, &hop.conditions)? && self.walk(user, rest, walk)? {
                is_reached = true;
                self.access.note_parameter(user, entity.slot(hop.attribute));
                if hop.direction == Direction::Claim {
                    self.claims.insert((user.instance.index(), node.instance.index()));
                }
            }
        }
        Ok(is_reached)
    }

    /// Looks for the goal in a node that the last hop has reached.
    fn arrive(&mut self, node: TypedInstance<'g>, walk: &mut Walk<'g>) -> Result<bool, Fault> {
        let Some(attribute) = walk.goal.attribute() else {
            walk.arrivals.push(Arrival::Instance(node));
            return Ok(true);
        };
        let slot = node.entity.slot(attribute);
        let mut is_reached = false;
        for value in self.access.members(node, slot)? {
            let is_wanted = match (walk.goal, value.untyped()) {
                (Goal::Text(_, wanted), Value::String(text)) => {
                    self.access.spend(text.as_written().len())?;
                    text.decode() == wanted
                }
                (Goal::Text(..), _) => false,
                (Goal::Object(_, kind), value) => {
                    let target = self.access.target(node, slot, value)?;
                    self.demand(target, kind).is_some()
                }
                (Goal::Value(_) | Goal::Instance, _) => true,
            };
            if is_wanted {
                walk.arrivals.push(Arrival::Value(node, slot, value));
                is_reached = true;
            }
        }
        if is_reached {
            self.access.note_parameter(node, slot);
        }
        Ok(is_reached)
    }
}
