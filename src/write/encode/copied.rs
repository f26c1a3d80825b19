//! Records that were read, respelled token by token.

use super::Encoder;
use super::real::shortest_prefix;
use super::verbatim::verbatim_length;
use crate::syntax::bytes::byte_at;
use crate::syntax::number::digits_end;
use crate::syntax::view::Cursor;
use crate::syntax::{Event, Record, Value};

/// Gives the new number of each `#1` and `@1`, or `None` to take a reference out of its list.
pub(in crate::write) type Renumbering<'a> = Option<&'a dyn Fn(u64) -> Option<u64>>;

#[inline(always)]
pub(in crate::write) fn renumbered(number: u64, renumbering: Renumbering<'_>) -> u64 {
    renumbering.and_then(|renumber| renumber(number)).unwrap_or(number)
}

impl Encoder {
    /// Writes a whole statement and its line break. Parts stay in the order written, which may
    /// follow long names that no table knows.
    pub(in crate::write) fn copy(&mut self, record: Record<'_>, renumbering: Renumbering<'_>) {
        self.subject = Some(record.id());
        self.name(b'#', renumbered(record.id().get(), renumbering));
        let is_complex = record.is_complex();
        self.out.push(b'=');
        if is_complex {
            self.out.push(b'(');
        }
        let form = self.form_for(record.parts().map(|part| part.keyword()));
        for part in record.parts() {
            match self.form {
                Some(_) => self.entity_keyword(part.keyword(), form),
                None => self.push(part.keyword_bytes()),
            }
            self.copy_list(part.params().cursor(), renumbering);
        }
        if is_complex {
            self.out.push(b')');
        }
        self.push(";\n");
    }

    /// Every value is followed by a comma, which the closing parenthesis takes back.
    #[inline(always)]
    fn copy_list(&mut self, mut cursor: Cursor<'_>, renumbering: Renumbering<'_>) {
        self.out.push(b'(');
        let mut depth = 1_usize;
        loop {
            let length = verbatim_length(cursor.rest(), &mut depth, renumbering.is_none());
            self.push_prefix(cursor.rest(), length);
            if depth == 0 {
                return;
            }
            cursor.skip(length);

            let first = cursor.peek();
            let rest = cursor.rest();
            let as_it_is = match first {
                b'0'..=b'9' | b'-' => shortest_prefix(rest),
                b'#' if renumbering.is_none() && matches!(byte_at(rest, 1), b'1'..=b'9') => {
                    Some(digits_end(rest, 1)).map(|end| (end, end))
                }
                _ => None,
            };
            if let Some((kept, end)) = as_it_is {
                self.push_prefix(rest, kept);
                cursor.skip(end + usize::from(byte_at(rest, end) == b','));
                self.out.push(b',');
                continue;
            }
            match cursor.event() {
                Event::Value(Value::Reference(id)) => {
                    match renumbering.map_or(Some(id.get()), |renumber| renumber(id.get())) {
                        None if depth > 1 => continue,
                        number => self.name(b'#', number.unwrap_or(id.get())),
                    }
                }
                Event::Value(value) => self.copy_value(value, rest, renumbering),
                Event::End => {
                    self.out.pop_if(|last| *last == b',');
                    self.out.push(b')');
                    depth -= 1;
                    if depth == 0 {
                        return;
                    }
                }
                start => {
                    if let Event::StartTyped(keyword) = start {
                        self.push(keyword);
                    }
                    self.out.push(b'(');
                    depth += 1;
                    continue;
                }
            }
            self.out.push(b',');
        }
    }

    /// Copying a fixed size and cutting it back is faster than copying a few bytes exactly.
    #[inline(always)]
    fn push_prefix(&mut self, text: &[u8], length: usize) {
        match text.first_chunk::<32>() {
            Some(chunk) if length <= chunk.len() => {
                let end = self.out.len() + length;
                self.push(chunk);
                self.out.truncate(end);
            }
            _ => self.push(&text[..length]),
        }
    }

    #[inline(always)]
    fn copy_value(&mut self, value: Value<'_>, written: &[u8], renumbering: Renumbering<'_>) {
        let renumber = |number| renumbered(number, renumbering);
        match value {
            Value::Derived => self.out.push(b'*'),
            Value::Integer(integer) => self.push(itoa::Buffer::new().format(integer)),
            Value::Real(real) if real.is_normal() => self.real(real),
            Value::Real(real) => self.extreme_real(real, written),
            Value::String(text) => match text.as_simple() {
                Some(simple) => {
                    self.check_string_length(simple.len() + 2);
                    self.push_prefix(written, simple.len() + 2);
                }
                None => self.string(&text.decode()),
            },
            Value::Enumeration(name) => self.enumeration(name),
            Value::Binary(binary) => self.binary(&binary.bits().collect::<Vec<_>>()),
            Value::Reference(id) => self.name(b'#', renumber(id.get())),
            Value::ValueReference(number) => self.value_name(renumber(number)),
            Value::Constant(name) => self.constant(name),
            // The events of a record hold none of the last three.
            Value::Unset | Value::Resource(_) | Value::List(_) | Value::Typed(_) => {
                self.out.push(b'$')
            }
        }
    }
}
