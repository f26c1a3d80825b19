//! The grammar of EXPRESS's declarations, as a recursive-descent parser with one method for each
//! construct.

use std::sync::Arc;

use super::ast::{
    Attribute, AttributeName, Body, Choices, Entity, Import, Interface, Item, Name, Role, Schema,
    SubtypeConstraint, Underlying, UniqueRule,
};
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;
use crate::diagnostic::printable;
use crate::express::declaration::DeclarationKind;
use crate::express::domain::{
    Aggregate, AggregateKind, Bound, Combination, Domain, Operator, Width,
};

// A schema, its interfaces and its constants.
impl Parser<'_> {
    pub(super) fn schema(mut self) -> Result<Schema> {
        self.expect(Token::Schema, "`SCHEMA`")?;
        let name = self.name()?;
        // Skips the version identifier. A doubled apostrophe splits a string into two tokens.
        while self.eat(Token::String) {}
        self.semicolon()?;

        let mut interfaces = Vec::new();
        let mut items = Vec::new();
        let mut constraints = Vec::new();
        while !self.eat(Token::EndSchema) {
            match self.token() {
                Token::Use | Token::Reference => interfaces.push(self.interface()?),
                _ if self.at_subtype_constraint() => constraints.push(self.subtype_constraint()?),
                _ => self.declaration(&mut items)?,
            }
        }
        self.semicolon()?;
        if !matches!(self.token(), Token::Schema | Token::EndOfText) {
            return Err(self.expected("`SCHEMA` or the end of the text"));
        }
        if self.eat(Token::Schema) {
            // `schema_names` passes over a later schema that has no name, so the error has to come
            // from here.
            self.name()?;
        }
        Ok(Schema { name, interfaces, items, constraints, extents: self.into_extents() })
    }

    /// Parses one declaration, or a block of constants, into `items`.
    pub(super) fn declaration(&mut self, items: &mut Vec<Item>) -> Result<()> {
        match self.token() {
            Token::Entity => items.push(self.entity()?),
            Token::Type => items.push(self.defined_type()?),
            Token::Function | Token::Procedure | Token::Rule => items.push(self.skip_algorithm()?),
            Token::Constant => {
                self.advance();
                while !self.eat(Token::EndConstant) {
                    items.push(self.constant()?);
                }
                self.semicolon()?;
            }
            _ => return Err(self.expected("a declaration or `END_SCHEMA`")),
        }
        Ok(())
    }

    fn interface(&mut self) -> Result<Interface> {
        let is_use = self.advance() == Token::Use;
        self.expect(Token::From, "`FROM`")?;
        let schema = self.name()?;
        let imports = if self.at(Token::Open) { self.list(Self::import)? } else { Vec::new() };
        self.semicolon()?;
        Ok(Interface { is_use, schema, imports })
    }

    /// Parses `name` or `name AS alias` in the list of an interface.
    fn import(&mut self) -> Result<Import> {
        let name = self.name()?;
        let alias = if self.eat(Token::As) { Some(self.name()?) } else { None };
        Ok(Import { name, alias })
    }

    fn constant(&mut self) -> Result<Item> {
        let start = self.start();
        let name = self.name()?;
        self.expect(Token::Colon, "`:`")?;
        self.domain()?;
        self.expect(Token::Assign, "`:=`")?;
        let value = self.bound(Token::Semicolon, "`;`")?.value();
        self.note_extent(DeclarationKind::Constant, Some(&name), self.since(start));
        Ok(Item { name, body: Body::Constant { value, start } })
    }
}

