//! Dates and times as HDMF stores them: ISO 8601 text.

use std::fmt;
use std::str::FromStr;

use hdmf_build::{DataType, Element, Error, Result, Values};
use jiff::civil;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

/// A date and time with its offset from UTC. It parses from ISO 8601 and converts from `jiff`'s types.
///
/// Old files hold times with no offset, and dates alone. Those read, but a new `isodatetime` needs both.
///
/// ```
/// let start: hdmf_container::DateTime = "2024-01-31T09:30:00+01:00".parse()?;
/// assert_eq!(start.timestamp().unwrap().to_string(), "2024-01-31T08:30:00Z");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct DateTime {
    date: civil::Date,
    time: Option<civil::Time>,
    offset: Option<Offset>,
}

impl DateTime {
    /// The present moment in the system's time zone, to the microsecond, which is what Python keeps.
    ///
    /// ```
    /// assert!(hdmf_container::DateTime::now().offset().is_some());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn now() -> Self {
        let now = jiff::Zoned::now();
        now.round(jiff::Unit::Microsecond).unwrap_or(now).into()
    }

    /// The date and time on the local clock. A date alone counts as its midnight.
    pub fn civil(&self) -> civil::DateTime {
        self.date.to_datetime(self.time.unwrap_or_default())
    }

    /// The offset from UTC, if one is stated.
    pub fn offset(&self) -> Option<Offset> {
        self.offset
    }

    /// The moment in time, if an offset is stated.
    pub fn timestamp(&self) -> Option<jiff::Timestamp> {
        self.offset?.to_timestamp(self.civil()).ok()
    }
}

impl From<jiff::Zoned> for DateTime {
    fn from(zoned: jiff::Zoned) -> Self {
        Self { date: zoned.date(), time: Some(zoned.time()), offset: Some(zoned.offset()) }
    }
}

impl From<jiff::Timestamp> for DateTime {
    fn from(timestamp: jiff::Timestamp) -> Self {
        timestamp.to_zoned(jiff::tz::TimeZone::UTC).into()
    }
}

impl From<civil::Date> for DateTime {
    fn from(date: civil::Date) -> Self {
        Self { date, time: None, offset: None }
    }
}

impl FromStr for DateTime {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let pieces = Pieces::parse(text.trim()).map_err(|error| {
            let cause = format!(
                "{text:?} is not an ISO 8601 date and time such as 2024-01-31T09:30:00+01:00"
            );
            Error::invalid(cause).caused_by(error)
        })?;
        Ok(Self { date: pieces.date(), time: pieces.time(), offset: pieces.to_numeric_offset() })
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.date)?;
        if let Some(time) = self.time {
            // Python writes a fraction as six digits, and a copy that it makes should compare equal.
            match time.subsec_nanosecond() {
                nanoseconds @ 1.. if nanoseconds % 1000 == 0 => write!(f, "T{time:.6}")?,
                _ => write!(f, "T{time}")?,
            }
        }
        if let Some(offset) = self.offset {
            let sign = if offset.is_negative() { '-' } else { '+' };
            let minutes = offset.seconds().abs() / 60;
            write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60)?;
        }
        Ok(())
    }
}

impl Element for DateTime {
    fn dtype() -> DataType {
        DataType::ASCII
    }

    fn into_values(elements: Vec<Self>) -> Values {
        Values::Text(elements.iter().map(Self::to_string).collect())
    }

    fn from_values(values: Values) -> Result<Vec<Self>> {
        String::from_values(values)?.iter().map(|text| text.parse()).collect()
    }
}

#[test]
fn the_spellings_of_other_writers_read() {
    for (stored, standard) in [
        ("2019-01-02T03:04:05.25Z", "2019-01-02T03:04:05.250000+00:00"),
        ("2019-01-02 03:04:05-0830", "2019-01-02T03:04:05-08:30"),
        ("2019-01-02T03:04:05", "2019-01-02T03:04:05"),
        ("2019-01-02", "2019-01-02"),
    ] {
        assert_eq!(stored.parse::<DateTime>().unwrap().to_string(), standard);
    }
    assert!("2019-02-30T00:00:00Z".parse::<DateTime>().is_err());
}
