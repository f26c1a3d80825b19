//! One of the two files, reduced to the graph and the hashes that pairing needs.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use foldhash::quality::RandomState;

use super::compare::sorted_parts;
use super::cycles::Cycles;
use super::refinement::Region;
use super::tolerance::{Blend, Clusters};
use crate::document::lists::{Lists, Node};
use crate::document::{Document, Instance};
use crate::graph::undefined::{self, Uris};
use crate::syntax::{Event, ExternalName, List, Value};

/// What both files must share for their hashes to agree.
pub(super) struct Hashing {
    seed: RandomState,
    /// Present if there is a tolerance.
    clusters: Option<Clusters>,
}

impl Hashing {
    pub(super) fn new(documents: [&Document<'_>; 2], tolerance: f64) -> Self {
        let clusters = (tolerance > 0.0).then(|| Clusters::new(documents, tolerance));
        Self { seed: RandomState::default(), clusters }
    }

    /// Returns bits that are the same for all reals that count as equal.
    fn bits(&self, real: f64) -> u64 {
        let real = self.clusters.as_ref().map_or(real, |it| it.representative(real));
        // Adding zero turns -0 into 0.
        if real.is_nan() { u64::MAX } else { (real + 0.0).to_bits() }
    }
}

/// Tables with an entry for each instance of a file. Nothing changes them once they are made.
pub(super) struct HashedFile {
    /// A hash of the instance's keywords.
    pub(super) keywords: Vec<u64>,
    /// A hash of its keywords and values, in which all references to instances count as equal.
    pub(super) own: Vec<u64>,
    /// `own`, with the names of the anchors that refer to it. Absent if the file has no anchors.
    pub(super) own_and_anchors: Option<Vec<u64>>,
    /// A hash of the instance and all that refers to it, at any height.
    pub(super) above: Vec<u64>,
    /// A hash of the instance and all that it refers to, at any depth.
    pub(super) below: Vec<u64>,
    /// A hash of the instance and of what is below, above and beside it.
    pub(super) around: Vec<u64>,
    /// The instances that it refers to, with the parts of a complex instance sorted by keyword.
    pub(super) references: Lists,
    /// Its users, once for each reference, with that reference's position among the user's.
    pub(super) users: Lists<(Node, u32)>,
    pub(super) cycles: Cycles,
    /// Whether it has no users, or is in a knot that has none from outside.
    pub(super) is_root: Vec<bool>,
    /// A blend of the reals in and below it. Without a tolerance this is empty.
    pub(super) blends: Vec<Blend>,
}

impl HashedFile {
    pub(super) fn new(document: &Document<'_>, hashing: &Hashing) -> Self {
        let ContentPass { keywords, own, references, mut blends, .. } =
            ContentPass::run(document, hashing);
        let cycles = Cycles::find(&references);
        let users = references.reversed(|user, position| (user, position));

        let whole_file = Region::new(&references, &cycles, cycles.bottom_up(), |_| true);
        let mut above = with_anchors(own.clone(), document, hashing);
        let own_and_anchors = (!document.outline().anchors().is_empty()).then(|| above.clone());
        whole_file.add_above(&mut above);
        let mut below = own.clone();
        whole_file.add_below(&mut below);
        let mut around = with_anchors(below.clone(), document, hashing);
        whole_file.add_around(&mut around);

        let is_root = find_roots(&users, &cycles);
        if !blends.is_empty() {
            blend_in_targets(&mut blends, &references, &cycles);
        }
        Self {
            keywords,
            own,
            own_and_anchors,
            above,
            below,
            around,
            references,
            users,
            cycles,
            is_root,
            blends,
        }
    }

    pub(super) fn nodes(&self) -> Range<Node> {
        0..self.own.len() as Node
    }

    /// Whether the instance refers to no other.
    #[inline]
    pub(super) fn is_leaf(&self, node: Node) -> bool {
        self.references.len_of(node) == 0
    }

