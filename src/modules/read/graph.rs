//! The instances of a document as the built-in entities.

use foldhash::{HashMap, HashSet};

use crate::diagnostic::{Code, Diagnostic};
use crate::express::{Attribute, Entity, Object, Population, Schema};
use crate::modules::Form;
use crate::modules::mapping::{Declared, Domain, Slot, Tables};
use crate::syntax::ExternalName;
use crate::{Document, Id, Instance, Value};

/// A document, seen through the built-in declarations and through the user's schema.
pub(crate) struct Graph<'a> {
    pub(crate) tables: &'static Tables,
    pub(crate) document: &'a Document<'a>,
    pub(crate) built_in: Population<'a>,
    supplied: Option<Supplied<'a>>,
    /// The ids that the REFERENCE section binds to other files.
    pub(super) external: HashSet<Id>,
}

/// The user's schema, which knows further subtypes, and its namesakes of our declarations.
struct Supplied<'a> {
    population: Population<'a>,
    entities: HashMap<Entity<'static>, Entity<'a>>,
    attributes: HashMap<Attribute<'static>, Attribute<'a>>,
}

/// An instance as one entity.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub(crate) instance: Instance<'a>,
    pub(crate) entity: &'static Declared,
    origin: Origin<'a>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    BuiltIn(Object<'a>),
    Supplied(Object<'a>),
    /// The entity's parameters start at this index.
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

    /// The instance as this entity, if it is one.
    pub(crate) fn view<'g>(
        &'g self,
        instance: Instance<'g>,
        entity: &'static Declared,
    ) -> Option<Node<'g>> {
        let object = self.built_in.object(instance);
        if object.is_a(entity.entity) {
            return Some(Node { instance, entity, origin: Origin::BuiltIn(object) });
        }
        let supplied = self.supplied.as_ref()?;
        let object = supplied.population.object(instance);
        let is_a = object.is_a(*supplied.entities.get(&entity.entity)?);
        is_a.then_some(Node { instance, entity, origin: Origin::Supplied(object) })
    }

    /// As [`view`](Self::view), where a link demands the entity. A keyword that no schema knows
    /// is then taken for a subtype, if exactly one run of its parameters fits the entity's.
    pub(crate) fn infer<'g>(
        &'g self,
        instance: Instance<'g>,
        entity: &'static Declared,
    ) -> Option<Node<'g>> {
        self.view(instance, entity).or_else(|| {
            if instance.is_complex() || self.knows(instance) {
                return None;
            }
            // No entity has nearly so many, and the search must not depend on the file.
            const MOST_PARAMETERS: usize = 64;
            let params: Vec<_> = instance.params()?.iter().take(MOST_PARAMETERS).collect();
            let fits = |run: &[Value<'_>]| {
                run.iter().zip(&entity.slots).all(|(&value, slot)| self.fits(value, slot))
            };
            let mut runs = params.windows(entity.slots.len()).enumerate().filter(|it| fits(it.1));
            let (start, _) = runs.next().filter(|_| runs.next().is_none())?;
            Some(Node { instance, entity, origin: Origin::Inferred(start) })
        })
    }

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

    /// Whether a schema declares its keyword, or one of them.
    pub(crate) fn knows(&self, instance: Instance<'_>) -> bool {
        self.populations().any(|population| population.object(instance).entities().len() > 0)
    }

    /// The doubts about the keywords of the file, such as short names that were inferred.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.populations().flat_map(|population| population.warnings().iter().cloned())
    }

    fn populations(&self) -> impl Iterator<Item = &Population<'a>> {
        [&self.built_in].into_iter().chain(self.supplied.as_ref().map(|it| &it.population))
    }

    /// Whether the file has an instance of this entity.
    pub(crate) fn has_any(&self, entity: &str) -> bool {
        let entity = self.tables.entity(entity).entity;
        let is_supplied = |it: &Supplied<'_>| {
            it.entities.get(&entity).is_some_and(|&namesake| it.population.has_any(namesake))
        };
        self.built_in.has_any(entity) || self.supplied.as_ref().is_some_and(is_supplied)
    }

    /// Whether a simple instance of this entity has just the parameters that we declare for it.
    pub(crate) fn has_fitting(&self, entity: &str) -> bool {
        let declared = self.tables.entity(entity);
        let is_fitting = |node: &Node<'_>| {
            let params = || node.instance.parts().flat_map(|part| part.params());
            node.is_exact()
                && params().count() == declared.slots.len()
                && params().zip(&declared.slots).all(|(value, slot)| self.fits(value, slot))
        };
        self.has_any(entity) && self.all(declared).iter().any(is_fitting)
    }

    /// The instances of an entity and its subtypes, in file order.
    pub(crate) fn all<'g>(&'g self, entity: &'static Declared) -> Vec<Node<'g>> {
        let supplied = self.supplied.iter().flat_map(|supplied| {
            let namesake = supplied.entities.get(&entity.entity);
            namesake.into_iter().flat_map(|&it| supplied.population.instances_of(it))
        });
        self.nodes(self.built_in.instances_of(entity.entity).chain(supplied), entity)
    }

    /// The instances of an entity that refer to `instance` through a parameter, in file order,
    /// and how many had to be looked at.
    pub(crate) fn users<'g>(
        &'g self,
        instance: Instance<'g>,
        entity: &'static Declared,
        slot: &Slot,
    ) -> (Vec<Node<'g>>, usize) {
        let supplied = self.supplied.iter().flat_map(|supplied| {
            let object = supplied.population.object(instance);
            let namesake = supplied.attributes.get(&slot.attribute);
            namesake.into_iter().flat_map(move |&it| object.users_through(it))
        });
        let users = self.built_in.object(instance).users_through(slot.attribute).chain(supplied);
        let mut seen = 0;
        (self.nodes(users.inspect(|_| seen += 1), entity), seen)
    }

    fn nodes<'g>(
        &'g self,
        objects: impl Iterator<Item = Object<'g>>,
        entity: &'static Declared,
    ) -> Vec<Node<'g>> {
        let mut nodes: Vec<_> = objects.filter_map(|it| self.view(it.instance(), entity)).collect();
        nodes.sort_by_key(|node| node.instance.index());
        nodes.dedup_by_key(|node| node.instance.index());
        nodes
    }

    /// The parameter of a node.
    pub(crate) fn value<'g>(
        &'g self,
        node: Node<'g>,
        slot: &Slot,
    ) -> Result<Value<'g>, Diagnostic> {
        let value = match node.origin {
            Origin::BuiltIn(object) => object.get(slot.attribute).ok(),
            Origin::Inferred(start) => node.instance.get(start + slot.position).ok(),
            Origin::Supplied(object) => match self.namesake(slot) {
                Some(attribute) => object.get(attribute).ok(),
                // An older edition of the entity.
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

impl Node<'_> {
    /// Whether it is a simple instance of the entity itself.
    pub(crate) fn is_exact(self) -> bool {
        !self.instance.is_complex() && self.instance.is(self.entity.name())
    }
}
