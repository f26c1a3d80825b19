//! The public lexer. It wraps the parser's own, whose kinds of token are free to change.

use std::iter::FusedIterator;

use super::Encoding;
use super::lexer::{Lexeme, Lexemes};
use crate::diagnostic::Span;

/// Splits bytes into [`Token`]s without copying, for highlighters and similar tools.
///
/// It skips blanks, keeps comments, and never fails: what is no token is
/// [`TokenKind::Invalid`]. It does not check the grammar, and does not know that the Base64
/// text of a SIGNATURE section is one piece.
///
/// ```
/// use part21::syntax::{Lexer, TokenKind::*};
///
/// let kinds: Vec<_> = Lexer::new(b"#1=PIN(2.);").map(|token| token.kind()).collect();
/// assert_eq!(kinds, [EntityName, Equals, Keyword, Open, Real, Close, Semicolon]);
/// ```
#[derive(Clone, Debug)]
pub struct Lexer<'a> {
    input: &'a [u8],
    lexemes: Lexemes<'a>,
}

impl<'a> Lexer<'a> {
    /// Starts at the first byte of `input`.
    pub fn new(input: &'a [u8]) -> Self {
        Self::with_encoding(input, Encoding::default())
    }

    /// As [`new`](Self::new), for strings in an encoding whose characters may end in the byte
    /// of a backslash.
    pub fn with_encoding(input: &'a [u8], encoding: Encoding) -> Self {
        Self { input, lexemes: Lexemes::new(input, 0, encoding) }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let lexed = self.lexemes.next_lexeme();
            let text = &self.input[lexed.range()];
            let kind = match lexed.lexeme {
                Lexeme::End => return None,
                Lexeme::Filler => continue,
                Lexeme::FileStart => TokenKind::FileStart,
                Lexeme::FileEnd => TokenKind::FileEnd,
                Lexeme::Keyword => TokenKind::Keyword,
                Lexeme::Integer => TokenKind::Integer,
                Lexeme::Real | Lexeme::LooseReal => TokenKind::Real,
                Lexeme::NumberWord if super::number::non_finite(text).is_some() => TokenKind::Real,
                Lexeme::String => TokenKind::String,
                Lexeme::Enumeration => TokenKind::Enumeration,
                Lexeme::Binary => TokenKind::Binary,
                Lexeme::EntityName => TokenKind::EntityName,
                Lexeme::ValueName => TokenKind::ValueName,
                Lexeme::Constant => TokenKind::Constant,
                Lexeme::Resource => TokenKind::Resource,
                Lexeme::Scope => TokenKind::Scope,
                Lexeme::Comment => TokenKind::Comment,
                Lexeme::PrintDirective => TokenKind::PrintDirective,
                Lexeme::Unset => TokenKind::Unset,
                Lexeme::Derived => TokenKind::Derived,
                Lexeme::Open => TokenKind::Open,
                Lexeme::Close => TokenKind::Close,
                Lexeme::Comma => TokenKind::Comma,
                Lexeme::Semicolon => TokenKind::Semicolon,
                Lexeme::Equals => TokenKind::Equals,
                Lexeme::Slash => TokenKind::Slash,
                Lexeme::OpenBrace => TokenKind::OpenBrace,
                Lexeme::CloseBrace => TokenKind::CloseBrace,
                Lexeme::Colon => TokenKind::Colon,
                Lexeme::NumberWord | Lexeme::Invalid => TokenKind::Invalid,
            };
            return Some(Token { kind, text, span: lexed.range().into() });
        }
    }
}

impl FusedIterator for Lexer<'_> {}

/// One token of the input, as it was written. See [`Lexer`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    kind: TokenKind,
    text: &'a [u8],
    span: Span,
}

impl<'a> Token<'a> {
    /// What sort of token this is.
    pub fn kind(self) -> TokenKind {
        self.kind
    }

    /// The bytes of the token, with its delimiters and any line breaks inside it.
    pub fn as_bytes(self) -> &'a [u8] {
        self.text
    }

    /// Where the token stands in the input.
    pub fn span(self) -> Span {
        self.span
    }
}

/// The sorts of [`Token`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenKind {
    /// `ISO-10303-21`
    FileStart,
    /// `END-ISO-10303-21`
    FileEnd,
    /// `PRODUCT`, `!SHOP_NOTE`, a tag name, or a section's word such as `ENDSEC`
    Keyword,
    /// `-7`
    Integer,
    /// `6.E-03`
    Real,
    /// `'M8'`
    String,
    /// `.LEFT.`
    Enumeration,
    /// `"319"`
    Binary,
    /// `#58`
    EntityName,
    /// `@9`
    ValueName,
    /// `#ORIGIN` or `@MAX_LOAD`
    Constant,
    /// `<lib.stp#nut>`, or an anchor's name
    Resource,
    /// `&SCOPE`
    Scope,
    /// `/* ... */`
    Comment,
    /// `\N\` or `\F\`
    PrintDirective,
    /// `$`
    Unset,
    /// `*`
    Derived,
    /// `(`
    Open,
    /// `)`
    Close,
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// `=`
    Equals,
    /// `/`
    Slash,
    /// `{`
    OpenBrace,
    /// `}`
    CloseBrace,
    /// `:`
    Colon,
    /// Bytes that form no token, or a string or comment that is never closed
    Invalid,
}
