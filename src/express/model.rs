//! A resolved schema as flat tables of entities, attributes and types, and the questions about
//! inheritance that those tables answer. The resolver fills the tables; all other code only reads.

use std::ops::{Index, IndexMut};
use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use smallvec::SmallVec;

use super::declaration::Extent;
use super::domain::{AggregateKind, Bound, Combination, Domain};
use super::source::{Key, Source};
use crate::diagnostic::{MAX_SCHEMA_NESTING, MAX_SUPERTYPES, abridged};

/// All that one schema declares or interfaces, with every name resolved to a row of a table.
#[derive(Default)]
pub(crate) struct Model {
    pub(crate) entities: Vec<EntityDef>,
    pub(crate) attributes: Vec<AttributeDef>,
    pub(crate) types: Vec<TypeDef>,
    /// The entities and types by the names that they have in this schema.
    pub(crate) names: HashMap<Key, Named>,
}

/// Declares the type that numbers the rows of one table, and lets it index the [`Model`].
macro_rules! row_id {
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

row_id!(EntityId, entities, EntityDef);
row_id!(AttributeId, attributes, AttributeDef);
row_id!(TypeId, types, TypeDef);

/// The entity or defined type that a name in a schema stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Named {
    Entity(EntityId),
    Type(TypeId),
}

/// The schema, and the text, in which an entity or a type is declared.
pub(crate) struct Home {
    pub(crate) name: Box<str>,
    pub(crate) source: Arc<Source>,
}

/// One row of the table of entities.
pub(crate) struct EntityDef {
    pub(crate) name: Box<str>,
    pub(crate) home: Arc<Home>,
    pub(crate) is_abstract: bool,
    /// The direct supertypes, in the order of `SUBTYPE OF`.
    pub(crate) supertypes: Vec<EntityId>,
    /// The direct subtypes.
    pub(crate) subtypes: Vec<EntityId>,
    /// All the entity's ancestors and then the entity itself, in the order in which a simple
    /// instance writes their parameters.
    pub(crate) lineage: Vec<EntityId>,
    /// Every attribute that the entity itself declares or redeclares.
    pub(crate) attributes: Vec<AttributeId>,
    /// The explicit attributes that the entity introduces. They are the parameters of its part in a
    /// complex instance.
    pub(crate) own_parameters: Vec<AttributeId>,
    /// The attributes by the names that the entity introduces, by declaring or by renaming.
    pub(crate) attribute_names: HashMap<Key, AttributeId>,
    /// Maps an inherited attribute, as first declared, to this entity's redeclaration of it.
    pub(crate) redeclared: HashMap<AttributeId, AttributeId>,
    /// The expressions that limit how its subtypes may be combined. In them, `None` stands for a
    /// subtype that the schema does not interface.
    pub(crate) combinations: Vec<Combination<Option<EntityId>>>,
    /// The `TOTAL_OVER` lists. An instance must be of at least one subtype from each.
    pub(crate) total_over: Vec<Vec<EntityId>>,
    pub(crate) unique_rules: Vec<UniqueRule>,
    pub(crate) where_rules: Vec<Extent>,
}

/// A `UNIQUE` rule: no two instances may agree in all of these attributes.
pub(crate) struct UniqueRule {
    pub(crate) label: Option<Box<str>>,
    pub(crate) attributes: Vec<AttributeId>,
}

/// One row of the table of attributes. A redeclaration has a row of its own.
pub(crate) struct AttributeDef {
    pub(crate) name: Box<str>,
    /// The entity that makes this declaration.
    pub(crate) owner: EntityId,
    /// The attribute's first declaration. That is this row itself, unless it is a redeclaration.
    pub(crate) original: AttributeId,
    /// Its position among its owner's [`own_parameters`](EntityDef::own_parameters), if it is one.
    pub(crate) parameter_position: Option<usize>,
    pub(crate) role: Role,
    pub(crate) domain: Arc<Domain<Named>>,
}

/// Where the value of an attribute comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The file stores the value.
    Explicit { optional: bool },
    /// The schema computes the value.
    Derived,
    /// The value is the instances of `user` whose attribute `through` refers to this instance.
    Inverse { user: EntityId, through: AttributeId },
}

impl Role {
    pub(crate) fn is_inverse(self) -> bool {
        matches!(self, Self::Inverse { .. })
    }
}

