//! Decides what belongs to the schema, and gives it a row in the model.

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use super::scope::{ItemId, Scopes};
use crate::diagnostic::{Code, Diagnostics};
use crate::express::domain::{Aggregate, Bound, Domain, Width};
use crate::express::model::{EntityDef, EntityId, Model, Named, TypeDef, TypeId, Underlying};
use crate::express::parse::ast::{self, Body, Name};
use crate::{Error, Result};

pub(super) struct Builder<'a> {
    pub(super) model: Model,
    pub(super) scopes: Scopes<'a>,
    /// The declaration behind each row of the model's entities, and of its types.
    pub(super) entities: Vec<Declared<'a, ast::Entity>>,
    pub(super) types: Vec<Declared<'a, ast::Underlying>>,
    pub(super) admitted: HashMap<ItemId, Named>,
}

pub(super) struct Declared<'a, T> {
    pub(super) unit: usize,
    pub(super) name: &'a Name,
    pub(super) body: &'a T,
}

impl<'a> Builder<'a> {
    pub(super) fn new(scopes: Scopes<'a>) -> Self {
        let (model, admitted) = Default::default();
        Self { model, scopes, entities: Vec::new(), types: Vec::new(), admitted }
    }

    pub(super) fn fault(&self, code: Code, unit: usize, name: &Name, message: String) -> Error {
        self.scopes.units[unit].fault(code, name, message).into()
    }

    /// Admits all that `root` declares or interfaces, under the names that it has there.
    pub(super) fn admit_scope(&mut self, root: usize, warnings: &mut Diagnostics) -> Result<()> {
        let mut clashed = HashSet::default();
        for offer in self.scopes.visible(root) {
            let (item, name) = (self.scopes.meaning(offer)?, offer.name);
            let Some(named) = self.admit(item, name) else { continue };
            let first = *self.model.names.entry(name.key()).or_insert(named);
            if first != named && clashed.insert(item) {
                let [root, other] = [root, item.unit].map(|unit| &self.scopes.units[unit].schema);
                let message = format!(
                    "in the schema {}, {name} means something else than the one from {}",
                    root.name, other.name
                );
                let unit = &self.scopes.units[offer.unit];
                warnings.report(Code::NAME_CLASH, || unit.fault(Code::NAME_CLASH, name, message));
            }
        }
        Ok(())
    }

