//! Cells of one column, in memory.

use std::ops::Range;

use hdmf_build::{Array, Element, Error, Result};

/// Some rows of a column: one buffer of values and, for a ragged column, where each row ends in it.
#[derive(Debug, Clone, PartialEq)]
pub struct Cells {
    pub(super) values: Array,
    pub(super) ends: Vec<Vec<u64>>,
}

/// The rows of `array` at these positions of its first axis.
pub(super) fn take_rows(array: &Array, rows: &[u64]) -> Result<Array> {
    let (&len, inner) = array.shape().axes().split_first().unwrap_or((&1, &[]));
    if let Some(row) = rows.iter().find(|&&row| row >= len) {
        return Err(Error::invalid(format!("position {row} is outside {len} values")));
    }
    let width = array.values().len().checked_div(len as usize).unwrap_or(0);
    let elements = rows.iter().flat_map(|&row| row as usize * width..(row as usize + 1) * width);
    let values = array.values().gather(&elements.collect::<Vec<_>>())?;
    Array::new(array.dtype().clone(), [&[rows.len() as u64], inner].concat(), values)
}

/// What the list at `row` holds, given where each list ends.
fn span(ends: &[u64], row: u64) -> Result<Range<u64>> {
    let Some(&end) = ends.get(row as usize) else {
        return Err(Error::invalid(format!("row {row} is outside {} rows", ends.len())));
    };
    Ok(start_of(ends, row)..end)
}

/// Where the list at `row` starts. One past the last list, that is the end of all.
fn start_of(ends: &[u64], row: u64) -> u64 {
    if row == 0 { 0 } else { ends[row as usize - 1] }
}

impl Cells {
    /// Joins values with the ends of each level of lists, outermost first.
    ///
    /// ```
    /// let cells = hdmf_common::Cells::new(vec![1, 2, 3].into(), vec![vec![2, 3]])?;
    /// assert_eq!(cells.into_lists::<i32>()?, [vec![1, 2], vec![3]]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if `values` is a scalar, or a level doesn't rise to the length of the next.
    pub fn new(values: Array, ends: Vec<Vec<u64>>) -> Result<Self> {
        let mut inner =
            *values.shape().axes().first().ok_or_else(|| Error::invalid("a scalar has no rows"))?;
        for level in ends.iter().rev() {
            if !level.is_sorted() || level.last().copied().unwrap_or(0) != inner {
                return Err(Error::invalid(format!("the ends of the rows must rise to {inner}")));
            }
            inner = level.len() as u64;
        }
        Ok(Self { values, ends })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        match self.ends.first() {
            Some(outermost) => outermost.len(),
            None => self.stored_rows(),
        }
    }

    /// The length of the first axis of the values.
    fn stored_rows(&self) -> usize {
        self.values.shape().axes().first().map_or(0, |&rows| rows as usize)
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// All values. Unless the column is ragged, the first axis runs over rows.
    pub fn values(&self) -> &Array {
        &self.values
    }

    /// Takes all values.
    pub fn into_values(self) -> Array {
        self.values
    }

    /// For each level of lists, outermost first: where each list ends in the next level, or in the values.
    pub fn ends(&self) -> &[Vec<u64>] {
        &self.ends
    }

    /// The rows at these positions, in their order.
    ///
    /// # Errors
    ///
    /// `Invalid` if a position lies outside the rows.
    pub fn take(&self, rows: &[u64]) -> Result<Self> {
        let mut rows = rows.to_vec();
        let mut ends = Vec::new();
        for level in &self.ends {
            let mut inner = Vec::new();
            let mut taken = Vec::with_capacity(rows.len());
            for row in rows {
                inner.extend(span(level, row)?);
                taken.push(inner.len() as u64);
            }
            ends.push(taken);
            rows = inner;
        }
        Ok(Self { values: take_rows(&self.values, &rows)?, ends })
    }

    /// One row. The list of a ragged column comes as rows of its own.
    ///
    /// # Errors
    ///
    /// `Invalid` if there is no such row.
    pub fn row(&self, row: u64) -> Result<Self> {
        let mut one = self.take(&[row])?;
        if !one.ends.is_empty() {
            one.ends.remove(0);
        }
        Ok(one)
    }

    /// All values as one vector, whatever rows they are in.
    ///
    /// # Errors
    ///
    /// `Invalid` if a value doesn't convert to `T`.
    pub fn into_vec<T: Element>(self) -> Result<Vec<T>> {
        self.values.into_vec()
    }

    /// The values of each row as one vector, whatever lists or axes they have within it.
    ///
    /// # Errors
    ///
    /// `Invalid` if a value doesn't convert to `T`.
    pub fn into_lists<T: Element>(self) -> Result<Vec<Vec<T>>> {
        let width = self.values.values().len().checked_div(self.stored_rows()).unwrap_or(0);
        let start_in_values = |row| self.ends.iter().fold(row, |row, level| start_of(level, row));
        let starts: Vec<_> = (0..=self.len() as u64).map(start_in_values).collect();

        let mut values = self.values.into_vec()?.into_iter();
        let mut lists = Vec::with_capacity(starts.len() - 1);
        for bounds in starts.windows(2) {
            let count = (bounds[1] - bounds[0]) as usize * width;
            lists.push(values.by_ref().take(count).collect());
        }
        Ok(lists)
    }
}
