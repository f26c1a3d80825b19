//! Where parameters, keywords and comments stand in the source, which need not be plain.

use std::ops::Range;

use super::Encoding;
use super::lexer::{Lexed, Lexeme, Lexemes};
use super::parser::starts_comment;

/// A record or header entity that the parser has accepted, as it stands in the source.
#[derive(Clone, Copy)]
pub(crate) struct SourceRecord<'a> {
    /// The text of the whole file.
    pub(crate) source: &'a [u8],
    /// The offset of the keyword, or of the parenthesis around the parts of a complex instance.
    pub(crate) start: usize,
    pub(crate) encoding: Encoding,
}

impl<'a> SourceRecord<'a> {
    /// The tokens up to the last parenthesis, each with the number of parentheses around it.
    pub(crate) fn tokens(self) -> impl Iterator<Item = (Lexed, usize)> + 'a {
        let mut lexemes = Lexemes::new(self.source, self.start, self.encoding);
        let mut depth = 0;
        let mut has_ended = false;
        std::iter::from_fn(move || {
            if has_ended {
                return None;
            }
            let token = lexemes.next_significant();
            match token.lexeme {
                Lexeme::Open => {
                    depth += 1;
                    return Some((token, depth - 1));
                }
                Lexeme::Close => {
                    depth -= 1;
                    has_ended = depth == 0;
                }
                Lexeme::End => has_ended = true,
                _ => {}
            }
            Some((token, depth))
        })
    }

    /// The bytes from the first token through the last parenthesis.
    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.tokens().last().map_or(self.start, |(token, _)| token.end)
    }

    /// The number of parentheses around the keyword of a part: 1 in a complex instance, else 0.
    fn keyword_depth(self) -> usize {
        usize::from(self.source[self.start] == b'(')
    }

    /// The bytes of the keyword of each part.
    pub(crate) fn keywords(self) -> impl Iterator<Item = Range<usize>> + 'a {
        let is_keyword = move |&(token, depth): &(Lexed, usize)| {
            token.lexeme == Lexeme::Keyword && depth == self.keyword_depth()
        };
        self.tokens().filter(is_keyword).map(|(token, _)| token.range())
    }

    /// The bytes of one parameter of one part, both counted from 0, if there is such a parameter.
    pub(crate) fn param(self, part: usize, index: usize) -> Option<Range<usize>> {
        let keyword_depth = self.keyword_depth();
        let mut tokens = self.tokens();
        let opens_part = |&(token, depth): &(Lexed, usize)| {
            token.lexeme == Lexeme::Open && depth == keyword_depth
        };
        tokens.by_ref().filter(opens_part).nth(part)?;
        let mut in_part = tokens.take_while(|&(_, depth)| depth > keyword_depth);
        let ends_param = |&(token, depth): &(Lexed, usize)| {
            token.lexeme == Lexeme::Comma && depth == keyword_depth + 1
        };
        if index > 0 {
            in_part.by_ref().filter(ends_param).nth(index - 1)?;
        }
        let mut in_param = in_part.take_while(|token| !ends_param(token)).map(|(token, _)| token);
        let first = in_param.next()?;
        Some(first.start..in_param.last().unwrap_or(first).end)
    }
}

/// Finds the comments of a file, and runs the lexer only where there may be one.
///
/// A quick search gives the places that look like the start of a comment. Such a place may also be
/// inside a string, which only lexing from the start of an earlier token can tell.
pub(crate) struct CommentFinder<'a> {
    source: &'a [u8],
    encoding: Encoding,
    /// An offset between two tokens, before which all comments have been found.
    lexed_until: usize,
}

impl<'a> CommentFinder<'a> {
    pub(crate) fn new(source: &'a [u8], encoding: Encoding) -> Self {
        Self { source, encoding, lexed_until: 0 }
    }

    /// The offsets in `range` at which a comment may start.
    pub(crate) fn candidates(&self, range: Range<usize>) -> impl Iterator<Item = usize> + use<'a> {
        let source = self.source;
        let start = range.start;
        let slashes = memchr::memchr_iter(b'/', &source[range]).map(move |at| start + at);
        slashes.filter(move |&slash| starts_comment(source, slash))
    }

    /// Whether the lexer has gone past `offset`, so that a comment there has been found already.
    pub(crate) fn has_passed(&self, offset: usize) -> bool {
        offset < self.lexed_until
    }

    /// Spares the lexer the text before `token_start`, which must hold no further candidate.
    pub(crate) fn skip_to(&mut self, token_start: usize) {
        self.lexed_until = self.lexed_until.max(token_start);
    }

    /// Lexes through the token that holds `candidate`, and passes each comment to `found`.
    pub(crate) fn lex_through(&mut self, candidate: usize, mut found: impl FnMut(Range<usize>)) {
        let mut lexemes = Lexemes::new(self.source, self.lexed_until, self.encoding);
        while !self.has_passed(candidate) {
            let token = lexemes.next_lexeme();
            self.lexed_until = token.end;
            if token.lexeme == Lexeme::Comment {
                found(token.range());
            }
        }
    }
}
