//! Objects as lists of field values, without their Rust types, so that one reader and one writer
//! can serve all kinds.

use super::kind::Kind;
use super::when::When;
use crate::Id;

/// Describes the fields of a struct.
#[derive(Debug)]
pub(crate) struct FieldList {
    /// The name of the ARM entity.
    pub(crate) name: &'static str,
    pub(crate) fields: &'static [Field],
}

/// Describes one field of a struct.
#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) count: Count,
    /// The types that a value may have. There are several if the field is a select.
    pub(crate) types: &'static [ValueType],
}

/// How many values a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    One,
    Optional,
    Many,
}

/// The type of one value of a field.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ValueType {
    Text,
    /// A text that must be one of these.
    Word(&'static [&'static str]),
    Flag,
    When,
    /// The id of any instance of the file, such as the item of an assignment.
    Target,
    /// A [`Ref`](super::Ref) to an object of this kind.
    Link(Kind),
    /// A struct that the field holds in place, such as a content item in its message.
    Inner(&'static FieldList),
}

/// One value of a field. The variants match those of [`ValueType`], except that a word is a `Text`.
#[derive(Clone, Debug)]
pub(crate) enum Datum {
    Text(String),
    Flag(bool),
    When(When),
    Target(Id),
    Link(Kind, Id),
    Inner(FieldValues),
}

/// The contents of a struct.
#[derive(Clone, Debug)]
pub(crate) struct FieldValues {
    pub(crate) field_list: &'static FieldList,
    /// The values of each field of the field list.
    pub(crate) fields: Vec<Vec<Datum>>,
}

impl FieldList {
    /// Returns the position of the field with this name.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }
}

impl FieldValues {
    pub(crate) fn field_mut(&mut self, name: &str) -> Option<&mut Vec<Datum>> {
        self.fields.get_mut(self.field_list.position(name)?)
    }

    /// Returns every link and target, including those of inner structs.
    pub(crate) fn references(&self) -> Vec<&Datum> {
        let mut references = Vec::new();
        for datum in self.fields.iter().flatten() {
            match datum {
                Datum::Target(_) | Datum::Link(..) => references.push(datum),
                Datum::Inner(inner) => references.extend(inner.references()),
                _ => {}
            }
        }
        references
    }

    /// Returns the id of every target, including those of inner structs.
    pub(crate) fn targets(&self) -> impl Iterator<Item = Id> {
        self.references().into_iter().filter_map(|datum| match *datum {
            Datum::Target(id) => Some(id),
            _ => None,
        })
    }
}

impl Datum {
    /// Returns the id that a link or a target names.
    pub(crate) fn id(&self) -> Option<Id> {
        match *self {
            Self::Target(id) | Self::Link(_, id) => Some(id),
            _ => None,
        }
    }
}

/// A struct that is declared with `objects!`, and so converts to and from [`FieldValues`].
pub(crate) trait Structured: Sized {
    const FIELD_LIST: &'static FieldList;

    fn into_values(self) -> FieldValues;

    /// Returns `None` if the values do not fit the field list.
    fn from_values(values: FieldValues) -> Option<Self>;
}

/// A Rust type that one value of a field can have, which converts to and from a [`Datum`].
pub(crate) trait Member: Sized {
    const TYPES: &'static [ValueType];

    fn into_datum(self) -> Datum;

    fn from_datum(datum: Datum) -> Option<Self>;
}

/// Implements [`Member`] for the types that a [`Datum`] holds directly.
macro_rules! simple_members {
    ($($type:ty: $variant:ident,)+) => {$(
        impl Member for $type {
            const TYPES: &'static [ValueType] = &[ValueType::$variant];

            fn into_datum(self) -> Datum {
                Datum::$variant(self)
            }

            fn from_datum(datum: Datum) -> Option<Self> {
                if let Datum::$variant(value) = datum { Some(value) } else { None }
            }
        }
    )+};
}

simple_members! {
    String: Text,
    bool: Flag,
    When: When,
    Id: Target,
}

impl<T: Structured> Member for T {
    const TYPES: &'static [ValueType] = &[ValueType::Inner(T::FIELD_LIST)];

    fn into_datum(self) -> Datum {
        Datum::Inner(self.into_values())
    }

    fn from_datum(datum: Datum) -> Option<Self> {
        match datum {
            Datum::Inner(values) if values.field_list.name == T::FIELD_LIST.name => {
                T::from_values(values)
            }
            _ => None,
        }
    }
}
