//! How the indexes that are arrays number the chunks.
//!
//! They count over the largest shape that the dataset may take, with an unlimited axis slowest, so
//! that no chunk changes its number when the dataset grows.

pub(super) struct Numbering {
    /// The axes, from the slowest to the fastest.
    axes: Vec<usize>,
    /// The most chunks along each axis of the dataset.
    most_chunks: Vec<u64>,
}

impl Numbering {
    pub(super) fn new(limits: &[Option<u64>], chunk_shape: &[u64]) -> Self {
        let mut axes: Vec<_> = (0..limits.len()).collect();
        axes.sort_by_key(|&axis| limits[axis].is_some());
        let most_along = |(limit, length): (&Option<u64>, &u64)| match limit {
            Some(limit) => limit.div_ceil(*length),
            None => u64::MAX,
        };
        Self { axes, most_chunks: limits.iter().zip(chunk_shape).map(most_along).collect() }
    }

    pub(super) fn most_chunks(&self) -> &[u64] {
        &self.most_chunks
    }

    /// `None` if the number is too large.
    pub(super) fn number_of(&self, cell: &[u64]) -> Option<u64> {
        self.axes.iter().try_fold(0_u64, |number, &axis| {
            number.checked_mul(self.most_chunks[axis])?.checked_add(*cell.get(axis)?)
        })
    }

    pub(super) fn find_cell(&self, mut number: u64, cell: &mut [u64]) {
        let Some((&slowest, others)) = self.axes.split_first() else { return };
        for &axis in others.iter().rev() {
            let count = self.most_chunks[axis].max(1);
            cell[axis] = number % count;
            number /= count;
        }
        cell[slowest] = number;
    }
}
