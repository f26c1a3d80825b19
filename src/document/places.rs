//! Where an instance and its pieces stand in the source, for diagnostics and edits.

use super::Instance;
use crate::diagnostic::{Diagnostic, Span};
use crate::scan::Head;
use crate::syntax::bytes::skip_separators;
use crate::syntax::lexer::{Lexed, Lexeme, Lexemes};

impl<'a> Instance<'a> {
    /// Its bytes in [`Document::as_bytes`](super::Document::as_bytes), from the `#` to the
    /// semicolon. The owner of a scope starts at its `ENDSCOPE`.
    pub fn span(self) -> Span {
        let start = self.entry.start();
        if self.entry.is_repaired() {
            return (start..self.document.repairs.of(start).end).into();
        }
        let mut cursor = self.record().inside();
        cursor.leave();
        (start..skip_separators(self.document.as_bytes(), cursor.position()) + 1).into()
    }

    /// Where its keyword, or the parenthesis around its parts, stands in the source.
    pub(crate) fn body_start(self) -> usize {
        let start = self.entry.start();
        match self.entry.is_repaired() {
            true => self.document.repairs.of(start).body,
            false => Head::body_of(self.document.as_bytes(), start),
        }
    }

    /// The `#5=&SCOPE` of an instance that owns a scope.
    pub(crate) fn scope_opening(self) -> Option<Span> {
        self.document.repairs.scope_opening(self.entry.start())
    }

    /// The source tokens of its body, each with the number of parentheses open around it.
    pub(crate) fn tokens(self) -> impl Iterator<Item = (Lexed, usize)> + 'a {
        let mut lexemes =
            Lexemes::new(self.document.as_bytes(), self.body_start(), self.document.encoding);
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

    /// Where a parameter of the part at this position stands in the source.
    pub(crate) fn param_span(self, part: usize, index: usize) -> Option<Span> {
        let keyword_depth = usize::from(self.is_complex());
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
        Some((first.start..own.last().unwrap_or(first).end).into())
    }

    /// Points a diagnostic at its id and keyword.
    #[cold]
    pub(crate) fn locate(self, diagnostic: Diagnostic) -> Diagnostic {
        let end = self.tokens().next().map_or(self.entry.start(), |(token, _)| token.end);
        self.document.locate(diagnostic.at(self.entry.start()..end).about(self.id()))
    }
}
