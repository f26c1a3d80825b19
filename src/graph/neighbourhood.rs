use foldhash::HashSet;
use indexmap::IndexMap;

use super::undefined::{self, Uris};
use crate::diagnostic::{Diagnostics, Id};
use crate::document::{Document, Instance};
use crate::syntax::ExternalName;

/// Which way a [`Neighbourhood`] follows references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// To what an instance refers to.
    References,
    /// To what refers to an instance.
    Users,
    /// Either way, at every step.
    Both,
}

/// The instances within some steps of one instance.
///
/// ```
/// use part21::Document;
/// use part21::graph::{Direction, Neighbourhood};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let product = doc.instances_of("PRODUCT").next().unwrap();
/// let around = Neighbourhood::new(product, Direction::References, 2);
/// let keywords: Vec<_> = around.tree().filter_map(|row| row.instance()?.keyword()).collect();
/// assert_eq!(keywords, ["PRODUCT", "PRODUCT_CONTEXT", "APPLICATION_CONTEXT"]);
/// assert!(around.to_dot().starts_with("digraph"));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Neighbourhood<'a> {
    pub(super) document: &'a Document<'a>,
    /// The fewest steps to each name, nearest first.
    pub(super) distances: IndexMap<Id, usize, foldhash::fast::RandomState>,
    direction: Direction,
    depth: usize,
    uris: Uris<'a>,
}

impl<'a> Neighbourhood<'a> {
    /// Takes up to `depth` steps from `centre`. With `usize::MAX` it goes as far as it can.
    pub fn new(centre: Instance<'a>, direction: Direction, depth: usize) -> Self {
        let document = centre.document();
        let distances = [(centre.id(), 0)].into_iter().collect();
        let mut found =
            Self { document, distances, direction, depth, uris: undefined::uris(document) };
        let mut next = 0;
        while let Some((&id, &distance)) = found.distances.get_index(next)
            && distance < depth
        {
            for neighbour in found.adjacent(id) {
                found.distances.entry(neighbour).or_insert(distance + 1);
            }
            next += 1;
        }
        found
    }

    /// Its instances, each once, the nearest first.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'a>> {
        self.distances.keys().filter_map(|&id| self.document.get(id))
    }

    /// The rows of an indented tree. Each instance is expanded once, where it is nearest to the
    /// centre; elsewhere it is a [repeat](Neighbour::is_repeat).
    pub fn tree(&self) -> impl Iterator<Item = Neighbour<'a>> {
        let mut pending = vec![(self.centre(), 0)];
        let mut shown = HashSet::default();
        std::iter::from_fn(move || {
            let (id, depth) = pending.pop()?;
            let is_repeat = self.distances[&id] < depth || !shown.insert(id);
            if !is_repeat && depth < self.depth {
                pending.extend(self.adjacent(id).into_iter().rev().map(|next| (next, depth + 1)));
            }
            let (instance, uri) = (self.document.get(id), self.uri(id));
            Some(Neighbour { id, instance, uri, depth, is_repeat })
        })
    }

    /// An error for each reference that was followed and leads nowhere.
    pub fn check_references(&self) -> Diagnostics {
        let mut found = Diagnostics::new(self.document.limits());
        for (user, target) in self.edges() {
            if self.document.get(target).is_none() && self.uri(target).is_none() {
                undefined::report_dangling(&mut found, user, ExternalName::Entity(target));
            }
        }
        found
    }

    /// The references from one member to another, each once.
    pub(super) fn edges(&self) -> impl Iterator<Item = (Instance<'a>, Id)> {
        self.instances().flat_map(|user| {
            let inside = user.references().filter(|id| self.distances.contains_key(id));
            distinct(inside).into_iter().map(move |target| (user, target))
        })
    }

    pub(super) fn centre(&self) -> Id {
        self.distances.keys()[0]
    }

    pub(super) fn uri(&self, id: Id) -> Option<&'a str> {
        self.uris.get(&ExternalName::Entity(id)).copied()
    }

    fn adjacent(&self, id: Id) -> Vec<Id> {
        let Some(instance) = self.document.get(id) else { return Vec::new() };
        let users = || instance.users().map(Instance::id);
        match self.direction {
            Direction::References => distinct(instance.references()),
            Direction::Users => users().collect(),
            Direction::Both => distinct(instance.references().chain(users())),
        }
    }
}

fn distinct(ids: impl Iterator<Item = Id>) -> Vec<Id> {
    let mut seen = HashSet::default();
    ids.filter(|&id| seen.insert(id)).collect()
}

/// A row of [`Neighbourhood::tree`].
#[derive(Clone, Copy, Debug)]
pub struct Neighbour<'a> {
    id: Id,
    instance: Option<Instance<'a>>,
    uri: Option<&'a str>,
    depth: usize,
    is_repeat: bool,
}

impl<'a> Neighbour<'a> {
    /// The name that was reached.
    pub fn id(self) -> Id {
        self.id
    }

    /// The instance, unless it is in another file or not defined.
    pub fn instance(self) -> Option<Instance<'a>> {
        self.instance
    }

    /// Where it is, if the REFERENCE section puts it in another file.
    pub fn uri(self) -> Option<&'a str> {
        self.uri
    }

    /// The level in the tree. The centre has 0.
    pub fn depth(self) -> usize {
        self.depth
    }

    /// Whether another row, above or below, shows and expands it.
    pub fn is_repeat(self) -> bool {
        self.is_repeat
    }
}