// Entities and subtype constraints.
impl Parser<'_> {
    fn entity(&mut self) -> Result<Item> {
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
        entity.where_rules = self.where_clause(Token::EndEntity, "`END_ENTITY`")?;
        self.note_extent(DeclarationKind::Entity, Some(&name), self.since(start));
        Ok(Item { name, body: Body::Entity(entity) })
    }

    /// Parses what stands between an entity's name and its first semicolon.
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

    /// Parses `name` or `SELF\entity.name`.
    fn attribute_name(&mut self) -> Result<AttributeName> {
        let mut entity = None;
        if self.eat(Token::SelfValue) {
            self.expect(Token::Backslash, "`\\`")?;
            entity = Some(self.name()?);
            self.expect(Token::Dot, "`.`")?;
        }
        Ok(AttributeName { entity, name: self.name()? })
    }

    /// Parses the name in an attribute's declaration, and the new name after any `RENAMED`.
    fn declared_name(&mut self) -> Result<(AttributeName, Option<Name>)> {
        let declared = self.attribute_name()?;
        let is_renamed = declared.entity.is_some() && self.eat_word("RENAMED");
        let renamed = if is_renamed { Some(self.name()?) } else { None };
        Ok((declared, renamed))
    }

    /// Parses a line such as `a, b : OPTIONAL REAL;`.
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
        let start = self.skip_expression(Token::Semicolon, "`;`")?.start;
        Ok(Attribute { declared, renamed, role: Role::Derived { start }, domain })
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
        let mut total_over = Vec::new();
        let mut subtypes = None;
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
        self.note_extent(DeclarationKind::SubtypeConstraint, Some(&name), self.since(start));
        Ok(SubtypeConstraint { supertype, is_abstract, total_over, subtypes })
    }

    /// Parses a supertype expression, in which `AND` binds more tightly than `ANDOR`.
    fn combination(&mut self) -> Result<Combination<Name>> {
        let factor = |parser: &mut Self| {
            Ok(join_operands(Operator::And, parser.separated(Token::And, Self::combination_term)?))
        };
        self.nested(|parser| {
            Ok(join_operands(Operator::AndOr, parser.separated(Token::AndOr, factor)?))
        })
    }

    fn combination_term(&mut self) -> Result<Combination<Name>> {
        if self.eat(Token::OneOf) {
            Ok(join_operands(Operator::OneOf, self.list(Self::combination)?))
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

/// Joins operands with an operator. A single operand stands for itself.
fn join_operands(operator: Operator, operands: Vec<Combination<Name>>) -> Combination<Name> {
    match <[_; 1]>::try_from(operands) {
        Ok([only]) => only,
        Err(operands) => Combination::Joined(operator, operands),
    }
}

// Defined types and the types of attributes.
impl Parser<'_> {
    fn defined_type(&mut self) -> Result<Item> {
        let start = self.start();
        self.advance();
        let name = self.name()?;
        self.expect(Token::Equals, "`=`")?;
        let underlying = self.underlying()?;
        self.semicolon()?;
        let where_rules = self.where_clause(Token::EndType, "`END_TYPE`")?;
        self.note_extent(DeclarationKind::Type, Some(&name), self.since(start));
        Ok(Item { name, body: Body::Type { underlying, where_rules } })
    }

    /// Parses the right-hand side of a `TYPE` declaration.
    fn underlying(&mut self) -> Result<Underlying> {
        // In `TYPE t = extensible;` the word is the name of another type.
        let extensible = self.second_token() != Token::Semicolon && self.eat_word("EXTENSIBLE");
        let entities_only = extensible && self.eat_word("GENERIC_ENTITY");
        if self.eat(Token::Select) {
            let lists_items = self.at(Token::Open);
            Ok(Underlying::Select(Choices {
                entities_only,
                ..self.choices(lists_items, extensible)?
            }))
        } else if !entities_only && self.eat(Token::Enumeration) {
            let lists_items = self.eat(Token::Of);
            self.choices(lists_items, extensible).map(Underlying::Enumeration)
        } else if extensible {
            Err(self.expected("`SELECT`, or `ENUMERATION` directly after `EXTENSIBLE`"))
        } else {
            self.domain().map(Underlying::Domain)
        }
    }

    /// Parses the items of a select or an enumeration. `lists_items` says that their list comes
    /// next, with no `BASED_ON` before it.
    fn choices(&mut self, mut lists_items: bool, extensible: bool) -> Result<Choices> {
        let mut based_on = None;
        if !lists_items && self.eat_word("BASED_ON") {
            based_on = Some(self.name()?);
            lists_items = self.eat_word("WITH");
        } else if !lists_items && !extensible {
            return Err(self.expected("a list of items or `BASED_ON`"));
        }
        let items = if lists_items { self.list(Self::name)? } else { Vec::new() };
        Ok(Choices { extensible, entities_only: false, based_on, items })
    }

    /// Parses a type, such as `LIST [1:?] OF REAL`.
    pub(super) fn domain(&mut self) -> Result<Domain<Name>> {
        if self.eat_word("GENERIC_ENTITY") {
            return self.type_label().map(|()| Domain::GenericEntity);
        }
        let rest: fn(&mut Self) -> Result<Domain<Name>> = match self.token() {
            Token::Name => return self.name().map(Domain::Named),
            Token::IntegerType => |_| Ok(Domain::Integer),
            Token::Number => |_| Ok(Domain::Number),
            Token::Boolean => |_| Ok(Domain::Boolean),
            Token::Logical => |_| Ok(Domain::Logical),
            // The precision of a real says how to store it and rules out no value, so it is
            // dropped.
            Token::Real => |parser| parser.width().map(|_| Domain::Real),
            Token::StringType => |parser| parser.width().map(Domain::String),
            Token::BinaryType => |parser| parser.width().map(Domain::Binary),
            Token::Generic => |parser| parser.type_label().map(|()| Domain::Generic),
            Token::Array => |parser| parser.aggregate(AggregateKind::Array),
            Token::List => |parser| parser.aggregate(AggregateKind::List),
            Token::Set => |parser| parser.aggregate(AggregateKind::Set),
            Token::Bag => |parser| parser.aggregate(AggregateKind::Bag),
            Token::Aggregate => |parser| parser.aggregate(AggregateKind::Any),
            _ => return Err(self.expected("a type")),
        };
        self.advance();
        self.nested(rest)
    }

    /// Skips the optional `: label` after `GENERIC`, `GENERIC_ENTITY` or `AGGREGATE`.
    fn type_label(&mut self) -> Result<()> {
        if self.eat(Token::Colon) {
            self.name()?;
        }
        Ok(())
    }

    fn width(&mut self) -> Result<Option<Width>> {
        if !self.eat(Token::Open) {
            return Ok(None);
        }
        let limit = self.bound(Token::Close, "`)`")?;
        Ok(Some(Width { limit, fixed: self.eat(Token::Fixed) }))
    }

    fn aggregate(&mut self, kind: AggregateKind) -> Result<Domain<Name>> {
        let mut bounds = None;
        if kind == AggregateKind::Any {
            self.type_label()?;
        } else if self.eat(Token::OpenBracket) {
            let low = self.bound(Token::Colon, "`:`")?;
            bounds = Some([low, self.bound(Token::CloseBracket, "`]`")?]);
        }
        self.expect(Token::Of, "`OF`")?;
        Ok(Domain::Aggregate(Box::new(Aggregate {
            kind,
            bounds,
            optional_elements: kind == AggregateKind::Array && self.eat(Token::Optional),
            unique_elements: self.eat(Token::Unique),
            element: self.domain()?,
        })))
    }

    /// Parses a bound or a width, and takes the token `end` after it.
    fn bound(&mut self, end: Token, wanted: &str) -> Result<Bound> {
        let range = self.skip_expression(end, wanted)?;
        let text = String::from_utf8_lossy(self.text(range));
        let words: Vec<_> = text.split_whitespace().collect();
        Ok(match words.concat().parse() {
            Ok(value) => Bound::Literal(value),
            Err(_) => Bound::Unevaluated(printable(&words.join(" ")).into()),
        })
    }
}
