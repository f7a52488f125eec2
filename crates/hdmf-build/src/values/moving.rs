//! Moving elements within and between buffers.

use std::ops::Range;

use super::buffer::{match_pairs, match_vectors};
use super::failure::ValuesError;
use crate::{Block, Result, Values};

impl Values {
    /// The elements at these positions, in their order.
    ///
    /// ```
    /// use hdmf_build::Values;
    ///
    /// let values = Values::from(vec![10, 11, 12]);
    /// assert_eq!(values.gather(&[2, 0, 2])?, Values::from(vec![12, 10, 12]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if a position is past the end.
    pub fn gather(&self, positions: &[usize]) -> Result<Self> {
        let len = self.len();
        if let Some(&position) = positions.iter().find(|&&position| position >= len) {
            return Err(ValuesError::PositionOutside { position, len }.into());
        }
        Ok(self.take(&positions.iter().copied()))
    }

    /// A copy of a stretch of the elements.
    ///
    /// ```
    /// use hdmf_build::Values;
    ///
    /// assert_eq!(Values::from(vec![10, 11, 12]).slice(1..3)?, Values::from(vec![11, 12]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the range runs backwards or past the end.
    pub fn slice(&self, range: Range<usize>) -> Result<Self> {
        let len = self.len();
        if range.start > range.end || range.end > len {
            return Err(ValuesError::RangeOutside { range, len }.into());
        }
        Ok(self.take(&range))
    }

    #[allow(clippy::clone_on_copy, reason = "one body serves every element type")]
    fn take(&self, positions: &(impl Iterator<Item = usize> + Clone)) -> Self {
        match_vectors!(self,
            |vec, wrap| wrap(positions.clone().map(|at| vec[at].clone()).collect()),
            Self::Text(texts) => {
                Self::Text(positions.clone().filter_map(|at| texts.get(at)).collect())
            }
            Self::Compound(columns) => {
                Self::Compound(columns.iter().map(|column| column.take(positions)).collect())
            }
            Self::Array { width, items } => {
                let items_of = |at| at * width..(at + 1) * width;
                let item_positions: Vec<_> = positions.clone().flat_map(items_of).collect();
                let items = Box::new(items.take(&item_positions.iter().copied()));
                Self::Array { width: *width, items }
            }
        )
    }

    /// Adds the elements of `other`, which must be of the same type, at the end.
    ///
    /// ```
    /// use hdmf_build::Values;
    ///
    /// let mut values = Values::from(vec![1, 2]);
    /// values.extend(&Values::from(vec![3]))?;
    /// assert_eq!(values, Values::from(vec![1, 2, 3]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the types differ.
    pub fn extend(&mut self, other: &Self) -> Result<()> {
        if !self.has_layout_of(other) {
            return Err(ValuesError::DifferentTypes.into());
        }
        match_pairs!((self, other), |a, b| a.extend_from_slice(b),
            (Self::Text(a), Self::Text(b)) => a.extend(b.iter()),
            (Self::Compound(a), Self::Compound(b)) => {
                for (column, added) in a.iter_mut().zip(b) {
                    column.extend(added)?;
                }
            },
            (Self::Array { items: a, .. }, Self::Array { items: b, .. }) => a.extend(b)?,
            _ => return Err(ValuesError::DifferentTypes.into()),
        );
        Ok(())
    }

    /// Copies the elements that two blocks share. These values are the elements of the block `to`,
    /// and `source` has those of `from`.
    ///
    /// ```
    /// use hdmf_build::{Block, Values};
    ///
    /// let mut values = Values::from(vec![0, 0, 0]);
    /// let source = Values::from(vec![7, 8]);
    /// values.copy_block(&Block::whole(&[3]), &source, &Block::at(&[2], &[2]))?;
    /// assert_eq!(values, Values::from(vec![0, 0, 7]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the types or the ranks differ, or if either side
    /// doesn't fill its block.
    pub fn copy_block(&mut self, to: &Block, source: &Self, from: &Block) -> Result<()> {
        if !self.has_layout_of(source) {
            return Err(ValuesError::DifferentTypes.into());
        }
        if self.len() != to.count()?
            || source.len() != from.count()?
            || to.shape().len() != from.shape().len()
        {
            return Err(ValuesError::BlockNotFilled.into());
        }
        Block::shared_runs(from, to, |from, to, len| self.copy_run(to, source, from, len));
        Ok(())
    }

    /// Callers have checked the layouts and the bounds.
    pub(crate) fn copy_run(&mut self, to: usize, source: &Self, from: usize, len: usize) {
        match_pairs!((self, source), |a, b| a[to..to + len].clone_from_slice(&b[from..from + len]),
            (Self::Text(a), Self::Text(b)) => a.copy_from(to, b, from, len),
            (Self::Compound(a), Self::Compound(b)) => {
                for (column, source_column) in a.iter_mut().zip(b) {
                    column.copy_run(to, source_column, from, len);
                }
            },
            (Self::Array { width, items: a }, Self::Array { items: b, .. }) => {
                a.copy_run(to * *width, b, from * *width, len * *width);
            }
            _ => debug_assert!(false, "layouts differ"),
        );
    }
}
