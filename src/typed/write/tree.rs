//! A program's value as a tree, and the `Serializer` that makes one.

use std::borrow::Cow;

use serde::ser::{self, Serialize};

use crate::diagnostic::Depth;
use crate::names::rust::OWN_ID;
use crate::typed::failure::{Failure, Outcome};
use crate::typed::{ID, OWNED_VALUE};
use crate::{Code, Id, OwnedValue};

#[derive(Debug, PartialEq)]
pub(super) enum Node {
    /// `()` or a field that was skipped. It says nothing about its parameter.
    Skipped,
    /// A number, text, `bool`, `None` or `Id`.
    Simple(OwnedValue),
    /// An `f32`, which may have been rounded when it was read.
    Rounded(f32),
    /// An `OwnedValue`, which is written as it is.
    Exact(OwnedValue),
    /// A variant that holds nothing.
    Name(&'static str),
    /// A variant that holds something other than an instance.
    Typed(&'static str, Box<Node>),
    List(Vec<Node>),
    Struct(Struct),
}

/// A struct or a map, which usually stands for an instance.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Struct {
    /// The name of its type. A map has none.
    pub(super) name: &'static str,
    /// The innermost variant that holds it.
    pub(super) variant: Option<&'static str>,
    /// Whether it has a field for the id of its instance.
    pub(super) has_id_field: bool,
    pub(super) id: Option<Id>,
    /// The names of its other fields. A tuple struct has none.
    pub(super) names: Vec<Cow<'static, str>>,
    pub(super) values: Vec<Node>,
}

/// The id in a struct, with the names of its type and its variant.
pub(super) type Identity = (Id, &'static str, Option<&'static str>);

impl Struct {
    /// Returns the name that says which entity a new instance is of.
    pub(super) fn entity(&self) -> Outcome<&'static str> {
        match self.variant.unwrap_or(self.name) {
            "" => Err(unwritable("only a struct or a variant has a name for a new instance")),
            name => Ok(name),
        }
    }

    /// Checks that it can be written by position, which a map cannot.
    pub(super) fn check_has_order(&self) -> Outcome<()> {
        match self.names.first() {
            Some(Cow::Owned(_)) => {
                Err(unwritable("only a schema knows where the entries of a map go"))
            }
            _ => Ok(()),
        }
    }

    /// Returns what tells the instance and the type that it was read as, if it has an id.
    pub(super) fn identity(&self) -> Option<Identity> {
        Some((self.id?, self.name, self.variant))
    }

    /// Returns this struct and all that are inside it.
    pub(super) fn with_inner(&self) -> Vec<&Self> {
        let mut structs = vec![self];
        let mut pending: Vec<_> = self.values.iter().collect();
        while let Some(node) = pending.pop() {
            match node {
                Node::Typed(_, inner) => pending.push(inner),
                Node::List(members) => pending.extend(members),
                Node::Struct(inner) => {
                    structs.push(inner);
                    pending.extend(&inner.values);
                }
                _ => {}
            }
        }
        structs
    }

    /// Whether it is a tuple struct of numbers, as the vectors of geometry crates are.
    pub(super) fn is_vector(&self) -> bool {
        let is_number = |node: &Node| {
            matches!(
                node,
                Node::Rounded(_) | Node::Simple(OwnedValue::Real(_) | OwnedValue::Integer(_))
            )
        };
        self.names.is_empty()
            && self.variant.is_none()
            && !self.values.is_empty()
            && self.values.iter().all(is_number)
    }
}

impl Node {
    pub(super) fn of(value: &(impl Serialize + ?Sized)) -> Outcome<Self> {
        value.serialize(TreeMaker { depth: Depth::TOP })
    }

    /// Whether it is a value that a typed parameter could hold, without the keyword.
    pub(super) fn is_bare(&self) -> bool {
        match self {
            Self::Simple(value) => !matches!(value, OwnedValue::Reference(_) | OwnedValue::Unset),
            Self::Struct(found) => found.is_vector(),
            _ => matches!(self, Self::Rounded(_) | Self::List(_)),
        }
    }

