//! Attributes, their redeclarations, and the clauses that name them.

use std::sync::Arc;

use super::builder::{Builder, Declared};
use crate::diagnostic::Code;
use crate::express::domain::Domain;
use crate::express::model::{AttributeDef, AttributeId, EntityId, Lookup, Named, Role, UniqueRule};
use crate::express::parse::ast::{self, AttributeName, Name};
use crate::{Error, Result};

impl Builder<'_> {
    pub(super) fn add_attributes(&mut self) -> Result<()> {
        // A redeclaration needs the attributes of the supertypes, and an inverse those of any entity.
        let mut order: Vec<_> = (0..self.entities.len()).map(EntityId).collect();
        order.sort_by_key(|&entity| self.model[entity].lineage.len());
        for &entity in &order {
            let Declared { unit, body, .. } = self.entities[entity.0];
            for group in body.attribute_groups() {
                let domain = Arc::new(self.domain(unit, &group[0].domain)?);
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
            ast::Role::Derived | ast::Role::Inverse { .. } => Role::Derived,
        };
        let (mut original, mut rank, mut is_repeat) = (id, None, false);
        if let Some(qualifier) = &attribute.declared.entity {
            if self.supertype(unit, owner, qualifier)? == owner {
                return Err(self.no_supertype(unit, owner, qualifier));
            }
            let inherited = self.attribute(unit, owner, &attribute.declared)?;
            original = self.model[inherited].original;
            is_repeat = self.model[owner].redeclared.insert(original, id).is_some();
        } else if matches!(role, Role::Explicit { .. }) {
            rank = Some(self.model[owner].stored.len());
            self.model[owner].stored.push(id);
        }
        if original == id || attribute.renamed.is_some() {
            is_repeat |= self.model[owner].attribute_names.insert(name.key(), id).is_some();
        }
        if is_repeat {
            let entity = self.entities[owner.0].name;
            let message = format!("the entity {entity} declares the attribute {name} twice");
            return Err(self.fault(Code::DUPLICATE_DECLARATION, unit, name, message));
        }
        let name = name.text.clone();
        self.model.attributes.push(AttributeDef { name, owner, original, rank, role, domain });
        self.model[owner].attributes.push(id);
        Ok(())
    }

    fn link_inverses(&mut self, entity: EntityId) -> Result<()> {
        let Declared { unit, body, .. } = self.entities[entity.0];
        for (index, attribute) in body.attributes.iter().enumerate() {
            let ast::Role::Inverse { of } = &attribute.role else { continue };
            let Some(user) = attribute.domain.innermost_name() else {
                let name = &attribute.declared.name;
                let message = format!("the inverse attribute {name} must hold entities");
                return Err(self.fault(Code::BAD_DECLARATION, unit, name, message));
            };
            let user = self.entity(unit, user)?;
            let through = self.attribute(unit, user, of)?;
            let id = self.model[entity].attributes[index];
            self.model[id].role = Role::Inverse { user, through: self.model[through].original };
        }
        Ok(())
    }

    fn add_unique_rules(&mut self, entity: EntityId) -> Result<()> {
        let Declared { unit, body, .. } = self.entities[entity.0];
        for rule in &body.unique_rules {
            let attributes = rule.attributes.iter().map(|name| self.attribute(unit, entity, name));
            let attributes = attributes.collect::<Result<_>>()?;
            let label = rule.label.as_ref().map(|label| label.text.clone());
            self.model[entity].unique_rules.push(UniqueRule { label, attributes });
        }
        Ok(())
    }

    /// The attribute of `entity` that a name in the schema means.
    fn attribute(
        &mut self,
        unit: usize,
        entity: EntityId,
        AttributeName { entity: qualifier, name }: &AttributeName,
    ) -> Result<AttributeId> {
        let entity = match qualifier {
            Some(qualifier) => self.supertype(unit, entity, qualifier)?,
            None => entity,
        };
        match self.model.find_attribute(&self.model[entity].lineage, &name.text) {
            Lookup::Found(attribute) | Lookup::Ambiguous(attribute, _) => Ok(attribute),
            Lookup::Missing => {
                let entity = self.entities[entity.0].name;
                let message = format!("the entity {entity} has no attribute {name}");
                Err(self.fault(Code::UNDECLARED_NAME, unit, name, message))
            }
        }
    }

    /// Schemas name indirect supertypes without interfacing them.
    fn supertype(&mut self, unit: usize, entity: EntityId, name: &Name) -> Result<EntityId> {
        let lineage = &self.model[entity].lineage;
        let in_scope = self.scopes.find(unit, &name.text).and_then(|item| self.admitted.get(&item));
        let is_meant = |&ancestor: &EntityId| match in_scope {
            Some(&named) => named == Named::Entity(ancestor),
            None => self.entities[ancestor.0].name.text.eq_ignore_ascii_case(&name.text),
        };
        lineage.iter().copied().find(is_meant).ok_or_else(|| self.no_supertype(unit, entity, name))
    }

    fn no_supertype(&self, unit: usize, entity: EntityId, name: &Name) -> Error {
        let message = format!("{name} is no supertype of {}", self.entities[entity.0].name);
        self.fault(Code::BAD_DECLARATION, unit, name, message)
    }
}