    /// Whether the instance is a leaf that is used once, as most points are. Pairing its user
    /// settles it.
    #[inline]
    pub(super) fn is_private_leaf(&self, node: Node) -> bool {
        self.is_leaf(node) && self.users.len_of(node) == 1
    }
}

/// Adds the names of the anchors to the hashes of the instances that they refer to. An anchor sets
/// an instance apart from its equals, as a user does.
fn with_anchors(mut hashes: Vec<u64>, document: &Document<'_>, hashing: &Hashing) -> Vec<u64> {
    for anchor in document.outline().anchors() {
        let name = hashing.seed.hash_one(anchor.name());
        for index in anchor.references().into_iter().filter_map(|id| document.index_of(id)) {
            hashes[index] = hashes[index].wrapping_add(name);
        }
    }
    hashes
}

fn find_roots(users: &Lists<(Node, u32)>, cycles: &Cycles) -> Vec<bool> {
    let mut is_root: Vec<_> = (0..users.len() as Node).map(|it| users.len_of(it) == 0).collect();
    for knot in cycles.knots_in(cycles.bottom_up()) {
        let mut all_users = knot.iter().flat_map(|&node| users.of(node));
        if all_users.all(|&(user, _)| cycles.are_in_one_knot(user, knot[0])) {
            for &node in knot {
                is_root[node as usize] = true;
            }
        }
    }
    is_root
}

/// Adds to the blend of each instance those of all that it refers to, outside its own knot.
fn blend_in_targets(blends: &mut [Blend], references: &Lists, cycles: &Cycles) {
    for &node in cycles.bottom_up() {
        for (position, &target) in references.of(node).iter().enumerate() {
            if !cycles.are_in_one_knot(node, target) {
                let below = blends[target as usize];
                blends[node as usize].add(position, below);
            }
        }
    }
}

/// The one pass over the text of a file, which hashes each instance on its own.
///
/// It lists the references as it goes. It has to decode every value anyway, and it needs them in
/// the order of the sorted parts, so the document's own lists of references would not serve.
struct ContentPass<'a> {
    document: &'a Document<'a>,
    hashing: &'a Hashing,
    uris: Uris<'a>,
    /// The hash of each keyword that was met in a simple instance, by the keyword's number.
    known_keywords: Vec<Option<u64>>,
    /// The reals of the current instance, if there is a tolerance.
    reals: Vec<f64>,
    // The results, which become the fields of `HashedFile` with the same names.
    keywords: Vec<u64>,
    own: Vec<u64>,
    references: Lists,
    blends: Vec<Blend>,
}

impl<'a> ContentPass<'a> {
    fn run(document: &'a Document<'a>, hashing: &'a Hashing) -> Self {
        let mut pass = Self {
            document,
            hashing,
            uris: undefined::uris(document),
            known_keywords: vec![None; document.keyword_numbers()],
            reals: Vec::new(),
            keywords: Vec::with_capacity(document.len()),
            own: Vec::with_capacity(document.len()),
            references: Lists::with_capacity(document.len()),
            blends: Vec::new(),
        };
        document.instances().for_each(|instance| pass.add_instance(instance));
        pass
    }

    fn add_instance(&mut self, instance: Instance<'_>) {
        let seed = &self.hashing.seed;
        let mut hasher = seed.build_hasher();
        let keywords = if instance.is_complex() {
            for (_, params) in sorted_parts(instance) {
                self.hash_params(params, &mut hasher);
            }
            hash_keywords(instance, seed)
        } else {
            instance.parts().for_each(|part| self.hash_params(part.params(), &mut hasher));
            let known = &mut self.known_keywords[instance.keyword_number()];
            *known.get_or_insert_with(|| hash_keywords(instance, seed))
        };
        hasher.write_u64(keywords);
        self.keywords.push(keywords);
        self.own.push(hasher.finish());
        self.references.end_list();
        if self.hashing.clusters.is_some() {
            let mut blend = Blend::default();
            for (position, real) in self.reals.drain(..).enumerate() {
                blend.add(position, Blend::of(real));
            }
            self.blends.push(blend);
        }
    }

    /// Hashes the parameters of one part. Here and in [`Self::hash_value`], each kind of item
    /// starts with a tag byte of its own, so that different parameters never give the same bytes.
    #[inline]
    fn hash_params(&mut self, list: List<'_>, hasher: &mut impl Hasher) {
        list.events().for_each(
            #[inline(always)]
            |event| match event {
                Event::Value(value) => self.hash_value(value, hasher),
                Event::StartList => b'('.hash(hasher),
                Event::StartTyped(name) => {
                    (b'T', self.document.short_names().long(name)).hash(hasher);
                }
                Event::End => b')'.hash(hasher),
            },
        );
        b';'.hash(hasher);
    }

    #[inline(always)]
    fn hash_value(&mut self, value: Value<'_>, hasher: &mut impl Hasher) {
        match value {
            Value::Real(real) => {
                (b'R', self.hashing.bits(real)).hash(hasher);
                if self.hashing.clusters.is_some() {
                    self.reals.push(real);
                }
            }
            Value::Reference(id) => match self.document.index_of(id) {
                Some(target) => {
                    b'#'.hash(hasher);
                    self.references.push(target as Node);
                }
                None => (b'?', self.uris.get(&ExternalName::Entity(id))).hash(hasher),
            },
            Value::ValueReference(number) => {
                (b'@', self.uris.get(&ExternalName::Value(number))).hash(hasher);
            }
            Value::Integer(integer) => (b'I', integer).hash(hasher),
            Value::String(text) => (b'\'', text.decode()).hash(hasher),
            Value::Enumeration(name) => (b'.', name).hash(hasher),
            Value::Binary(binary) => (b'"', binary.to_string()).hash(hasher),
            Value::Constant(name) => (b'C', name).hash(hasher),
            Value::Derived => b'*'.hash(hasher),
            // The events of a record hold none of the last three.
            Value::Unset | Value::Resource(_) | Value::List(_) | Value::Typed(_) => {
                b'$'.hash(hasher);
            }
        }
    }
}

fn hash_keywords(instance: Instance<'_>, seed: &RandomState) -> u64 {
    let mut hasher = seed.build_hasher();
    sorted_parts(instance).iter().for_each(|(keyword, _)| keyword.hash(&mut hasher));
    hasher.finish()
}
