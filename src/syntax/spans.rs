//! Where the pieces of a record stand in its source, however it is spelled.

use std::ops::Range;

use super::Encoding;
use super::lexer::{Lexed, Lexeme, Lexemes};

/// A record that the parser has accepted, from its keyword or the parenthesis around its parts.
#[derive(Clone, Copy)]
pub(crate) struct SourceRecord<'a> {
    pub(crate) source: &'a [u8],
    pub(crate) start: usize,
    pub(crate) encoding: Encoding,
}

impl<'a> SourceRecord<'a> {
    /// Its tokens up to the last parenthesis, each with the number of parentheses around it.
    pub(crate) fn tokens(self) -> impl Iterator<Item = (Lexed, usize)> + 'a {
        let mut lexemes = Lexemes::new(self.source, self.start, self.encoding);
        let (mut depth, mut is_closed) = (0, false);
        std::iter::from_fn(move || {
            let token = (!is_closed).then(|| lexemes.next_significant())?;
            depth -= usize::from(token.lexeme == Lexeme::Close);
            let around = depth;
            depth += usize::from(token.lexeme == Lexeme::Open);
            is_closed =
                token.lexeme == Lexeme::End || (token.lexeme == Lexeme::Close && depth == 0);
            Some((token, around))
        })
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.tokens().last().map_or(self.start, |(token, _)| token.end)
    }

    fn keyword_depth(self) -> usize {
        usize::from(self.source[self.start] == b'(')
    }

    /// The keyword of each part.
    pub(crate) fn keywords(self) -> impl Iterator<Item = Range<usize>> + 'a {
        let is_keyword = move |&(token, depth): &(Lexed, usize)| {
            token.lexeme == Lexeme::Keyword && depth == self.keyword_depth()
        };
        self.tokens().filter(is_keyword).map(|(token, _)| token.range())
    }

    /// A parameter of the part at this position.
    pub(crate) fn param(self, part: usize, index: usize) -> Option<Range<usize>> {
        let keyword_depth = self.keyword_depth();
        let mut tokens = self.tokens();
        let opens_part = |&(token, depth): &(Lexed, usize)| {
            token.lexeme == Lexeme::Open && depth == keyword_depth
        };
        tokens.by_ref().filter(opens_part).nth(part)?;
        let mut params = tokens.take_while(|&(_, depth)| depth > keyword_depth);
        let is_comma = |&(token, depth): &(Lexed, usize)| {
            token.lexeme == Lexeme::Comma && depth == keyword_depth + 1
        };
        if let Some(commas_before) = index.checked_sub(1) {
            params.by_ref().filter(is_comma).nth(commas_before)?;
        }
        let mut own = params.take_while(|token| !is_comma(token)).map(|(token, _)| token);
        let first = own.next()?;
        Some(first.start..own.last().unwrap_or(first).end)
    }
}
