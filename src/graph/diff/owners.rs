//! The products or elements that each difference belongs to.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::fmt;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::change::{Change, Difference};
use super::compare::Comparison;
use super::owner_sets::{FEW_OWNERS, Key, OwnerSets, SetId};
use super::pairs::{NEW, OLD};
use crate::document::lists::Node;
use crate::document::{Document, Instance, Threads};
use crate::product::{self, Ownership};
use crate::syntax::Value;

/// Long lists of owners may take this much work in all, and one more step for each instance.
const LEAST_BUDGET: usize = 100_000;

/// The products or elements that one difference belongs to. [`Diff::owners`](super::Diff::owners)
/// returns them, and has an example.
#[derive(Clone)]
pub struct Owners<'a> {
    documents: [&'a Document<'a>; 2],
    list: OwnerList,
}

impl<'a> Owners<'a> {
    /// Returns each owner once: first those that only the old file has, then those of the new
    /// file, both in file order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Owner<'a>> {
        self.list.keys.iter().map(|&(side, node)| Owner(self.documents[side].at(node as usize)))
    }

    /// Returns whether all owners are listed. Where so many differences have so many owners that
    /// the lists would far outgrow the files, each list ends after 16 owners.
    pub fn is_complete(&self) -> bool {
        !self.list.is_cut_short
    }
}

impl fmt::Debug for Owners<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// A STEP product, or an IFC element, spatial object, type or project, that a difference belongs
/// to. One that both files have is the same `Owner` for the differences in either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Owner<'a>(Instance<'a>);

impl<'a> Owner<'a> {
    /// Returns the owner's instance in the new file, or in the old file if it was removed.
    pub fn instance(self) -> Instance<'a> {
        self.0
    }

    /// Returns the owner's name. If that is blank, it returns a product's id or an element's
    /// `GlobalId`.
    pub fn name(self) -> Cow<'a, str> {
        product::owner_name(self.0)
    }
}

#[derive(Clone, Default)]
struct OwnerList {
    keys: Arc<[Key]>,
    is_cut_short: bool,
}

/// The owners of all differences of a comparison.
pub(super) struct OwnerTable {
    /// The set of each difference, by its [`key_of`].
    sets: HashMap<Key, SetId>,
    lists: HashMap<SetId, OwnerList>,
}

impl OwnerTable {
    pub(super) fn new(comparison: &Comparison<'_>, differences: &[Difference<'_>]) -> Self {
        let documents = comparison.documents();
        let instances = documents[OLD].len() + documents[NEW].len();
        let ownerships = Threads::Pool.map_both(instances, [OLD, NEW], |side| {
            Ownership::read(documents[side], comparison.schemas().map(|it| it.schema(side)))
        });
        let concerned: Vec<_> =
            differences.iter().map(|it| concerned(comparison, &ownerships, it)).collect();

        let mut owner_sets = OwnerSets::new();
        let set_of_node = [OLD, NEW].map(|side| {
            let wanted = concerned.iter().flatten().filter(|key| key.0 == side).map(|key| key.1);
            owner_sets.inherit(ownerships[side].sources(), wanted.collect(), |node| {
                let partner = comparison.pairs().partner(side, node);
                let in_new = partner.filter(|&it| side == OLD && ownerships[NEW].is_owner(it));
                let key = in_new.map_or((side, node), |partner| (NEW, partner));
                ownerships[side].is_owner(node).then_some(key)
            })
        });
        let mut sets = HashMap::default();
        for (difference, concerned) in differences.iter().zip(concerned) {
            if let Some(key) = key_of(difference) {
                let parts = concerned.iter().map(|&(side, node)| set_of_node[side][node as usize]);
                sets.insert(key, owner_sets.union(parts));
            }
        }
        let lists = whole_lists(&owner_sets, &sets, LEAST_BUDGET + instances);
        let lists = lists.unwrap_or_else(|| short_lists(&owner_sets, &sets));
        Self { sets, lists }
    }

    pub(super) fn owners<'a>(
        &self,
        documents: [&'a Document<'a>; 2],
        difference: &Difference<'_>,
    ) -> Owners<'a> {
        let set = key_of(difference).and_then(|key| self.sets.get(&key));
        Owners { documents, list: set.map(|set| self.lists[set].clone()).unwrap_or_default() }
    }
}

