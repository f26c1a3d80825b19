//! One pass over the text of a file, which hashes each instance and lists its references.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::RandomState;

use super::compare::sorted_parts;
use super::tolerance::{Clusters, Position};
use crate::document::lists::{Lists, Node};
use crate::document::{Document, Instance};
use crate::graph::undefined::{self, Uris};
use crate::syntax::{Event, ExternalName, List, Value};

/// What both files must share for their hashes to agree.
pub(super) struct Hashing {
    pub(super) seed: RandomState,
    clusters: Option<Clusters>,
}

impl Hashing {
    pub(super) fn new(documents: [&Document<'_>; 2], tolerance: f64) -> Self {
        let clusters = (tolerance > 0.0).then(|| Clusters::new(documents, tolerance));
        Self { seed: RandomState::default(), clusters }
    }

    fn bits(&self, real: f64) -> u64 {
        let real = self.clusters.as_ref().map_or(real, |it| it.representative(real));
        // Adding zero turns -0 into 0.
        if real.is_nan() { u64::MAX } else { (real + 0.0).to_bits() }
    }
}

/// For each instance, what [`Side`](super::side::Side) describes.
pub(super) struct Content {
    pub(super) kind: Vec<u64>,
    pub(super) own: Vec<u64>,
    pub(super) references: Lists,
    pub(super) positions: Vec<Position>,
}

impl Content {
    pub(super) fn read(document: &Document<'_>, hashing: &Hashing) -> Self {
        let content = Self {
            kind: Vec::with_capacity(document.len()),
            own: Vec::with_capacity(document.len()),
            references: Lists::with_capacity(document.len()),
            positions: Vec::new(),
        };
        let mut pass = Pass {
            document,
            hashing,
            uris: undefined::uris(document),
            kinds: vec![None; document.keyword_numbers()],
            reals: Vec::new(),
            content,
        };
        document.instances().for_each(|instance| pass.instance(instance));
        pass.content
    }
}

struct Pass<'a> {
    document: &'a Document<'a>,
    hashing: &'a Hashing,
    uris: Uris<'a>,
    /// The hash of each keyword of a simple instance.
    kinds: Vec<Option<u64>>,
    /// Those of the current instance, under a tolerance.
    reals: Vec<f64>,
    content: Content,
}

impl Pass<'_> {
    fn instance(&mut self, instance: Instance<'_>) {
        let seed = &self.hashing.seed;
        let mut hasher = seed.build_hasher();
        let kind = if instance.is_complex() {
            sorted_parts(instance).into_iter().for_each(|(_, it)| self.list(it, &mut hasher));
            kind(instance, seed)
        } else {
            instance.parts().for_each(|part| self.list(part.params(), &mut hasher));
            *self.kinds[instance.keyword_number()].get_or_insert_with(|| kind(instance, seed))
        };
        hasher.write_u64(kind);
        self.content.kind.push(kind);
        self.content.own.push(hasher.finish());
        self.content.references.end_list();
        if self.hashing.clusters.is_some() {
            let mut position = Position::default();
            for (place, real) in self.reals.drain(..).enumerate() {
                position.add(place, Position([real; 2]));
            }
            self.content.positions.push(position);
        }
    }

    #[inline]
    fn list(&mut self, list: List<'_>, hasher: &mut impl Hasher) {
        list.events().for_each(
            #[inline(always)]
            |event| match event {
                Event::Value(value) => self.value(value, hasher),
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
    fn value(&mut self, value: Value<'_>, hasher: &mut impl Hasher) {
        match value {
            Value::Real(real) => {
                (b'R', self.hashing.bits(real)).hash(hasher);
                self.reals.extend(self.hashing.clusters.is_some().then_some(real));
            }
            Value::Reference(id) => match self.document.index_of(id) {
                Some(target) => {
                    b'#'.hash(hasher);
                    self.content.references.push(target as Node);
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

fn kind(instance: Instance<'_>, seed: &RandomState) -> u64 {
    let mut hasher = seed.build_hasher();
    sorted_parts(instance).iter().for_each(|(keyword, _)| keyword.hash(&mut hasher));
    hasher.finish()
}
