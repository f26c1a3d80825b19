//! A resolved schema as flat tables, and what inheritance makes of them.

mod choices;

use std::ops::{Index, IndexMut};
use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

pub(crate) use choices::Choices;

use super::domain::{Combination, Domain};
use super::parse::ast::Extent;
use super::source::{Key, Source};
use crate::diagnostic::abridged;

#[derive(Default)]
pub(crate) struct Model {
    pub(crate) entities: Vec<EntityDef>,
    pub(crate) attributes: Vec<AttributeDef>,
    pub(crate) types: Vec<TypeDef>,
    pub(crate) names: HashMap<Key, Named>,
}

macro_rules! table_index {
    ($id:ident, $table:ident, $row:ty) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(pub(crate) usize);

        impl Index<$id> for Model {
            type Output = $row;

            fn index(&self, id: $id) -> &$row {
                &self.$table[id.0]
            }
        }

        impl IndexMut<$id> for Model {
            fn index_mut(&mut self, id: $id) -> &mut $row {
                &mut self.$table[id.0]
            }
        }
    };
}

table_index!(EntityId, entities, EntityDef);
table_index!(AttributeId, attributes, AttributeDef);
table_index!(TypeId, types, TypeDef);

/// What a name in a domain stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Named {
    Entity(EntityId),
    Type(TypeId),
}

/// The schema that declares something.
pub(crate) struct Home {
    pub(crate) name: Box<str>,
    pub(crate) source: Arc<Source>,
}

pub(crate) struct EntityDef {
    pub(crate) name: Box<str>,
    pub(crate) home: Arc<Home>,
    pub(crate) is_abstract: bool,
    pub(crate) supertypes: Vec<EntityId>,
    pub(crate) subtypes: Vec<EntityId>,
    /// The entity and all its ancestors, in the order of their parameters. It comes last itself.
    pub(crate) lineage: Vec<EntityId>,
    /// All that its declaration lists.
    pub(crate) attributes: Vec<AttributeId>,
    /// The explicit attributes that it introduces: the parameters of its partial record.
    pub(crate) stored: Vec<AttributeId>,
    /// The names that it introduces, by declaring or renaming.
    pub(crate) attribute_names: HashMap<Key, AttributeId>,
    /// From an inherited attribute, as first declared, to this entity's redeclaration.
    pub(crate) redeclared: HashMap<AttributeId, AttributeId>,
    /// `None` stands for a subtype that the schema does not interface.
    pub(crate) combinations: Vec<Combination<Option<EntityId>>>,
    pub(crate) total_over: Vec<Vec<EntityId>>,
    pub(crate) unique_rules: Vec<UniqueRule>,
    pub(crate) where_rules: Vec<Extent>,
}

pub(crate) struct UniqueRule {
    pub(crate) label: Option<Box<str>>,
    pub(crate) attributes: Vec<AttributeId>,
}

pub(crate) struct AttributeDef {
    pub(crate) name: Box<str>,
    pub(crate) owner: EntityId,
    /// The first declaration, which is this one unless it redeclares.
    pub(crate) original: AttributeId,
    /// Its place among the [`stored`](EntityDef::stored) attributes of its owner.
    pub(crate) rank: Option<usize>,
    pub(crate) role: Role,
    pub(crate) domain: Arc<Domain<Named>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Explicit {
        optional: bool,
    },
    Derived,
    /// The instances of `user` whose attribute `through` refers to this one.
    Inverse {
        user: EntityId,
        through: AttributeId,
    },
}

impl Role {
    pub(crate) fn is_inverse(self) -> bool {
        matches!(self, Self::Inverse { .. })
    }
}

pub(crate) struct TypeDef {
    pub(crate) name: Box<str>,
    pub(crate) home: Arc<Home>,
    pub(crate) underlying: Underlying,
    /// The end of the chain of types that merely rename one another.
    pub(crate) base: TypeId,
    pub(crate) based_on: Option<TypeId>,
    pub(crate) extensions: Vec<TypeId>,
    pub(crate) choices: OnceLock<Choices>,
}

