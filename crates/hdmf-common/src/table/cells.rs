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

fn span(ends: &[u64], row: u64) -> Result<Range<u64>> {
    let end = ends
        .get(row as usize)
        .ok_or_else(|| Error::invalid(format!("row {row} is outside {} rows", ends.len())))?;
    Ok((row as usize).checked_sub(1).map_or(0, |before| ends[before])..*end)
}

impl Cells {
    /// Joins values with the ends of each level of lists, outermost first; an error unless they agree.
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
        self.ends.first().map_or_else(
            || self.values.shape().axes().first().map_or(0, |&rows| rows as usize),
            Vec::len,
        )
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
    pub fn take(&self, rows: &[u64]) -> Result<Self> {
        let (mut rows, mut ends) = (rows.to_vec(), Vec::new());
        for level in &self.ends {
            let (mut inner, mut taken) = (Vec::new(), Vec::with_capacity(rows.len()));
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
    pub fn row(&self, row: u64) -> Result<Self> {
        let mut one = self.take(&[row])?;
        if !one.ends.is_empty() {
            one.ends.remove(0);
        }
        Ok(one)
    }

    /// All values as one vector, whatever rows they are in.
    pub fn into_vec<T: Element>(self) -> Result<Vec<T>> {
        self.values.into_vec()
    }

    /// The values of each row as one vector, whatever lists or axes they have within it.
    pub fn into_lists<T: Element>(self) -> Result<Vec<Vec<T>>> {
        let stored = self.values.shape().axes().first().copied().unwrap_or(0);
        let width = self.values.values().len().checked_div(stored as usize).unwrap_or(0);
        let to_values = |end: u64| {
            self.ends
                .iter()
                .fold(end, |end, level| (end as usize).checked_sub(1).map_or(0, |last| level[last]))
        };
        let ends: Vec<_> = (0..=self.len() as u64).map(to_values).collect();
        let mut values = self.values.into_vec()?.into_iter();
        Ok(ends
            .windows(2)
            .map(|row| values.by_ref().take((row[1] - row[0]) as usize * width).collect())
            .collect())
    }
}
