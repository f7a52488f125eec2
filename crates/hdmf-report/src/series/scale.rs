//! The vertical axis of a time series.

use hdmf_build::{Error, Result};
use hdmf_container::Container;

use super::fields::{first_numbers, number};
use crate::html::{self, shortened};

const UNIT_CHARACTERS: usize = 28;

/// What turns stored numbers into those of the vertical axis.
pub(super) struct Scale {
    /// A factor for each channel that is drawn.
    factors: Vec<f64>,
    offset: f64,
    pub(super) label: String,
    /// What the caption says of it.
    pub(super) remark: String,
}

impl Scale {
    pub(super) fn of(series: &Container, channels: u64) -> Self {
        // Numbers that aren't converted mustn't be labelled with the unit.
        Self::read(series, channels).unwrap_or_else(|error| Self {
            factors: vec![1.0; channels as usize],
            offset: 0.0,
            label: "as stored".to_owned(),
            remark: format!("; not converted to the unit ({})", html::cause(&error)),
        })
    }

    /// Converts stored numbers, in which the channels take turns.
    pub(super) fn apply(&self, stored: &[f64]) -> Vec<f64> {
        let pairs = stored.iter().zip(self.factors.iter().cycle());
        pairs.map(|(value, factor)| value * factor + self.offset).collect()
    }

    fn read(series: &Container, channels: u64) -> Result<Self> {
        let common = number(series, "data/conversion")?.unwrap_or(1.0);
        let own = channel_factors(series, channels)?;
        let unit = series.array("data/unit")?.map(|unit| html::brief(&unit));
        Ok(Self {
            factors: own.into_iter().map(|factor| common * factor).collect(),
            offset: number(series, "data/offset")?.unwrap_or(0.0),
            label: shortened(&unit.unwrap_or_default(), UNIT_CHARACTERS),
            remark: String::new(),
        })
    }
}

fn channel_factors(series: &Container, channels: u64) -> Result<Vec<f64>> {
    let Some(field) = series.optional_field("channel_conversion")? else {
        return Ok(vec![1.0; channels as usize]);
    };
    let stored = field.dataset()?;
    let factors = first_numbers(&stored, channels)?;
    if factors.len() as u64 == channels {
        return Ok(factors);
    }
    if let [for_all] = factors[..]
        && stored.shape().iter().all(|&axis| axis == 1)
    {
        return Ok(vec![for_all; channels as usize]);
    }
    stored.locate(Err(Error::corrupt("it has no factor for some channels")))
}
