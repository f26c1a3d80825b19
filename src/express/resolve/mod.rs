//! Turns parsed schemas into one [`Model`], which holds what a long form of the schema would.
//!
//! An entity or type is *admitted* when it is found to belong to the schema and gets a row in the
//! model. [`resolve`] lists the passes that admit the rows and fill them in.

mod scope;

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

pub(super) use self::scope::{ItemId, Scopes, Unit, UnitId};
use super::domain::{Aggregate, Bound, Combination, Domain, Width};
use super::model::{
    AttributeDef, AttributeId, EntityDef, EntityId, Lookup, Model, Named, Role, TypeDef, TypeId,
    Underlying, UniqueRule,
};
use super::parse::ast::{self, AttributeName, Body, Name, SubtypeConstraint};
use crate::diagnostic::{Code, Diagnostics, MAX_SUPERTYPES};
use crate::{Error, Result};

/// Merges the first `roots` of `units` into one model. The other units are the schemas that those
/// interface. The row of each admitted declaration comes with the model.
pub(super) fn resolve(
    units: &[Unit],
    roots: usize,
    warnings: &mut Diagnostics,
) -> Result<(Model, HashMap<ItemId, Named>)> {
    let mut resolver = Resolver::new(Scopes::new(units)?);
    for root in 0..roots {
        resolver.admit_scope(root, warnings)?;
    }
    resolver.admit_dependencies()?;
    resolver.follow_renamings()?;
    resolver.warn_of_irregular_extensions(warnings);
    resolver.trace_lineages()?;
    resolver.add_attributes()?;
    resolver.add_constraints()?;
    Ok((resolver.model, resolver.admitted))
}

/// A model while it is being built.
struct Resolver<'a> {
    model: Model,
    scopes: Scopes<'a>,
    /// The declaration behind each row of the model's table of entities.
    entities: Vec<Declared<'a, ast::Entity>>,
    /// The declaration behind each row of the model's table of types.
    types: Vec<Declared<'a, ast::Underlying>>,
    /// The row of each declaration that has been admitted.
    admitted: HashMap<ItemId, Named>,
    /// The entity whose attributes are being added. In their bounds, its attributes hide constants.
    owner: Option<EntityId>,
}

/// A parsed entity or type, with the unit in whose scope its names are looked up.
struct Declared<'a, T> {
    unit: UnitId,
    name: &'a Name,
    body: &'a T,
}

// Admitting entities and types, and resolving the names in their declarations.
impl<'a> Resolver<'a> {
    fn new(scopes: Scopes<'a>) -> Self {
        Self {
            model: Model::default(),
            scopes,
            entities: Vec::new(),
            types: Vec::new(),
            admitted: HashMap::default(),
            owner: None,
        }
    }

    fn error(&self, code: Code, unit: UnitId, name: &Name, message: String) -> Error {
        self.scopes.units()[unit].diagnostic(code, name, message).into()
    }

    /// Admits all that `root` declares or interfaces, under the names that they have there. Where
    /// two declarations get the same name, the first keeps it.
    fn admit_scope(&mut self, root: UnitId, warnings: &mut Diagnostics) -> Result<()> {
        let mut clashed = HashSet::default();
        for binding in self.scopes.visible(root) {
            let item = self.scopes.meaning(binding)?;
            let name = binding.name;
            let Some(named) = self.admit(item, name) else { continue };
            let first = *self.model.names.entry(name.key()).or_insert(named);
            if first != named && clashed.insert(item) {
                let [root, other] = [root, item.unit].map(|unit| &self.scopes.units()[unit].schema);
                let message = format!(
                    "in the schema {}, {name} means something else than the one from {}",
                    root.name, other.name
                );
                let unit = &self.scopes.units()[binding.unit];
                warnings
                    .report(Code::NAME_CLASH, || unit.diagnostic(Code::NAME_CLASH, name, message));
            }
        }
        Ok(())
    }

