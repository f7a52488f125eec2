//! The positions of the chosen rows.

use hdmf_build::{Index, Result, Selection};

/// Positions of rows. A slice isn't spelt out, as a table may be longer than memory.
#[derive(Clone)]
pub(crate) enum Rows {
    Stepped { first: i128, step: i128, count: u64 },
    Listed(Vec<u64>),
}

impl Rows {
    /// What `index` chooses from a table of `length` rows.
    pub(crate) fn new(index: &Index, length: u64) -> Result<Self> {
        let &Index::Slice { start, step, .. } = index else {
            return index.positions(length).map(Self::Listed);
        };
        let count = Selection::from(index.clone()).shape(&[length])?.iter().product();
        let length = i128::from(length);
        let start = match start.map(i128::from) {
            Some(from_end) if from_end < 0 => length + from_end,
            Some(start) => start,
            None if step < 0 => length,
            None => 0,
        };
        let first = start.min(length - 1).max(0);
        Ok(Self::Stepped { first, step: step.into(), count })
    }

    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::Stepped { count, .. } => *count,
            Self::Listed(rows) => rows.len() as u64,
        }
    }

    /// At most `most` of the positions, after skipping some.
    pub(crate) fn part(&self, skipped: u64, most: u64) -> Vec<u64> {
        let wanted = skipped..skipped.saturating_add(most).min(self.len());
        match self {
            Self::Stepped { first, step, .. } => {
                wanted.map(|nth| (first + step * i128::from(nth)) as u64).collect()
            }
            Self::Listed(rows) => wanted.map(|nth| rows[nth as usize]).collect(),
        }
    }
}