    /// Makes the variant of an `OwnedValue` again from the nodes of what it holds.
    fn exact(variant: &str, content: Self) -> Outcome<Self> {
        use OwnedValue::{
            Binary, Constant, Enumeration, Integer, Resource, String, ValueReference,
        };
        let values = |nodes: Vec<Self>| {
            nodes.into_iter().filter_map(|node| match node {
                Self::Exact(value) | Self::Simple(value) => Some(value),
                _ => None,
            })
        };
        Ok(Self::Exact(match (variant, content) {
            ("Enumeration", Self::Simple(String(name))) => Enumeration(name),
            ("Constant", Self::Simple(String(name))) => Constant(name),
            ("Resource", Self::Simple(String(uri))) => Resource(uri),
            ("ValueReference", Self::Simple(Integer(number))) => {
                ValueReference(number.unsigned_abs())
            }
            ("Binary", Self::List(bits)) => {
                Binary(values(bits).map(|it| it == true.into()).collect())
            }
            ("List", Self::List(members)) => values(members).collect(),
            ("Typed", Self::List(pair)) => match <[_; 2]>::try_from(Vec::from_iter(values(pair))) {
                Ok([String(keyword), value]) => OwnedValue::typed(keyword, value),
                _ => return Err(unwritable("a typed value needs a keyword")),
            },
            (_, Self::Simple(value)) => value,
            _ => return Err(unwritable("this `OwnedValue` is not that of part21")),
        }))
    }
}

pub(super) fn unwritable(message: &str) -> Failure {
    Failure::new(Code::UNWRITABLE, message)
}

#[derive(Clone, Copy)]
struct TreeMaker {
    depth: Depth,
}

impl TreeMaker {
    fn child(self, value: &(impl Serialize + ?Sized)) -> Outcome<Node> {
        value.serialize(Self { depth: self.depth.deeper()? })
    }

    fn collect(self, name: &'static str, variant: Option<&'static str>) -> Outcome<Collector> {
        Ok(Collector { maker: self, found: Struct { name, variant, ..Struct::default() } })
    }
}

/// Implements the methods for the types that convert into an [`OwnedValue`].
macro_rules! simple_values {
    ($($method:ident($type:ty),)+) => {$(
        fn $method(self, value: $type) -> Outcome<Node> {
            Ok(Node::Simple(value.into()))
        }
    )+};
}

impl ser::Serializer for TreeMaker {
    type Ok = Node;
    type Error = Failure;
    type SerializeSeq = Collector;
    type SerializeTuple = Collector;
    type SerializeTupleStruct = Collector;
    type SerializeTupleVariant = Collector;
    type SerializeMap = Collector;
    type SerializeStruct = Collector;
    type SerializeStructVariant = Collector;

    simple_values! {
        serialize_bool(bool),
        serialize_i8(i8),
        serialize_i16(i16),
        serialize_i32(i32),
        serialize_i64(i64),
        serialize_u8(u8),
        serialize_u16(u16),
        serialize_u32(u32),
        serialize_f64(f64),
        serialize_str(&str),
        serialize_bytes(&[u8]),
    }

    fn serialize_u64(self, value: u64) -> Outcome<Node> {
        let too_large = |_| unwritable("an integer must fit in 64 bits with its sign");
        self.serialize_i64(value.try_into().map_err(too_large)?)
    }

    fn serialize_f32(self, value: f32) -> Outcome<Node> {
        Ok(Node::Rounded(value))
    }

