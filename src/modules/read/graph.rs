//! Sees the instances of a document as the built-in entities, and so as the nodes of a graph in
//! which the paths of the mappings can be walked.

use foldhash::{HashMap, HashSet};

use crate::diagnostic::{Code, Diagnostic};
use crate::express::{Attribute, Entity, Object, Population, Schema};
use crate::modules::mapping::{Declared, Domain, Slot, Tables};
use crate::modules::protocol::Form;
use crate::syntax::ExternalName;
use crate::{Document, Id, Instance, Value};

/// A document, seen through the built-in declarations of one form, and through the caller's schema
/// if there is one.
pub(crate) struct Graph<'a> {
    pub(crate) tables: &'static Tables,
    pub(crate) document: &'a Document<'a>,
    /// The document seen through the built-in declarations.
    pub(crate) built_in: Population<'a>,
    supplied: Option<Supplied<'a>>,
    /// The ids that the REFERENCE section binds to other files.
    external: HashSet<Id>,
}

/// The caller's schema, which may know further subtypes.
struct Supplied<'a> {
    population: Population<'a>,
    /// Maps each built-in entity to the one with the same name in the caller's schema.
    entities: HashMap<Entity<'static>, Entity<'a>>,
    /// Maps each built-in attribute to the one with the same name in the caller's schema.
    attributes: HashMap<Attribute<'static>, Attribute<'a>>,
}

/// An instance, seen as one of the built-in entities.
#[derive(Clone, Copy)]
pub(crate) struct TypedInstance<'a> {
    pub(crate) instance: Instance<'a>,
    pub(crate) entity: &'static Declared,
    basis: Basis<'a>,
}

