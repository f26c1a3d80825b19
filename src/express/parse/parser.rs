//! The parser's position in the tokens, and the small steps from which the grammar is built.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::ast::Name;
use super::lexer::Token;
use crate::diagnostic::{Code, Depth, MAX_SCHEMA_NESTING, Span, quoted};
use crate::express::declaration::{DeclarationKind, Extent};
use crate::express::source::Source;
use crate::{Error, Result};

/// A position in an EXPRESS text, with one token of lookahead.
pub(super) struct Parser<'a> {
    source: &'a Source,
    extents: Vec<Extent>,
    lexer: Lexer<'a, Token>,
    /// The current token, which has not been taken yet.
    token: Token,
    /// The offset just after the last token that was taken.
    previous_end: usize,
    /// How many calls of [`Self::nested`] are under way.
    depth: usize,
    /// How deep the parser is in expressions and statements.
    code_depth: Depth,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source, offset: usize) -> Self {
        let mut lexer = Token::lexer(&source.text[..]);
        lexer.bump(offset);
        let token = next_token(&mut lexer);
        Self {
            source,
            extents: Vec::new(),
            lexer,
            token,
            previous_end: offset,
            depth: 0,
            code_depth: Depth::TOP,
        }
    }

    pub(super) fn token(&self) -> Token {
        self.token
    }

    /// Returns the token after the current one.
    pub(super) fn second_token(&self) -> Token {
        next_token(&mut self.lexer.clone())
    }

    pub(super) fn at(&self, token: Token) -> bool {
        self.token == token
    }

    /// Returns whether the current token is a name with this spelling. The words that the 2004
    /// edition reserves are ordinary names in older schemas, so the lexer has no tokens for them.
    pub(super) fn at_word(&self, word: &str) -> bool {
        self.at(Token::Name) && self.lexer.slice().eq_ignore_ascii_case(word.as_bytes())
    }

    pub(super) fn span(&self) -> Span {
        self.lexer.span().into()
    }

    /// Returns the offset of the current token.
    pub(super) fn start(&self) -> usize {
        self.lexer.span().start
    }

    /// Returns the range from `start` to the end of the last token that was taken.
    pub(super) fn since(&self, start: usize) -> Range<usize> {
        start..self.previous_end
    }

    /// Takes the current token and returns it.
    pub(super) fn advance(&mut self) -> Token {
        self.previous_end = self.lexer.span().end;
        std::mem::replace(&mut self.token, next_token(&mut self.lexer))
    }

    /// Takes the current token if it is `token`, and returns whether it was.
    pub(super) fn eat(&mut self, token: Token) -> bool {
        let is_there = self.at(token);
        if is_there {
            self.advance();
        }
        is_there
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.eat(Token::Name)
    }

    /// Takes the current token, which must be `token`. `wanted` spells it for the error.
    pub(super) fn expect(&mut self, token: Token, wanted: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub(super) fn semicolon(&mut self) -> Result<()> {
        self.expect(Token::Semicolon, "`;`")
    }

    pub(super) fn name(&mut self) -> Result<Name> {
        let name =
            Name { text: String::from_utf8_lossy(self.lexer.slice()).into(), span: self.span() };
        self.expect(Token::Name, "a name")?;
        Ok(name)
    }

    /// Parses the `label :` before a rule, if the rule has one.
    pub(super) fn label(&mut self) -> Result<Option<Name>> {
        if !self.at(Token::Name) || self.second_token() != Token::Colon {
            return Ok(None);
        }
        let label = self.name()?;
        self.advance();
        Ok(Some(label))
    }

    /// Parses one or more items with `separator` between them.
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

    /// Parses one or more items in parentheses, separated by commas.
    pub(super) fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect(Token::Open, "`(`")?;
        let items = self.separated(Token::Comma, item)?;
        self.expect(Token::Close, "`,` or `)`")?;
        Ok(items)
    }

    /// Runs a rule of the grammar that may recurse. The depth is limited to protect the stack.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_SCHEMA_NESTING {
            let message = format!("a schema may nest at most {MAX_SCHEMA_NESTING} levels deep");
            return Err(self.source.diagnostic(Code::LIMIT_EXCEEDED, self.span(), message).into());
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    /// Runs a rule for expressions or statements, which published schemas nest far more deeply.
    pub(super) fn nested_code<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.code_depth;
        self.go_deeper()?;
        let parsed = rule(self);
        self.code_depth = outer;
        parsed
    }

    /// Counts a level until the current [`Self::nested_code`] ends.
    pub(super) fn go_deeper(&mut self) -> Result<()> {
        self.code_depth = self.code_depth.deeper().map_err(|depth| {
            self.source.diagnostic(
                Code::LIMIT_EXCEEDED,
                self.span(),
                format!("this is nested {depth}"),
            )
        })?;
        Ok(())
    }

    /// Returns the text from the current token on.
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.source.text[self.start()..]
    }

    /// Notes where a declaration or a WHERE rule stands in the text.
    pub(super) fn note_extent(
        &mut self,
        kind: DeclarationKind,
        name: Option<&Name>,
        at: Range<usize>,
    ) {
        let name = name.map(|name| name.text.clone());
        self.extents.push(Extent { kind, name, span: at.into() });
    }

    /// Returns the extents noted so far. A declaration's comes after those nested in it.
    pub(super) fn extents(&self) -> &[Extent] {
        &self.extents
    }

    /// Returns all the extents, in the order of their starts.
    pub(super) fn into_extents(mut self) -> Vec<Extent> {
        self.extents.sort_by_key(|extent| extent.span.start());
        self.extents
    }

    pub(super) fn text(&self, range: Range<usize>) -> &'a [u8] {
        &self.source.text[range]
    }

    /// Makes the error for a current token that is not what the grammar wants.
    pub(super) fn expected(&self, wanted: &str) -> Error {
        let message = match self.token {
            Token::UnclosedRemark => "this remark has no `*)`".to_owned(),
            Token::UnclosedString => "this string has no closing apostrophe".to_owned(),
            Token::EndOfText => format!("expected {wanted}, found the end of the text"),
            _ => format!("expected {wanted}, found {}", quoted(self.lexer.slice())),
        };
        self.source.diagnostic(Code::EXPRESS_SYNTAX, self.span(), message).into()
    }
}

fn next_token(lexer: &mut Lexer<'_, Token>) -> Token {
    lexer.next().map_or(Token::EndOfText, |token| token.unwrap_or(Token::Invalid))
}
