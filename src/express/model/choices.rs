//! What a defined type allows, through renamings, extensions and nested selects.

use foldhash::HashSet;
use indexmap::IndexMap;

use super::{EntityId, Model, Named, TypeId, Underlying};
use crate::diagnostic::MAX_SUPERTYPES;
use crate::express::domain::Domain;
use crate::express::source::Key;

/// All that an enumeration or select allows, through extensions and nested selects.
#[derive(Default)]
pub(crate) struct Choices {
    pub(crate) values: IndexMap<Key, Box<str>, foldhash::fast::RandomState>,
    /// Sorted.
    pub(crate) entities: Vec<EntityId>,
    /// The types that a typed parameter may name. Sorted.
    pub(crate) types: Vec<TypeId>,
}

impl Model {
    /// What a type comes to, past any types that it merely renames.
    #[inline]
    pub(crate) fn underlying(&self, of: TypeId) -> &Underlying {
        &self[self[of].base].underlying
    }

    /// A type, the one that it renames, and so on.
    pub(crate) fn renamings(&self, of: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(of), |&id| self[id].underlying.renamed()).take(MAX_SUPERTYPES)
    }

    pub(crate) fn choice_names(&self, of: TypeId) -> impl Iterator<Item = &str> {
        let choices = self.choices(of);
        let entities = choices.entities.iter().copied().map(Named::Entity);
        let named = entities.chain(choices.types.iter().copied().map(Named::Type));
        choices.values.values().map(|value| &**value).chain(named.map(|named| self.name(named)))
    }

    /// Worked out on first use: most selects of a large schema are never asked about.
    #[inline]
    pub(crate) fn choices(&self, of: TypeId) -> &Choices {
        let of = self[of].base;
        self[of].choices.get_or_init(|| {
            let mut choices = Choices::default();
            let mut pending = vec![(of, Reach::Extensions)];
            let mut seen = HashSet::default();
            while let Some((current, reach)) = pending.pop() {
                if seen.insert((current, reach)) {
                    self.gather(current, reach, &mut choices, &mut pending);
                }
            }
            choices.entities.sort_unstable();
            choices.entities.dedup();
            choices.types.sort_unstable();
            choices.types.dedup();
            choices
        })
    }

    fn gather(
        &self,
        from: TypeId,
        reach: Reach,
        choices: &mut Choices,
        pending: &mut Vec<(TypeId, Reach)>,
    ) {
        if reach == Reach::Extensions {
            pending.extend(self[from].extensions.iter().rev().map(|&wider| (wider, reach)));
        }
        pending.extend(self[from].based_on.map(|base| (base, Reach::BasesOnly)));
        match &self[from].underlying {
            Underlying::Domain(Domain::Named(Named::Type(renamed))) => {
                pending.push((*renamed, reach));
            }
            Underlying::Domain(_) => {}
            Underlying::Enumeration(values) => {
                choices
                    .values
                    .extend(values.iter().map(|value| (Key::new(&**value), value.clone())));
            }
            Underlying::Select(items) => {
                for &item in items {
                    match item {
                        Named::Entity(entity) => choices.entities.push(entity),
                        Named::Type(inner) => self.gather_type(inner, choices, pending),
                    }
                }
            }
        }
    }

    fn gather_type(&self, item: TypeId, choices: &mut Choices, pending: &mut Vec<(TypeId, Reach)>) {
        match *self.underlying(item) {
            Underlying::Select(_) => pending.push((item, Reach::Extensions)),
            Underlying::Domain(Domain::Named(Named::Entity(entity))) => {
                choices.entities.push(entity);
            }
            _ => {}
        }
        // A nested select adds no keyword of its own, but a type that renames one does.
        if !matches!(self[item].underlying, Underlying::Select(_)) {
            choices.types.push(item);
        }
    }
}

/// A type gets the items of its extensions and of its bases, but not those of its siblings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reach {
    Extensions,
    BasesOnly,
}
