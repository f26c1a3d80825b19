//! Passes over expressions and algorithms while a schema is loaded. Most uses of a schema never
//! evaluate them, so this only finds their ends and checks that their brackets and blocks balance.

use std::ops::Range;

use smallvec::SmallVec;

use super::ast::{Body, Item};
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;
use crate::express::declaration::{DeclarationKind, Extent};

/// The token that closes each open bracket or block, with its spelling for a message. The innermost
/// is last.
type Closers = SmallVec<[(Token, &'static str); 16]>;

impl Parser<'_> {
    /// Skips an expression and the token `end` after it, and returns where the expression stands.
    /// `wanted` spells `end` for a message.
    pub(super) fn skip_expression(&mut self, end: Token, wanted: &str) -> Result<Range<usize>> {
        let start = self.start();
        if self.at(end) {
            return Err(self.expected("an expression"));
        }
        let mut closers = Closers::new();
        while !(closers.is_empty() && self.at(end)) {
            let is_allowed = match self.token() {
                // Outside brackets, these tokens show that a semicolon is missing before them.
                Token::Colon | Token::Comma => !closers.is_empty(),
                Token::Open | Token::OpenBracket | Token::OpenBrace => true,
                token => is_operand_or_operator(token),
            };
            self.skip_token(&mut closers, is_allowed, wanted)?;
        }
        let range = self.since(start);
        self.advance();
        Ok(range)
    }

    /// Skips any WHERE rules, and then the token `end` and the semicolon that close their
    /// declaration. Returns where the rules stand.
    pub(super) fn where_clause(&mut self, end: Token, wanted: &str) -> Result<Vec<Extent>> {
        let first_rule = self.extents().len();
        if self.eat(Token::Where) {
            while matches!(self.token(), Token::Open | Token::OpenBracket | Token::OpenBrace)
                || is_operand_or_operator(self.token())
            {
                let label = self.label()?;
                let expression = self.skip_expression(Token::Semicolon, "`;`")?;
                self.note_extent(DeclarationKind::WhereRule, label.as_ref(), expression);
            }
        }
        self.expect(end, wanted)?;
        self.semicolon()?;
        Ok(self.extents()[first_rule..].to_vec())
    }

    /// Skips a function, a procedure or a rule. The declarations nested in it are parsed, so that
    /// their extents are noted.
    pub(super) fn skip_algorithm(&mut self) -> Result<Item> {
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
                self.skip_token(&mut closers, fits_in_statement(token), wanted)?;
            }
        }
        let where_rules = self.where_clause(end, wanted)?;
        self.note_extent(kind, Some(&name), self.since(start));
        Ok(Item { name, body: Body::Algorithm { kind, start, where_rules } })
    }

    /// Skips one token and keeps `closers` up to date. It is an error if the token neither closes
    /// the innermost bracket or block nor `is_allowed`.
    fn skip_token(&mut self, closers: &mut Closers, is_allowed: bool, wanted: &str) -> Result<()> {
        match closers.last() {
            Some(&(closer, _)) if self.at(closer) => {
                closers.pop();
            }
            _ if is_allowed => {
                if let Some(closer) = closer_of(self.token()) {
                    closers.push(closer);
                }
            }
            innermost => return Err(self.expected(innermost.map_or(wanted, |closer| closer.1))),
        }
        self.advance();
        Ok(())
    }
}

/// Returns the token that closes a bracket or block, if `token` opens one.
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

/// Returns whether a token may stand in the head or the body of an algorithm.
#[rustfmt::skip]
fn fits_in_statement(token: Token) -> bool {
    use Token::*;
    is_operand_or_operator(token)
        || closer_of(token).is_some()
        || matches!(token, Comma | Semicolon | Colon | Assign | For | Of
            | IntegerType | Real | Number | Boolean | Logical | StringType | BinaryType | Fixed
            | Generic | Aggregate | Array | List | Set | Bag | Optional | Unique)
}
