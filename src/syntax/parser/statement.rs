//! The statements of an exchange structure.

use super::errors::Expected;
use super::parameters::Items;
use super::{Parser, repair};
use crate::diagnostic::{Code, Diagnostic, Id, MAX_OWNED_NESTING};
use crate::syntax::bytes::{byte_at, is_blank, is_ignored, is_name_byte, word_end};
use crate::syntax::lexer::{Lexed, Lexeme};
use crate::syntax::view::Cursor;
use crate::syntax::{Anchor, ExternalName, ExternalReference, HeaderEntity, OwnedValue, Value};

/// A statement that is a single word, such as `HEADER;` or `ENDSEC;`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker {
    FileStart,
    Header,
    Anchors,
    References,
    SectionEnd,
    FileEnd,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Marker(Marker),
    HeaderEntity(HeaderEntity),
    Anchor(Anchor),
    Reference(ExternalReference),
    /// `DATA;`, or `DATA` with the parameters that edition 2 allows.
    Data(Option<Vec<OwnedValue>>),
    /// `body` is where its keyword, or the parenthesis around its parts, stands.
    Instance {
        id: Id,
        body: usize,
    },
    /// `#5=&SCOPE`
    ScopeStart(Id),
    /// `ENDSCOPE`, any exports, and the body of the instance that owns the scope.
    ScopeEnd {
        body: usize,
    },
    Signature(String),
    StraySemicolon,
}

