//! Reading the fields of a time series.

use hdmf_build::{Dataset, Error, Result};
use hdmf_container::Container;

use crate::sample;

/// About the most bytes that are read of any one dataset.
pub(super) const BYTES: u64 = 1 << 20;

/// A field that is one number. Some writers store NaN for one that they don't know.
pub(super) fn number(series: &Container, field: &str) -> Result<Option<f64>> {
    let Some(array) = series.array(field)? else { return Ok(None) };
    let not_a_number = || Error::corrupt(format!("`{field}` is {}, not a number", array.dtype()));
    let numbers = series.locate(array.values().to_f64().ok_or_else(not_a_number))?;
    Ok(numbers.first().copied().filter(|number| number.is_finite()))
}

/// Up to `count` numbers from the start of a dataset.
pub(super) fn first_numbers(dataset: &Dataset, count: u64) -> Result<Vec<f64>> {
    let extent = sample::affordable(dataset, &[count], BYTES)?;
    sample::numbers(dataset, &extent, &[])
}
