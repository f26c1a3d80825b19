//! A value in the form that the derived `Deserialize` of `OwnedValue` asks for.

use serde::de::value::{SeqDeserializer, U64Deserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, VariantAccess, Visitor,
};
use serde::forward_to_deserialize_any;

use crate::Value;
use crate::diagnostic::Depth;
use crate::express::RustNames;
use crate::typed::failure::{Failure, Outcome};

/// As an enum, this is the variant for the value's kind. As anything else, it is what that holds.
#[derive(Clone, Copy)]
pub(super) struct Exact<'de> {
    pub(super) value: Value<'de>,
    pub(super) depth: Depth,
}

impl<'de> Exact<'de> {
    fn sequence<V: Visitor<'de>>(
        self,
        values: impl Iterator<Item = Value<'de>>,
        visitor: V,
    ) -> Outcome<V::Value> {
        let depth = self.depth.deeper()?;
        visitor.visit_seq(SeqDeserializer::new(values.map(|value| Self { value, depth })))
    }
}

impl<'de> IntoDeserializer<'de, Failure> for Exact<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Exact<'de> {
    type Error = Failure;

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: RustNames,
        visitor: V,
    ) -> Outcome<V::Value> {
        visitor.visit_enum(self)
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value {
            Value::Unset | Value::Derived => visitor.visit_unit(),
            Value::Integer(integer) => visitor.visit_i64(integer),
            Value::Real(real) => visitor.visit_f64(real),
            Value::String(text) => visitor.visit_str(&text.decode()),
            Value::Enumeration(name) | Value::Constant(name) | Value::Resource(name) => {
                visitor.visit_str(name)
            }
            Value::Binary(binary) => visitor.visit_seq(SeqDeserializer::new(binary.bits())),
            Value::Reference(id) => visitor.visit_newtype_struct(U64Deserializer::new(id.get())),
            Value::ValueReference(number) => visitor.visit_u64(number),
            Value::List(list) => self.sequence(list.iter(), visitor),
            // The keyword is wanted as text, which is how an enumeration value is given.
            Value::Typed(typed) => self.sequence(
                [Value::Enumeration(typed.keyword()), typed.value()].into_iter(),
                visitor,
            ),
        }
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf identifier
        option unit unit_struct newtype_struct seq tuple tuple_struct map struct ignored_any
    }
}

impl<'de> EnumAccess<'de> for Exact<'de> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        let name = match self.value {
            Value::Unset => "Unset",
            Value::Derived => "Derived",
            Value::Integer(_) => "Integer",
            Value::Real(_) => "Real",
            Value::String(_) => "String",
            Value::Enumeration(_) => "Enumeration",
            Value::Binary(_) => "Binary",
            Value::Reference(_) => "Reference",
            Value::ValueReference(_) => "ValueReference",
            Value::Constant(_) => "Constant",
            Value::Resource(_) => "Resource",
            Value::List(_) => "List",
            Value::Typed(_) => "Typed",
        };
        Ok((seed.deserialize(IntoDeserializer::<Failure>::into_deserializer(name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Exact<'de> {
    type Error = Failure;

    fn unit_variant(self) -> Outcome<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: RustNames, visitor: V) -> Outcome<V::Value> {
        self.deserialize_any(visitor)
    }
}
