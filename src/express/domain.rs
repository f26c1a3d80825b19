//! The two kinds of expression that the parser and the resolved model share: the types of values,
//! and the ways in which subtypes may be combined.
//!
//! Both are generic over `N`, which is a name as written in the parser's output, and the entity or
//! type that the name stands for in the model.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::Result;

/// The type of an attribute or the definition of a defined type: the values that it allows.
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
    /// An entity or a defined type.
    Named(N),
    Generic,
    GenericEntity,
}

/// The length of a `STRING(n)` in characters, or of a `BINARY(n)` in bits.
#[derive(Clone, Debug)]
pub(crate) struct Width {
    pub(crate) limit: Bound,
    /// Whether the length must equal the limit. Otherwise it may be less.
    pub(crate) fixed: bool,
}

/// A collection type, such as `LIST [1:?] OF UNIQUE point`.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate<N> {
    pub(crate) kind: AggregateKind,
    /// The lower and the upper bound. They limit an array's subscripts, and any other kind's size.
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

impl AggregateKind {
    /// Returns how many elements an aggregate with these bounds may have.
    pub(crate) fn allowed_sizes(self, low: Option<i64>, high: Option<i64>) -> RangeInclusive<u64> {
        let size = |bound: i64| bound.max(0).unsigned_abs();
        match (self, low, high) {
            (Self::Array, Some(low), Some(high)) => {
                let length = size(high.saturating_sub(low).saturating_add(1));
                length..=length
            }
            (Self::Array, ..) => 0..=u64::MAX,
            _ => low.map_or(0, size)..=high.map_or(u64::MAX, size),
        }
    }
}

/// A bound of an aggregate, or the width of a string or a binary.
#[derive(Clone, Debug)]
pub(crate) enum Bound {
    Literal(i64),
    /// The text of `?` or of an expression. Only a check with rules evaluates the latter.
    Unevaluated(Arc<str>),
}

impl Bound {
    pub(crate) fn is_computed(&self) -> bool {
        matches!(self, Self::Unevaluated(text) if &**text != "?")
    }

    pub(crate) fn value(&self) -> Option<i64> {
        match *self {
            Self::Literal(value) => Some(value),
            Self::Unevaluated(_) => None,
        }
    }
}

impl<N> Aggregate<N> {
    /// Returns whether a bound at this level or an inner one is an expression.
    pub(crate) fn has_computed_bound(&self) -> bool {
        self.bounds.iter().flatten().any(Bound::is_computed)
            || matches!(&self.element, Domain::Aggregate(inner) if inner.has_computed_bound())
    }

    /// Returns how many elements the aggregate may have, as far as its bounds are literals.
    pub(crate) fn allowed_sizes(&self) -> RangeInclusive<u64> {
        let Some([low, high]) = &self.bounds else { return 0..=u64::MAX };
        self.kind.allowed_sizes(low.value(), high.value())
    }
}

impl<N> Domain<N> {
    /// Returns how many users an inverse attribute of this domain may have.
    pub(crate) fn allowed_users(&self) -> RangeInclusive<u64> {
        match self {
            Self::Aggregate(aggregate) => aggregate.allowed_sizes(),
            _ => 1..=1,
        }
    }

    /// Returns the entity or type that the domain names, looking inside any aggregates.
    pub(crate) fn innermost_name(&self) -> Option<&N> {
        match self {
            Self::Aggregate(aggregate) => aggregate.element.innermost_name(),
            Self::Named(name) => Some(name),
            _ => None,
        }
    }

    /// Returns the domain as EXPRESS text. `name_of` spells the names in it.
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
                let bounds = bounds.unwrap_or_default();
                let element = element.spell(name_of);
                format!("{kind}{bounds} OF {optional}{unique}{element}")
            }
        }
    }
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}){}", self.limit, if self.fixed { " FIXED" } else { "" })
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
            Self::Unevaluated(text) => f.write_str(text),
        }
    }
}

/// A supertype expression, such as `ONEOF (a, b) ANDOR c`. It says which subtypes one instance may
/// combine.
#[derive(Clone, Debug)]
pub(crate) enum Combination<N> {
    Subtype(N),
    Joined(Operator, Vec<Combination<N>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// At most one operand may be present.
    OneOf,
    /// Either all operands are present, or none.
    And,
    /// Any of the operands may be present.
    AndOr,
}

impl<N> Combination<N> {
    /// Copies the expression with each name converted, and stops at the first error.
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
