//! The horizontal axis of a time series.

use hdmf_build::Result;
use hdmf_container::Container;

use super::fields::{first_numbers, number};
use crate::html::{self, rounded};
use crate::time_axis::TimeAxis;

const RATE_DIGITS: usize = 6;

/// Where the first samples lie on the horizontal axis.
pub(super) struct Timing {
    pub(super) places: Vec<f64>,
    pub(super) label: String,
    /// What the caption says of it.
    pub(super) remark: String,
    pub(super) is_stamped: bool,
}

impl Timing {
    /// The timing of up to `count` samples.
    pub(super) fn of(series: &Container, count: u64) -> Self {
        // The samples are worth showing even if their times can't be.
        Self::read(series, count).unwrap_or_else(|error| {
            let why = format!("the times can't be read ({})", html::cause(&error));
            Self::without_times(count, &why)
        })
    }

    fn read(series: &Container, count: u64) -> Result<Self> {
        if let Some(rate) = number(series, "starting_time/rate")?.filter(|rate| *rate > 0.0) {
            return Ok(Self::even(number(series, "starting_time")?, rate, count));
        }
        let Some(field) = series.optional_field("timestamps")? else {
            return Ok(Self::by_position(count));
        };
        let stamps = field.dataset()?;
        match stamps.shape() {
            [length] if *length > 0 => Ok(Self::stamped(&first_numbers(&stamps, count)?, count)),
            _ => Ok(Self::by_position(count)),
        }
    }

    fn stamped(times: &[f64], count: u64) -> Self {
        if times.iter().any(|time| !time.is_finite()) {
            return Self::without_times(count, "some timestamps aren't finite");
        }
        if !times.is_sorted() {
            return Self::without_times(count, "the timestamps are out of order");
        }
        let axis = TimeAxis::covering(times.iter().copied());
        Self {
            places: axis.place_all(times),
            label: axis.label(),
            remark: String::new(),
            is_stamped: true,
        }
    }

    fn even(start: Option<f64>, rate: f64, count: u64) -> Self {
        let axis = TimeAxis::new(start.unwrap_or(0.0), count.saturating_sub(1) as f64 / rate);
        // The origin comes off first, or short steps would be lost in the rounding of a late start.
        let first = start.map_or(0.0, |start| axis.place(start));
        let label = match start {
            Some(_) => axis.label(),
            None => "time (s) after the first sample".to_owned(),
        };
        Self {
            places: (0..count).map(|nth| first + nth as f64 / rate).collect(),
            label,
            remark: format!(" at {} Hz", rounded(rate, RATE_DIGITS)),
            is_stamped: false,
        }
    }

    fn without_times(count: u64, why: &str) -> Self {
        Self { remark: format!("; by position, as {why}"), ..Self::by_position(count) }
    }

    fn by_position(count: u64) -> Self {
        Self {
            places: (0..count).map(|nth| nth as f64).collect(),
            label: "sample".to_owned(),
            remark: String::new(),
            is_stamped: false,
        }
    }
}