    /// Admits the supertypes, attribute types and select items of all that is admitted, and so on.
    /// EXPRESS calls these implicitly interfaced.
    fn admit_dependencies(&mut self) -> Result<()> {
        // Both tables grow while they are worked through, so these are the next rows to look at.
        let mut entity = 0;
        let mut defined = 0;
        loop {
            if let Some(&Declared { unit, body, .. }) = self.entities.get(entity) {
                let supertypes = body.supertypes.iter().map(|name| self.entity_named(unit, name));
                self.model[EntityId(entity)].supertypes = supertypes.collect::<Result<_>>()?;
                for group in body.attribute_groups() {
                    self.resolve_domain(unit, &group[0].domain)?;
                }
                entity += 1;
            } else if defined < self.types.len() {
                self.define_type(TypeId(defined))?;
                defined += 1;
            } else {
                return Ok(());
            }
        }
    }

    /// Resolves a name that must be that of an entity.
    fn entity_named(&mut self, unit: UnitId, name: &Name) -> Result<EntityId> {
        match self.resolve_name(unit, name)? {
            Named::Entity(entity) => Ok(entity),
            Named::Type(_) => {
                let message = format!("{name} is a type, but an entity is needed here");
                Err(self.error(Code::BAD_DECLARATION, unit, name, message))
            }
        }
    }

    /// Copies a domain with its names and constant bounds resolved.
    fn resolve_domain(&mut self, unit: UnitId, domain: &Domain<Name>) -> Result<Domain<Named>> {
        Ok(match domain {
            Domain::Integer => Domain::Integer,
            Domain::Real => Domain::Real,
            Domain::Number => Domain::Number,
            Domain::Boolean => Domain::Boolean,
            Domain::Logical => Domain::Logical,
            Domain::Generic => Domain::Generic,
            Domain::GenericEntity => Domain::GenericEntity,
            Domain::String(width) => Domain::String(self.resolve_width(unit, width.as_ref())),
            Domain::Binary(width) => Domain::Binary(self.resolve_width(unit, width.as_ref())),
            Domain::Named(name) => Domain::Named(self.resolve_name(unit, name)?),
            Domain::Aggregate(aggregate) => Domain::Aggregate(Box::new(Aggregate {
                kind: aggregate.kind,
                bounds: (aggregate.bounds.as_ref())
                    .map(|bounds| bounds.each_ref().map(|bound| self.resolve_bound(unit, bound))),
                optional_elements: aggregate.optional_elements,
                unique_elements: aggregate.unique_elements,
                element: self.resolve_domain(unit, &aggregate.element)?,
            })),
        })
    }

    fn resolve_width(&mut self, unit: UnitId, width: Option<&Width>) -> Option<Width> {
        width.map(|width| Width {
            limit: self.resolve_bound(unit, &width.limit),
            fixed: width.fixed,
        })
    }

    /// Replaces a bound that names an integer constant by the constant's value.
    fn resolve_bound(&mut self, unit: UnitId, bound: &Bound) -> Bound {
        if let Bound::Unevaluated(text) = bound
            && let Some(item) = self.scopes.find(unit, text)
            && let Body::Constant { value: Some(value), .. } = self.scopes.item(item).body
            && !self.owner_has_attribute(text)
        {
            return Bound::Literal(value);
        }
        bound.clone()
    }

    fn owner_has_attribute(&self, name: &str) -> bool {
        let lineage = self.owner.iter().flat_map(|&owner| &self.model[owner].lineage);
        let mut attributes = lineage.flat_map(|entity| &self.entities[entity.0].body.attributes);
        attributes.any(|it| {
            it.renamed.as_ref().unwrap_or(&it.declared.name).text.eq_ignore_ascii_case(name)
        })
    }

    /// Returns the entity or type that a name means in `unit`, and admits it if it is new.
    fn resolve_name(&mut self, unit: UnitId, name: &Name) -> Result<Named> {
        let item = self.scopes.require(unit, name)?;
        if let Some(&named) = self.admitted.get(&item) {
            return Ok(named);
        }
        let declared = &self.scopes.item(item).name;
        let Some(named) = self.admit(item, declared) else {
            let message = format!("{name} is neither an entity nor a type");
            return Err(self.error(Code::BAD_DECLARATION, unit, name, message));
        };
        self.model.names.entry(declared.key()).or_insert(named);
        Ok(named)
    }

