//! The ways in which two instances can be alike, and grouping instances by them.

use foldhash::HashMap;

use crate::document::Threads;
use crate::document::lists::{Lists, Node};
use crate::graph::diff::hashed_file::HashedFile;
use crate::graph::diff::pairs::{NEW, OLD, Pair, Pairs};
use crate::graph::diff::refinement::{Place, Region, mix};

/// How often hashing again carries what it knows down the references and back up.
const ROUNDS: usize = 3;

/// What two instances have in common, roughly from the most to the least.
///
/// "Below" an instance is all that it refers to, at any depth, and "above" it is all that refers
/// to it. Its "shape" is how it hangs together with the pairs and the free instances around it,
/// counting keywords but no values. A changed value thus changes no shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Likeness {
    /// Their values, and all that is below, above and beside them.
    Around,
    /// As `Around`, but an instance that is already paired counts only as that pair, and hides
    /// what lies beyond it.
    Rehashed,
    /// Their values, and all that is above and below them.
    AboveAndBelow,
    /// Their values, all that is below them, and their shape.
    BelowAndShape,
    /// Their values, and all that is below them.
    Below,
    /// Their values and their shape.
    OwnAndShape,
    /// Their shape.
    Shape,
    /// Their values, and all that is above them.
    Above,
    /// Their values, with all references counting as equal.
    Own,
    /// Only their keywords.
    Keywords,
}

impl Likeness {
    /// Whether instances that are alike in this way are equal all the way down.
    pub(super) fn is_exact(self) -> bool {
        use Likeness::{AboveAndBelow, Around, Below, BelowAndShape, Rehashed};
        matches!(self, Around | Rehashed | AboveAndBelow | BelowAndShape | Below)
    }
}

/// Gives each instance a key for each [`Likeness`]. Instances with equal keys are alike.
///
/// Most keys are hashes of the [`HashedFile`]. But those know nothing of the pairs that were
/// chosen, and one change alters most of the exact ones. So before a choice, the free instances
/// that hang together with the candidates are hashed again, with each pair as a constant.
pub(super) struct Keys<'f> {
    files: &'f [HashedFile; 2],
    /// Made at the first choice, which many comparisons never come to.
    rehashings: Option<[Rehashing; 2]>,
    /// The work that may still be spent on hashing again.
    budget: usize,
}

impl<'f> Keys<'f> {
    pub(super) fn new(files: &'f [HashedFile; 2], budget: usize) -> Self {
        Self { files, rehashings: None, budget }
    }

    /// Returns the key of one instance.
    #[inline(always)]
    pub(super) fn of(&self, likeness: Likeness, side: usize, node: Node) -> u64 {
        let file = &self.files[side];
        let index = node as usize;
        let rehashed = |basis| {
            let latest = self.rehashings.as_ref().and_then(|both| both[side].hash(basis, node));
            latest.unwrap_or_else(|| basis.first_hashes(file)[index])
        };
        match likeness {
            Likeness::Around => file.around[index],
            Likeness::Rehashed => rehashed(Basis::Values),
            Likeness::AboveAndBelow => mix(file.above[index], file.below[index]),
            Likeness::BelowAndShape => mix(file.below[index], rehashed(Basis::Keywords)),
            Likeness::Below => file.below[index],
            Likeness::OwnAndShape => mix(file.own[index], rehashed(Basis::Keywords)),
            Likeness::Shape => rehashed(Basis::Keywords),
            Likeness::Above => file.above[index],
            Likeness::Own => file.own[index],
            Likeness::Keywords => file.keywords[index],
        }
    }

    #[inline]
    pub(super) fn are_alike(&self, likeness: Likeness, [old, new]: Pair) -> bool {
        self.of(likeness, OLD, old) == self.of(likeness, NEW, new)
    }

    /// Sorts some instances of each file into groups that are alike.
    pub(super) fn group(&self, likeness: Likeness, nodes: &[Vec<Node>; 2]) -> Groups {
        Groups::new(nodes, |side, node| self.of(likeness, side, node))
    }

    /// Brings the keys of `candidates` up to date, if `likeness` depends on the pairs. Once the
    /// budget is spent, the keys stay as they are.
    pub(super) fn refresh(
        &mut self,
        likeness: Likeness,
        pairs: &Pairs,
        candidates: &[Vec<Node>; 2],
    ) {
        let basis = match likeness {
            Likeness::Rehashed => Basis::Values,
            Likeness::BelowAndShape | Likeness::OwnAndShape | Likeness::Shape => Basis::Keywords,
            _ => return,
        };
        if self.budget == 0 {
            return;
        }
        let files = self.files;
        let both = self
            .rehashings
            .get_or_insert_with(|| [OLD, NEW].map(|side| Rehashing::new(side, &files[side])));
        let count = candidates[OLD].len() + candidates[NEW].len();
        let work = Threads::Pool.map_both(count, both.each_mut(), |rehashing| {
            let side = rehashing.side;
            rehashing.rehash(basis, &files[side], pairs, &candidates[side])
        });
        self.budget = self.budget.saturating_sub(work[OLD] + work[NEW]);
    }
}

/// What hashing again takes into account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Basis {
    /// Keywords and values, for [`Likeness::Rehashed`].
    Values,
    /// Keywords alone, for the shape.
    Keywords,
}

impl Basis {
    /// Returns the hashes that hold until an instance is hashed again.
    fn first_hashes(self, file: &HashedFile) -> &[u64] {
        match self {
            Self::Values => &file.around,
            Self::Keywords => &file.keywords,
        }
    }

