//! Which chunks of a dataset were written, by its index.

use hdmf_build::{DatasetInfo, Result};

use crate::sys;

/// The grid coordinates of each chunk in the index that lies inside the dataset's shape.
pub(crate) fn listed_cells(handle: &sys::Dataset, info: &DatasetInfo) -> Result<Vec<Vec<u64>>> {
    let grid = info.grid()?;
    let chunk = grid.cell_shape();
    let correction = Correction::needed_for(handle, info, chunk)?;
    let mut cells = Vec::new();
    handle.visit_chunks(&mut |start, _| {
        let mut cell: Vec<_> =
            start.iter().zip(chunk).map(|(start, length)| start / length).collect();
        if let Some(correction) = &correction {
            correction.apply(&mut cell);
        }
        // A recorder indexes a chunk before it states the shape that covers it.
        if !grid.clipped(&cell).is_empty() {
            cells.push(cell);
        }
    })?;
    Ok(cells)
}

/// Undoes a fault of `H5Dchunk_iter`, where an extensible array's unlimited axis isn't the first.
///
/// Such an index counts chunks with the unlimited axis slowest. Its iterator,
/// `H5D__earray_idx_iterate_cb`, counts them in the dataset's own order of axes, and so never gets
/// past the unlimited one: it reports zero for each axis before that, and their count within it.
struct Correction {
    /// The most chunks that each axis before the unlimited one can have.
    leading_counts: Vec<u64>,
}

impl Correction {
    fn needed_for(
        handle: &sys::Dataset,
        info: &DatasetInfo,
        chunk: &[u64],
    ) -> Result<Option<Self>> {
        let limits = info.storage.max_shape.iter().flatten().map_while(|limit| *limit);
        let leading_counts: Vec<_> =
            limits.zip(chunk).map(|(limit, length)| limit.div_ceil(*length).max(1)).collect();
        let is_misreported =
            (1..chunk.len()).contains(&leading_counts.len()) && handle.has_extensible_index()?;
        Ok(is_misreported.then_some(Self { leading_counts }))
    }

    fn apply(&self, cell: &mut [u64]) {
        let unlimited = self.leading_counts.len();
        let mut rest = cell[unlimited];
        for (at, count) in cell[..unlimited].iter_mut().zip(&self.leading_counts).rev() {
            *at = rest % count;
            rest /= count;
        }
        cell[unlimited] = rest;
    }
}