    /// Returns the row of an entity or a type, and adds an empty one if it has none. Constants and
    /// algorithms get no row.
    fn admit(&mut self, item: ItemId, known_as: &Name) -> Option<Named> {
        if let Some(&named) = self.admitted.get(&item) {
            return Some(named);
        }
        let unit = item.unit;
        let ast::Item { name, body } = self.scopes.item(item);
        let home = Arc::clone(&self.scopes.units()[unit].home);
        let named = match body {
            Body::Entity(body) => {
                self.entities.push(Declared { unit, name, body });
                self.model.entities.push(EntityDef {
                    name: known_as.text.clone(),
                    home,
                    is_abstract: body.is_abstract,
                    supertypes: Vec::new(),
                    subtypes: Vec::new(),
                    lineage: Vec::new(),
                    attributes: Vec::new(),
                    own_parameters: Vec::new(),
                    attribute_names: HashMap::default(),
                    redeclared: HashMap::default(),
                    combinations: Vec::new(),
                    total_over: Vec::new(),
                    unique_rules: Vec::new(),
                    where_rules: body.where_rules.clone(),
                });
                Named::Entity(EntityId(self.entities.len() - 1))
            }
            Body::Type { underlying: body, .. } => {
                let id = TypeId(self.types.len());
                self.types.push(Declared { unit, name, body });
                self.model.types.push(TypeDef {
                    name: known_as.text.clone(),
                    home,
                    underlying: Underlying::Domain(Domain::Generic),
                    last_renamed: id,
                    based_on: None,
                    extensions: Vec::new(),
                    choices: OnceLock::new(),
                });
                Named::Type(id)
            }
            Body::Constant { .. } | Body::Algorithm { .. } => return None,
        };
        debug_assert_eq!(self.entities.len(), self.model.entities.len());
        debug_assert_eq!(self.types.len(), self.model.types.len());
        self.admitted.insert(item, named);
        Some(named)
    }

    /// Fills in the row of a type, and links it with the type that it is `BASED_ON`.
    fn define_type(&mut self, id: TypeId) -> Result<()> {
        let Declared { unit, body, .. } = self.types[id.0];
        let (underlying, based_on) = match body {
            ast::Underlying::Domain(domain) => {
                (Underlying::Domain(self.resolve_domain(unit, domain)?), &None)
            }
            ast::Underlying::Enumeration(choices) => {
                let values = choices.items.iter().map(|value| value.text.clone());
                (Underlying::Enumeration(values.collect()), &choices.based_on)
            }
            ast::Underlying::Select(choices) => {
                let items = choices.items.iter().map(|item| self.resolve_name(unit, item));
                (Underlying::Select(items.collect::<Result<_>>()?), &choices.based_on)
            }
        };
        self.model[id].underlying = underlying;
        let Some(name) = based_on else { return Ok(()) };
        let kind = std::mem::discriminant(body);
        match self.resolve_name(unit, name)? {
            Named::Type(base) if std::mem::discriminant(self.types[base.0].body) == kind => {
                self.model[id].based_on = Some(base);
                self.model[base].extensions.push(id);
                Ok(())
            }
            _ => {
                let message = format!("{name} is not of the same kind as the type based on it");
                Err(self.error(Code::BAD_DECLARATION, unit, name, message))
            }
        }
    }
}