    /// Returns the hash of each instance on its own, which refinement starts from.
    fn unrefined_hashes(self, file: &HashedFile) -> &[u64] {
        match self {
            Self::Values => file.own_and_anchors.as_ref().unwrap_or(&file.own),
            Self::Keywords => &file.keywords,
        }
    }
}

/// The hashes of one file that depend on the pairs.
struct Rehashing {
    side: usize,
    /// The latest hashes for each [`Basis`]. They are empty until that basis is first used.
    hashes: [Vec<u64>; 2],
    /// The position of each instance in the bottom-up order of the file.
    ranks: Vec<u32>,
    /// Marks what [`Self::rehash`] has reached. Between calls nothing is marked.
    is_reached: Vec<bool>,
}

impl Rehashing {
    fn new(side: usize, file: &HashedFile) -> Self {
        let mut ranks = vec![0; file.nodes().len()];
        for (&node, rank) in file.cycles.bottom_up().iter().zip(0..) {
            ranks[node as usize] = rank;
        }
        let is_reached = vec![false; ranks.len()];
        Self { side, hashes: Default::default(), ranks, is_reached }
    }

    #[inline]
    fn hash(&self, basis: Basis, node: Node) -> Option<u64> {
        self.hashes[basis as usize].get(node as usize).copied()
    }

    /// Hashes again all free instances that can be reached from `starts`, along references or
    /// against them, without passing a pair. Returns how much work that was.
    fn rehash(&mut self, basis: Basis, file: &HashedFile, pairs: &Pairs, starts: &[Node]) -> usize {
        let side = self.side;
        let hashes = &mut self.hashes[basis as usize];
        if hashes.is_empty() {
            hashes.extend_from_slice(basis.first_hashes(file));
        }
        let unrefined = basis.unrefined_hashes(file);

        // Find the region, reset its hashes, and give each pair at its border a constant.
        let mut reach = |node: Node| !std::mem::replace(&mut self.is_reached[node as usize], true);
        let mut nodes: Vec<_> = starts.iter().copied().filter(|&node| reach(node)).collect();
        let mut next = 0;
        let mut work = 0;
        while let Some(&node) = nodes.get(next) {
            hashes[node as usize] = unrefined[node as usize];
            let targets = file.references.of(node);
            let users = file.users.of(node);
            for neighbour in targets.iter().copied().chain(users.iter().map(|&(user, _)| user)) {
                if let Some(pair) = pairs.name_of(side, neighbour) {
                    hashes[neighbour as usize] = mix(pair.into(), 0);
                } else if reach(neighbour) {
                    nodes.push(neighbour);
                }
            }
            if file.places.is_some() {
                let hash = &mut hashes[node as usize];
                *hash = hash.wrapping_add(hash_paired_sets(users, pairs, side));
            }
            next += 1;
            work += 1 + targets.len() + users.len();
        }
        for &node in &nodes {
            self.is_reached[node as usize] = false;
        }

        // Sorting the ranks themselves is quicker than looking them up at each comparison.
        nodes.retain(|&node| !file.is_leaf(node));
        let mut ranks: Vec<_> = nodes.into_iter().map(|node| self.ranks[node as usize]).collect();
        ranks.sort_unstable();
        let bottom_up: Vec<_> =
            ranks.into_iter().map(|rank| file.cycles.bottom_up()[rank as usize]).collect();

        let is_free = |node| pairs.is_free(side, node);
        let region =
            Region::new(&file.references, file.places.as_ref(), &file.cycles, &bottom_up, is_free);
        region.add_below(hashes);
        for _ in 0..ROUNDS {
            region.add_around(hashes);
        }
        work
    }
}

/// Hashes which sets of paired users an instance is a member of. Other references of a pair lead
/// to a pair soon, but members stay free for as long as nothing tells them apart.
fn hash_paired_sets(users: &[(Node, Place)], pairs: &Pairs, side: usize) -> u64 {
    let sets = users.iter().filter(|(_, place)| place.is_in_set());
    let terms = sets
        .filter_map(|&(user, place)| Some(mix(pairs.name_of(side, user)?.into(), place.number())));
    terms.fold(0, u64::wrapping_add)
}

/// Instances of both files, in groups with equal keys.
///
/// The groups are in order of first appearance, so the random seed of the hashes has no effect on
/// the result.
pub(super) struct Groups([Lists; 2]);

impl Groups {
    /// Groups some instances of each file. `key` is given the side and the instance.
    pub(super) fn new(nodes: &[Vec<Node>; 2], key: impl Fn(usize, Node) -> u64) -> Self {
        let mut group_of_key = HashMap::default();
        let group_of_each = [OLD, NEW].map(|side| {
            let group_of = |&node| {
                let next = group_of_key.len() as u32;
                *group_of_key.entry(key(side, node)).or_insert(next)
            };
            nodes[side].iter().map(group_of).collect::<Vec<_>>()
        });
        Self([OLD, NEW].map(|side| {
            let entries = group_of_each[side].iter().copied().zip(nodes[side].iter().copied());
            Lists::grouped(group_of_key.len(), entries)
        }))
    }

    /// Returns the members of each group, in the old file and in the new one.
    pub(super) fn iter(&self) -> impl Iterator<Item = [&[Node]; 2]> {
        let [old, new] = &self.0;
        (0..old.len() as u32).map(|group| [old.of(group), new.of(group)])
    }
}
