//! Reading plain text token by token. All the views are built on this.

use super::{Binary, Event, Value};
use crate::diagnostic::Id;
use crate::syntax::bytes::{
    ascii, byte_at, comment_end, first_marked, is_ignored, mark_equal, name_end, seldom,
    skip_separators, splat, word_at,
};
use crate::syntax::number::{
    Number, NumberWindow, any_number, digits, usual_id, usual_number, usual_real_length,
};
use crate::syntax::text::{Encoding, Text, string_end};
use crate::syntax::vector::{ascii_run, padded};

/// A position in plain text. The text may run on past the record.
///
/// The text has been checked, so the cursor treats commas as blanks, and knows the kind of each
/// token from its first byte.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
    /// The length of the whole text, of which `rest` is the end.
    text_length: usize,
    encoding: Encoding,
}

/// What stands next at a [`Cursor`], as far as the first byte of a token tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Upcoming {
    /// The parenthesis that closes the list or typed parameter that the cursor is in.
    End,
    /// `$`
    Unset,
    /// `*`
    Derived,
    /// Any other value.
    Other,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub(crate) fn new(text: &'a [u8], at: usize, encoding: Encoding) -> Self {
        let mut cursor = Self { rest: text, text_length: text.len(), encoding };
        cursor.skip(at);
        cursor
    }

    #[inline(always)]
    pub(crate) fn position(self) -> usize {
        self.text_length - self.rest.len()
    }

    #[inline(always)]
    pub(crate) fn encoding(self) -> Encoding {
        self.encoding
    }

    /// The next eight bytes, first byte lowest.
    #[inline(always)]
    pub(crate) fn word(self) -> u64 {
        word_at(self.rest, 0)
    }

    /// The text from here on.
    #[inline(always)]
    pub(crate) fn rest(self) -> &'a [u8] {
        self.rest
    }

    /// Moves on, but not past the end of the text.
    #[inline(always)]
    pub(crate) fn skip(&mut self, bytes: usize) {
        self.rest = self.rest.get(bytes..).unwrap_or_else(|| {
            seldom();
            &[]
        });
    }

    /// Moves to the next token other than a comma, and returns its first byte.
    #[inline(always)]
    pub(crate) fn peek(&mut self) -> u8 {
        loop {
            match self.rest.first() {
                Some(b'/') => self.skip_comment(),
                Some(0..=b' ' | b',') => self.bump(),
                Some(&byte) => return byte,
                None => return b')',
            }
        }
    }

    /// Whether the body of a record that starts right here is that of a complex instance.
    #[inline(always)]
    pub(crate) fn is_at_parts(self) -> bool {
        self.rest.first() == Some(&b'(')
    }

    /// Moves past the one-byte token that [`Self::peek`] returned.
    #[inline(always)]
    pub(crate) fn bump(&mut self) {
        self.skip(1);
    }

    #[inline(always)]
    fn skip_comment(&mut self) {
        seldom();
        self.skip(comment_end(self.rest, 0));
    }

    /// Moves to the next token, and tells what it is without reading it.
    #[inline(always)]
    pub(crate) fn upcoming(&mut self) -> Upcoming {
        match self.peek() {
            b')' => Upcoming::End,
            b'$' => Upcoming::Unset,
            b'*' => Upcoming::Derived,
            _ => Upcoming::Other,
        }
    }

    /// Moves past the next token, which must be anything but [`Upcoming::Other`].
    #[inline(always)]
    pub(crate) fn skip_symbol(&mut self) {
        let symbol = self.upcoming();
        debug_assert_ne!(symbol, Upcoming::Other);
        self.bump();
    }

    /// A cursor past the next value, with all that is nested in it.
    #[cold]
    #[must_use]
    pub(crate) fn after_value(mut self) -> Self {
        if !matches!(self.event(), Event::Value(_)) {
            self.leave();
        }
        self
    }

    /// Moves past the next token if a glance shows it to be a real, which is much faster than
    /// converting it. Some unusual reals are missed, so `false` proves nothing.
    #[inline(always)]
    pub(crate) fn skip_usual_real(&mut self) -> bool {
        if !matches!(self.peek(), b'0'..=b'9' | b'-') {
            return false;
        }
        let Some(length) = usual_real_length(self.rest) else { return false };
        self.skip(length);
        true
    }

    /// Passes on one number after another, for as long as each follows at once, has few digits and no
    /// exponent, and is accepted. A loop that knows nothing else takes far fewer steps for each.
    #[inline(always)]
    pub(crate) fn usual_numbers(&mut self, mut accept: impl FnMut(Value<'a>) -> bool) {
        while let Some(window) = self.rest.first_chunk()
            && matches!(window[0], b'0'..=b'9' | b'-')
        {
            let length = match usual_number(window) {
                Some((Number::Real(real), length)) if accept(Value::Real(real)) => length,
                Some((Number::Integer(it), length)) if accept(Value::Integer(it)) => length,
                _ => return,
            };
            if window[length] != b',' {
                return self.skip(length);
            }
            self.skip(length + 1);
        }
    }

    /// Reads the next token if it is a reference whose id `accept` agrees to.
    #[inline(always)]
    pub(crate) fn reference_if(&mut self, accept: impl FnOnce(Id) -> bool) -> Option<Id> {
        if self.peek() != b'#' {
            return None;
        }
        let (number, end) = digits(self.rest, 1);
        // Without digits, it is the name of a constant.
        if end == 1 || !accept(Id::new(number)) {
            return None;
        }
        self.skip(end);
        Some(Id::new(number))
    }

    /// Reads a keyword and the parenthesis after it.
    #[inline(always)]
    pub(crate) fn keyword(&mut self) -> &'a str {
        let mut keyword = self.leading_name();
        if keyword.is_empty() {
            keyword = user_defined_keyword(self.rest);
        }
        self.skip(keyword.len());
        if self.rest.first() != Some(&b'(') {
            self.skip(skip_separators(self.rest, 0));
        }
        self.bump();
        keyword
    }

    #[inline(always)]
    pub(crate) fn event(&mut self) -> Event<'a> {
        self.with_event(|event| event)
    }

    /// Reads the next token and passes it on.
    ///
    /// This is the innermost loop of decoding. Each branch calls `take` itself, so that the
    /// compiler can pick the right arm of the caller's `match` for each. Helpers that are not
    /// inlined get no reference to the cursor, so that it can stay in registers.
    #[inline(always)]
    pub(crate) fn with_event<T>(&mut self, take: impl FnOnce(Event<'a>) -> T) -> T {
        let mut last_window;
        loop {
            let window: &NumberWindow = match self.rest.first_chunk() {
                Some(window) => window,
                None => {
                    // These parentheses end any loop over values.
                    last_window = padded(self.rest, b')');
                    &last_window
                }
            };
            // Passes on a value, and moves past it and the comma that usually follows. Without a
            // length, the expression itself moves the cursor.
            macro_rules! value {
                ($value:expr, $length:expr) => {{
                    self.skip_with_comma($length, window[$length]);
                    take(Event::Value($value))
                }};
                ($value:expr) => {{
                    let value = $value;
                    self.skip_with_comma(0, byte_at(self.rest, 0));
                    take(Event::Value(value))
                }};
            }
            return match window[0] {
                b'0'..=b'9' | b'-' => match usual_number(window) {
                    Some((Number::Real(real), length)) => value!(Value::Real(real), length),
                    Some((Number::Integer(integer), length)) => {
                        value!(Value::Integer(integer), length)
                    }
                    None => value!(self.any_number().into()),
                },
                b'+' => value!(self.any_number().into()),
                b'#' => match usual_id(window) {
                    Some((id, length)) => value!(Value::Reference(Id::new(id)), length),
                    None => value!(self.name(|id| Value::Reference(Id::new(id)))),
                },
                b'$' => value!(Value::Unset, 1),
                b'*' => value!(Value::Derived, 1),
                // Most strings of a CAD file are empty.
                b'\'' if window[1] == b'\'' && matches!(window[2], b',' | b')') => {
                    value!(Value::String(Text::simple("")), 2)
                }
                b'\'' => value!(Value::String(self.string())),
                b'.' => value!(Value::Enumeration(self.enumeration())),
                b'@' => value!(self.name(Value::ValueReference)),
                b'"' => value!(Value::Binary(Binary::new(self.delimited(b'"')))),
                b'<' => value!(Value::Resource(ascii(self.delimited(b'>')))),
                b'(' => {
                    self.bump();
                    take(Event::StartList)
                }
                b')' => {
                    self.skip_with_comma(1, window[1]);
                    take(Event::End)
                }
                // Some exporters put blanks around every token.
                0..=b' ' | b',' => {
                    self.bump();
                    while let [0..=b' ' | b',', rest @ ..] = self.rest {
                        self.rest = rest;
                    }
                    continue;
                }
                b'/' => {
                    self.skip_comment();
                    continue;
                }
                _ => take(Event::StartTyped(self.keyword())),
            };
        }
    }

    /// Moves past a token of this `length`, and past the byte that comes `next` if it is a comma.
    ///
    /// With a branch, the processor can start on the next token before that byte has arrived.
    #[inline(always)]
    fn skip_with_comma(&mut self, length: usize, next: u8) {
        if next == b',' {
            self.skip(length + 1);
        } else {
            seldom();
            self.skip(length);
        }
    }

    #[inline(always)]
    fn any_number(&mut self) -> Number {
        seldom();
        let (number, length) = any_number(self.rest);
        self.skip(length);
        number
    }

    /// The name that the cursor is at. In plain text, whatever follows a name is below `0`.
    #[inline(always)]
    fn leading_name(self) -> &'a str {
        ascii_run(self.rest, b'0'..=b'_', [])
    }

    #[inline(always)]
    fn enumeration(&mut self) -> &'a str {
        self.bump();
        let name = self.leading_name();
        self.skip(name.len() + 1);
        name
    }

    /// Reads a `#` or `@` with its number, or with the name of a constant.
    #[inline(always)]
    fn name(&mut self, numbered: impl FnOnce(u64) -> Value<'a>) -> Value<'a> {
        seldom();
        let token = &self.rest[..name_end(self.rest, 1)];
        let value = match byte_at(token, 1) {
            b'0'..=b'9' => numbered(digits(self.rest, 1).0),
            _ => Value::Constant(ascii(token)),
        };
        self.skip(token.len());
        value
    }

    /// Reads a token that ends in `closer`, and returns what lies between its delimiters.
    #[inline(always)]
    fn delimited(&mut self, closer: u8) -> &'a [u8] {
        seldom();
        self.bump();
        let inner = &self.rest[..memchr::memchr(closer, self.rest).unwrap_or(self.rest.len())];
        self.skip(inner.len() + 1);
        inner
    }

    #[inline(always)]
    fn string(&mut self) -> Text<'a> {
        self.bump();
        let text = match simple_string(self.rest) {
            Some(simple) => Text::simple(simple),
            None => {
                seldom();
                let length = careful_string_length(self.rest, self.encoding);
                Text::encoded(&self.rest[..length], self.encoding)
            }
        };
        self.skip(text.as_written().len() + 1);
        text
    }

    /// Moves to the next parenthesis, apostrophe or slash, or to a `#` if asked.
    #[inline(always)]
    fn next_structure(&mut self, with_references: bool) -> u8 {
        while !self.rest.is_empty() {
            let word = self.word();
            // `(` and `)` differ in one bit, and so do `'` and `/`, so two tests find all four.
            let mut marks =
                mark_equal(word & splat(0xFE), b'(') | mark_equal(word & splat(0xF7), b'\'');
            if with_references {
                marks |= mark_equal(word, b'#');
            }
            self.skip(first_marked(marks));
            if marks != 0 {
                return byte_at(self.rest, 0);
            }
        }
        b')'
    }

    /// Moves past the last of `depth` open parentheses, or only past the next reference if asked.
    #[inline(always)]
    fn advance(&mut self, depth: &mut usize, with_references: bool) -> Option<Id> {
        while *depth > 0 {
            match self.next_structure(with_references) {
                b'(' => {
                    *depth += 1;
                    self.bump();
                }
                b')' => {
                    *depth -= 1;
                    self.bump();
                }
                b'/' => self.skip_comment(),
                b'#' => {
                    let (id, end) = digits(self.rest, 1);
                    self.skip(end);
                    if end > 1 {
                        return Some(Id::new(id));
                    }
                }
                _ => {
                    self.string();
                }
            }
        }
        None
    }

    /// The next reference before the last of `depth` open parentheses closes.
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

#[cold]
fn user_defined_keyword(rest: &[u8]) -> &str {
    ascii(rest.get(..name_end(rest, 1)).unwrap_or_default())
}

/// The string whose text `rest` starts with, if it is printable ASCII without escapes.
#[inline(always)]
fn simple_string(rest: &[u8]) -> Option<&str> {
    let simple = ascii_run(rest, b' '..=b'~', [b'\'', b'\\']);
    match rest[simple.len()..] {
        // Another apostrophe, perhaps after a line break, would double this one.
        [b'\'', next, ..] if next != b'\'' && !is_ignored(next) => Some(simple),
        _ => None,
    }
}

/// Where the string whose text starts at `at` closes, if it is printable ASCII without escapes.
#[inline(always)]
pub(crate) fn simple_string_end(text: &[u8], at: usize) -> Option<usize> {
    simple_string(text.get(at..)?).map(|simple| at + simple.len())
}

#[inline(never)]
fn careful_string_length(rest: &[u8], encoding: Encoding) -> usize {
    string_end(rest, encoding).unwrap_or(rest.len())
}
