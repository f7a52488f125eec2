//! Boxes of elements.

use std::ops::Range;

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
    ///
    /// ```
    /// use hdmf_build::Block;
    ///
    /// let block = Block::new([2..5, 0..4]);
    /// assert_eq!(block, Block::at(&[2, 0], &[3, 4]));
    /// assert_eq!(block.count()?, 12);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn new(ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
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
    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.start.iter().zip(&self.shape).map(|(&start, &length)| start..start + length)
    }

    /// The number of elements.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if there are more than memory could index.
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
    ///
    /// ```
    /// use hdmf_build::Block;
    ///
    /// let shared = Block::new([0..4, 0..4]).intersect(&Block::new([2..9, 1..2]));
    /// assert_eq!(shared, Block::new([2..4, 1..2]));
    /// ```
    #[must_use]
    pub fn intersect(&self, other: &Self) -> Self {
        Self::new(
            self.ranges().zip(other.ranges()).map(|(a, b)| a.start.max(b.start)..a.end.min(b.end)),
        )
    }

    /// Checks that this lies inside an array of this `shape`.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if it has another rank, or reaches past the end of an
    /// axis.
    pub fn check_within(&self, shape: &[u64]) -> Result<()> {
        if self.shape.len() == shape.len()
            && self.ranges().zip(shape).all(|(range, &axis)| range.end <= axis)
        {
            return Ok(());
        }
        let ranges: Vec<_> = self.ranges().collect();
        Err(Error::invalid(format!("the block {ranges:?} is outside the shape {shape:?}")))
    }

    /// The coordinates of each element, last axis fastest.
    ///
    /// ```
    /// use hdmf_build::Block;
    ///
    /// let all: Vec<_> = Block::new([1..3, 5..6]).coordinates().collect();
    /// assert_eq!(all, [[1, 5], [2, 5]]);
    /// ```
    pub fn coordinates(&self) -> impl Iterator<Item = Vec<u64>> + use<> {
        let block = self.clone();
        let first = if self.is_empty() { None } else { Some(self.start.clone()) };
        std::iter::successors(first, move |previous| {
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
    #[doc(hidden)]
    pub fn shared_runs(source: &Self, target: &Self, mut run: impl FnMut(usize, usize, usize)) {
        let shared = source.intersect(target);
        if shared.is_empty() {
            return;
        }
        let is_full = |axis: usize| {
            shared.shape[axis] == source.shape[axis] && shared.shape[axis] == target.shape[axis]
        };
        // A run goes on through the last axes, for as long as both blocks are shared in full.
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

    /// The place of an element in this block's row-major buffer.
    fn offset(&self, position: &[u64]) -> usize {
        let axes = position.iter().zip(&self.start).zip(&self.shape);
        axes.fold(0, |offset, ((at, start), length)| offset * length + (at - start)) as usize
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
}
