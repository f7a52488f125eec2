//! Finding a range of values in an ordered array without reading it all.

use std::ops::{Bound, Range, RangeBounds};

use crate::{Dataset, Error, Result};

/// Without chunks, this many elements cost about as much to read as one.
const RUN: u64 = 1024;

/// The positions within `values`, given the first position at which a test stops holding.
fn positions(
    values: &impl RangeBounds<f64>,
    len: u64,
    partition: impl Fn(&dyn Fn(f64) -> bool) -> Result<u64>,
) -> Result<Range<u64>> {
    let start = match values.start_bound() {
        Bound::Included(&low) => partition(&|value| value < low)?,
        Bound::Excluded(&low) => partition(&|value| value <= low)?,
        Bound::Unbounded => 0,
    };
    let end = match values.end_bound() {
        Bound::Included(&high) => partition(&|value| value <= high)?,
        Bound::Excluded(&high) => partition(&|value| value < high)?,
        Bound::Unbounded => len,
    };
    Ok(start..end.max(start))
}

impl Dataset {
    /// The positions whose values lie in a range, in one axis of ascending numbers. It reads a
    /// logarithm of the chunks, and so doesn't check the order.
    ///
    /// ```
    /// let times = hdmf_build::File::in_memory().root().put("timestamps", vec![0.1, 0.5, 0.9, 1.3])?;
    /// assert_eq!(times.search_sorted(0.5..1.3)?, 1..3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn search_sorted(&self, values: impl RangeBounds<f64>) -> Result<Range<u64>> {
        let unfit = || {
            Error::invalid(format!(
                "only one axis of numbers can be searched, not {} {}",
                self.dtype(),
                self.info().shape
            ))
        };
        let (&[len], true) = (self.shape(), self.dtype().is_numeric()) else {
            return self.locate(Err(unfit()));
        };
        let run = self.info().storage.chunks.as_ref().map_or(RUN, |chunks| chunks[0].max(1));
        positions(&values, len, |holds| {
            let (mut low, mut high) = (0, len.div_ceil(run));
            while low < high {
                let middle = low + (high - low) / 2;
                let numbers = self
                    .select(middle * run..(middle * run).saturating_add(run))?
                    .values()
                    .to_f64()
                    .ok_or_else(unfit)?;
                match numbers.partition_point(|&number| holds(number)) {
                    0 => high = middle,
                    all if all == numbers.len() => low = middle + 1,
                    some => return Ok(middle * run + some as u64),
                }
            }
            Ok(low.saturating_mul(run).min(len))
        })
    }
}

/// Ascending values that are never stored: `start + position / rate`.
///
/// ```
/// let times = hdmf_build::EvenlySpaced::new(2.0, 1000.0, 5000)?;
/// assert_eq!((times.search(2.5..=3.0), times.value(500)), (500..1001, 2.5));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EvenlySpaced {
    start: f64,
    rate: f64,
    len: u64,
}

impl EvenlySpaced {
    /// `len` values from `start`, with `rate` of them to a unit; an error unless the rate is above zero.
    pub fn new(start: f64, rate: f64, len: u64) -> Result<Self> {
        if rate > 0.0 {
            Ok(Self { start, rate, len })
        } else {
            Err(Error::invalid(format!("a rate of {rate} gives no ascending values")))
        }
    }

    /// The value at a position.
    pub fn value(&self, position: u64) -> f64 {
        self.start + position as f64 / self.rate
    }

    /// The positions whose values lie in a range, exactly as [`Self::value`] rounds them.
    pub fn search(&self, values: impl RangeBounds<f64>) -> Range<u64> {
        let partition = |holds: &dyn Fn(f64) -> bool| {
            let (mut low, mut high) = (0, self.len);
            while low < high {
                let middle = low + (high - low) / 2;
                if holds(self.value(middle)) { low = middle + 1 } else { high = middle }
            }
            Ok(low)
        };
        positions(&values, self.len, partition).unwrap_or_default()
    }
}
