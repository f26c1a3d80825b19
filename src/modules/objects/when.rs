//! Dates and times.

use std::fmt;
use std::str::FromStr;

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use jiff::{Timestamp, ZonedDateTime};

use crate::diagnostic::{Code, Diagnostic, Error, quoted};

/// A date, or a date and time with its offset from UTC, in the types of the [`jiff`] crate.
///
/// It is displayed, parsed and serialized in the notation of ISO 8601.
///
/// ```
/// use part21::modules::When;
///
/// let sent: When = "2031-04-09T08:15:00+02:00".parse()?;
/// assert_eq!(sent.date(), jiff::civil::date(2031, 4, 9));
/// assert_eq!(When::from(sent.date()).to_string(), "2031-04-09");
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum When {
    /// A date without a time, which the ARM calls `Calendar_date`.
    Date(Date),
    /// A local date and time, and how far that is ahead of UTC. The ARM calls it `Date_time`.
    DateTime(DateTime, Offset),
}

impl When {
    /// Returns the date, in local time.
    pub fn date(self) -> Date {
        match self {
            Self::Date(date) => date,
            Self::DateTime(local, _) => local.date(),
        }
    }

    /// Returns the instant in time, or `None` for a date without a time.
    pub fn timestamp(self) -> Option<Timestamp> {
        match self {
            Self::Date(_) => None,
            Self::DateTime(local, offset) => offset.to_timestamp(local).ok(),
        }
    }
}

impl From<Date> for When {
    fn from(date: Date) -> Self {
        Self::Date(date)
    }
}

impl From<Timestamp> for When {
    fn from(instant: Timestamp) -> Self {
        Self::DateTime(Offset::UTC.to_datetime(instant), Offset::UTC)
    }
}

impl From<&ZonedDateTime> for When {
    fn from(zoned: &ZonedDateTime) -> Self {
        Self::DateTime(zoned.datetime(), zoned.offset())
    }
}

impl FromStr for When {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |cause: &dyn fmt::Display| {
            Diagnostic::new(Code::WRONG_VALUE, format!("{} is no date: {cause}", quoted(text)))
        };
        let pieces = Pieces::parse(text).map_err(|cause| refuse(&cause))?;
        match (pieces.time(), pieces.to_numeric_offset()) {
            (None, _) => Ok(Self::Date(pieces.date())),
            (Some(time), Some(offset)) => {
                Ok(Self::DateTime(pieces.date().to_datetime(time), offset))
            }
            (Some(_), None) => Err(refuse(&"a time needs `Z` or an offset from UTC").into()),
        }
    }
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Date(date) => date.fmt(f),
            Self::DateTime(local, offset) => Pieces::from(local).with_offset(offset).fmt(f),
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for When {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
