//! The id of an instance. It is in the lowest layer because diagnostics name instances.

use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;

/// The id of an entity instance: the `12` of `#12`.
///
/// ```
/// use part21::Id;
///
/// assert_eq!("#12".parse(), Ok(Id::new(12)));
/// assert_eq!(Id::new(12).to_string(), "#12");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Id(u64);

impl Id {
    /// Returns the id with this number.
    #[inline]
    pub const fn new(number: u64) -> Self {
        Self(number)
    }

    /// Returns the number after the `#`.
    #[inline]
    pub const fn get(self) -> u64 {
        self.0
    }
}

impl From<u64> for Id {
    #[inline]
    fn from(number: u64) -> Self {
        Self(number)
    }
}

impl From<Id> for u64 {
    #[inline]
    fn from(id: Id) -> Self {
        id.0
    }
}

impl FromStr for Id {
    type Err = ParseIntError;

    /// Parses an id with or without its `#`, such as `#12` or `12`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.strip_prefix('#').unwrap_or(text).parse().map(Self)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
