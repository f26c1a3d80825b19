//! What is recognised but not evaluated: expressions, WHERE rules and algorithms.

use std::ops::Range;

use smallvec::SmallVec;

use super::ast::{Body, Item};
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;
use crate::express::DeclarationKind;

/// The tokens that close the brackets and blocks now open, innermost last.
type Closers = SmallVec<[(Token, &'static str); 16]>;

impl Parser<'_> {
    /// Passes over an expression and the token `end` after it.
    pub(super) fn expression(&mut self, end: Token, wanted: &str) -> Result<Range<usize>> {
        let start = self.start();
        if self.at(end) {
            return Err(self.expected("an expression"));
        }
        let mut closers = Closers::new();
        while !(closers.is_empty() && self.at(end)) {
            let is_allowed = match self.token() {
                // Outside brackets these mean that a semicolon is missing.
                Token::Colon | Token::Comma => !closers.is_empty(),
                Token::Open | Token::OpenBracket | Token::OpenBrace => true,
                token => is_operand_or_operator(token),
            };
            self.step(&mut closers, is_allowed, wanted)?;
        }
        let range = self.since(start);
        self.advance();
        Ok(range)
    }

    /// Any WHERE rules, and the `end` and semicolon that close their declaration.
    pub(super) fn where_clause(&mut self, end: Token, wanted: &str) -> Result<()> {
        if self.eat(Token::Where) {
            while matches!(self.token(), Token::Open | Token::OpenBracket | Token::OpenBrace)
                || is_operand_or_operator(self.token())
            {
                let label = self.label()?;
                let expression = self.expression(Token::Semicolon, "`;`")?;
                self.record(DeclarationKind::WhereRule, label.as_ref(), expression);
            }
        }
        self.expect(end, wanted)?;
        self.semicolon()
    }

    /// A function, procedure or rule. Its brackets and blocks must balance, and the declarations
    /// in it are parsed for the outline.
    pub(super) fn algorithm(&mut self) -> Result<Item> {
        let start = self.start();
        let (kind, end, wanted) = match self.advance() {
            Token::Function => (DeclarationKind::Function, Token::EndFunction, "`END_FUNCTION`"),
            Token::Rule => (DeclarationKind::Rule, Token::EndRule, "`END_RULE`"),
            _ => (DeclarationKind::Procedure, Token::EndProcedure, "`END_PROCEDURE`"),
        };
        let name = self.name()?;
        let mut closers = Closers::new();
        while !(closers.is_empty() && (self.at(end) || self.at(Token::Where))) {
            let token = self.token();
            if closers.is_empty() && starts_declaration(token) {
                self.nested(|parser| parser.declaration(&mut Vec::new()))?;
            } else if closers.is_empty() && self.at_subtype_constraint() {
                self.subtype_constraint()?;
            } else {
                self.step(&mut closers, fits_in_statement(token), wanted)?;
            }
        }
        self.where_clause(end, wanted)?;
        self.record(kind, Some(&name), self.since(start));
        Ok(Item { name, body: Body::Algorithm })
    }

    /// Takes one token, which must close the innermost bracket or block or else be allowed.
    fn step(&mut self, closers: &mut Closers, is_allowed: bool, wanted: &str) -> Result<()> {
        match closers.last() {
            Some(&(closer, _)) if self.at(closer) => closers.truncate(closers.len() - 1),
            _ if is_allowed => closers.extend(closer_of(self.token())),
            innermost => return Err(self.expected(innermost.map_or(wanted, |closer| closer.1))),
        }
        self.advance();
        Ok(())
    }
}

fn closer_of(token: Token) -> Option<(Token, &'static str)> {
    Some(match token {
        Token::Open => (Token::Close, "`)`"),
        Token::OpenBracket => (Token::CloseBracket, "`]`"),
        Token::OpenBrace => (Token::CloseBrace, "`}`"),
        Token::Alias => (Token::EndAlias, "`END_ALIAS`"),
        Token::Begin => (Token::End, "`END`"),
        Token::Case => (Token::EndCase, "`END_CASE`"),
        Token::If => (Token::EndIf, "`END_IF`"),
        Token::Local => (Token::EndLocal, "`END_LOCAL`"),
        Token::Repeat => (Token::EndRepeat, "`END_REPEAT`"),
        _ => return None,
    })
}

fn starts_declaration(token: Token) -> bool {
    use Token::*;
    matches!(token, Entity | Type | Function | Procedure | Constant)
}

#[rustfmt::skip]
fn is_operand_or_operator(token: Token) -> bool {
    use Token::*;
    matches!(token, Name | SelfValue | Integer | OtherLiteral | String
        | Operator | Equals | And | Dot | Backslash)
}

#[rustfmt::skip]
fn fits_in_statement(token: Token) -> bool {
    use Token::*;
    is_operand_or_operator(token)
        || closer_of(token).is_some()
        || matches!(token, Comma | Semicolon | Colon | Assign | For | Of
            | IntegerType | Real | Number | Boolean | Logical | StringType | BinaryType | Fixed
            | Generic | Aggregate | Array | List | Set | Bag | Optional | Unique)
}