/// One row of the table of defined types.
pub(crate) struct TypeDef {
    pub(crate) name: Box<str>,
    pub(crate) home: Arc<Home>,
    pub(crate) underlying: Underlying,
    /// `TYPE a = b;` merely renames `b`. This is the type at the end of such a chain, which is this
    /// type itself if it renames none.
    pub(crate) last_renamed: TypeId,
    /// The select or enumeration that this one extends with `BASED_ON`.
    pub(crate) based_on: Option<TypeId>,
    /// The types that are `BASED_ON` this one.
    pub(crate) extensions: Vec<TypeId>,
    /// A cache for [`Model::choices`].
    pub(crate) choices: OnceLock<Choices>,
}

/// The right-hand side of a `TYPE` declaration.
pub(crate) enum Underlying {
    Domain(Domain<Named>),
    Enumeration(Vec<Box<str>>),
    Select(Vec<Named>),
}

impl Underlying {
    /// Returns the other defined type, if this one merely renames it.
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

    /// Returns a domain as EXPRESS text.
    pub(crate) fn spell(&self, domain: &Domain<Named>) -> String {
        domain.spell(&|&named| self.name(named))
    }

    /// Names those of the entities that are no supertype of another, as in `tool` or `drill+spare`.
    pub(crate) fn name_leaves(&self, entities: &[EntityId]) -> String {
        let supertypes: HashSet<_> = entities.iter().flat_map(|&id| &self[id].supertypes).collect();
        let leaves = entities.iter().filter(|entity| !supertypes.contains(entity));
        let mut names: Vec<_> = leaves.map(|&entity| &*self[entity].name).collect();
        names.sort_unstable();
        names.join("+")
    }

    /// Lists the names of some entities for a message, cut short if there are many.
    pub(crate) fn list_names(&self, entities: impl IntoIterator<Item = EntityId>) -> String {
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

    /// Looks for an attribute name among `entities`, in which supertypes must precede their
    /// subtypes. A subtype's own name hides an inherited one.
    pub(crate) fn find_attribute(&self, entities: &[EntityId], name: &str) -> Lookup {
        let key = Key::new(name);
        let mut matches =
            entities.iter().rev().filter_map(|&entity| self[entity].attribute_names.get(&key));
        let Some(&nearest) = matches.next() else { return Lookup::Missing };
        let rival = matches.find(|&&other| {
            self[other].original != self[nearest].original
                && !self.is_a(self[nearest].owner, self[other].owner)
        });
        rival.map_or(Lookup::Found(nearest), |&rival| Lookup::Ambiguous(rival, nearest))
    }

    /// Returns the declarations of an attribute that an instance of all these entities must
    /// satisfy: the narrowest on each line of descent, so at least one. If one of them makes the
    /// attribute derived, it comes first.
    pub(crate) fn declarations_in_force(
        &self,
        entities: &[EntityId],
        attribute: AttributeId,
    ) -> SmallVec<[AttributeId; 2]> {
        let original = self[attribute].original;
        let mut in_force = SmallVec::<[AttributeId; 2]>::new();
        for &entity in entities.iter().rev() {
            if let Some(&redeclaration) = self[entity].redeclared.get(&original)
                && !in_force.iter().any(|&narrower| self.is_a(self[narrower].owner, entity))
            {
                in_force.push(redeclaration);
            }
        }
        if in_force.is_empty() {
            in_force.push(original);
        }
        in_force.sort_by_key(|&declaration| self[declaration].role != Role::Derived);
        in_force
    }
}

/// All that an enumeration or a select allows, including what extensions and nested selects add.
#[derive(Default)]
pub(crate) struct Choices {
    /// The values of an enumeration, as the schema spells them.
    pub(crate) values: IndexMap<Key, Box<str>, foldhash::fast::RandomState>,
    /// The entities that a reference may lead to, sorted.
    pub(crate) entities: Vec<EntityId>,
    /// The types that a typed parameter may name, sorted.
    pub(crate) types: Vec<TypeId>,
}

impl Model {
    /// Returns the definition of a type, looking through any types that it merely renames.
    #[inline]
    pub(crate) fn underlying(&self, id: TypeId) -> &Underlying {
        &self[self[id].last_renamed].underlying
    }

    /// Tells which of the aggregates that are nested in a domain are sets or bags: bit 0 stands for
    /// the outermost, bit 1 for its members, and so on. It does not look into selects.
    pub(crate) fn unordered_levels(&self, domain: &Domain<Named>) -> u64 {
        let is_unordered = |level: &Domain<Named>| matches!(level, Domain::Aggregate(it) if matches!(it.kind, AggregateKind::Set | AggregateKind::Bag));
        self.levels(domain)
            .enumerate()
            .map(|(bit, level)| u64::from(is_unordered(level)) << bit)
            .sum()
    }