// Inheritance: chains of types, lineages of entities, and the constraints on subtypes.
impl Resolver<'_> {
    /// Sets [`TypeDef::last_renamed`], and refuses a type that is defined in terms of itself.
    fn follow_renamings(&mut self) -> Result<()> {
        let order = parents_first(self.types.len(), |row, nth| {
            let defined = &self.model.types[row];
            defined.underlying.renamed().or(defined.based_on).filter(|_| nth == 0).map(|id| id.0)
        });
        let order = order.map_err(|row| {
            let Declared { unit, name, .. } = self.types[row];
            let message = format!("the type {name} is defined in terms of itself");
            self.error(Code::CIRCULAR_DECLARATION, unit, name, message)
        })?;
        for id in order.into_iter().map(TypeId) {
            if let Some(other) = self.model[id].underlying.renamed() {
                self.model[id].last_renamed = self.model[other].last_renamed;
            }
        }
        Ok(())
    }

    /// Warns of each extension that its base does not permit. Its meaning is clear, so it still
    /// counts.
    fn warn_of_irregular_extensions(&self, warnings: &mut Diagnostics) {
        let choices = |id: TypeId| match self.types[id.0].body {
            ast::Underlying::Enumeration(choices) | ast::Underlying::Select(choices) => {
                Some(choices)
            }
            ast::Underlying::Domain(_) => None,
        };
        for (defined, &Declared { unit, name, .. }) in self.model.types.iter().zip(&self.types) {
            let Some(base) = defined.based_on.and_then(choices) else { continue };
            let is_no_entity = |item: &Named| {
                matches!(*item, Named::Type(id)
                    if !matches!(self.model.underlying(id), Underlying::Select(_)))
            };
            let problem = match &defined.underlying {
                _ if !base.extensible => "is based on a type that is not EXTENSIBLE",
                Underlying::Select(items)
                    if base.entities_only && items.iter().any(is_no_entity) =>
                {
                    "adds a type that is no entity to a GENERIC_ENTITY select"
                }
                _ => continue,
            };
            warnings.report(Code::IRREGULAR_EXTENSION, || {
                let message = format!("{name} {problem}");
                self.scopes.units()[unit].diagnostic(Code::IRREGULAR_EXTENSION, name, message)
            });
        }
    }

    /// Sets each entity's lineage and subtypes, and refuses an entity that is its own supertype.
    fn trace_lineages(&mut self) -> Result<()> {
        let order = parents_first(self.entities.len(), |row, nth| {
            self.model.entities[row].supertypes.get(nth).map(|id| id.0)
        });
        let order = order.map_err(|row| {
            let Declared { unit, name, .. } = self.entities[row];
            let message = format!("the entity {name} is among its own supertypes");
            self.error(Code::CIRCULAR_DECLARATION, unit, name, message)
        })?;
        // For each ancestor, the last entity whose lineage it was added to. This keeps an ancestor
        // that is reached by two ways from being added twice.
        let mut last_added_to = vec![None; order.len()];
        for entity in order.into_iter().map(EntityId) {
            let mut lineage = Vec::new();
            for &supertype in &self.model[entity].supertypes {
                for &ancestor in &self.model[supertype].lineage {
                    if last_added_to[ancestor.0] != Some(entity) {
                        last_added_to[ancestor.0] = Some(entity);
                        lineage.push(ancestor);
                    }
                }
            }
            if lineage.len() > MAX_SUPERTYPES {
                let Declared { unit, name, .. } = self.entities[entity.0];
                let message =
                    format!("{name} has more than {MAX_SUPERTYPES} direct and indirect supertypes");
                return Err(self.error(Code::LIMIT_EXCEEDED, unit, name, message));
            }
            lineage.push(entity);
            self.model[entity].lineage = lineage;
            for supertype in self.model[entity].supertypes.clone() {
                self.model[supertype].subtypes.push(entity);
            }
        }
        Ok(())
    }

    /// Attaches supertype expressions and subtype constraints to the entities that they restrict.
    fn add_constraints(&mut self) -> Result<()> {
        for row in 0..self.entities.len() {
            let Declared { unit, body, .. } = self.entities[row];
            self.add_combination(EntityId(row), unit, body.subtypes.as_ref())?;
        }
        for (unit, Unit { schema, .. }) in self.scopes.units().iter().enumerate() {
            for constraint in &schema.constraints {
                self.add_constraint(unit, constraint)?;
            }
        }
        Ok(())
    }

    fn add_constraint(&mut self, unit: UnitId, constraint: &SubtypeConstraint) -> Result<()> {
        let Some(supertype) = self.entity_if_admitted(unit, &constraint.supertype)? else {
            return Ok(());
        };
        self.model[supertype].is_abstract |= constraint.is_abstract;
        if !constraint.total_over.is_empty() {
            let names = constraint.total_over.iter();
            let subtypes = names.filter_map(|name| self.entity_if_admitted(unit, name).transpose());
            let subtypes = subtypes.collect::<Result<_>>()?;
            self.model[supertype].total_over.push(subtypes);
        }
        self.add_combination(supertype, unit, constraint.subtypes.as_ref())
    }

    fn add_combination(
        &mut self,
        supertype: EntityId,
        unit: UnitId,
        combination: Option<&Combination<Name>>,
    ) -> Result<()> {
        if let Some(combination) = combination {
            let combination =
                combination.try_map(&mut |name| self.entity_if_admitted(unit, name))?;
            self.model[supertype].combinations.push(combination);
        }
        Ok(())
    }

    /// Resolves the name of an entity without admitting it, since being named in a constraint does
    /// not bring an entity into the schema.
    fn entity_if_admitted(&mut self, unit: UnitId, name: &Name) -> Result<Option<EntityId>> {
        let item = self.scopes.require(unit, name)?;
        if !self.admitted.contains_key(&item) {
            return Ok(None);
        }
        self.entity_named(unit, name).map(Some)
    }
}

