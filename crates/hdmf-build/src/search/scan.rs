//! Finding a range of values by looking at every number, where their order is in doubt.

use std::ops::{Bound, Range, RangeBounds};

use crate::{Error, Result};

/// What reading every number has shown.
pub(super) struct Scan {
    pub(super) positions: Range<u64>,
    /// Whether the numbers other than NaN never fall.
    pub(super) is_ascending: bool,
}

/// Takes the numbers of a dataset in turn.
pub(super) struct Scanner<'a, R> {
    values: &'a R,
    /// From the first to the last position whose number is in the range.
    found: Option<Range<u64>>,
    first_after_found: Option<u64>,
    /// Where an empty answer lies.
    first_not_below: Option<u64>,
    previous: f64,
    is_ascending: bool,
}

impl<'a, R: RangeBounds<f64>> Scanner<'a, R> {
    pub(super) fn new(values: &'a R) -> Self {
        Self {
            values,
            found: None,
            first_after_found: None,
            first_not_below: None,
            previous: f64::NEG_INFINITY,
            is_ascending: true,
        }
    }

    pub(super) fn take(&mut self, position: u64, number: f64) -> Result<()> {
        if number.is_nan() {
            return Ok(());
        }
        self.is_ascending &= number >= self.previous;
        self.previous = number;
        let from_start = (self.values.start_bound().cloned(), Bound::Unbounded);
        if from_start.contains(&number) {
            self.first_not_below.get_or_insert(position);
        }
        if !self.values.contains(&number) {
            if self.found.is_some() {
                self.first_after_found.get_or_insert(position);
            }
            return Ok(());
        }
        if let Some(outside) = self.first_after_found {
            return Err(Error::invalid(format!(
                "the values are out of order, so those in the range aren't one run: \
                 element {position} is in it, and element {outside} isn't"
            )));
        }
        self.found.get_or_insert(position..position).end = position + 1;
        Ok(())
    }

    /// The answer, once all `len` numbers are taken.
    pub(super) fn finish(self, len: u64) -> Scan {
        let is_ascending = self.is_ascending;
        let Some(mut positions) = self.found else {
            let gap = self.first_not_below.unwrap_or(len);
            return Scan { positions: gap..gap, is_ascending };
        };
        // An open end takes in the NaNs there, as it does when nothing is scanned.
        if is_ascending && self.values.start_bound() == Bound::Unbounded {
            positions.start = 0;
        }
        if is_ascending && self.values.end_bound() == Bound::Unbounded {
            positions.end = len;
        }
        Scan { positions, is_ascending }
    }
}
