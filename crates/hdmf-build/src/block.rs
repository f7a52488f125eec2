//! Boxes of elements, and regular grids of them.

use crate::{Error, Result};

/// The number of elements of an array of this shape, if memory could index them.
pub(crate) fn count(shape: &[u64]) -> Result<usize> {
    if shape.contains(&0) {
        return Ok(0);
    }
    let product =
        shape.iter().try_fold(1_usize, |n, &axis| n.checked_mul(usize::try_from(axis).ok()?));
    product.ok_or_else(|| Error::limit(format!("the element count of shape {shape:?}"), usize::MAX))
}

/// A box of elements in an array. A scalar's one block has no axes.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Block {
    start: Vec<u64>,
    shape: Vec<u64>,
}

impl Block {
    /// The box that covers these ranges, one an axis.
    pub fn new(ranges: impl IntoIterator<Item = std::ops::Range<u64>>) -> Self {
        let (start, shape) = ranges
            .into_iter()
            .map(|range| (range.start, range.end.saturating_sub(range.start)))
            .unzip();
        Self { start, shape }
    }

    /// All of an array of this shape.
    pub fn whole(shape: &[u64]) -> Self {
        Self { start: vec![0; shape.len()], shape: shape.to_vec() }
    }

    /// The box of this `shape` whose first element is `start`.
    pub fn at(start: &[u64], shape: &[u64]) -> Self {
        Self::new(
            start.iter().zip(shape).map(|(&start, &length)| start..start.saturating_add(length)),
        )
    }

    /// The first element's coordinates.
    pub fn start(&self) -> &[u64] {
        &self.start
    }

    /// The length along each axis.
    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    /// The positions covered along each axis.
    pub fn ranges(&self) -> impl Iterator<Item = std::ops::Range<u64>> {
        self.start.iter().zip(&self.shape).map(|(&start, &length)| start..start + length)
    }

    /// The number of elements; an error if memory couldn't index them.
    pub fn count(&self) -> Result<usize> {
        count(&self.shape)
    }

    /// The bytes that it takes at `element_size` each, or `u64::MAX` if more.
    pub fn bytes(&self, element_size: u64) -> u64 {
        self.shape.iter().fold(element_size, |bytes, &axis| bytes.saturating_mul(axis))
    }

    /// Whether it holds no elements.
    pub fn is_empty(&self) -> bool {
        self.shape.contains(&0)
    }

    /// The elements that both boxes hold.
    #[must_use]
    pub fn intersect(&self, other: &Self) -> Self {
        Self::new(
            self.ranges().zip(other.ranges()).map(|(a, b)| a.start.max(b.start)..a.end.min(b.end)),
        )
    }

    /// An error unless this lies inside an array of this `shape`.
    pub fn check_within(&self, shape: &[u64]) -> Result<()> {
        if self.shape.len() == shape.len()
            && self.ranges().zip(shape).all(|(range, &axis)| range.end <= axis)
        {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "the block {:?} is outside the shape {shape:?}",
            self.ranges().collect::<Vec<_>>()
        )))
    }

    /// The coordinates of each element, last axis fastest.
    pub fn coordinates(&self) -> impl Iterator<Item = Vec<u64>> + use<> {
        let block = self.clone();
        std::iter::successors((!self.is_empty()).then(|| self.start.clone()), move |previous| {
            let mut next = previous.clone();
            block.advance(&mut next).then_some(next)
        })
    }

    /// Steps `position` through the leading axes that it has; false once it wraps around.
    pub(crate) fn advance(&self, position: &mut [u64]) -> bool {
        for axis in (0..position.len()).rev() {
            position[axis] += 1;
            if position[axis] < self.start[axis] + self.shape[axis] {
                return true;
            }
            position[axis] = self.start[axis];
        }
        false
    }

    /// Calls `run(from, to, length)` for each stretch that `source` and `target` share, with
    /// offsets into their row-major buffers.
    pub(crate) fn shared_runs(
        source: &Self,
        target: &Self,
        mut run: impl FnMut(usize, usize, usize),
    ) {
        let shared = source.intersect(target);
        if shared.is_empty() {
            return;
        }
        let is_full = |axis: usize| {
            shared.shape[axis] == source.shape[axis] && shared.shape[axis] == target.shape[axis]
        };
        let outer = (0..shared.shape.len()).rev().find(|&axis| !is_full(axis)).unwrap_or(0);
        let length = shared.shape[outer..].iter().product::<u64>() as usize;
        let mut position = shared.start.clone();
        loop {
            run(source.offset(&position), target.offset(&position), length);
            if !shared.advance(&mut position[..outer]) {
                return;
            }
        }
    }

    fn offset(&self, position: &[u64]) -> usize {
        let axes = position.iter().zip(&self.start).zip(&self.shape);
        axes.fold(0, |offset, ((at, start), length)| offset * length + (at - start)) as usize
    }
}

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
    /// Cuts an array of this `shape` into cells; an error if `cell` is empty or of another rank.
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
    fn runs_join_full_axes() {
        let mut runs = Vec::new();
        Block::shared_runs(&Block::new([2..6, 0..3]), &Block::whole(&[4, 3]), |a, b, n| {
            runs.push((a, b, n))
        });
        assert_eq!(runs, [(0, 6, 6)]);
        runs.clear();
        Block::shared_runs(&Block::new([0..2, 1..3]), &Block::whole(&[4, 3]), |a, b, n| {
            runs.push((a, b, n))
        });
        assert_eq!(runs, [(0, 1, 2), (2, 4, 2)]);
    }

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
