//! A schema, its interfaces and its constants.

use super::ast::{Body, Import, Interface, Item, Schema};
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;
use crate::express::DeclarationKind;

impl Parser<'_> {
    pub(super) fn schema(mut self) -> Result<Schema> {
        self.expect(Token::Schema, "`SCHEMA`")?;
        let name = self.name()?;
        // The version identifier. A doubled apostrophe splits a string in two tokens.
        while self.eat(Token::String) {}
        self.semicolon()?;

        let (mut interfaces, mut items, mut constraints) = (Vec::new(), Vec::new(), Vec::new());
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
            // The index passes over a schema with no name, so it has to be reported from here.
            self.name()?;
        }
        let mut outline = self.outline;
        outline.sort_by_key(|extent| extent.span.start());
        Ok(Schema { name, interfaces, items, constraints, outline })
    }

    pub(super) fn declaration(&mut self, items: &mut Vec<Item>) -> Result<()> {
        match self.token() {
            Token::Entity => items.push(self.entity()?),
            Token::Type => items.push(self.defined_type()?),
            Token::Function | Token::Procedure | Token::Rule => items.push(self.algorithm()?),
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

    fn import(&mut self) -> Result<Import> {
        let name = self.name()?;
        let alias = self.eat(Token::As).then(|| self.name()).transpose()?;
        Ok(Import { name, alias })
    }

    fn constant(&mut self) -> Result<Item> {
        let start = self.start();
        let name = self.name()?;
        self.expect(Token::Colon, "`:`")?;
        self.domain()?;
        self.expect(Token::Assign, "`:=`")?;
        let value = self.bound(Token::Semicolon, "`;`")?.value();
        self.record(DeclarationKind::Constant, Some(&name), self.since(start));
        Ok(Item { name, body: Body::Constant(value) })
    }
}
