//! Type and subtype expressions. `N` is a name as written, or what that name resolves to.

use std::fmt;
use std::sync::Arc;

use crate::Result;

/// The values that an attribute or a defined type allows.
#[derive(Clone, Debug)]
pub(crate) enum Domain<N> {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<Width>),
    Binary(Option<Width>),
    Aggregate(Box<Aggregate<N>>),
    Named(N),
    Generic,
    GenericEntity,
}

#[derive(Clone, Debug)]
pub(crate) struct Width {
    pub(crate) most: Bound,
    pub(crate) fixed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate<N> {
    pub(crate) kind: AggregateKind,
    pub(crate) bounds: Option<[Bound; 2]>,
    pub(crate) optional_elements: bool,
    pub(crate) unique_elements: bool,
    pub(crate) element: Domain<N>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AggregateKind {
    Array,
    List,
    Set,
    Bag,
    /// `AGGREGATE`, which an abstract entity leaves for its subtypes to narrow.
    Any,
}

#[derive(Clone, Debug)]
pub(crate) enum Bound {
    Literal(i64),
    /// `?`, or an expression that is not evaluated.
    Open(Arc<str>),
}

impl Bound {
    pub(crate) fn value(&self) -> Option<i64> {
        match *self {
            Self::Literal(value) => Some(value),
            Self::Open(_) => None,
        }
    }
}

impl<N> Aggregate<N> {
    /// The least and the most elements that the literal bounds allow.
    pub(crate) fn sizes(&self) -> (u64, u64) {
        let Some([low, high]) = &self.bounds else { return (0, u64::MAX) };
        let size = |bound: i64| bound.max(0).unsigned_abs();
        match (self.kind, low.value(), high.value()) {
            (AggregateKind::Array, Some(low), Some(high)) => {
                let length = size(high.saturating_sub(low).saturating_add(1));
                (length, length)
            }
            (AggregateKind::Array, ..) => (0, u64::MAX),
            (_, low, high) => (low.map_or(0, size), high.map_or(u64::MAX, size)),
        }
    }
}

impl<N> Domain<N> {
    /// The name at the bottom of any aggregates.
    pub(crate) fn innermost_name(&self) -> Option<&N> {
        match self {
            Self::Aggregate(aggregate) => aggregate.element.innermost_name(),
            Self::Named(name) => Some(name),
            _ => None,
        }
    }

    /// The domain in EXPRESS, with `name_of` for the names in it.
    pub(crate) fn spell<'n>(&self, name_of: &impl Fn(&N) -> &'n str) -> String {
        match self {
            Self::Integer => "INTEGER".into(),
            Self::Real => "REAL".into(),
            Self::Number => "NUMBER".into(),
            Self::Boolean => "BOOLEAN".into(),
            Self::Logical => "LOGICAL".into(),
            Self::String(None) => "STRING".into(),
            Self::String(Some(width)) => format!("STRING{width}"),
            Self::Binary(None) => "BINARY".into(),
            Self::Binary(Some(width)) => format!("BINARY{width}"),
            Self::Generic => "GENERIC".into(),
            Self::GenericEntity => "GENERIC_ENTITY".into(),
            Self::Named(name) => name_of(name).into(),
            Self::Aggregate(aggregate) => {
                let Aggregate { kind, bounds, element, .. } = &**aggregate;
                let bounds = bounds.as_ref().map(|[low, high]| format!(" [{low}:{high}]"));
                let optional = if aggregate.optional_elements { "OPTIONAL " } else { "" };
                let unique = if aggregate.unique_elements { "UNIQUE " } else { "" };
                let (bounds, element) = (bounds.unwrap_or_default(), element.spell(name_of));
                format!("{kind}{bounds} OF {optional}{unique}{element}")
            }
        }
    }
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}){}", self.most, if self.fixed { " FIXED" } else { "" })
    }
}

impl fmt::Display for AggregateKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Array => "ARRAY",
            Self::List => "LIST",
            Self::Set => "SET",
            Self::Bag => "BAG",
            Self::Any => "AGGREGATE",
        })
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(value) => write!(f, "{value}"),
            Self::Open(text) => f.write_str(text),
        }
    }
}

/// A supertype expression: the subtypes that one instance may combine.
#[derive(Clone, Debug)]
pub(crate) enum Combination<N> {
    Subtype(N),
    Joined(Operator, Vec<Combination<N>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    OneOf,
    And,
    AndOr,
}

impl<N> Combination<N> {
    pub(crate) fn try_map<M>(
        &self,
        convert: &mut impl FnMut(&N) -> Result<M>,
    ) -> Result<Combination<M>> {
        Ok(match self {
            Self::Subtype(name) => Combination::Subtype(convert(name)?),
            Self::Joined(operator, operands) => {
                let operands = operands.iter().map(|operand| operand.try_map(convert));
                Combination::Joined(*operator, operands.collect::<Result<_>>()?)
            }
        })
    }
}
