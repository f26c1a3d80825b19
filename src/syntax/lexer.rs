//! The careful parser's lexer, which `logos` generates.
//!
//! It takes every spelling that is tolerated, and leaves it to the parser to warn of them.

use logos::Logos;

use super::bytes::{is_ignored, word_end};
use super::text::{Encoding, string_end};

/// The kinds of token.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(utf8 = false, extras = Encoding)]
// A gap is any run of ignored bytes, which may fall between any two characters of a token.
#[logos(subpattern gap = br"[\x00-\x1F\x7F]*")]
#[logos(subpattern digits = br"[0-9]((?&gap)[0-9])*")]
#[logos(subpattern sign = br"([+\-](?&gap))?")]
#[logos(subpattern name = br"[A-Za-z_]((?&gap)[A-Za-z0-9_])*")]
#[logos(subpattern exponent = br"(?&gap)[Ee](?&gap)(?&sign)(?&digits)")]
#[logos(subpattern iso = br"[Ii](?&gap)[Ss](?&gap)[Oo](?&gap)-(?&gap)1(?&gap)0(?&gap)3(?&gap)0(?&gap)3(?&gap)-(?&gap)2(?&gap)1")]
#[logos(skip br"[\x00-\x20\x7F]+")]
pub(crate) enum Lexeme {
    #[regex(br"(?&iso)")]
    FileStart,
    #[regex(br"[Ee](?&gap)[Nn](?&gap)[Dd](?&gap)-(?&gap)(?&iso)")]
    FileEnd,
    #[regex(br"(!(?&gap))?(?&name)")]
    Keyword,
    #[regex(br"(?&sign)(?&digits)")]
    Integer,
    #[regex(br"(?&sign)(?&digits)(?&gap)\.((?&gap)[0-9])*(?&exponent)?")]
    Real,
    /// A real without its point or its first digit, or with a second point at its end.
    #[regex(br"(?&sign)(?&digits)(\.((?&gap)[0-9])*)?(?&exponent)(?&gap)\.")]
    // This allows no gap, because `1.\n2.` is more likely two reals that lack their comma.
    #[regex(br"[+\-]?[0-9]+\.[0-9]*\.")]
    #[regex(br"(?&sign)(?&digits)(?&exponent)")]
    #[regex(br"(?&sign)\.(?&gap)(?&digits)(?&exponent)?")]
    LooseReal,
    /// A word that may be what a C library prints for a non-finite real, such as `-1.#IND` or
    /// `-inf`. The parser checks whether it is.
    #[regex(br"(?&sign)1(?&gap)\.(?&gap)#(?&gap)(?&name)((?&gap)\.)?")]
    #[regex(br"(?&sign)1(?&gap)\.(?&gap)#(?&gap)(?&name)(?&gap)\+(?&gap)(?&digits)")]
    #[regex(br"[+\-](?&gap)(?&name)(\((ind|IND)\))?((?&gap)\.)?")]
    #[regex(br"[IiNn](?&gap)[NnAa](?&gap)[FfNn]((?i-u:inity))?(?&gap)\.")]
    NumberWord,
    #[token(b"'", |lexer| delimited(lexer, string_length), priority = 9)]
    String,
    #[regex(br"\.((?&gap)[A-Za-z0-9_])+(?&gap)\.")]
    Enumeration,
    #[regex(br#""([0-9A-Za-z\\\x00-\x1F\x7F])*""#)]
    Binary,
    #[regex(br"#(?&gap)(?&digits)")]
    EntityName,
    #[regex(br"@(?&gap)(?&digits)")]
    ValueName,
    #[regex(br"[#@](?&gap)(?&name)")]
    Constant,
    #[token(b"<", |lexer| delimited(lexer, resource_length))]
    Resource,
    #[regex(br"&(?&gap)[Ss](?&gap)[Cc](?&gap)[Oo](?&gap)[Pp](?&gap)[Ee]")]
    Scope,
    #[regex(br"/(?&gap)\*", |lexer| delimited(lexer, comment_length))]
    Comment,
    #[regex(br"\\(?&gap)[NF](?&gap)\\")]
    PrintDirective,
    /// Bytes that UTF-8 never uses, which edition 3 ignores.
    #[regex(br"(?-u)[\xF5-\xFF]+")]
    Filler,
    #[token(b"$")]
    Unset,
    #[token(b"*")]
    Derived,
    #[token(b"(")]
    Open,
    #[token(b")")]
    Close,
    #[token(b",")]
    Comma,
    #[token(b";")]
    Semicolon,
    #[token(b"=")]
    Equals,
    #[token(b"/")]
    Slash,
    #[token(b"{")]
    OpenBrace,
    #[token(b"}")]
    CloseBrace,
    #[token(b":")]
    Colon,
    /// No token, or one that is never closed.
    Invalid,
    /// The end of the input.
    End,
}