/// Sorts the nodes `0..count` so that each comes after its parents, or fails with a node that is on
/// a cycle. It does not recurse, because a schema may chain any number of declarations.
fn parents_first(
    count: usize,
    nth_parent: impl Fn(usize, usize) -> Option<usize>,
) -> Result<Vec<usize>, usize> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        New,
        OnPath,
        Done,
    }
    let mut states = vec![State::New; count];
    let mut order = Vec::with_capacity(count);
    // Each node on the way from `start`, with the number of its next parent to visit.
    let mut path = Vec::new();
    for start in 0..count {
        if states[start] == State::New {
            path.push((start, 0));
        }
        while let Some((node, nth)) = path.pop() {
            states[node] = State::OnPath;
            let Some(parent) = nth_parent(node, nth) else {
                states[node] = State::Done;
                order.push(node);
                continue;
            };
            path.push((node, nth + 1));
            match states[parent] {
                State::New => path.push((parent, 0)),
                State::OnPath => return Err(parent),
                State::Done => {}
            }
        }
    }
    Ok(order)
}

// Attributes, their redeclarations, and the clauses that name them.
impl Resolver<'_> {
    /// Fills the table of attributes, and adds the UNIQUE rules that name them.
    fn add_attributes(&mut self) -> Result<()> {
        // A redeclaration needs the attributes of the supertypes, so those go first. An inverse may
        // need the attributes of any entity, so inverses are linked in a second loop.
        let mut order: Vec<_> = (0..self.entities.len()).map(EntityId).collect();
        order.sort_by_key(|&entity| self.model[entity].lineage.len());
        for &entity in &order {
            let Declared { unit, body, .. } = self.entities[entity.0];
            self.owner = Some(entity);
            for group in body.attribute_groups() {
                let domain = Arc::new(self.resolve_domain(unit, &group[0].domain)?);
                for attribute in group {
                    self.add_attribute(entity, attribute, Arc::clone(&domain))?;
                }
            }
        }
        for entity in order {
            self.link_inverses(entity)?;
            self.add_unique_rules(entity)?;
        }
        Ok(())
    }

    fn add_attribute(
        &mut self,
        owner: EntityId,
        attribute: &ast::Attribute,
        domain: Arc<Domain<Named>>,
    ) -> Result<()> {
        let unit = self.entities[owner.0].unit;
        let id = AttributeId(self.model.attributes.len());
        let name = attribute.renamed.as_ref().unwrap_or(&attribute.declared.name);
        let role = match attribute.role {
            ast::Role::Explicit { optional } => Role::Explicit { optional },
            // An inverse gets its role once all attributes are known.
            ast::Role::Derived { .. } | ast::Role::Inverse { .. } => Role::Derived,
        };
        let mut original = id;
        let mut parameter_position = None;
        let mut is_duplicate = false;
        if let Some(qualifier) = &attribute.declared.entity {
            if self.ancestor_named(unit, owner, qualifier)? == owner {
                return Err(self.no_supertype(unit, owner, qualifier));
            }
            let inherited = self.attribute_named(unit, owner, &attribute.declared)?;
            original = self.model[inherited].original;
            is_duplicate = self.model[owner].redeclared.insert(original, id).is_some();
        } else if matches!(role, Role::Explicit { .. }) {
            parameter_position = Some(self.model[owner].own_parameters.len());
            self.model[owner].own_parameters.push(id);
        }
        if original == id || attribute.renamed.is_some() {
            is_duplicate |= self.model[owner].attribute_names.insert(name.key(), id).is_some();
        }
        if is_duplicate {
            let entity = self.entities[owner.0].name;
            let message = format!("the entity {entity} declares the attribute {name} twice");
            return Err(self.error(Code::DUPLICATE_DECLARATION, unit, name, message));
        }
        let name = name.text.clone();
        self.model.attributes.push(AttributeDef {
            name,
            owner,
            original,
            parameter_position,
            role,
            domain,
        });
        self.model[owner].attributes.push(id);
        Ok(())
    }

    /// Finds, for each inverse attribute of an entity, the attribute after its `FOR`.
    fn link_inverses(&mut self, entity: EntityId) -> Result<()> {
        let Declared { unit, body, .. } = self.entities[entity.0];
        for (position, attribute) in body.attributes.iter().enumerate() {
            let ast::Role::Inverse { of } = &attribute.role else { continue };
            let Some(user) = attribute.domain.innermost_name() else {
                let name = &attribute.declared.name;
                let message = format!("the inverse attribute {name} must hold entities");
                return Err(self.error(Code::BAD_DECLARATION, unit, name, message));
            };
            let user = self.entity_named(unit, user)?;
            let through = self.attribute_named(unit, user, of)?;
            let id = self.model[entity].attributes[position];
            self.model[id].role = Role::Inverse { user, through: self.model[through].original };
        }
        Ok(())
    }

    fn add_unique_rules(&mut self, entity: EntityId) -> Result<()> {
        let Declared { unit, body, .. } = self.entities[entity.0];
        for rule in &body.unique_rules {
            let attributes =
                rule.attributes.iter().map(|name| self.attribute_named(unit, entity, name));
            let attributes = attributes.collect::<Result<_>>()?;
            let label = rule.label.as_ref().map(|label| label.text.clone());
            self.model[entity].unique_rules.push(UniqueRule { label, attributes });
        }
        Ok(())
    }

    /// Returns the attribute of `entity` that a name in the schema's text means.
    fn attribute_named(
        &mut self,
        unit: UnitId,
        entity: EntityId,
        AttributeName { entity: qualifier, name }: &AttributeName,
    ) -> Result<AttributeId> {
        let entity = match qualifier {
            Some(qualifier) => self.ancestor_named(unit, entity, qualifier)?,
            None => entity,
        };
        match self.model.find_attribute(&self.model[entity].lineage, &name.text) {
            Lookup::Found(attribute) | Lookup::Ambiguous(attribute, _) => Ok(attribute),
            Lookup::Missing => {
                let entity = self.entities[entity.0].name;
                let message = format!("the entity {entity} has no attribute {name}");
                Err(self.error(Code::UNDECLARED_NAME, unit, name, message))
            }
        }
    }

    /// Returns the member of the entity's lineage that has this name. The name need not be in
    /// scope, because published schemas name indirect supertypes without interfacing them.
    fn ancestor_named(&mut self, unit: UnitId, entity: EntityId, name: &Name) -> Result<EntityId> {
        let lineage = &self.model[entity].lineage;
        let in_scope = self.scopes.find(unit, &name.text).and_then(|item| self.admitted.get(&item));
        let is_meant = |&ancestor: &EntityId| match in_scope {
            Some(&named) => named == Named::Entity(ancestor),
            None => self.entities[ancestor.0].name.text.eq_ignore_ascii_case(&name.text),
        };
        lineage.iter().copied().find(is_meant).ok_or_else(|| self.no_supertype(unit, entity, name))
    }

    fn no_supertype(&self, unit: UnitId, entity: EntityId, name: &Name) -> Error {
        let message = format!("{name} is no supertype of {}", self.entities[entity.0].name);
        self.error(Code::BAD_DECLARATION, unit, name, message)
    }
}
