//! Objects without their Rust types, so that one reader and one writer serve them all.

use super::{Kind, Object, Ref, When};
use crate::Id;

/// The attributes of a struct.
#[derive(Debug)]
pub(crate) struct Layout {
    /// The name of the ARM entity.
    pub(crate) name: &'static str,
    pub(crate) fields: &'static [Field],
}

#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) count: Count,
    /// What a value may be; more than one for a select.
    pub(crate) sorts: &'static [Sort],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    One,
    Optional,
    Many,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sort {
    Text,
    /// One of these texts.
    Word(&'static [&'static str]),
    Flag,
    When,
    /// Any instance.
    Target,
    Link(Kind),
    /// A struct that lives inside its owner.
    Inner(&'static Layout),
}

#[derive(Clone, Debug)]
pub(crate) enum Datum {
    Text(String),
    Flag(bool),
    When(When),
    Target(Id),
    Link(Kind, Id),
    Inner(Record),
}

/// The values of each field of a [`Layout`].
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) layout: &'static Layout,
    pub(crate) fields: Vec<Vec<Datum>>,
}

impl Record {
    pub(crate) fn field_mut(&mut self, name: &str) -> Option<&mut Vec<Datum>> {
        let position = self.layout.fields.iter().position(|field| field.name == name)?;
        self.fields.get_mut(position)
    }

    /// Every link and target, those of inner records included.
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
}

impl Datum {
    /// The instance that a link or target names.
    pub(crate) fn id(&self) -> Option<Id> {
        match *self {
            Self::Target(id) | Self::Link(_, id) => Some(id),
            _ => None,
        }
    }
}

/// A struct that is declared with `objects!`.
pub(crate) trait Structured: Sized {
    const LAYOUT: &'static Layout;

    fn into_record(self) -> Record;

    /// `None` if the record does not fit the layout.
    fn from_record(record: Record) -> Option<Self>;
}

/// The type of one value of a field.
pub(crate) trait Member: Sized {
    const SORTS: &'static [Sort];

    fn into_datum(self) -> Datum;

    fn from_datum(datum: Datum) -> Option<Self>;
}

macro_rules! plain_members {
    ($($type:ty: $variant:ident,)+) => {$(
        impl Member for $type {
            const SORTS: &'static [Sort] = &[Sort::$variant];

            fn into_datum(self) -> Datum {
                Datum::$variant(self)
            }

            fn from_datum(datum: Datum) -> Option<Self> {
                if let Datum::$variant(value) = datum { Some(value) } else { None }
            }
        }
    )+};
}

plain_members! {
    String: Text,
    bool: Flag,
    When: When,
    Id: Target,
}

impl<T: Object> Member for Ref<T> {
    const SORTS: &'static [Sort] = &[Sort::Link(T::KIND)];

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

impl<T: Structured> Member for T {
    const SORTS: &'static [Sort] = &[Sort::Inner(T::LAYOUT)];

    fn into_datum(self) -> Datum {
        Datum::Inner(self.into_record())
    }

    fn from_datum(datum: Datum) -> Option<Self> {
        match datum {
            Datum::Inner(record) if record.layout.name == T::LAYOUT.name => T::from_record(record),
            _ => None,
        }
    }
}
