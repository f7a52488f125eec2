//! Values that a start and a rate give, as timestamps often are.

use std::ops::{Range, RangeBounds};

use super::bounds::positions;
use crate::{Error, Result};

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
    /// `len` values from `start`, with `rate` of them to a unit.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) unless the rate is above zero.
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
            let mut low = 0;
            let mut high = self.len;
            while low < high {
                let middle = low + (high - low) / 2;
                if holds(self.value(middle)) { low = middle + 1 } else { high = middle }
            }
            Ok(low)
        };
        positions(&values, self.len, partition).unwrap_or_default()
    }
}