    /// Returns the built-in type, the aggregate or the entity that a domain comes down to. A select
    /// or an enumeration stays as it is.
    pub(crate) fn direct<'m>(&'m self, domain: &'m Domain<Named>) -> &'m Domain<Named> {
        match *domain {
            Domain::Named(Named::Type(id)) => match self.underlying(id) {
                Underlying::Domain(underlying) => underlying,
                _ => domain,
            },
            _ => domain,
        }
    }

    /// Returns a domain, then that of its members, and so on, each made [direct](Self::direct).
    pub(crate) fn levels<'m>(
        &'m self,
        domain: &'m Domain<Named>,
    ) -> impl Iterator<Item = &'m Domain<Named>> {
        let members = |domain: &&'m Domain<Named>| match domain {
            Domain::Aggregate(aggregate) => Some(self.direct(&aggregate.element)),
            _ => None,
        };
        // A type may be an aggregate of itself.
        std::iter::successors(Some(self.direct(domain)), members).take(MAX_SCHEMA_NESTING)
    }

    /// Returns the bounds and widths at every level of a domain.
    pub(crate) fn bounds_in<'m>(
        &'m self,
        domain: &'m Domain<Named>,
    ) -> impl Iterator<Item = &'m Bound> {
        self.levels(domain).flat_map(|level| match level {
            Domain::Aggregate(aggregate) => aggregate.bounds.as_ref().map_or(&[][..], |it| it),
            Domain::String(Some(width)) | Domain::Binary(Some(width)) => {
                std::slice::from_ref(&width.limit)
            }
            _ => &[],
        })
    }

    /// Returns a type, then the type that it renames, and so on.
    pub(crate) fn renamings(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(id), |&id| self[id].underlying.renamed()).take(MAX_SUPERTYPES)
    }

    /// Returns the names of all that an enumeration or a select allows.
    pub(crate) fn choice_names(&self, id: TypeId) -> impl Iterator<Item = &str> {
        let choices = self.choices(id);
        let entities = choices.entities.iter().copied().map(Named::Entity);
        let named = entities.chain(choices.types.iter().copied().map(Named::Type));
        choices.values.values().map(|value| &**value).chain(named.map(|named| self.name(named)))
    }

    /// Returns all that a type allows. It is worked out on first use, because most selects of a
    /// large schema are never asked about.
    #[inline]
    pub(crate) fn choices(&self, id: TypeId) -> &Choices {
        let id = self[id].last_renamed;
        self[id].choices.get_or_init(|| {
            let mut choices = Choices::default();
            let mut pending = vec![(id, Follow::ExtensionsAndBases)];
            let mut seen = HashSet::default();
            while let Some((current, follow)) = pending.pop() {
                if seen.insert((current, follow)) {
                    self.add_choices(current, follow, &mut choices, &mut pending);
                }
            }
            choices.entities.sort_unstable();
            choices.entities.dedup();
            choices.types.sort_unstable();
            choices.types.dedup();
            choices
        })
    }

    /// Adds the items that one type lists itself, and queues the related types that add more.
    fn add_choices(
        &self,
        from: TypeId,
        follow: Follow,
        choices: &mut Choices,
        pending: &mut Vec<(TypeId, Follow)>,
    ) {
        if follow == Follow::ExtensionsAndBases {
            pending.extend(self[from].extensions.iter().rev().map(|&wider| (wider, follow)));
        }
        if let Some(base) = self[from].based_on {
            pending.push((base, Follow::BasesOnly));
        }
        match &self[from].underlying {
            Underlying::Domain(Domain::Named(Named::Type(renamed))) => {
                pending.push((*renamed, follow));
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
                        Named::Type(inner) => self.add_select_item(inner, choices, pending),
                    }
                }
            }
        }
    }

    /// Adds a defined type that a select lists.
    fn add_select_item(
        &self,
        item: TypeId,
        choices: &mut Choices,
        pending: &mut Vec<(TypeId, Follow)>,
    ) {
        match *self.underlying(item) {
            Underlying::Select(_) => pending.push((item, Follow::ExtensionsAndBases)),
            Underlying::Domain(Domain::Named(Named::Entity(entity))) => {
                choices.entities.push(entity);
            }
            _ => {}
        }
        // A typed parameter never names a nested select, but may name a type that renames one.
        if !matches!(self[item].underlying, Underlying::Select(_)) {
            choices.types.push(item);
        }
    }
}

/// Which related types add their items. A type gets those of its extensions and of its bases, but
/// not those of the other extensions of a base.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Follow {
    ExtensionsAndBases,
    BasesOnly,
}
