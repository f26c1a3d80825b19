//! Turns EXPRESS text into declarations, and finds the schemas in a text without parsing them.

pub(super) mod ast;
pub(super) mod code;
mod expressions;
mod grammar;
mod lexer;
mod parser;
mod skipping;
mod statements;

use self::ast::Name;
use self::lexer::Token;
use self::parser::Parser;
use super::source::Source;
use crate::Result;

/// Parses the schema whose keyword `SCHEMA` stands at `offset`.
pub(super) fn schema_at(source: &Source, offset: usize) -> Result<ast::Schema> {
    Parser::new(source, offset).schema()
}

/// Parses the expression at `offset`, which a semicolon or the end of the text must follow.
pub(super) fn expression_at(source: &Source, offset: usize) -> Result<code::Expression> {
    let mut parser = Parser::new(source, offset);
    let expression = parser.expression()?;
    if !parser.at(Token::EndOfText) {
        parser.expect(Token::Semicolon, "an operator or `;`")?;
    }
    Ok(expression)
}

/// Parses the function, procedure or rule whose keyword stands at `offset`.
pub(super) fn algorithm_at(source: &Source, offset: usize) -> Result<code::Algorithm> {
    Parser::new(source, offset).algorithm()
}

/// Parses the constant whose name stands at `offset`.
pub(super) fn constant_at(source: &Source, offset: usize) -> Result<code::Variables> {
    Parser::new(source, offset).variables_with_value()
}

/// Returns the name of each schema in a text, with the offset of its keyword `SCHEMA`.
///
/// Only a problem before the first name is an error here. Later ones are found when the schema is
/// parsed.
pub(super) fn schema_names(source: &Source) -> Result<Vec<(Name, usize)>> {
    let mut parser = Parser::new(source, 0);
    let start = parser.start();
    parser.expect(Token::Schema, "`SCHEMA`")?;
    let mut found = vec![(parser.name()?, start)];
    if !may_hold_several(&source.text) {
        return Ok(found);
    }
    while !parser.at(Token::EndOfText) {
        let start = parser.start();
        if parser.advance() == Token::Schema && parser.at(Token::Name) {
            found.push((parser.name()?, start));
        }
    }
    Ok(found)
}

/// Returns whether `SCHEMA` occurs again after the first `END_SCHEMA`. Most files hold one schema,
/// and this search is far quicker than lexing them.
fn may_hold_several(text: &[u8]) -> bool {
    let has_at = |at: usize, word: &[u8]| {
        text.get(at..at + word.len()).is_some_and(|found| found.eq_ignore_ascii_case(word))
    };
    let mut underscores = memchr::memchr_iter(b'_', text);
    let first_end = underscores.find(|&at| has_at(at.saturating_sub(3), b"END_SCHEMA"));
    first_end.is_some_and(|end| (end + 2..text.len()).any(|at| has_at(at, b"SCHEMA")))
}