/// How an instance is known to be of its node's entity, which tells where its parameters are.
#[derive(Clone, Copy)]
enum Basis<'a> {
    /// The built-in declarations say so.
    BuiltIn(Object<'a>),
    /// The caller's schema says so.
    Supplied(Object<'a>),
    /// Its keyword is unknown, but its parameters from this position on fit the entity.
    Inferred(usize),
}

impl<'a> Graph<'a> {
    pub(crate) fn new(document: &'a Document<'a>, schema: Option<&'a Schema>, form: Form) -> Self {
        let tables = Tables::of(form);
        let supplied = schema.map(|schema| Supplied::new(document, schema, tables));
        let external = document.outline().references().iter().filter_map(|it| match it.name() {
            ExternalName::Entity(id) => Some(id),
            ExternalName::Value(_) => None,
        });
        let built_in = Population::without_inference(document, tables.schema);
        Self { tables, document, built_in, supplied, external: external.collect() }
    }

    /// Returns the instance as a node of this entity, if a schema says that it is one.
    pub(crate) fn view<'g>(
        &'g self,
        instance: Instance<'g>,
        entity: &'static Declared,
    ) -> Option<TypedInstance<'g>> {
        let object = self.built_in.object(instance);
        if object.is_a(entity.entity) {
            return Some(TypedInstance { instance, entity, basis: Basis::BuiltIn(object) });
        }
        let supplied = self.supplied.as_ref()?;
        let object = supplied.population.object(instance);
        let is_a = object.is_a(*supplied.entities.get(&entity.entity)?);
        is_a.then_some(TypedInstance { instance, entity, basis: Basis::Supplied(object) })
    }

    /// Does what [`view`](Self::view) does, for a place where a link demands the entity. An
    /// instance whose keyword no schema knows is then taken for a subtype, if exactly one run of
    /// its parameters fits those of the entity.
    pub(crate) fn view_or_infer<'g>(
        &'g self,
        instance: Instance<'g>,
        entity: &'static Declared,
    ) -> Option<TypedInstance<'g>> {
        self.view(instance, entity).or_else(|| {
            if instance.is_complex() || self.knows(instance) {
                return None;
            }
            // No real entity has nearly so many parameters. The limit keeps a hostile file from
            // making the search slow.
            const MOST_PARAMETERS: usize = 64;
            let params: Vec<_> = instance.params()?.iter().take(MOST_PARAMETERS).collect();
            let fits = |run: &[Value<'_>]| {
                run.iter().zip(&entity.slots).all(|(&value, slot)| self.fits(value, slot))
            };
            let mut runs = params.windows(entity.slots.len()).enumerate().filter(|it| fits(it.1));
            match (runs.next(), runs.next()) {
                (Some((start, _)), None) => {
                    Some(TypedInstance { instance, entity, basis: Basis::Inferred(start) })
                }
                _ => None,
            }
        })
    }

    /// Returns whether a value is of the right kind for a parameter.
    fn fits(&self, value: Value<'_>, slot: &Slot) -> bool {
        match (value, &slot.domain) {
            (Value::Unset, _) => slot.is_optional,
            (Value::Derived, domain) => *domain == Domain::Text,
            (Value::List(_), _) => slot.is_aggregate,
            _ if slot.is_aggregate => false,
            (Value::String(_), Domain::Text) => true,
            (Value::Reference(id), Domain::Named(name)) => {
                let Ok(entity) = self.tables.schema.entity(name) else { return false };
                let is_right = |it: Object<'_>| it.is_a(entity) || !self.knows(it.instance());
                name == "item" || self.built_in.get(id).is_some_and(is_right)
            }
            _ => false,
        }
    }

    /// Returns whether an id names an instance of another file.
    pub(super) fn is_external(&self, id: Id) -> bool {
        self.document.get(id).is_none() && self.external.contains(&id)
    }

    /// Returns whether either schema declares at least one of the instance's keywords.
    pub(crate) fn knows(&self, instance: Instance<'_>) -> bool {
        self.populations().any(|population| population.object(instance).entities().len() > 0)
    }

    /// Returns the warnings about the file's keywords, such as short names that were inferred.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.populations().flat_map(|population| population.warnings().iter().cloned())
    }

    fn populations(&self) -> impl Iterator<Item = &Population<'a>> {
        [&self.built_in].into_iter().chain(self.supplied.as_ref().map(|it| &it.population))
    }

    /// Returns whether the file has an instance of this entity or of a subtype.
    pub(crate) fn has_any(&self, entity: &str) -> bool {
        let entity = self.tables.entity(entity).entity;
        let is_supplied = |it: &Supplied<'_>| {
            it.entities.get(&entity).is_some_and(|&namesake| it.population.has_any(namesake))
        };
        self.built_in.has_any(entity) || self.supplied.as_ref().is_some_and(is_supplied)
    }

    /// Returns whether the file has a simple instance of this entity whose parameters are exactly
    /// those of the built-in declaration.
    pub(crate) fn has_exact_instance(&self, entity: &str) -> bool {
        let declared = self.tables.entity(entity);
        let is_fitting = |node: &TypedInstance<'_>| {
            let params = || node.instance.parts().flat_map(|part| part.params());
            node.is_exact()
                && params().count() == declared.slots.len()
                && params().zip(&declared.slots).all(|(value, slot)| self.fits(value, slot))
        };
        self.has_any(entity) && self.all(declared).iter().any(is_fitting)
    }

    /// Returns the instances of an entity and its subtypes, in file order.
    pub(crate) fn all<'g>(&'g self, entity: &'static Declared) -> Vec<TypedInstance<'g>> {
        let supplied = self.supplied.iter().flat_map(|supplied| {
            let namesake = supplied.entities.get(&entity.entity);
            namesake.into_iter().flat_map(|&it| supplied.population.instances_of(it))
        });
        self.nodes(self.built_in.instances_of(entity.entity).chain(supplied), entity)
    }

    /// Returns the instances of an entity that refer to `instance` through a parameter, in file
    /// order. It also returns how many users it had to look at, which measures its work.
    pub(crate) fn users<'g>(
        &'g self,
        instance: Instance<'g>,
        entity: &'static Declared,
        slot: &Slot,
    ) -> (Vec<TypedInstance<'g>>, usize) {
        let supplied = self.supplied.iter().flat_map(|supplied| {
            let object = supplied.population.object(instance);
            let namesake = supplied.attributes.get(&slot.attribute);
            namesake.into_iter().flat_map(move |&it| object.users_through(it))
        });
        let users = self.built_in.object(instance).users_through(slot.attribute).chain(supplied);
        let mut looked_at = 0;
        let nodes = self.nodes(users.inspect(|_| looked_at += 1), entity);
        (nodes, looked_at)
    }

    /// Returns those of the objects that are of the entity, each once and in file order.
    fn nodes<'g>(
        &'g self,
        objects: impl Iterator<Item = Object<'g>>,
        entity: &'static Declared,
    ) -> Vec<TypedInstance<'g>> {
        let mut nodes: Vec<_> = objects.filter_map(|it| self.view(it.instance(), entity)).collect();
        nodes.sort_by_key(|node| node.instance.index());
        nodes.dedup_by_key(|node| node.instance.index());
        nodes
    }

    /// Returns one parameter of a node, or a fault if the instance has too few.
    pub(crate) fn value<'g>(
        &'g self,
        node: TypedInstance<'g>,
        slot: &Slot,
    ) -> Result<Value<'g>, Diagnostic> {
        let value = match node.basis {
            Basis::BuiltIn(object) => object.get(slot.attribute).ok(),
            Basis::Inferred(start) => node.instance.get(start + slot.position).ok(),
            Basis::Supplied(object) => match self.namesake(slot) {
                Some(attribute) => object.get(attribute).ok(),
                // The caller's schema has an older edition of the entity, without this attribute.
                None => Some(Value::Unset),
            },
        };
        value.ok_or_else(|| {
            let message = format!("{} has no parameter for {}", node.instance.id(), slot.attribute);
            Diagnostic::new(Code::BROKEN_OBJECT, message)
        })
    }

    fn namesake(&self, slot: &Slot) -> Option<Attribute<'a>> {
        self.supplied.as_ref()?.attributes.get(&slot.attribute).copied()
    }
}

impl<'a> Supplied<'a> {
    #[allow(clippy::mutable_key_type, reason = "handles hash by their number alone")]
    fn new(document: &'a Document<'a>, schema: &'a Schema, tables: &Tables) -> Self {
        let namesake = |ours: Entity<'static>| Some((ours, schema.entity(ours.name()).ok()?));
        let entities: HashMap<_, _> = tables.schema.entities().filter_map(namesake).collect();
        let attributes = entities.iter().flat_map(|(&ours, theirs)| {
            let own = ours.parameters().filter(move |it| it.original().entity() == ours);
            own.filter_map(|it| Some((it.original(), theirs.attribute(it.name()).ok()?)))
        });
        let attributes = attributes.collect();
        Self { population: Population::new(document, schema), entities, attributes }
    }
}

impl TypedInstance<'_> {
    /// Returns whether this is a simple instance of the entity itself, and not of a subtype.
    pub(crate) fn is_exact(self) -> bool {
        !self.instance.is_complex() && self.instance.is(self.entity.name())
    }
}
