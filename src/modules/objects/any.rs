//! What all kinds of object have in common: the trait [`Object`] and the enum [`AnyObject`].

use std::fmt;

use super::fields::{Datum, FieldList, FieldValues, Member, Structured, ValueType};
use super::*;

/// A struct that has a main instance in a file, so that other objects can [link](Ref) to it. This
/// trait is sealed, so other crates cannot implement it.
#[allow(private_bounds, reason = "the private supertrait seals the trait")]
pub trait Object: Variant + Into<AnyObject> + 'static {
    /// The [`Kind`] that stands for this type.
    const KIND: Kind;
}

/// A struct that is a variant of [`AnyObject`].
pub(crate) trait Variant {
    /// Returns the struct inside `object`, if it is of this type.
    fn downcast(object: &AnyObject) -> Option<&Self>;
}

macro_rules! declare_any_object {
    ($($name:ident)+) => {
        /// An [`Object`] of any kind.
        ///
        /// ```
        /// use part21::modules::{AnyObject, Kind, Organization};
        ///
        /// let object = AnyObject::from(Organization::new("North Depot"));
        /// assert_eq!(object.kind(), Kind::Organization);
        /// assert!(matches!(object, AnyObject::Organization(it) if it.name == "North Depot"));
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
        #[non_exhaustive]
        pub enum AnyObject {
            $(#[doc = concat!("An object of the type [`", stringify!($name), "`].")] $name($name),)+
        }

        impl Kind {
            pub(crate) fn field_list(self) -> &'static FieldList {
                match self {
                    $(Self::$name => $name::FIELD_LIST,)+
                }
            }
        }

        impl AnyObject {
            /// Returns the kind of the object inside.
            pub fn kind(&self) -> Kind {
                match self {
                    $(Self::$name(_) => Kind::$name,)+
                }
            }

            pub(crate) fn into_values(self) -> FieldValues {
                match self {
                    $(Self::$name(object) => object.into_values(),)+
                }
            }

            pub(crate) fn from_values(kind: Kind, values: FieldValues) -> Option<Self> {
                match kind {
                    $(Kind::$name => $name::from_values(values).map(Self::$name),)+
                }
            }
        }

        $(
            impl Object for $name {
                const KIND: Kind = Kind::$name;
            }

            impl Variant for $name {
                fn downcast(object: &AnyObject) -> Option<&Self> {
                    if let AnyObject::$name(object) = object { Some(object) } else { None }
                }
            }

            impl From<$name> for AnyObject {
                fn from(object: $name) -> Self {
                    Self::$name(object)
                }
            }
        )+
    };
}

with_all_kinds!(declare_any_object);

impl<T: Object> Member for Ref<T> {
    const TYPES: &'static [ValueType] = &[ValueType::Link(T::KIND)];

    fn into_datum(self) -> Datum {
        Datum::Link(T::KIND, self.instance())
    }

    fn from_datum(datum: Datum) -> Option<Self> {
        match datum {
            Datum::Link(kind, id) if kind == T::KIND => Some(Self::new(id)),
            _ => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.field_list().name)
    }
}
