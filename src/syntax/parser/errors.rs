//! The words for a statement that cannot be read.

use super::Parser;
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::syntax::bytes::word_end;
use crate::syntax::lexer::Lexeme;

impl Parser<'_> {
    /// The current token is not what the grammar needs here.
    #[cold]
    pub(super) fn unexpected(&self, wanted: &str) -> Diagnostic {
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
            Lexeme::Invalid if word_end(text, 0, "/*").is_some() => {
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
        match self.hint(wanted) {
            Some(hint) => diagnostic.with_hint(hint),
            None => diagnostic,
        }
    }

    fn character_end(&self, start: usize) -> usize {
        let nearby = &self.input[start..self.input.len().min(start + 4)];
        let character = nearby.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        start + character.map_or(1, char::len_utf8)
    }

    /// A string that swallowed the start of the next instance is the fault, not what follows it.
    fn runaway_string(&self) -> Option<Diagnostic> {
        let string = self.previous;
        if string.lexeme != Lexeme::String || string.start == self.current.start {
            return None;
        }
        super::resume_point(&self.input[..string.end], string.start, string.start)?;
        let message = "this string is not closed before the next statement";
        let diagnostic = Diagnostic::new(Code::UNCLOSED_STRING, message)
            .with_hint("an apostrophe inside a string is written twice: `''`");
        Some(diagnostic.at(string.start..string.start + 1))
    }

    fn hint(&self, wanted: &str) -> Option<&'static str> {
        use Lexeme::{Close, Comma, Derived, EntityName, Integer, Keyword, Open, Real, Semicolon};
        let is_value = |lexeme| {
            matches!(lexeme, Integer | Real | EntityName | Derived | Open)
                || matches!(lexeme, Lexeme::String | Lexeme::Enumeration | Lexeme::Unset)
        };
        let in_list = wanted.starts_with("`,`");
        Some(match (self.previous.lexeme, self.current.lexeme) {
            (Comma | Open, Comma) => "a parameter with no value is written `$`",
            (_, Semicolon) if in_list => "a `)` is missing",
            (_, Close) if wanted == "`;`" => "there is one `)` too many",
            (_, Lexeme::Equals) if in_list => "the record before this one is cut short",
            (_, Lexeme::Resource) => "a URI belongs in the REFERENCE section, under a `#` name",
            (Lexeme::String, Keyword | Integer | Lexeme::Invalid) => {
                "an apostrophe inside a string is written twice: `''`"
            }
            (_, found) if in_list && is_value(found) => "a comma may be missing",
            (Keyword, _) if wanted.ends_with("typed parameter") => {
                "text needs apostrophes around it"
            }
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