impl Parser<'_> {
    /// Reads the statement. The span of an error indexes the parser's input.
    pub(crate) fn statement(&mut self) -> Result<Statement, Diagnostic> {
        let first = self.first.lexeme;
        match first {
            Lexeme::EntityName => self.instance(),
            Lexeme::ValueName => {
                let name = ExternalName::Value(self.name_number()?);
                self.expect(Lexeme::Equals, Expected::Equals)?;
                self.expect(Lexeme::Resource, Expected::Uri)?;
                self.reference(name)
            }
            Lexeme::Resource => self.anchor(),
            Lexeme::FileStart => self.marker(Marker::FileStart),
            Lexeme::FileEnd => self.marker(Marker::FileEnd),
            Lexeme::Semicolon => Ok(Statement::StraySemicolon),
            Lexeme::Keyword if self.take_word("ENDSEC") => self.marker(Marker::SectionEnd),
            Lexeme::Keyword if self.take_word("HEADER") => self.marker(Marker::Header),
            Lexeme::Keyword if self.take_word("ANCHOR") => self.marker(Marker::Anchors),
            Lexeme::Keyword if self.take_word("REFERENCE") => self.marker(Marker::References),
            Lexeme::Keyword if self.take_word("DATA") => self.data(),
            Lexeme::Keyword if self.take_word("ENDSCOPE") => self.scope_end(),
            Lexeme::Keyword if self.take_word("SIGNATURE") => self.signature(),
            Lexeme::Keyword => self.header_entity(),
            _ => Err(self.unexpected(Expected::Statement)),
        }
    }

    /// Takes `word` if the statement starts with it. Line breaks vanish inside a keyword, so the
    /// lexer may have joined the word to the next line, and then it is cut off again.
    fn take_word(&mut self, word: &str) -> bool {
        let Some(end) = word_end(self.input, self.first.start, word) else { return false };
        if is_name_byte(byte_at(self.input, end).to_ascii_uppercase()) {
            return false;
        }
        self.cut_token(end);
        self.check_name();
        true
    }

    fn marker(&mut self, marker: Marker) -> Result<Statement, Diagnostic> {
        self.check_name();
        if !self.next_if(Lexeme::Semicolon) {
            self.missing_semicolon();
        }
        Ok(Statement::Marker(marker))
    }

    /// Takes the semicolon, or does without if the next statement clearly starts here.
    fn semicolon(&mut self) -> Result<(), Diagnostic> {
        if self.next_if(Lexeme::Semicolon) {
            return Ok(());
        }
        let mut ahead = self.lexemes.clone();
        let next = ahead.next_significant();
        let starts = |word| word_end(self.input, next.start, word).is_some();
        let next_starts_statement = match next.lexeme {
            Lexeme::End | Lexeme::FileEnd => true,
            Lexeme::Keyword => ["ENDSEC", "ENDSCOPE", "FILE_", "DATA;"].into_iter().any(starts),
            Lexeme::EntityName => {
                let equals = ahead.next_significant();
                self.notes.reached = self.notes.reached.max(equals.end);
                equals.lexeme == Lexeme::Equals
            }
            _ => false,
        };
        if !next_starts_statement {
            self.next();
            return Err(self.unexpected(Expected::Semicolon));
        }
        self.missing_semicolon();
        Ok(())
    }

    fn missing_semicolon(&mut self) {
        self.notes.needs_repair = true;
        self.warn(Code::MISSING_SEMICOLON, self.current.end..self.current.end);
    }

    fn instance(&mut self) -> Result<Statement, Diagnostic> {
        let id = Id::new(self.name_number()?);
        self.notes.id = Some(id);
        self.expect(Lexeme::Equals, Expected::Equals)?;
        let body = self.next();
        match body.lexeme {
            Lexeme::Resource => self.reference(ExternalName::Entity(id)),
            Lexeme::Scope => {
                self.check_name();
                Ok(Statement::ScopeStart(id))
            }
            _ => self.body().map(|()| Statement::Instance { id, body: body.start }),
        }
    }

    /// Reads one part, or several in parentheses, from the current token to the semicolon.
    fn body(&mut self) -> Result<(), Diagnostic> {
        match self.current.lexeme {
            Lexeme::Keyword => self.part(0)?,
            Lexeme::Open => self.parts()?,
            _ => return Err(self.unexpected(Expected::EntityKeyword)),
        }
        self.semicolon()?;
        // The lexer skips DEL as a blank, but plain text has none.
        self.notes.needs_repair |= self.input[self.first.start..self.current.end].contains(&0x7F);
        Ok(())
    }

    /// Reads a keyword and its parameters, inside `depth` parentheses.
    fn part(&mut self, depth: usize) -> Result<(), Diagnostic> {
        self.check_name();
        self.expect(Lexeme::Open, Expected::Parameters)?;
        self.list(Items::Parameters, depth)
    }

    fn parts(&mut self) -> Result<(), Diagnostic> {
        self.expect(Lexeme::Keyword, Expected::FirstPart)?;
        loop {
            self.part(1)?;
            if self.next().lexeme == Lexeme::Comma {
                self.warn(Code::COMMA_BETWEEN_PARTS, self.current.range());
                self.next();
            }
            match self.current.lexeme {
                Lexeme::Keyword => {}
                Lexeme::Close => return Ok(()),
                _ => return Err(self.unexpected(Expected::NextPart)),
            }
        }
    }

    /// Reads `ENDSCOPE /#1,#2/ A(...);`, in which the list of exported instances is optional.
    fn scope_end(&mut self) -> Result<Statement, Diagnostic> {
        if self.next().lexeme == Lexeme::Slash {
            loop {
                self.expect(Lexeme::EntityName, Expected::ExportedInstance)?;
                self.name_number()?;
                if !self.next_if(Lexeme::Comma) {
                    break;
                }
            }
            self.expect(Lexeme::Slash, Expected::CommaOrSlash)?;
            self.next();
        }
        let body = self.current.start;
        self.notes.needs_repair = true;
        self.body().map(|()| Statement::ScopeEnd { body })
    }

    fn header_entity(&mut self) -> Result<Statement, Diagnostic> {
        self.check_name();
        self.expect(Lexeme::Open, Expected::Parameters)?;
        let params = self.owned_list(Items::Parameters)?;
        self.semicolon()?;
        let keyword = self.unwrapped(self.first).to_ascii_uppercase();
        Ok(Statement::HeaderEntity(HeaderEntity::new(keyword, params)))
    }

    fn data(&mut self) -> Result<Statement, Diagnostic> {
        let mut params = None;
        if self.next_if(Lexeme::Open) {
            params = Some(self.owned_list(Items::Parameters)?);
        }
        self.semicolon()?;
        Ok(Statement::Data(params))
    }

    /// The members of the list that the current token opens.
    fn owned_list(&mut self, items: Items) -> Result<Vec<OwnedValue>, Diagnostic> {
        self.most_nesting = self.most_nesting.min(MAX_OWNED_NESTING);
        let start = self.current.start;
        self.list(items, 0)?;
        Ok(self.owned_values(start))
    }

    /// The values from position `start` to the current token, which have been checked. They are
    /// built from a flat pass, because stepping over a nested list would trip on a `(` in a URI.
    fn owned_values(&self, start: usize) -> Vec<OwnedValue> {
        use crate::syntax::{Event, List};
        let mut text = Vec::new();
        repair(&self.input[..self.current.end], start, self.encoding, &mut text);
        let inside = usize::from(text.first() == Some(&b'('));
        let mut members = Vec::new();
        // For each open group: its keyword if it is typed, and the members before it.
        let mut outer = Vec::new();
        for event in List::new(Cursor::new(&text, inside, self.encoding)).events() {
            match event {
                Event::Value(value) => members.push(Value::into(value)),
                Event::StartList => outer.push((None, std::mem::take(&mut members))),
                Event::StartTyped(name) => outer.push((Some(name), std::mem::take(&mut members))),
                Event::End => {
                    let (keyword, siblings) = outer.pop().unwrap_or_default();
                    let mut inner: Vec<OwnedValue> = std::mem::replace(&mut members, siblings);
                    members.push(match keyword {
                        Some(keyword) => OwnedValue::typed(keyword, inner.pop()),
                        None => OwnedValue::List(inner),
                    });
                }
            }
        }
        members
    }

    /// The text of a token without the line breaks in it.
    fn unwrapped(&self, token: Lexed) -> String {
        let bytes = self.text(token).iter().copied().filter(|&byte| !is_ignored(byte));
        bytes.map(char::from).collect()
    }

    fn uri(&self, token: Lexed) -> String {
        self.unwrapped(Lexed { start: token.start + 1, end: token.end - 1, ..token })
    }

    fn reference(&mut self, name: ExternalName) -> Result<Statement, Diagnostic> {
        let uri = self.uri(self.current);
        self.expect(Lexeme::Semicolon, Expected::Semicolon)?;
        Ok(Statement::Reference(ExternalReference::new(name, uri)))
    }

    fn anchor(&mut self) -> Result<Statement, Diagnostic> {
        self.expect(Lexeme::Equals, Expected::Equals)?;
        let mut anchor = Anchor::new(self.uri(self.first), self.anchor_item()?);
        while self.next_if(Lexeme::OpenBrace) {
            let name = self.expect(Lexeme::Keyword, Expected::TagName)?;
            if self.text(name).starts_with(b"!") {
                return Err(self.unexpected(Expected::TagName));
            }
            self.expect(Lexeme::Colon, Expected::Colon)?;
            anchor = anchor.with_tag(self.unwrapped(name), self.anchor_item()?);
            self.expect(Lexeme::CloseBrace, Expected::CloseBrace)?;
        }
        self.expect(Lexeme::Semicolon, Expected::TagOrSemicolon)?;
        Ok(Statement::Anchor(anchor))
    }

    fn anchor_item(&mut self) -> Result<OwnedValue, Diagnostic> {
        let first = self.next();
        if first.lexeme == Lexeme::Open {
            return self.owned_list(Items::AnchorItems).map(OwnedValue::List);
        }
        self.simple_value(Items::AnchorItems)?;
        Ok(self.owned_values(first.start).pop().unwrap_or_default())
    }

    /// Reads a SIGNATURE section. Line breaks vanish, so its `ENDSEC` cannot be told from the
    /// Base64 text before it, and is cut off the end of that text.
    fn signature(&mut self) -> Result<Statement, Diagnostic> {
        const ENDSEC: &str = "ENDSEC";
        let blanks = self.input[self.current.end..].iter().take_while(|&&byte| is_blank(byte));
        let after_word = self.current.end + blanks.count();
        let start = after_word + usize::from(byte_at(self.input, after_word) == b';');
        let is_content =
            |byte: u8| is_blank(byte) || byte.is_ascii_alphanumeric() || b"+/=".contains(&byte);
        let end = start + self.input[start..].iter().take_while(|&&byte| is_content(byte)).count();
        let significant = self.input[start..end].iter().filter(|&&byte| !is_blank(byte));
        let mut content: String = significant.map(|&byte| char::from(byte)).collect();
        let length = content.len().saturating_sub(ENDSEC.len());
        self.cut_token(end);
        if self.next().lexeme != Lexeme::Semicolon
            || !content[length..].eq_ignore_ascii_case(ENDSEC)
        {
            return Err(self.unexpected(Expected::SignatureText));
        }
        content.truncate(length);
        Ok(Statement::Signature(content))
    }
}
