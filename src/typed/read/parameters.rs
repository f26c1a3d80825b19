//! Hands the parameters of an instance to a struct, by position or by name, in one pass over its
//! text.

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::forward_to_deserialize_any;

use super::frame::Frame;
use super::instance::InstanceReader;
use super::value::{read_value, skip_value};
use crate::diagnostic::Depth;
use crate::express::Entities;
use crate::names::rust::OWN_ID;
use crate::syntax::view::{Cursor, Position, Upcoming};
use crate::typed::failure::{Failure, Outcome};
use crate::{Code, Id};

/// A cursor among the parameters of an instance.
struct Walk<'r, 'de> {
    frame: &'r Frame<'r, 'de>,
    cursor: Cursor<'de>,
    /// The parameter that the cursor is at.
    at: Position,
    depth: Depth,
}

impl<'r, 'de> Walk<'r, 'de> {
    #[inline]
    fn new(frame: &'r Frame<'r, 'de>, part: usize, depth: Depth) -> Self {
        let params = frame.record.parts().nth(part).expect("the instance has this part").params();
        Self { frame, cursor: params.cursor(), at: Position { part, parameter: 0 }, depth }
    }

    #[inline]
    fn is_at_end(&mut self) -> bool {
        self.cursor.upcoming() == Upcoming::End
    }

    #[inline]
    fn read<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        let outcome = read_value(self.frame, &mut self.cursor, self.depth, seed);
        if outcome.is_err() {
            self.frame.failed_at.set(Some(self.at));
        }
        self.at.parameter += 1;
        outcome
    }

    /// Moves on within the part, and returns whether it has that many parameters to pass over.
    #[inline]
    fn skip_to(&mut self, parameter: usize) -> bool {
        while self.at.parameter < parameter {
            if self.is_at_end() {
                return false;
            }
            skip_value(&mut self.cursor);
            self.at.parameter += 1;
        }
        true
    }
}

/// The parameters of one part, as a sequence.
pub(super) struct ByPosition<'r, 'de> {
    walk: Walk<'r, 'de>,
    /// Before which parameter the id of the instance is given.
    own_id: Option<usize>,
    has_run_out: bool,
}

impl<'r, 'de> ByPosition<'r, 'de> {
    #[inline]
    pub(super) fn new(
        frame: &'r Frame<'r, 'de>,
        part: usize,
        own_id: Option<usize>,
        depth: Depth,
    ) -> Self {
        Self { walk: Walk::new(frame, part, depth), own_id, has_run_out: false }
    }

    /// Returns a better error if the cause is that the parameters ran out.
    #[cold]
    pub(super) fn explain(&self, failure: Failure) -> Failure {
        if !self.has_run_out {
            return failure;
        }
        let count = self.walk.at.parameter;
        let message = format!("there is no parameter {count}: it has {count}, counted from 0");
        Failure::new(Code::NO_SUCH_PARAMETER, message)
    }
}

impl<'de> SeqAccess<'de> for ByPosition<'_, 'de> {
    type Error = Failure;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        if self.own_id.take_if(|&mut before| before == self.walk.at.parameter).is_some() {
            return seed.deserialize(OwnId(self.walk.frame.record.id())).map(Some);
        }
        self.has_run_out = self.walk.is_at_end();
        if self.has_run_out { Ok(None) } else { self.walk.read(seed).map(Some) }
    }
}

/// Some parameters of an instance, as a map from names of type `N`.
pub(super) struct ByName<'r, 'de, N> {
    walk: Walk<'r, 'de>,
    entities: Entities<'r>,
    /// The names that are still to come and their parameters, in file order.
    fields: &'r [(N, Position)],
    /// Whether the field for the instance itself is still to come. It is given first.
    gives_own_id: bool,
}

impl<'r, 'de, N: Key> ByName<'r, 'de, N> {
    #[inline]
    pub(super) fn new(
        frame: &'r Frame<'r, 'de>,
        entities: Entities<'r>,
        fields: &'r [(N, Position)],
        gives_own_id: bool,
        depth: Depth,
    ) -> Self {
        Self { walk: Walk::new(frame, 0, depth), entities, fields, gives_own_id }
    }

