//! From the bounds of a range of values to positions.

use std::ops::{Bound, Range, RangeBounds};

use crate::Result;

/// The positions within `values`, given the first position at which a test stops holding.
pub(super) fn positions(
    values: &impl RangeBounds<f64>,
    len: u64,
    mut partition: impl FnMut(&dyn Fn(f64) -> bool) -> Result<u64>,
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