    fn serialize_char(self, value: char) -> Outcome<Node> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_none(self) -> Outcome<Node> {
        Ok(Node::Simple(OwnedValue::Unset))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome<Node> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Outcome<Node> {
        Ok(Node::Skipped)
    }

    fn serialize_unit_struct(self, name: &'static str) -> Outcome<Node> {
        Ok(Node::Struct(Struct { name, ..Struct::default() }))
    }

    fn serialize_unit_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Outcome<Node> {
        Ok(match (name, variant) {
            (OWNED_VALUE, "Derived") => Node::Exact(OwnedValue::Derived),
            (OWNED_VALUE, _) => Node::Exact(OwnedValue::Unset),
            _ => Node::Name(variant),
        })
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Outcome<Node> {
        Ok(match self.child(value)? {
            Node::Simple(OwnedValue::Integer(number @ 0..)) if name == ID => {
                Node::Simple(Id::new(number.unsigned_abs()).into())
            }
            inner => inner,
        })
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Outcome<Node> {
        match self.child(value)? {
            content if name == OWNED_VALUE => Node::exact(variant, content),
            Node::Struct(inner) if !inner.is_vector() => {
                Ok(Node::Struct(Struct { variant: inner.variant.or(Some(variant)), ..inner }))
            }
            reference @ Node::Simple(OwnedValue::Reference(_)) => Ok(reference),
            content => Ok(Node::Typed(variant, Box::new(content))),
        }
    }

    fn serialize_seq(self, _: Option<usize>) -> Outcome<Collector> {
        self.collect("", None)
    }

    fn serialize_tuple(self, _: usize) -> Outcome<Collector> {
        self.collect("", None)
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Collector> {
        self.collect("", None)
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Outcome<Collector> {
        self.collect(name, None)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Outcome<Collector> {
        self.collect(name, None)
    }

    fn serialize_tuple_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Outcome<Collector> {
        self.collect(name, Some(variant))
    }

    fn serialize_struct_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Outcome<Collector> {
        self.collect(name, Some(variant))
    }
}

/// Gathers the members of a list, or the fields of a struct or a map.
struct Collector {
    maker: TreeMaker,
    found: Struct,
}

impl Collector {
    fn member(&mut self, value: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let member = self.maker.child(value).map_err(|it| it.in_member(self.found.values.len()))?;
        self.found.values.push(member);
        Ok(())
    }

    fn field(&mut self, name: Cow<'static, str>, value: &(impl Serialize + ?Sized)) -> Outcome<()> {
        let node = self.maker.child(value).map_err(|it| it.in_field(&name))?;
        if name != OWN_ID {
            self.found.names.push(name);
            self.found.values.push(node);
            return Ok(());
        }
        if let Node::Struct(inner) = node {
            self.found.names.extend(inner.names);
            self.found.values.extend(inner.values);
            self.found.has_id_field = inner.has_id_field;
            self.found.id = inner.id;
            return Ok(());
        }
        self.found.has_id_field = true;
        self.found.id = match node {
            Node::Simple(OwnedValue::Reference(id)) => Some(id),
            Node::Simple(OwnedValue::Integer(number @ 0..)) => Some(Id::new(number.unsigned_abs())),
            Node::Simple(OwnedValue::Unset) | Node::Skipped => None,
            _ => return Err(unwritable("the field `#` must hold an id or a struct")),
        };
        Ok(())
    }

    fn into_list(self) -> Outcome<Node> {
        Ok(Node::List(self.found.values))
    }

    fn into_struct(self) -> Outcome<Node> {
        match self.found.variant {
            Some(variant) if self.found.name == OWNED_VALUE => {
                Node::exact(variant, self.into_list()?)
            }
            _ => Ok(Node::Struct(self.found)),
        }
    }
}

/// Implements each trait whose method takes one value after another.
macro_rules! collects_members {
    ($($trait:ident::$method:ident => $end:ident,)+) => {$(
        impl ser::$trait for Collector {
            type Ok = Node;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
                self.member(value)
            }

            fn end(self) -> Outcome<Node> {
                self.$end()
            }
        }
    )+};
}

collects_members! {
    SerializeSeq::serialize_element => into_list,
    SerializeTuple::serialize_element => into_list,
    SerializeTupleStruct::serialize_field => into_struct,
    SerializeTupleVariant::serialize_field => into_struct,
}

/// Implements each trait whose method takes a name and a value.
macro_rules! collects_fields {
    ($($trait:ident),+) => {$(
        impl ser::$trait for Collector {
            type Ok = Node;
            type Error = Failure;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Outcome<()> {
                self.field(name.into(), value)
            }

            fn skip_field(&mut self, name: &'static str) -> Outcome<()> {
                self.field(name.into(), &())
            }

            fn end(self) -> Outcome<Node> {
                self.into_struct()
            }
        }
    )+};
}

collects_fields!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Collector {
    type Ok = Node;
    type Error = Failure;

    /// The name waits at the end of the list for its value.
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome<()> {
        let Node::Simple(OwnedValue::String(name)) = self.maker.child(key)? else {
            return Err(unwritable("the keys of a map must be the names of attributes"));
        };
        self.found.names.push(name.into());
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
        let name = self.found.names.pop().unwrap_or_default();
        self.field(name, value)
    }

    fn end(self) -> Outcome<Node> {
        self.into_struct()
    }
}