    /// Lets `visitor` take the fields, and checks that the instance suits its entities. If it does
    /// not, that is the cause of whatever else went wrong.
    #[inline]
    pub(super) fn visit<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let outcome = visitor.visit_map(&mut self);
        if outcome.is_ok() && self.entities.are_known() && self.finish() {
            return outcome;
        }
        if let Err(fault) = self.entities.check_fit(self.walk.frame.record) {
            self.walk.frame.failed_at.set(None);
            return Err(fault.into());
        }
        outcome
    }

    /// Moves to the end of the part, and returns whether it has the right number of parameters.
    #[inline]
    fn finish_part(&mut self) -> bool {
        self.walk.skip_to(self.entities.parameter_count(self.walk.at.part)) && self.walk.is_at_end()
    }

    /// Moves to the start of a later part, and returns whether those before it were right.
    fn enter_part(&mut self, part: usize) -> bool {
        while self.walk.at.part < part {
            if !self.finish_part() {
                return false;
            }
            let cursor = &mut self.walk.cursor;
            cursor.skip_symbol();
            cursor.peek();
            cursor.keyword();
            self.walk.at = Position { part: self.walk.at.part + 1, parameter: 0 };
        }
        true
    }

    #[inline]
    fn finish(&mut self) -> bool {
        let last = self.entities.part_count() - 1;
        (self.walk.at.part == last || self.enter_part(last)) && self.finish_part()
    }
}

impl<'de, N: Key> MapAccess<'de> for ByName<'_, 'de, N> {
    type Error = Failure;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let name = match self.fields.first() {
            _ if self.gives_own_id => OWN_ID,
            Some((name, _)) => name.as_ref(),
            None => return Ok(None),
        };
        seed.deserialize(Name { name, is_field: N::IS_FIELD }).map(Some)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        if std::mem::take(&mut self.gives_own_id) {
            return seed
                .deserialize(InstanceReader::new(self.walk.frame, self.walk.depth.deeper()?));
        }
        let is_there = self.fields.split_off_first().is_some_and(|&(_, to)| {
            (self.walk.at.part == to.part || self.enter_part(to.part))
                && self.walk.skip_to(to.parameter)
                && !self.walk.is_at_end()
        });
        if !is_there {
            return Err(Failure::new(Code::PARAMETER_COUNT, "a parameter is missing"));
        }
        self.walk.read(seed)
    }
}

/// The name under which a parameter is given: that of a struct's field, or the schema's own.
pub(super) trait Key: AsRef<str> {
    const IS_FIELD: bool;
}

impl Key for &'static str {
    const IS_FIELD: bool = true;
}

impl Key for String {
    const IS_FIELD: bool = false;
}

struct Name<'n> {
    name: &'n str,
    is_field: bool,
}

impl<'de> Deserializer<'de> for Name<'_> {
    type Error = Failure;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_str(self.name)
    }

    /// A struct that asks for a map would find no field whose spelling is not the schema's, and an
    /// optional one would be `None` in silence.
    #[inline]
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        if self.is_field { visitor.visit_str(self.name) } else { Err(hidden_names()) }
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option
        unit unit_struct newtype_struct seq tuple tuple_struct map struct enum ignored_any
    }
}

#[cold]
pub(super) fn hidden_names() -> Failure {
    let message = "`flatten`, `tag` and `untagged` hide the names of fields; \
        in place of `flatten`, use `#[serde(rename = \"#\")]`";
    Failure::new(Code::WRONG_VALUE, message)
}

/// The id of the instance itself, for an `Id`, an `Option<Id>` or a number.
struct OwnId(Id);

impl<'de> Deserializer<'de> for OwnId {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_u64(self.0.get())
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf identifier
        unit unit_struct seq tuple tuple_struct map struct enum ignored_any
    }
}