impl Lexeme {
    /// Whether it may stand between any two tokens, and means nothing.
    pub(crate) fn is_separator(self) -> bool {
        matches!(self, Self::Comment | Self::PrintDirective | Self::Filler)
    }
}

type LogosLexer<'a> = logos::Lexer<'a, Lexeme>;

/// Takes the rest of a token after its opening delimiter, and returns whether it is closed.
/// `measure` gives the length of that rest, or as `Err` how far it looked in vain.
fn delimited(
    lexer: &mut LogosLexer<'_>,
    measure: fn(&[u8], Encoding) -> Result<usize, usize>,
) -> bool {
    let length = measure(lexer.remainder(), lexer.extras);
    lexer.bump(length.unwrap_or_else(|reached| reached));
    length.is_ok()
}

fn string_length(rest: &[u8], encoding: Encoding) -> Result<usize, usize> {
    string_end(rest, encoding).map(|end| end + 1).ok_or(rest.len())
}

fn comment_length(rest: &[u8], _: Encoding) -> Result<usize, usize> {
    memchr::memchr_iter(b'*', rest).find_map(|star| word_end(rest, star, "*/")).ok_or(rest.len())
}

fn resource_length(rest: &[u8], _: Encoding) -> Result<usize, usize> {
    match rest.iter().position(|&byte| !is_uri_byte(byte) && !is_ignored(byte)) {
        Some(end) if rest[end] == b'>' => Ok(end + 1),
        stop => Err(stop.unwrap_or(rest.len())),
    }
}

pub(crate) fn is_uri_byte(byte: u8) -> bool {
    byte.is_ascii_graphic() && !matches!(byte, b'<' | b'>' | b'"')
}

/// A lexeme and its place in the input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexed {
    pub(crate) lexeme: Lexeme,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Lexed {
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.start..self.end
    }
}

/// The lexemes from some position on. After the last, each call gives [`Lexeme::End`].
#[derive(Clone, Debug)]
pub(crate) struct Lexemes<'a>(LogosLexer<'a>);

impl<'a> Lexemes<'a> {
    pub(crate) fn new(input: &'a [u8], at: usize, encoding: Encoding) -> Self {
        let mut lexer = Lexeme::lexer_with_extras(input, encoding);
        lexer.bump(at);
        Self(lexer)
    }

    #[inline]
    pub(crate) fn next_lexeme(&mut self) -> Lexed {
        match self.0.next() {
            Some(lexeme) => {
                let span = self.0.span();
                Lexed {
                    lexeme: lexeme.unwrap_or(Lexeme::Invalid),
                    start: span.start,
                    end: span.end,
                }
            }
            None => {
                let end = self.0.source().len();
                Lexed { lexeme: Lexeme::End, start: end, end }
            }
        }
    }

    /// The next lexeme that is no separator.
    #[inline]
    pub(crate) fn next_significant(&mut self) -> Lexed {
        loop {
            let lexed = self.next_lexeme();
            if !lexed.lexeme.is_separator() {
                return lexed;
            }
        }
    }
}
