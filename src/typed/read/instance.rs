//! A whole instance, as `serde` sees it.

use serde::de::value::{BorrowedStrDeserializer, U64Deserializer};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, VariantAccess, Visitor};
use serde::forward_to_deserialize_any;

use super::frame::Frame;
use super::parameters::{ByName, ByPosition, hidden_names};
use crate::diagnostic::Depth;
use crate::express::{Entities, RustNames};
use crate::names::rust::{OWN_ID, is_alike};
use crate::syntax::view::Position;
use crate::typed::ID;
use crate::typed::failure::{Failure, Outcome};
use crate::{Code, Diagnostic};

#[derive(Clone, Copy)]
pub(super) struct InstanceReader<'r, 'de> {
    frame: &'r Frame<'r, 'de>,
    depth: Depth,
    /// The variant that the instance was taken for. It names the part to read by position.
    variant: Option<&'static str>,
}

impl<'r, 'de> InstanceReader<'r, 'de> {
    #[inline]
    pub(super) fn new(frame: &'r Frame<'r, 'de>, depth: Depth) -> Self {
        Self { frame, depth, variant: None }
    }

    /// Gives the parameters in order. The field at `own_id`, if any, gets the instance's id.
    #[inline]
    fn by_position<V: Visitor<'de>>(
        self,
        name: &str,
        own_id: Option<usize>,
        visitor: V,
    ) -> Outcome<V::Value> {
        let part = if self.frame.record.is_complex() { self.part_for(name)? } else { 0 };
        let mut parameters = ByPosition::new(self.frame, part, own_id, self.depth);
        visitor.visit_seq(&mut parameters).map_err(|failure| parameters.explain(failure))
    }

    /// Gives every attribute under the name that the schema has for it.
    fn all_by_name<V: Visitor<'de>>(self, entities: Entities<'r>, visitor: V) -> Outcome<V::Value> {
        let mut fields = Vec::new();
        for part in 0..self.frame.record.parts().count() {
            for (parameter, attribute) in entities.parameters(part).enumerate() {
                let is_unique = entities.position(attribute.name()).is_ok();
                let name =
                    if is_unique { attribute.name().to_owned() } else { attribute.to_string() };
                fields.push((name, Position { part, parameter }));
            }
        }
        ByName::new(self.frame, entities, &fields, false, self.depth).visit(visitor)
    }

    /// Returns the position of the part that the variant, or else the struct, is named after.
    fn part_for(self, name: &str) -> Outcome<usize> {
        let variant = self.variant.and_then(|names| names.split('+').next());
        variant.into_iter().chain([name]).find_map(|name| self.part_named(name)).ok_or_else(|| {
            let message = "the instance is complex, so its parameters belong to its parts";
            let hint = "name the struct after one part, or read by attribute name with a schema";
            Diagnostic::new(Code::NO_SUCH_PARAMETER, message).with_hint(hint).into()
        })
    }

    fn part_named(self, name: &str) -> Option<usize> {
        let record = self.frame.record;
        record.parts().position(|part| is_alike(name, record.long_name(part.keyword())))
    }

    fn variant_among(self, variants: RustNames) -> Option<&'static str> {
        let has_parts = |names: &&str| names.split('+').all(|name| self.part_named(name).is_some());
        let by_schema = self.frame.entities.and_then(|entities| entities.variant(variants));
        by_schema.or_else(|| variants.iter().copied().find(has_parts))
    }
}

impl<'de> Deserializer<'de> for InstanceReader<'_, 'de> {
    type Error = Failure;

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: RustNames,
        visitor: V,
    ) -> Outcome<V::Value> {
        let own_id = fields.iter().position(|&field| field == OWN_ID);
        let Some(entities) = self.frame.entities else {
            return self.by_position(name, own_id, visitor);
        };
        let fields = entities
            .fields(fields)
            .map_err(|fault| entities.check_known(self.frame.record).err().unwrap_or(fault))?;
        ByName::new(self.frame, entities, &fields, own_id.is_some(), self.depth).visit(visitor)
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.by_position(name, None, visitor)
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.deserialize_seq(visitor)
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.by_position("", None, visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Outcome<V::Value> {
        if name == ID {
            return visitor
                .visit_newtype_struct(U64Deserializer::new(self.frame.record.id().get()));
        }
        visitor.visit_newtype_struct(Self { depth: self.depth.deeper()?, ..self })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: RustNames,
        visitor: V,
    ) -> Outcome<V::Value> {
        visitor.visit_enum(Self { variant: self.variant_among(variants), ..self })
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.frame.entities {
            Some(entities) => self.all_by_name(entities, visitor),
            None => Err(Failure::new(
                Code::NO_SUCH_SCHEMA,
                "only a schema knows the names of attributes",
            )),
        }
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.frame.entities {
            Some(_) => Err(hidden_names()),
            None => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_u64(self.frame.record.id().get())
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 f32 f64 char str string bytes byte_buf identifier
    }
}

impl<'de> EnumAccess<'de> for InstanceReader<'_, 'de> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        // The enum refuses a name that it lacks, or takes its `#[serde(other)]` variant.
        let record = self.frame.record;
        let unknown = record.keyword().map_or("a complex instance", |it| record.long_name(it));
        let name = BorrowedStrDeserializer::<Failure>::new(self.variant.unwrap_or(unknown));
        Ok((seed.deserialize(name)?, self))
    }
}

impl<'de> VariantAccess<'de> for InstanceReader<'_, 'de> {
    type Error = Failure;

    fn unit_variant(self) -> Outcome<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(Self { depth: self.depth.deeper()?, ..self })
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: RustNames, visitor: V) -> Outcome<V::Value> {
        self.deserialize_struct("", fields, visitor)
    }
}
