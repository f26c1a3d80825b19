//! From instances to objects.

mod dates;
mod graph;
mod records;
mod usage;
mod walk;

use foldhash::{HashMap, HashSet};

pub(super) use self::graph::{Graph, Node};
pub(super) use self::usage::Usage;
use super::mapping::{Declared, Mapping};
use super::objects::record::Datum;
use super::{AnyObject, Kind, Object};
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::express::Attribute;
use crate::{Id, Instance, Value};

/// Reads objects on demand, each once.
pub(super) struct Reader<'g> {
    graph: &'g Graph<'g>,
    /// By place in file order, as are the other tables.
    matches: HashMap<usize, Match<'g>>,
    /// Whether each object that was tried could be read.
    outcomes: HashMap<usize, bool>,
    /// Pairs of an assignment and an item that has taken it for one of its attributes.
    claims: HashSet<(usize, usize)>,
    /// The parameters of instances that many objects may visit.
    values: HashMap<(usize, Attribute<'static>), Value<'g>>,
    /// The targets of the objects read so far, if those are to be read too.
    targets: Option<Vec<Id>>,
    /// What is left of the work that a file of this size can fairly cause.
    budget: Option<usize>,
    pub(super) usage: Option<Usage>,
    pub(super) objects: Vec<(Instance<'g>, AnyObject)>,
    pub(super) diagnostics: Diagnostics,
}

/// What an instance has turned out to be.
#[derive(Clone, Copy)]
struct Match<'g> {
    kind: Kind,
    mapping: &'static Mapping,
    node: Node<'g>,
}

/// Why an object cannot be read, without saying which object.
type Fault = Diagnostic;

fn fault(message: String) -> Fault {
    Diagnostic::new(Code::BROKEN_OBJECT, message)
}

/// Objects copy what they share, so a small file could stand for a vast model. Each byte of the
/// file buys this many bytes of text, and one step along a path costs [`STEP`] of them.
const WORK_PER_BYTE: usize = 64;
const STEP: usize = 16;
const LEAST_WORK: usize = 1 << 26;

impl<'g> Reader<'g> {
    pub(super) fn new(graph: &'g Graph<'g>) -> Self {
        let size = graph.document.as_bytes().len();
        Self {
            graph,
            matches: HashMap::default(),
            outcomes: HashMap::default(),
            claims: HashSet::default(),
            values: HashMap::default(),
            targets: None,
            budget: Some(size.saturating_mul(WORK_PER_BYTE).max(LEAST_WORK)),
            usage: None,
            objects: Vec::new(),
            diagnostics: Diagnostics::new(graph.document.limits()),
        }
    }

    /// Also reads the objects that others are assigned to.
    pub(super) fn with_targets(self) -> Self {
        Self { targets: Some(Vec::new()), ..self }
    }

    /// Reads all objects of these kinds and those that they link to, into file order.
    pub(super) fn read_all(&mut self, kinds: &[Kind]) {
        let graph = self.graph;
        for &kind in kinds {
            let mut entities: Vec<_> =
                graph.tables.mappings_of(kind).iter().map(|mapping| mapping.entity).collect();
            entities.dedup();
            for node in entities.into_iter().flat_map(|it| graph.all(graph.tables.entity(it))) {
                self.read_as(node.instance, kind);
            }
        }
        while let Some(id) = self.targets.as_mut().and_then(Vec::pop) {
            let target = graph.document.get(id);
            if let Some(found) = target.and_then(|it| self.classify(it, None)) {
                self.read(found);
            }
        }
        if self.budget.is_none() {
            let message = "the objects share so much that they would be many times the size of \
                the file; reading stopped";
            self.diagnostics.push(Diagnostic::new(Code::LIMIT_EXCEEDED, message));
        }
        self.objects.sort_by_key(|(instance, _)| instance.index());
    }

    /// The instance as an object of this type, if it is a sound one.
    pub(super) fn read_one<T: Object + Clone>(mut self, instance: Instance<'g>) -> Option<T> {
        let found = self.demand(instance, T::KIND)?;
        // An object is done after those that it links to.
        self.read(found).then(|| T::within(&self.objects.last()?.1).cloned())?
    }

    /// Whether the instance is an object of this kind, sound or not.
    pub(super) fn is(&mut self, instance: Instance<'g>, kind: Kind) -> bool {
        self.demand(instance, kind).is_some()
    }

    /// Whether the instance was taken for an object that could not be read.
    pub(super) fn is_broken(&self, instance: Instance<'_>) -> bool {
        self.outcomes.get(&instance.index()) == Some(&false)
    }

    fn read_as(&mut self, instance: Instance<'g>, kind: Kind) {
        if let Some(found) = self.classify(instance, Some(kind)).filter(|it| it.kind == kind) {
            self.read(found);
        }
    }

    /// The first kind that an instance fits, looking no further than `last`.
    fn classify(&mut self, instance: Instance<'g>, last: Option<Kind>) -> Option<Match<'g>> {
        if let Some(&known) = self.matches.get(&instance.index()) {
            return Some(known);
        }
        let mut kinds = Kind::ALL.iter().take_while(|&&kind| last.is_none_or(|last| kind <= last));
        kinds.find_map(|&kind| self.try_kind(instance, kind, Graph::view))
    }

    /// The instance as the kind that a link needs it to be.
    fn demand(&mut self, instance: Instance<'g>, kind: Kind) -> Option<Match<'g>> {
        let found = self.classify(instance, Some(kind));
        found.or_else(|| self.try_kind(instance, kind, Graph::infer)).filter(|it| it.kind == kind)
    }

    fn try_kind(
        &mut self,
        instance: Instance<'g>,
        kind: Kind,
        view: impl Fn(&'g Graph<'g>, Instance<'g>, &'static Declared) -> Option<Node<'g>>,
    ) -> Option<Match<'g>> {
        let (graph, tables) = (self.graph, self.graph.tables);
        let found = tables.mappings_of(kind).iter().find_map(|mapping| {
            let node = view(graph, instance, tables.entity(mapping.entity))?;
            self.holds(node, &mapping.conditions).then_some(Match { kind, mapping, node })
        })?;
        self.matches.insert(instance.index(), found);
        Some(found)
    }

    /// Tells whether the object is sound.
    fn read(&mut self, Match { kind, mapping, node }: Match<'g>) -> bool {
        let instance = node.instance;
        if let Some(&outcome) = self.outcomes.get(&instance.index()) {
            return outcome;
        }
        let records = self.records(node, mapping);
        let is_sound = records.is_ok();
        self.outcomes.insert(instance.index(), is_sound);
        match records {
            Ok(records) => {
                for record in records {
                    if let Some(targets) = &mut self.targets {
                        let open = record.references().into_iter();
                        targets.extend(
                            open.filter(|it| matches!(it, Datum::Target(_))).flat_map(Datum::id),
                        );
                    }
                    let object = AnyObject::from_record(kind, record);
                    self.objects.push((instance, object.expect("a record fits its layout")));
                }
            }
            Err(_) if self.budget.is_none() => {}
            Err(cause) => self.diagnostics.report(Code::BROKEN_OBJECT, || {
                let broken = fault(format!("this {kind} cannot be read: {}", cause.message()));
                instance.locate(cause.hint().into_iter().fold(broken, Diagnostic::with_hint))
            }),
        }
        is_sound
    }

    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.budget = self.budget.and_then(|left| left.checked_sub(work));
        self.budget.map(drop).ok_or_else(|| fault("reading has stopped".to_owned()))
    }
}
