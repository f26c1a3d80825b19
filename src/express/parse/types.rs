//! Defined types and the domains of attributes.

use super::ast::{Body, Choices, Item, Name, Underlying};
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;
use crate::diagnostic::printable;
use crate::express::DeclarationKind;
use crate::express::domain::{Aggregate, AggregateKind, Bound, Domain, Width};

impl Parser<'_> {
    pub(super) fn defined_type(&mut self) -> Result<Item> {
        let start = self.start();
        self.advance();
        let name = self.name()?;
        self.expect(Token::Equals, "`=`")?;
        let underlying = self.underlying()?;
        self.semicolon()?;
        self.where_clause(Token::EndType, "`END_TYPE`")?;
        self.record(DeclarationKind::Type, Some(&name), self.since(start));
        Ok(Item { name, body: Body::Type(underlying) })
    }

    fn underlying(&mut self) -> Result<Underlying> {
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
            // A real's precision is a promise about storage, and restricts no value.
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
        let most = self.bound(Token::Close, "`)`")?;
        Ok(Some(Width { most, fixed: self.eat(Token::Fixed) }))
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

    /// An expression and the token `end` after it.
    pub(super) fn bound(&mut self, end: Token, wanted: &str) -> Result<Bound> {
        let range = self.expression(end, wanted)?;
        let text = String::from_utf8_lossy(&self.source.text[range]);
        let words: Vec<_> = text.split_whitespace().collect();
        Ok(match words.concat().parse() {
            Ok(value) => Bound::Literal(value),
            Err(_) => Bound::Open(printable(&words.join(" ")).into()),
        })
    }
}