pub(crate) enum Underlying {
    Domain(Domain<Named>),
    Enumeration(Vec<Box<str>>),
    Select(Vec<Named>),
}

impl Underlying {
    /// The type that this one merely renames.
    pub(crate) fn renamed(&self) -> Option<TypeId> {
        match *self {
            Self::Domain(Domain::Named(Named::Type(other))) => Some(other),
            _ => None,
        }
    }
}

/// The outcome of looking for an attribute by name.
pub(crate) enum Lookup {
    Missing,
    Found(AttributeId),
    Ambiguous(AttributeId, AttributeId),
}

impl Model {
    pub(crate) fn name(&self, named: Named) -> &str {
        match named {
            Named::Entity(entity) => &self[entity].name,
            Named::Type(defined) => &self[defined].name,
        }
    }

    /// A domain in EXPRESS.
    pub(crate) fn spell(&self, domain: &Domain<Named>) -> String {
        domain.spell(&|&named| self.name(named))
    }

    /// The most specific of `types`, as in `tool` or `drill+spare`.
    pub(crate) fn describe(&self, types: &[EntityId]) -> String {
        let supertypes: HashSet<_> = types.iter().flat_map(|&id| &self[id].supertypes).collect();
        let leaves = types.iter().filter(|entity| !supertypes.contains(entity));
        let mut names: Vec<_> = leaves.map(|&entity| &*self[entity].name).collect();
        names.sort_unstable();
        names.join("+")
    }

    /// The names of some entities, for a message.
    pub(crate) fn list(&self, entities: impl IntoIterator<Item = EntityId>) -> String {
        abridged(entities.into_iter().map(|entity| &self[entity].name))
    }

    pub(crate) fn entity_named(&self, name: impl AsRef<[u8]>) -> Option<EntityId> {
        match self.names.get(&Key::new(name))? {
            Named::Entity(entity) => Some(*entity),
            Named::Type(_) => None,
        }
    }

    pub(crate) fn type_named(&self, name: impl AsRef<[u8]>) -> Option<TypeId> {
        match self.names.get(&Key::new(name))? {
            Named::Type(defined) => Some(*defined),
            Named::Entity(_) => None,
        }
    }

    pub(crate) fn is_a(&self, entity: EntityId, supertype: EntityId) -> bool {
        self[entity].lineage.contains(&supertype)
    }

    /// Looks among `types`, in which supertypes precede their subtypes. A subtype's own name
    /// hides an inherited one.
    pub(crate) fn find_attribute(&self, types: &[EntityId], name: &str) -> Lookup {
        let key = Key::new(name);
        let mut matches =
            types.iter().rev().filter_map(|&entity| self[entity].attribute_names.get(&key));
        let Some(&nearest) = matches.next() else { return Lookup::Missing };
        let rival = matches.find(|&&other| {
            self[other].original != self[nearest].original
                && !self.is_a(self[nearest].owner, self[other].owner)
        });
        rival.map_or(Lookup::Found(nearest), |&rival| Lookup::Ambiguous(rival, nearest))
    }

    /// The declarations of an attribute that bind an instance of `types`: the narrowest on each
    /// line of descent. If one derives the attribute, it comes first.
    pub(crate) fn binding(
        &self,
        types: &[EntityId],
        attribute: AttributeId,
    ) -> SmallVec<[AttributeId; 2]> {
        let original = self[attribute].original;
        let mut binding = SmallVec::<[AttributeId; 2]>::new();
        for &entity in types.iter().rev() {
            if let Some(&redeclaration) = self[entity].redeclared.get(&original)
                && !binding.iter().any(|&narrower| self.is_a(self[narrower].owner, entity))
            {
                binding.push(redeclaration);
            }
        }
        if binding.is_empty() {
            binding.push(original);
        }
        binding.sort_by_key(|&declaration| self[declaration].role != Role::Derived);
        binding
    }
}
