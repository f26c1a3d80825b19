//! One parameter or member of a list, as `serde` sees it.

use std::borrow::Cow;

use serde::de::value::{BorrowedStrDeserializer, U64Deserializer};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, SeqAccess, VariantAccess, Visitor};

use super::exact::Exact;
use super::frame::Frame;
use crate::diagnostic::Depth;
use crate::express::RustNames;
use crate::names::rust::is_alike;
use crate::syntax::view::{Cursor, Upcoming};
use crate::syntax::{List, Mismatch};
use crate::typed::failure::{Failure, Outcome};
use crate::typed::{ID, OWNED_VALUE, variant_for_type};
use crate::{Event, FromValue, Id, Value};

/// Reads the value that the cursor is right at, and moves past it.
#[inline]
pub(super) fn read_value<'de, S: DeserializeSeed<'de>>(
    frame: &Frame<'_, 'de>,
    cursor: &mut Cursor<'de>,
    depth: Depth,
    seed: S,
) -> Outcome<S::Value> {
    let start = cursor.position();
    let value = seed.deserialize(ValueReader { frame, cursor, depth })?;
    // A type may ignore the value, or an error in it.
    if cursor.position() == start {
        *cursor = cursor.after_value();
    }
    Ok(value)
}

#[inline]
pub(super) fn skip_value(cursor: &mut Cursor<'_>) {
    if !matches!(cursor.event(), Event::Value(_)) {
        cursor.leave();
    }
}

/// Each way of reading moves the cursor past the whole value, or not at all.
struct ValueReader<'r, 'de> {
    frame: &'r Frame<'r, 'de>,
    cursor: &'r mut Cursor<'de>,
    depth: Depth,
}

impl<'r, 'de> ValueReader<'r, 'de> {
    fn peek(&self) -> Value<'de> {
        List::new(*self.cursor).get(0).unwrap_or(Value::Unset)
    }

    #[inline]
    fn take<T: FromValue<'de>>(&mut self) -> Outcome<T> {
        let mut after = *self.cursor;
        let value = match after.event() {
            Event::Value(value) => value,
            _ => {
                after.leave();
                self.peek()
            }
        };
        *self.cursor = after;
        Ok(T::from_value(value, ())?)
    }

    /// Reads a list, inside any typed parameters. All its members must be taken.
    #[inline]
    fn list<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let mut members = Members {
            frame: self.frame,
            cursor: *self.cursor,
            depth: self.depth.deeper()?,
            taken: 0,
        };
        let mut open = 1;
        if members.cursor.peek() == b'(' {
            members.cursor.bump();
        } else {
            open += self.enter_typed_list(&mut members.cursor)?;
        }
        let value = visitor.visit_seq(&mut members)?;
        let mut cursor = members.cursor;
        if cursor.upcoming() != Upcoming::End {
            return Err(self.mismatch(&format!("a list of {}", members.taken)));
        }
        for _ in 0..open {
            cursor.skip_symbol();
        }
        *self.cursor = cursor;
        Ok(value)
    }

    /// Moves into a list that stands inside typed parameters, and returns how many those are.
    #[cold]
    fn enter_typed_list(&self, cursor: &mut Cursor<'de>) -> Outcome<usize> {
        let mut wrappers = 0;
        loop {
            match cursor.event() {
                Event::StartTyped(_) => wrappers += 1,
                Event::StartList => return Ok(wrappers),
                _ => return Err(self.mismatch("a list")),
            }
        }
    }

    #[cold]
    fn mismatch(&self, wanted: &str) -> Failure {
        Mismatch::new(wanted, self.peek().untyped()).into()
    }

    /// Whether a struct is to be read from a list, rather than from the target of a reference.
    #[inline]
    fn is_at_list(&mut self) -> bool {
        self.cursor.peek() != b'#' && matches!(self.peek().untyped(), Value::List(_))
    }

    /// Reads the enum variant with this name, whose content is the value at `content`.
    fn variant<V: Visitor<'de>>(
        self,
        name: &'de str,
        content: Cursor<'de>,
        visitor: V,
    ) -> Outcome<V::Value> {
        skip_value(self.cursor);
        visitor.visit_enum(Variant {
            name,
            frame: self.frame,
            content,
            depth: self.depth.deeper()?,
        })
    }
}

/// Implements the methods for the types that [`FromValue`] converts to.
macro_rules! simple_values {
    ($($method:ident => $visit:ident,)+) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
            visitor.$visit(self.take()?)
        }
    )+};
}

/// Implements each method by calling another, without its further arguments.
macro_rules! same_as {
    ($($method:ident($($unused:ty),*) => $other:ident,)+) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $(_: $unused,)* visitor: V) -> Outcome<V::Value> {
            self.$other(visitor)
        }
    )+};
}

impl<'de> Deserializer<'de> for ValueReader<'_, 'de> {
    type Error = Failure;

    simple_values! {
        deserialize_bool => visit_bool,
        deserialize_i8 => visit_i8,
        deserialize_i16 => visit_i16,
        deserialize_i32 => visit_i32,
        deserialize_i64 => visit_i64,
        deserialize_u8 => visit_u8,
        deserialize_u16 => visit_u16,
        deserialize_u32 => visit_u32,
        deserialize_u64 => visit_u64,
        deserialize_f32 => visit_f32,
        deserialize_f64 => visit_f64,
    }