/// Returns the instance that stands for a difference, unless that is one of the outline.
fn key_of(difference: &Difference<'_>) -> Option<Key> {
    match difference {
        Difference::Added(instance) => Some((NEW, instance.index() as Node)),
        Difference::Removed(instance) => Some((OLD, instance.index() as Node)),
        Difference::Changed(change) => Some((OLD, change.before().index() as Node)),
        _ => None,
    }
}

/// Returns the instances whose owners are those of a difference.
fn concerned(
    comparison: &Comparison<'_>,
    ownerships: &[Ownership; 2],
    difference: &Difference<'_>,
) -> Vec<Key> {
    let Difference::Changed(change) = difference else {
        return key_of(difference).into_iter().collect();
    };
    let nodes = [change.before(), change.after()].map(|it| it.index() as Node);
    concerned_by_members(comparison, ownerships, change, nodes)
        .unwrap_or_else(|| vec![(OLD, nodes[OLD]), (NEW, nodes[NEW])])
}

/// A list may serve many owners, as a layer or the assignment of a material does. If only its
/// members changed, that concerns those that came or went, and not those that stayed. Returns
/// `None` for any other change.
fn concerned_by_members(
    comparison: &Comparison<'_>,
    ownerships: &[Ownership; 2],
    change: &Change<'_>,
    nodes: [Node; 2],
) -> Option<Vec<Key>> {
    let mut members = [HashSet::default(), HashSet::default()];
    for parameter in change.parameters()? {
        for (side, value) in [parameter.before(), parameter.after()].into_iter().enumerate() {
            let Value::List(list) = value? else { return None };
            let indexes =
                list.references().filter_map(|id| comparison.documents()[side].index_of(id));
            members[side].extend(indexes.map(|index| index as Node));
        }
    }
    let mut concerned = Vec::new();
    let mut others = Vec::new();
    for (side, ownership) in ownerships.iter().enumerate() {
        let has_stayed = |member| {
            let partner = comparison.pairs().partner(side, member);
            partner.is_some_and(|partner| members[1 - side].contains(&partner))
        };
        let owners = members[side].iter().filter(|&&it| ownership.is_owner(it) && !has_stayed(it));
        concerned.extend(owners.map(|&owner| (side, owner)));
        if ownership.is_owner(nodes[side]) {
            others.push((side, nodes[side]));
        }
        for &source in ownership.sources().of(nodes[side]) {
            if !members[side].contains(&source) {
                others.push((side, source));
            } else if !has_stayed(source) {
                concerned.push((side, source));
            }
        }
    }
    (!concerned.is_empty()).then(|| [concerned, others].concat())
}

/// Lists all owners of each difference, unless the long lists would exceed `budget`.
fn whole_lists(
    owner_sets: &OwnerSets,
    sets: &HashMap<Key, SetId>,
    mut budget: usize,
) -> Option<HashMap<SetId, OwnerList>> {
    let mut lists = HashMap::<_, OwnerList>::default();
    for &set in sets.values() {
        let list = match lists.entry(set) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let keys = owner_sets.all_of(set, &mut budget)?.into();
                entry.insert(OwnerList { keys, is_cut_short: false })
            }
        };
        // Whoever prints the differences prints a list again for each that shares it.
        budget = budget.checked_sub(list.keys.len().saturating_sub(FEW_OWNERS))?;
    }
    Some(lists)
}

fn short_lists(owner_sets: &OwnerSets, sets: &HashMap<Key, SetId>) -> HashMap<SetId, OwnerList> {
    let lists = sets.values().map(|&set| {
        let (keys, is_all) = owner_sets.first_of(set);
        (set, OwnerList { keys: keys.into(), is_cut_short: !is_all })
    });
    lists.collect()
}
