//! Entities and subtype constraints.

use std::sync::Arc;

use super::ast::{
    Attribute, AttributeName, Body, Entity, Item, Name, Role, SubtypeConstraint, UniqueRule,
};
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;
use crate::express::DeclarationKind;
use crate::express::domain::{Combination, Operator};

impl Parser<'_> {
    pub(super) fn entity(&mut self) -> Result<Item> {
        let start = self.start();
        self.advance();
        let name = self.name()?;
        let mut entity = self.entity_head()?;
        while self.at_attribute() {
            self.explicit_attributes(&mut entity.attributes)?;
        }
        if self.eat(Token::Derive) {
            while self.at_attribute() {
                entity.attributes.push(self.derived_attribute()?);
            }
        }
        if self.eat(Token::Inverse) {
            while self.at_attribute() {
                entity.attributes.push(self.inverse_attribute()?);
            }
        }
        if self.eat(Token::Unique) {
            while self.at_attribute() {
                let label = self.label()?;
                let attributes = self.separated(Token::Comma, Self::attribute_name)?;
                self.semicolon()?;
                entity.unique_rules.push(UniqueRule { label, attributes });
            }
        }
        let first_rule = self.outline.len();
        self.where_clause(Token::EndEntity, "`END_ENTITY`")?;
        entity.where_rules = self.outline[first_rule..].to_vec();
        self.record(DeclarationKind::Entity, Some(&name), self.since(start));
        Ok(Item { name, body: Body::Entity(entity) })
    }

    fn entity_head(&mut self) -> Result<Entity> {
        let mut entity = Entity { is_abstract: self.eat(Token::Abstract), ..Entity::default() };
        if self.eat(Token::Supertype) && (!entity.is_abstract || self.at(Token::Of)) {
            self.expect(Token::Of, "`OF`")?;
            entity.subtypes = Some(self.combination_in_parentheses()?);
        }
        if self.eat(Token::Subtype) {
            self.expect(Token::Of, "`OF`")?;
            entity.supertypes = self.list(Self::name)?;
        }
        self.semicolon()?;
        Ok(entity)
    }

    fn at_attribute(&self) -> bool {
        matches!(self.token(), Token::Name | Token::SelfValue)
    }

    fn attribute_name(&mut self) -> Result<AttributeName> {
        let mut entity = None;
        if self.eat(Token::SelfValue) {
            self.expect(Token::Backslash, "`\\`")?;
            entity = Some(self.name()?);
            self.expect(Token::Dot, "`.`")?;
        }
        Ok(AttributeName { entity, name: self.name()? })
    }

    fn declared_name(&mut self) -> Result<(AttributeName, Option<Name>)> {
        let declared = self.attribute_name()?;
        let is_renamed = declared.entity.is_some() && self.eat_word("RENAMED");
        Ok((declared, is_renamed.then(|| self.name()).transpose()?))
    }

    fn explicit_attributes(&mut self, attributes: &mut Vec<Attribute>) -> Result<()> {
        let names = self.separated(Token::Comma, Self::declared_name)?;
        self.expect(Token::Colon, "`:`")?;
        let optional = self.eat(Token::Optional);
        let domain = Arc::new(self.domain()?);
        attributes.extend(names.into_iter().map(|(declared, renamed)| Attribute {
            declared,
            renamed,
            role: Role::Explicit { optional },
            domain: Arc::clone(&domain),
        }));
        self.semicolon()
    }

    fn derived_attribute(&mut self) -> Result<Attribute> {
        let (declared, renamed) = self.declared_name()?;
        self.expect(Token::Colon, "`:`")?;
        let domain = Arc::new(self.domain()?);
        self.expect(Token::Assign, "`:=`")?;
        self.expression(Token::Semicolon, "`;`")?;
        Ok(Attribute { declared, renamed, role: Role::Derived, domain })
    }

    fn inverse_attribute(&mut self) -> Result<Attribute> {
        let (declared, renamed) = self.declared_name()?;
        self.expect(Token::Colon, "`:`")?;
        let domain = Arc::new(self.domain()?);
        self.expect(Token::For, "`FOR`")?;
        let mut of = AttributeName { entity: None, name: self.name()? };
        if self.eat(Token::Dot) {
            of = AttributeName { entity: Some(of.name), name: self.name()? };
        }
        self.semicolon()?;
        Ok(Attribute { declared, renamed, role: Role::Inverse { of }, domain })
    }

    pub(super) fn at_subtype_constraint(&self) -> bool {
        self.at_word("SUBTYPE_CONSTRAINT") && self.second_token() == Token::Name
    }

    pub(super) fn subtype_constraint(&mut self) -> Result<SubtypeConstraint> {
        const END: &str = "END_SUBTYPE_CONSTRAINT";
        let start = self.start();
        self.advance();
        let name = self.name()?;
        self.expect(Token::For, "`FOR`")?;
        let supertype = self.name()?;
        self.semicolon()?;
        let is_abstract = self.eat(Token::Abstract);
        if is_abstract {
            self.expect(Token::Supertype, "`SUPERTYPE`")?;
            self.semicolon()?;
        }
        let (mut total_over, mut subtypes) = (Vec::new(), None);
        if self.eat_word("TOTAL_OVER") {
            total_over = self.list(Self::name)?;
            self.semicolon()?;
        }
        if !self.at_word(END) {
            subtypes = Some(self.combination()?);
            self.semicolon()?;
        }
        if !self.eat_word(END) {
            return Err(self.expected(&format!("`{END}`")));
        }
        self.semicolon()?;
        self.record(DeclarationKind::SubtypeConstraint, Some(&name), self.since(start));
        Ok(SubtypeConstraint { supertype, is_abstract, total_over, subtypes })
    }

    /// `AND` binds more tightly than `ANDOR`.
    fn combination(&mut self) -> Result<Combination<Name>> {
        let factor = |parser: &mut Self| {
            Ok(join(Operator::And, parser.separated(Token::And, Self::combination_term)?))
        };
        self.nested(|parser| Ok(join(Operator::AndOr, parser.separated(Token::AndOr, factor)?)))
    }

    fn combination_term(&mut self) -> Result<Combination<Name>> {
        if self.eat(Token::OneOf) {
            Ok(join(Operator::OneOf, self.list(Self::combination)?))
        } else if self.at(Token::Open) {
            self.combination_in_parentheses()
        } else {
            self.name().map(Combination::Subtype)
        }
    }

    fn combination_in_parentheses(&mut self) -> Result<Combination<Name>> {
        self.expect(Token::Open, "`(`")?;
        let combination = self.combination()?;
        self.expect(Token::Close, "`)`")?;
        Ok(combination)
    }
}

fn join(operator: Operator, operands: Vec<Combination<Name>>) -> Combination<Name> {
    match <[_; 1]>::try_from(operands) {
        Ok([only]) => only,
        Err(operands) => Combination::Joined(operator, operands),
    }
}
