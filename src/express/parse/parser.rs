//! The parser's state, and the steps that every rule of the grammar takes.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::ast::{Extent, Name};
use super::lexer::Token;
use crate::diagnostic::{Code, MAX_SCHEMA_NESTING, Span, quoted};
use crate::express::DeclarationKind;
use crate::express::source::Source;
use crate::{Error, Result};

pub(super) struct Parser<'a> {
    pub(super) source: &'a Source,
    pub(super) outline: Vec<Extent>,
    lexer: Lexer<'a, Token>,
    token: Token,
    previous_end: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source, offset: usize) -> Self {
        let mut lexer = Token::lexer(&source.text[..]);
        lexer.bump(offset);
        let token = next_token(&mut lexer);
        Self { source, outline: Vec::new(), lexer, token, previous_end: offset, depth: 0 }
    }

    pub(super) fn token(&self) -> Token {
        self.token
    }

    pub(super) fn second_token(&self) -> Token {
        next_token(&mut self.lexer.clone())
    }

    pub(super) fn at(&self, token: Token) -> bool {
        self.token == token
    }

    /// The words that the 2004 edition reserves are names in older schemas, so the lexer leaves
    /// them to the places where they count.
    pub(super) fn at_word(&self, word: &str) -> bool {
        self.at(Token::Name) && self.lexer.slice().eq_ignore_ascii_case(word.as_bytes())
    }

    pub(super) fn span(&self) -> Span {
        self.lexer.span().into()
    }

    pub(super) fn start(&self) -> usize {
        self.lexer.span().start
    }

    /// From `start` to the end of the last token taken.
    pub(super) fn since(&self, start: usize) -> Range<usize> {
        start..self.previous_end
    }

    pub(super) fn advance(&mut self) -> Token {
        self.previous_end = self.lexer.span().end;
        std::mem::replace(&mut self.token, next_token(&mut self.lexer))
    }

    pub(super) fn eat(&mut self, token: Token) -> bool {
        self.at(token) && self.advance() == token
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.eat(Token::Name)
    }

    pub(super) fn expect(&mut self, token: Token, wanted: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub(super) fn semicolon(&mut self) -> Result<()> {
        self.expect(Token::Semicolon, "`;`")
    }

    pub(super) fn name(&mut self) -> Result<Name> {
        let name =
            Name { text: String::from_utf8_lossy(self.lexer.slice()).into(), span: self.span() };
        self.expect(Token::Name, "a name").map(|()| name)
    }

    /// The `label :` before a rule, if it has one.
    pub(super) fn label(&mut self) -> Result<Option<Name>> {
        if !self.at(Token::Name) || self.second_token() != Token::Colon {
            return Ok(None);
        }
        let label = self.name()?;
        self.advance();
        Ok(Some(label))
    }

    pub(super) fn separated<T>(
        &mut self,
        separator: Token,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `(item, item, ...)`
    pub(super) fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect(Token::Open, "`(`")?;
        let items = self.separated(Token::Comma, item)?;
        self.expect(Token::Close, "`,` or `)`")?;
        Ok(items)
    }

    /// Runs a rule that may recurse, within the limit that protects the stack.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_SCHEMA_NESTING {
            let message = format!("a schema may nest at most {MAX_SCHEMA_NESTING} levels deep");
            return Err(self.source.fault(Code::LIMIT_EXCEEDED, self.span(), message).into());
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    /// Adds an entry to the outline.
    pub(super) fn record(&mut self, kind: DeclarationKind, name: Option<&Name>, at: Range<usize>) {
        let name = name.map(|name| name.text.clone());
        self.outline.push(Extent { kind, name, span: at.into() });
    }

    pub(super) fn expected(&self, wanted: &str) -> Error {
        let message = match self.token {
            Token::UnclosedRemark => "this remark has no `*)`".to_owned(),
            Token::UnclosedString => "this string has no closing apostrophe".to_owned(),
            Token::EndOfText => format!("expected {wanted}, found the end of the text"),
            _ => format!("expected {wanted}, found {}", quoted(self.lexer.slice())),
        };
        self.source.fault(Code::EXPRESS_SYNTAX, self.span(), message).into()
    }
}

fn next_token(lexer: &mut Lexer<'_, Token>) -> Token {
    lexer.next().map_or(Token::EndOfText, |token| token.unwrap_or(Token::Invalid))
}