    same_as! {
        deserialize_char() => deserialize_str,
        deserialize_string() => deserialize_str,
        deserialize_identifier() => deserialize_str,
        deserialize_bytes() => deserialize_str,
        deserialize_byte_buf() => deserialize_str,
        deserialize_seq() => list,
        deserialize_tuple(usize) => list,
        deserialize_ignored_any() => deserialize_unit,
        deserialize_unit_struct(&'static str) => deserialize_unit,
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        match self.take::<Value<'de>>()?.untyped() {
            Value::Enumeration(name) => visitor.visit_borrowed_str(name),
            value => match Cow::from_value(value, ())? {
                Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
                Cow::Owned(text) => visitor.visit_string(text),
            },
        }
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        skip_value(self.cursor);
        visitor.visit_unit()
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        if self.cursor.upcoming() == Upcoming::Other {
            return visitor.visit_some(self);
        }
        self.cursor.skip_symbol();
        visitor.visit_none()
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        visitor: V,
    ) -> Outcome<V::Value> {
        // A program's own `struct Id(String)` is none of ours.
        if name == ID
            && (self.cursor.peek() == b'#' || !matches!(self.peek().untyped(), Value::String(_)))
        {
            return visitor.visit_newtype_struct(U64Deserializer::new(self.take::<Id>()?.get()));
        }
        visitor.visit_newtype_struct(Self { depth: self.depth.deeper()?, ..self })
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        fields: RustNames,
        visitor: V,
    ) -> Outcome<V::Value> {
        if self.is_at_list() {
            return self.list(visitor);
        }
        self.frame
            .follow(self.take()?, self.depth, |it| it.deserialize_struct(name, fields, visitor))
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        length: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        if self.is_at_list() {
            return self.list(visitor);
        }
        self.frame.follow(self.take()?, self.depth, |it| {
            it.deserialize_tuple_struct(name, length, visitor)
        })
    }

    fn deserialize_map<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.frame.follow(self.take()?, self.depth, |it| it.deserialize_map(visitor))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        variants: RustNames,
        visitor: V,
    ) -> Outcome<V::Value> {
        if name == OWNED_VALUE {
            return visitor.visit_enum(Exact { value: self.take()?, depth: self.depth });
        }
        let record = self.frame.record;
        let named = |name| variants.iter().copied().find(|variant| is_alike(variant, name));
        let value = self.peek();
        if let Value::Typed(typed) = value {
            let keyword = record.long_name(typed.keyword());
            let variant = variant_for_type(variants, keyword, self.frame.source.schema());
            // An enum may also be meant for the enumeration value inside a select.
            if variant.is_some()
                || !matches!(value.untyped(), Value::Enumeration(it) if named(it).is_some())
            {
                return self.variant(
                    variant.unwrap_or(keyword),
                    typed.contents().cursor(),
                    visitor,
                );
            }
        }
        match value.untyped() {
            Value::Enumeration(found) => {
                let variant = named(found).or_else(|| named(record.long_name(found)));
                let content = *self.cursor;
                self.variant(variant.unwrap_or(found), content, visitor)
            }
            Value::Reference(_) => self.frame.follow(self.take()?, self.depth, |it| {
                it.deserialize_enum(name, variants, visitor)
            }),
            _ => Err(self.mismatch("a reference, a typed parameter or an enumeration value")),
        }
    }

    /// A reference is given as a newtype, so that no number can take it by mistake.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.peek().untyped() {
            Value::Unset | Value::Derived => self.deserialize_unit(visitor),
            Value::Integer(_) => self.deserialize_i64(visitor),
            Value::Real(_) => self.deserialize_f64(visitor),
            Value::Enumeration("T" | "F") => self.deserialize_bool(visitor),
            Value::String(_) | Value::Enumeration(_) => self.deserialize_str(visitor),
            Value::Reference(_) => self.deserialize_newtype_struct(ID, visitor),
            Value::List(_) => self.list(visitor),
            _ => Err(self.mismatch("a value that needs no `OwnedValue` to hold it")),
        }
    }
}

/// The members of a list.
struct Members<'r, 'de> {
    frame: &'r Frame<'r, 'de>,
    cursor: Cursor<'de>,
    depth: Depth,
    taken: usize,
}

impl<'de> SeqAccess<'de> for Members<'_, 'de> {
    type Error = Failure;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        if self.cursor.upcoming() == Upcoming::End {
            return Ok(None);
        }
        let member = read_value(self.frame, &mut self.cursor, self.depth, seed);
        let member = member.map_err(|failure| failure.in_member(self.taken))?;
        self.taken += 1;
        Ok(Some(member))
    }
}

/// The variant of an enum that a typed parameter or an enumeration value picks.
struct Variant<'r, 'de> {
    name: &'de str,
    frame: &'r Frame<'r, 'de>,
    content: Cursor<'de>,
    depth: Depth,
}

impl<'de> Variant<'_, 'de> {
    fn content(&mut self) -> ValueReader<'_, 'de> {
        ValueReader { frame: self.frame, cursor: &mut self.content, depth: self.depth }
    }
}

impl<'de> EnumAccess<'de> for Variant<'_, 'de> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        Ok((seed.deserialize(BorrowedStrDeserializer::<Failure>::new(self.name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_, 'de> {
    type Error = Failure;

    fn unit_variant(self) -> Outcome<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(self.content())
    }

    fn tuple_variant<V: Visitor<'de>>(mut self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.content().list(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(mut self, _: RustNames, visitor: V) -> Outcome<V::Value> {
        self.content().list(visitor)
    }
}
