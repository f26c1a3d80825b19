//! Finds the schemas in a text without parsing them.

use super::ast::Name;
use super::lexer::Token;
use super::parser::Parser;
use crate::Result;
use crate::express::source::Source;

/// The name of each schema, with the offset of its keyword `SCHEMA`.
///
/// Only a fault before the first name is an error here. Others are found by parsing.
pub(crate) fn schema_names(source: &Source) -> Result<Vec<(Name, usize)>> {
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

/// Whether `SCHEMA` occurs again after the first `END_SCHEMA`, which is far quicker to tell than
/// the text is to lex.
fn may_hold_several(text: &[u8]) -> bool {
    let has_at = |at: usize, word: &[u8]| {
        text.get(at..at + word.len()).is_some_and(|found| found.eq_ignore_ascii_case(word))
    };
    let mut underscores = memchr::memchr_iter(b'_', text);
    let first_end = underscores.find(|&at| has_at(at.saturating_sub(3), b"END_SCHEMA"));
    first_end.is_some_and(|end| (end + 2..text.len()).any(|at| has_at(at, b"SCHEMA")))
}