    /// Admits what the admitted declarations need in turn, which EXPRESS interfaces implicitly.
    pub(super) fn admit_dependencies(&mut self) -> Result<()> {
        let (mut entity, mut defined) = (0, 0);
        loop {
            if let Some(&Declared { unit, body, .. }) = self.entities.get(entity) {
                let supertypes = body.supertypes.iter().map(|name| self.entity(unit, name));
                self.model[EntityId(entity)].supertypes = supertypes.collect::<Result<_>>()?;
                for group in body.attribute_groups() {
                    self.domain(unit, &group[0].domain)?;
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

    pub(super) fn entity(&mut self, unit: usize, name: &Name) -> Result<EntityId> {
        match self.named(unit, name)? {
            Named::Entity(entity) => Ok(entity),
            Named::Type(_) => {
                let message = format!("{name} is a type, but an entity is needed here");
                Err(self.fault(Code::BAD_DECLARATION, unit, name, message))
            }
        }
    }

    pub(super) fn domain(&mut self, unit: usize, domain: &Domain<Name>) -> Result<Domain<Named>> {
        Ok(match domain {
            Domain::Integer => Domain::Integer,
            Domain::Real => Domain::Real,
            Domain::Number => Domain::Number,
            Domain::Boolean => Domain::Boolean,
            Domain::Logical => Domain::Logical,
            Domain::Generic => Domain::Generic,
            Domain::GenericEntity => Domain::GenericEntity,
            Domain::String(width) => Domain::String(self.width(unit, width.as_ref())),
            Domain::Binary(width) => Domain::Binary(self.width(unit, width.as_ref())),
            Domain::Named(name) => Domain::Named(self.named(unit, name)?),
            Domain::Aggregate(aggregate) => Domain::Aggregate(Box::new(Aggregate {
                kind: aggregate.kind,
                bounds: (aggregate.bounds.as_ref())
                    .map(|bounds| bounds.each_ref().map(|bound| self.bound(unit, bound))),
                optional_elements: aggregate.optional_elements,
                unique_elements: aggregate.unique_elements,
                element: self.domain(unit, &aggregate.element)?,
            })),
        })
    }

    fn width(&mut self, unit: usize, width: Option<&Width>) -> Option<Width> {
        width.map(|width| Width { most: self.bound(unit, &width.most), fixed: width.fixed })
    }

    /// A bound that names an integer constant takes its value.
    fn bound(&mut self, unit: usize, bound: &Bound) -> Bound {
        if let Bound::Open(text) = bound
            && let Some(item) = self.scopes.find(unit, text)
            && let Body::Constant(Some(value)) = self.scopes.item(item).body
        {
            return Bound::Literal(value);
        }
        bound.clone()
    }

    fn named(&mut self, unit: usize, name: &Name) -> Result<Named> {
        let item = self.scopes.require(unit, name)?;
        if let Some(&named) = self.admitted.get(&item) {
            return Ok(named);
        }
        let declared = &self.scopes.item(item).name;
        let Some(named) = self.admit(item, declared) else {
            let message = format!("{name} is neither an entity nor a type");
            return Err(self.fault(Code::BAD_DECLARATION, unit, name, message));
        };
        self.model.names.entry(declared.key()).or_insert(named);
        Ok(named)
    }

    /// Gives an entity or a type its row, to be filled in later, unless it has one.
    fn admit(&mut self, item: ItemId, known_as: &Name) -> Option<Named> {
        if let Some(&named) = self.admitted.get(&item) {
            return Some(named);
        }
        let (unit, ast::Item { name, body }) = (item.unit, self.scopes.item(item));
        let home = Arc::clone(&self.scopes.units[unit].home);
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
                    stored: Vec::new(),
                    attribute_names: HashMap::default(),
                    redeclared: HashMap::default(),
                    combinations: Vec::new(),
                    total_over: Vec::new(),
                    unique_rules: Vec::new(),
                    where_rules: body.where_rules.clone(),
                });
                Named::Entity(EntityId(self.entities.len() - 1))
            }
            Body::Type(body) => {
                let id = TypeId(self.types.len());
                self.types.push(Declared { unit, name, body });
                self.model.types.push(TypeDef {
                    name: known_as.text.clone(),
                    home,
                    underlying: Underlying::Domain(Domain::Generic),
                    base: id,
                    based_on: None,
                    extensions: Vec::new(),
                    choices: OnceLock::new(),
                });
                Named::Type(id)
            }
            Body::Constant(_) | Body::Algorithm => return None,
        };
        self.admitted.insert(item, named);
        Some(named)
    }

    fn define_type(&mut self, id: TypeId) -> Result<()> {
        let Declared { unit, body, .. } = self.types[id.0];
        let (underlying, based_on) = match body {
            ast::Underlying::Domain(domain) => {
                (Underlying::Domain(self.domain(unit, domain)?), &None)
            }
            ast::Underlying::Enumeration(choices) => {
                let values = choices.items.iter().map(|value| value.text.clone());
                (Underlying::Enumeration(values.collect()), &choices.based_on)
            }
            ast::Underlying::Select(choices) => {
                let items = choices.items.iter().map(|item| self.named(unit, item));
                (Underlying::Select(items.collect::<Result<_>>()?), &choices.based_on)
            }
        };
        self.model[id].underlying = underlying;
        let Some(name) = based_on else { return Ok(()) };
        let kind = std::mem::discriminant(body);
        match self.named(unit, name)? {
            Named::Type(base) if std::mem::discriminant(self.types[base.0].body) == kind => {
                self.model[id].based_on = Some(base);
                self.model[base].extensions.push(id);
                Ok(())
            }
            _ => {
                let message = format!("{name} is not of the same kind as the type based on it");
                Err(self.fault(Code::BAD_DECLARATION, unit, name, message))
            }
        }
    }
}
