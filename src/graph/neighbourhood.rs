//! Walking a few steps from one instance.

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
    /// From an instance to those that it refers to.
    References,
    /// From an instance to those that refer to it.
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
    document: &'a Document<'a>,
    /// The fewest steps to each id that was reached, nearest first. The first is the centre.
    distances: IndexMap<Id, usize, foldhash::fast::RandomState>,
    direction: Direction,
    depth: usize,
    uris: Uris<'a>,
}

impl<'a> Neighbourhood<'a> {
    /// Finds all that is at most `depth` steps from `centre`. With `usize::MAX` there is no limit.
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

    /// Returns the instances that were reached, each once, the nearest to the centre first.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'a>> {
        self.distances.keys().filter_map(|&id| self.document.get(id))
    }

    /// Returns the rows of an indented tree. Each instance is expanded once, where it is nearest to
    /// the centre; elsewhere it is a [repeat](Neighbour::is_repeat).
    pub fn tree(&self) -> impl Iterator<Item = Neighbour<'a>> {
        let mut pending = vec![(self.centre(), 0)];
        let mut shown = HashSet::default();
        std::iter::from_fn(move || {
            let (id, depth) = pending.pop()?;
            let is_repeat = self.distances[&id] < depth || !shown.insert(id);
            if !is_repeat && depth < self.depth {
                pending.extend(self.adjacent(id).into_iter().rev().map(|next| (next, depth + 1)));
            }
            Some(Neighbour {
                id,
                instance: self.document.get(id),
                uri: self.uri(id),
                depth,
                is_repeat,
            })
        })
    }

    /// Returns an error for each reference that was followed and leads nowhere.
    pub fn check_references(&self) -> Diagnostics {
        let mut found = Diagnostics::new(self.document.limits());
        for (user, target) in self.edges() {
            if self.document.get(target).is_none() && self.uri(target).is_none() {
                user.report_undefined(ExternalName::Entity(target), &mut found);
            }
        }
        found
    }

    pub(super) fn document(&self) -> &'a Document<'a> {
        self.document
    }

    /// Returns the ids that were reached, including those that no instance has.
    pub(super) fn ids(&self) -> impl Iterator<Item = Id> {
        self.distances.keys().copied()
    }

    /// Returns the references that stay within the neighbourhood, each once.
    pub(super) fn edges(&self) -> impl Iterator<Item = (Instance<'a>, Id)> {
        self.instances().flat_map(|user| {
            let inside = user.references().filter(|id| self.distances.contains_key(id));
            distinct(inside).into_iter().map(move |target| (user, target))
        })
    }

    pub(super) fn centre(&self) -> Id {
        self.distances.keys()[0]
    }

    /// Returns the URI that the REFERENCE section gives for an id.
    pub(super) fn uri(&self, id: Id) -> Option<&'a str> {
        self.uris.get(&ExternalName::Entity(id)).copied()
    }

    /// Returns the ids that are one step from `id`, each once.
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
    /// Returns the id that was reached.
    pub fn id(self) -> Id {
        self.id
    }

    /// Returns the instance, unless it is in another file or not defined.
    pub fn instance(self) -> Option<Instance<'a>> {
        self.instance
    }

    /// Returns the instance's URI, if the REFERENCE section puts it in another file.
    pub fn uri(self) -> Option<&'a str> {
        self.uri
    }

    /// Returns the row's level in the tree, which is 0 for the centre.
    pub fn depth(self) -> usize {
        self.depth
    }

    /// Returns whether another row, above or below this one, shows and expands the same id.
    pub fn is_repeat(self) -> bool {
        self.is_repeat
    }
}
