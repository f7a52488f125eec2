//! Regular grids of boxes, such as chunks.

use crate::{Block, Error, Result};

/// An array cut into equal cells, such as chunks. Cells are named by their coordinates in the grid.
///
/// ```
/// use hdmf_build::{Block, Grid};
///
/// let grid = Grid::new(&[10, 4], &[4, 4])?;
/// assert_eq!(grid.cells().count()?, 3);
/// assert_eq!(grid.clipped(&[2, 0]), Block::new([8..10, 0..4]));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grid {
    array: Block,
    cell: Vec<u64>,
}

impl Grid {
    /// Cuts an array of this `shape` into cells of the shape `cell`.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if `cell` has another rank, or an axis of length
    /// zero.
    pub fn new(shape: &[u64], cell: &[u64]) -> Result<Self> {
        if shape.len() != cell.len() || cell.contains(&0) {
            let cause = format!(
                "the chunk shape {cell:?} needs one length above zero for each axis of {shape:?}"
            );
            return Err(Error::invalid(cause));
        }
        Ok(Self { array: Block::whole(shape), cell: cell.to_vec() })
    }

    /// Cuts an array into cells of about `elements` each, as long as may be along the last axes.
    /// Each cell is a whole number of `unit`s, and at least one.
    ///
    /// ```
    /// use hdmf_build::Grid;
    ///
    /// let grid = Grid::with_budget(&[100, 30], &[10, 4], 130)?;
    /// assert_eq!(grid.cell_shape(), [10, 12]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if `unit` has another rank, or an axis of length
    /// zero.
    pub fn with_budget(shape: &[u64], unit: &[u64], elements: u64) -> Result<Self> {
        let mut grid = Self::new(shape, unit)?;
        let mut units = (elements / Block::whole(unit).bytes(1)).max(1);
        for (cell, &length) in grid.cell.iter_mut().zip(shape).rev() {
            let taken = length.div_ceil(*cell).clamp(1, units);
            *cell = cell.saturating_mul(taken);
            units /= taken;
        }
        Ok(grid)
    }

    /// The shape of a cell.
    pub fn cell_shape(&self) -> &[u64] {
        &self.cell
    }

    /// All cells, as a box of grid coordinates.
    pub fn cells(&self) -> Block {
        self.cells_touching(&self.array)
    }

    /// The cells that hold some of `block`, as a box of grid coordinates.
    pub fn cells_touching(&self, block: &Block) -> Block {
        let cells = block.ranges().zip(&self.cell);
        Block::new(cells.map(|(range, &cell)| {
            if range.is_empty() { 0..0 } else { range.start / cell..range.end.div_ceil(cell) }
        }))
    }

    /// The elements of a cell, including any past the array's end.
    pub fn cell(&self, cell: &[u64]) -> Block {
        let start: Vec<_> = cell
            .iter()
            .zip(&self.cell)
            .map(|(&index, &length)| index.saturating_mul(length))
            .collect();
        Block::at(&start, &self.cell)
    }

    /// The elements of a cell that are inside the array.
    pub fn clipped(&self, cell: &[u64]) -> Block {
        self.cell(cell).intersect(&self.array)
    }

    /// Every cell's elements inside the array, last axis fastest.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + use<> {
        let grid = self.clone();
        self.cells().coordinates().map(move |cell| grid.clipped(&cell))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_takes_whole_units_from_the_last_axis() {
        let cell = |elements| Grid::with_budget(&[100, 30], &[10, 4], elements).unwrap().cell;
        assert_eq!([cell(1), cell(130), cell(1000)], [[10, 4], [10, 12], [30, 32]]);
    }

    #[test]
    fn a_scalar_has_one_cell_and_an_empty_array_none() {
        assert_eq!(Grid::new(&[], &[]).unwrap().blocks().count(), 1);
        assert_eq!(Grid::new(&[0, 3], &[1, 3]).unwrap().blocks().count(), 0);
    }
}
