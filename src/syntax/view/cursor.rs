use super::{Binary, Event, Value};
use crate::diagnostic::Id;
use crate::syntax::bytes::{
    ascii, byte_at, first_marked, is_ignored, mark_below, mark_equal, name_end, plain_comment_end,
    skip_separators, splat, word_at,
};
use crate::syntax::number::{Number, digits, number};
use crate::syntax::text::{Encoding, Text, string_end};

/// A position in plain text. The text may run on past the record.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
    encoding: Encoding,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub(crate) fn new(text: &'a [u8], at: usize, encoding: Encoding) -> Self {
        Self { text, at, encoding }
    }

    #[inline(always)]
    pub(crate) fn position(self) -> usize {
        self.at
    }

    /// The text from here on.
    #[inline(always)]
    pub(crate) fn rest(self) -> &'a [u8] {
        self.slice(self.at, self.text.len())
    }

    #[inline(always)]
    pub(crate) fn skip(&mut self, bytes: usize) {
        self.at += bytes;
    }

    /// Moves to the next token other than a comma, and returns its first byte.
    #[inline(always)]
    pub(crate) fn peek(&mut self) -> u8 {
        loop {
            match self.text.get(self.at) {
                Some(b'/') => self.at = plain_comment_end(self.text, self.at),
                Some(0..=b' ' | b',') => self.at += 1,
                Some(&byte) => return byte,
                None => return b')',
            }
        }
    }

    /// Moves past the one-byte token that [`Self::peek`] returned.
    #[inline(always)]
    pub(crate) fn bump(&mut self) {
        self.at += 1;
    }

    /// Reads a keyword and the parenthesis after it.
    #[inline(always)]
    pub(crate) fn keyword(&mut self) -> &'a [u8] {
        let start = self.at;
        let end = name_end(self.text, start + 1);
        let is_tight = byte_at(self.text, end) == b'(';
        self.at = if is_tight { end } else { skip_separators(self.text, end) } + 1;
        self.slice(start, end)
    }

    #[inline(always)]
    pub(crate) fn event(&mut self) -> Event<'a> {
        let first = self.peek();
        let start = self.at;
        let value = match first {
            b'0'..=b'9' | b'-' | b'+' => {
                let (number, end) = number(self.text, start);
                self.at = end;
                match number {
                    Number::Integer(integer) => Value::Integer(integer),
                    Number::Real(real) => Value::Real(real),
                }
            }
            b'#' => match digits(self.text, start + 1) {
                (_, end) if end == start + 1 => Value::Constant(self.constant()),
                (id, end) => {
                    self.at = end;
                    Value::Reference(Id::new(id))
                }
            },
            b'\'' => Value::String(self.string()),
            b'(' => {
                self.bump();
                return Event::StartList;
            }
            b')' => {
                self.bump();
                return Event::End;
            }
            b'$' => {
                self.bump();
                Value::Unset
            }
            b'*' => {
                self.bump();
                Value::Derived
            }
            b'.' => Value::Enumeration(self.enumeration()),
            b'"' | b'<' | b'@' => {
                let (value, end) = self.rare_value(first);
                self.at = end;
                value
            }
            _ => return Event::StartTyped(ascii(self.keyword())),
        };
        // Taking the usual comma here spares the next call a branch that is hard to predict.
        self.at += usize::from(byte_at(self.text, self.at) == b',');
        Event::Value(value)
    }

    #[inline(always)]
    fn slice(self, start: usize, end: usize) -> &'a [u8] {
        self.text.get(start..end).unwrap_or_default()
    }

    #[inline(always)]
    fn enumeration(&mut self) -> &'a str {
        let (start, end) = (self.at + 1, name_end(self.text, self.at + 1));
        self.at = end + 1;
        match self.slice(start, end) {
            [letter @ (b'T' | b'F')] => ["F", "T"][usize::from(*letter == b'T')],
            name => ascii(name),
        }
    }

    #[inline(always)]
    fn constant(&mut self) -> &'a str {
        let start = self.at;
        self.at = name_end(self.text, start + 1);
        ascii(self.slice(start, self.at))
    }

    #[cold]
    fn rare_value(mut self, first: u8) -> (Value<'a>, usize) {
        let start = self.at + 1;
        let end_at = |closer| {
            let length = memchr::memchr(closer, self.slice(start, self.text.len()));
            length.map_or(self.text.len(), |length| start + length)
        };
        if first != b'@' {
            let end = end_at(if first == b'"' { b'"' } else { b'>' });
            let inner = self.slice(start, end);
            let value = match first {
                b'"' => Value::Binary(Binary::new(inner)),
                _ => Value::Resource(ascii(inner)),
            };
            return (value, end + 1);
        }
        match digits(self.text, start) {
            (_, end) if end == start => (Value::Constant(self.constant()), self.at),
            (number, end) => (Value::ValueReference(number), end),
        }
    }

    #[inline(always)]
    fn string(&mut self) -> Text<'a> {
        let start = self.at + 1;
        let mut end = start;
        loop {
            let word = word_at(self.text, end);
            let beyond_ascii = (word | word.wrapping_add(splat(1))) & splat(0x80);
            let marks = mark_equal(word, b'\'')
                | mark_equal(word, b'\\')
                | mark_below(word, b' ')
                | beyond_ascii;
            if marks != 0 {
                end += first_marked(marks);
                break;
            }
            end += 8;
        }
        // Another apostrophe, perhaps after a line break, would double this one.
        let next = byte_at(self.text, end + 1);
        let is_simple = byte_at(self.text, end) == b'\'' && next != b'\'' && !is_ignored(next);
        if !is_simple {
            end = self.careful_string_end(start);
        }
        self.at = end + 1;
        Text::new(self.slice(start, end), (!is_simple).then_some(self.encoding))
    }

    #[inline(never)]
    fn careful_string_end(self, start: usize) -> usize {
        let rest = self.slice(start, self.text.len());
        start + string_end(rest, self.encoding).unwrap_or(rest.len())
    }

    /// Moves to the next parenthesis, apostrophe or slash, or to a `#` if asked.
    #[inline(always)]
    fn next_structure(&mut self, with_references: bool) -> u8 {
        while self.at < self.text.len() {
            let word = word_at(self.text, self.at);
            let mut marks =
                mark_equal(word & splat(0xFE), b'(') | mark_equal(word & splat(0xF7), b'\'');
            if with_references {
                marks |= mark_equal(word, b'#');
            }
            self.at += first_marked(marks);
            if marks != 0 {
                return byte_at(self.text, self.at);
            }
        }
        b')'
    }

    /// Moves to the next reference within `depth` open parentheses, or past the last of them.
    #[inline(always)]
    fn advance(&mut self, depth: &mut usize, with_references: bool) -> Option<Id> {
        while *depth > 0 {
            match self.next_structure(with_references) {
                b'(' => (*depth, self.at) = (*depth + 1, self.at + 1),
                b')' => (*depth, self.at) = (*depth - 1, self.at + 1),
                b'/' => self.at = plain_comment_end(self.text, self.at),
                b'#' => {
                    let start = self.at + 1;
                    let (id, end) = digits(self.text, start);
                    self.at = end;
                    if end > start {
                        return Some(Id::new(id));
                    }
                }
                _ => drop(self.string()),
            }
        }
        None
    }

    #[inline(always)]
    pub(crate) fn next_reference(&mut self, depth: &mut usize) -> Option<Id> {
        self.advance(depth, true)
    }

    /// Moves past the parenthesis that closes the one we are inside.
    #[inline]
    pub(crate) fn leave(&mut self) {
        self.advance(&mut 1, false);
    }
}
