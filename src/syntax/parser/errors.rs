//! The messages and hints for a statement that cannot be read.

use super::Parser;
use super::search::{resume_point, starts_comment};
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::syntax::lexer::{Lexed, Lexeme};

const DOUBLE_THE_APOSTROPHE: &str = "an apostrophe inside a string is written twice: `''`";

/// What the grammar allows at some place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Statement,
    Equals,
    Semicolon,
    EntityKeyword,
    /// The `(` after the keyword of a record, a part or a header entity.
    Parameters,
    FirstPart,
    NextPart,
    Value,
    /// What follows a member of a list.
    CommaOrClose,
    TypedOpen,
    TypedClose,
    Uri,
    ExportedInstance,
    CommaOrSlash,
    TagName,
    Colon,
    CloseBrace,
    TagOrSemicolon,
    SignatureText,
}

impl Expected {
    fn in_words(self) -> &'static str {
        match self {
            Self::Statement => "an instance, such as `#1=...;`, or the end of the section",
            Self::Equals => "`=`",
            Self::Semicolon => "`;`",
            Self::EntityKeyword => "an entity's keyword",
            Self::Parameters => "`(` after the keyword",
            Self::FirstPart => "the keyword of a part",
            Self::NextPart => "the keyword of another part, or `)`",
            Self::Value => "a value",
            Self::CommaOrClose => "`,` or `)`",
            Self::TypedOpen => "`(` after the keyword of a typed parameter",
            Self::TypedClose => "`)`, as a typed parameter holds one value",
            Self::Uri => "a URI in angle brackets",
            Self::ExportedInstance => "an exported instance, such as `#1`",
            Self::CommaOrSlash => "`,` or `/`",
            Self::TagName => "the name of a tag",
            Self::Colon => "`:`",
            Self::CloseBrace => "`}`",
            Self::TagOrSemicolon => "a tag or `;`",
            Self::SignatureText => "Base64 text and `ENDSEC;`",
        }
    }
}

impl Parser<'_> {
    /// Takes the next token, and fails unless it is `wanted`.
    pub(super) fn expect(
        &mut self,
        wanted: Lexeme,
        expected: Expected,
    ) -> Result<Lexed, Diagnostic> {
        let token = self.next();
        if token.lexeme == wanted { Ok(token) } else { Err(self.unexpected(expected)) }
    }

    /// The error for a current token that is not what was `expected`.
    #[cold]
    pub(super) fn unexpected(&self, expected: Expected) -> Diagnostic {
        let wanted = expected.in_words();
        let token = self.current;
        let text = self.text(token);
        let opening = token.start..token.start + 1;
        match token.lexeme {
            Lexeme::End => {
                let message = format!("expected {wanted}, but the text ends here");
                return Diagnostic::new(Code::TRUNCATED, message)
                    .at(self.previous.end..self.previous.end);
            }
            Lexeme::Invalid if text.starts_with(b"'") => {
                return Diagnostic::new(Code::UNCLOSED_STRING, "this string is never closed")
                    .at(opening);
            }
            Lexeme::Invalid if starts_comment(text, 0) => {
                return Diagnostic::new(Code::UNCLOSED_COMMENT, "this comment is never closed")
                    .with_hint("a comment ends with `*/`")
                    .at(opening);
            }
            _ => {}
        }
        if let Some(runaway) = self.runaway_string() {
            return runaway;
        }
        let end = token.end.max(self.character_end(token.start));
        let message = format!("expected {wanted}, found {}", quoted(&self.input[token.start..end]));
        let diagnostic = Diagnostic::new(Code::UNEXPECTED_TOKEN, message).at(token.start..end);
        match self.hint(expected) {
            Some(hint) => diagnostic.with_hint(hint),
            None => diagnostic,
        }
    }

    /// The end of the character at `start`. An invalid token may be only its first byte.
    fn character_end(&self, start: usize) -> usize {
        let nearby = &self.input[start..self.input.len().min(start + 4)];
        let character = nearby.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        start + character.map_or(1, char::len_utf8)
    }

    /// The error for a previous string that has swallowed the start of the next statement. The
    /// fault is then that string, and not the token after it.
    fn runaway_string(&self) -> Option<Diagnostic> {
        let string = self.previous;
        if string.lexeme != Lexeme::String || string.start == self.current.start {
            return None;
        }
        resume_point(&self.input[..string.end], string.start, string.start)?;
        let message = "this string is not closed before the next statement";
        let diagnostic =
            Diagnostic::new(Code::UNCLOSED_STRING, message).with_hint(DOUBLE_THE_APOSTROPHE);
        Some(diagnostic.at(string.start..string.start + 1))
    }

    /// The likely mistake, judging by the last two tokens.
    fn hint(&self, expected: Expected) -> Option<&'static str> {
        use Lexeme::{Close, Comma, Derived, EntityName, Integer, Keyword, Open, Real, Semicolon};
        let is_value = |lexeme| {
            matches!(lexeme, Integer | Real | EntityName | Derived | Open)
                || matches!(lexeme, Lexeme::String | Lexeme::Enumeration | Lexeme::Unset)
        };
        let in_list = matches!(expected, Expected::CommaOrClose | Expected::CommaOrSlash);
        Some(match (self.previous.lexeme, self.current.lexeme) {
            (Comma | Open, Comma) => "a parameter with no value is written `$`",
            (_, Semicolon) if in_list => "a `)` is missing",
            (_, Close) if expected == Expected::Semicolon => "there is one `)` too many",
            (_, Lexeme::Equals) if in_list => "the record before this one is cut short",
            (_, Lexeme::Resource) => "a URI belongs in the REFERENCE section, under a `#` name",
            (Lexeme::String, Keyword | Integer | Lexeme::Invalid) => DOUBLE_THE_APOSTROPHE,
            (_, found) if in_list && is_value(found) => "a comma may be missing",
            (Keyword, _) if expected == Expected::TypedOpen => "text needs apostrophes around it",
            _ => return None,
        })
    }

    #[cold]
    pub(super) fn too_deep(&self) -> Diagnostic {
        let message =
            format!("lists are nested beyond the `nesting` limit of {}", self.most_nesting);
        Diagnostic::new(Code::LIMIT_EXCEEDED, message).at(self.current.range())
    }
}
