//! Hashing values, so that those which count as equal get the same hash in both files.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::RandomState;

use super::refinement::Place;
use super::schemas::{Nesting, Schemas};
use super::tolerance::Clusters;
use crate::document::Document;
use crate::document::lists::Node;
use crate::graph::undefined::Uris;
use crate::syntax::{Event, ExternalName, List, Value};

/// What both files must share for their hashes to agree.
pub(super) struct Hashing {
    pub(super) seed: RandomState,
    /// Present if there is a tolerance.
    clusters: Option<Clusters>,
}

impl Hashing {
    pub(super) fn new(documents: [&Document<'_>; 2], tolerance: f64) -> Self {
        let clusters = (tolerance > 0.0).then(|| Clusters::new(documents, tolerance));
        Self { seed: RandomState::default(), clusters }
    }

    #[inline]
    pub(super) fn has_tolerance(&self) -> bool {
        self.clusters.is_some()
    }

    /// Returns bits that are the same for all reals that count as equal.
    fn bits(&self, real: f64) -> u64 {
        let real = self.clusters.as_ref().map_or(real, |it| it.representative(real));
        // Adding zero turns -0 into 0.
        if real.is_nan() { u64::MAX } else { (real + 0.0).to_bits() }
    }
}

/// Is told of the references and reals that a [`ValueHasher`] meets.
pub(super) trait Visitor {
    /// All references to instances hash alike, unless this writes more to `hasher`.
    fn reference(&mut self, target: Node, place: Place, hasher: &mut impl Hasher);

    /// This is called only if there is a tolerance.
    fn real(&mut self, real: f64, place: Place);
}

/// Hashes the values of one file. Each kind of item starts with a tag byte of its own, so that
/// different values never give the same bytes.
pub(super) struct ValueHasher<'h, V> {
    pub(super) document: &'h Document<'h>,
    pub(super) uris: &'h Uris<'h>,
    pub(super) hashing: &'h Hashing,
    pub(super) schemas: Option<&'h Schemas<'h>>,
    pub(super) visitor: V,
}

impl<V: Visitor> ValueHasher<'_, V> {
    /// Hashes a value in such a way that the order of its sets has no effect.
    pub(super) fn write(
        &mut self,
        value: Value<'_>,
        nesting: Nesting,
        place: Place,
        hasher: &mut impl Hasher,
    ) {
        let schemas = self.schemas.filter(|_| !nesting.is_too_deep());
        match (value, schemas) {
            (Value::List(set), Some(_)) if nesting.is_set() => {
                let mut sum = 0_u64;
                for member in set {
                    let mut own = self.hashing.seed.build_hasher();
                    self.write(member, nesting.of_members(), place.in_set(), &mut own);
                    sum = sum.wrapping_add(own.finish());
                }
                (b'{', sum).hash(hasher);
            }
            (Value::List(list), Some(_)) => {
                b'('.hash(hasher);
                for (position, member) in list.iter().enumerate() {
                    self.write(member, nesting.of_members(), place.in_list(position), hasher);
                }
                b')'.hash(hasher);
            }
            (Value::List(list), None) => {
                b'('.hash(hasher);
                self.write_in_order(list, place, hasher);
            }
            (Value::Typed(typed), _) => {
                let keyword = self.document.short_names().long(typed.keyword());
                (b'T', keyword).hash(hasher);
                match schemas {
                    Some(schemas) => {
                        let nesting = schemas.nesting_in(keyword, nesting);
                        self.write(typed.value(), nesting, place, hasher);
                    }
                    None => self.write_in_order(typed.contents(), place, hasher),
                }
            }
            _ => self.write_simple(value, place, hasher),
        }
    }

    /// Hashes all that is in a list, as it stands and without recursion.
    #[inline]
    pub(super) fn write_in_order(
        &mut self,
        list: List<'_>,
        place: Place,
        hasher: &mut impl Hasher,
    ) {
        list.events().for_each(
            #[inline(always)]
            |event| match event {
                Event::Value(value) => self.write_simple(value, place, hasher),
                Event::StartList => b'('.hash(hasher),
                Event::StartTyped(name) => {
                    (b'T', self.document.short_names().long(name)).hash(hasher);
                }
                Event::End => b')'.hash(hasher),
            },
        );
        b';'.hash(hasher);
    }

    /// Hashes a value that is neither a list nor typed.
    #[inline(always)]
    fn write_simple(&mut self, value: Value<'_>, place: Place, hasher: &mut impl Hasher) {
        match value {
            Value::Real(real) => {
                (b'R', self.hashing.bits(real)).hash(hasher);
                if self.hashing.has_tolerance() {
                    self.visitor.real(real, place);
                }
            }
            Value::Reference(id) => match self.document.index_of(id) {
                Some(target) => {
                    b'#'.hash(hasher);
                    self.visitor.reference(target as Node, place, hasher);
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
            // None of the last three comes here.
            Value::Unset | Value::Resource(_) | Value::List(_) | Value::Typed(_) => {
                b'$'.hash(hasher);
            }
        }
    }
}
