//! Counts and amounts of components.

use std::fmt;

use crate::syntax::Value;

/// How much of a component there is: an exact count, or an amount such as 2.5.
///
/// With the `serde` feature it serializes as a number.
///
/// ```
/// use part21::{Document, graph::Assembly};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let assembly = Assembly::new(&doc)?;
/// let leaf = assembly.products().iter().find(|product| product.name() == "leaf").unwrap();
/// assert_eq!(leaf.quantity().count(), Some(2));
/// assert_eq!(leaf.quantity().to_f64(), 2.0);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Quantity(Number);

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
enum Number {
    Count(u128),
    Amount(f64),
}

impl Quantity {
    pub(super) const ZERO: Self = Self(Number::Count(0));
    pub(super) const ONE: Self = Self(Number::Count(1));

    /// Returns the quantity as an exact count, or `None` if it is an amount such as 2.5.
    pub fn count(self) -> Option<u128> {
        match self.0 {
            Number::Count(count) => Some(count),
            Number::Amount(_) => None,
        }
    }

    /// Returns the quantity as the nearest `f64`.
    pub fn to_f64(self) -> f64 {
        match self.0 {
            Number::Count(count) => count as f64,
            Number::Amount(amount) => amount,
        }
    }

    /// Reads a quantity. Returns `None` unless the value is a finite number that is not negative.
    pub(super) fn from_value(value: Value<'_>) -> Option<Self> {
        match value.untyped() {
            Value::Integer(count) => count.try_into().ok().map(Number::Count).map(Self),
            Value::Real(amount) => Self::from_real(amount),
            _ => None,
        }
    }

    /// A whole real becomes a count, unless it is so large that it may have been rounded.
    fn from_real(amount: f64) -> Option<Self> {
        const LARGEST_EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        let is_count = amount.fract() == 0.0 && amount <= LARGEST_EXACT;
        let number = if is_count { Number::Count(amount as u128) } else { Number::Amount(amount) };
        (amount.is_finite() && amount >= 0.0).then_some(Self(number))
    }

    pub(super) fn checked_add(self, other: Self) -> Option<Self> {
        match self.count().zip(other.count()) {
            Some((a, b)) => a.checked_add(b).map(Number::Count).map(Self),
            None => Self::from_real(self.to_f64() + other.to_f64()),
        }
    }

    pub(super) fn checked_mul(self, other: Self) -> Option<Self> {
        match self.count().zip(other.count()) {
            Some((a, b)) => a.checked_mul(b).map(Number::Count).map(Self),
            None => Self::from_real(self.to_f64() * other.to_f64()),
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Number::Count(count) => count.fmt(f),
            Number::Amount(amount) => fmt::Debug::fmt(&amount, f),
        }
    }
}
