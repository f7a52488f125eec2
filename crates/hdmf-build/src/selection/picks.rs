//! What to pick from all axes of a dataset.

use std::ops::{Range, RangeFrom, RangeFull, RangeTo};
use std::str::FromStr;

use ndarray::{Dimension, SliceInfo, SliceInfoElem};

use super::failure::SelectionError;
use super::index::signed;
use super::positions::Positions;
use crate::{Block, Error, Grid, Index, Result};

/// What to pick from a dataset: an [`Index`] for each leading axis, and all of the other axes.
///
/// It converts from `..`, a range of rows, ndarray's `s![]`, or indexes, and parses from Python's
/// syntax.
///
/// ```
/// use hdmf_build::ndarray::{Array2, array};
/// use hdmf_build::{File, Index, Selection};
///
/// let data = File::in_memory().root().put("data", array![[0, 1, 2], [3, 4, 5], [6, 7, 8]])?;
/// let corners: Array2<i32> = data.read("::2,::-2".parse::<Selection>()?)?;
/// assert_eq!(corners, array![[2, 0], [8, 6]]);
/// let rows: Array2<i32> = data.read([Index::List(vec![2, 0])])?;
/// assert_eq!(rows, array![[6, 7, 8], [0, 1, 2]]);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Selection(Vec<Pick>);

#[derive(Debug, Clone, PartialEq, Eq)]
enum Pick {
    Index(Index),
    /// ndarray's negative step walks `start..end` from its end, unlike Python's.
    Backwards {
        start: i64,
        end: Option<i64>,
        step: i64,
    },
    NewAxis,
}

impl From<SliceInfoElem> for Pick {
    fn from(element: SliceInfoElem) -> Self {
        match element {
            SliceInfoElem::Index(position) => Self::Index(Index::At(position as i64)),
            SliceInfoElem::NewAxis => Self::NewAxis,
            SliceInfoElem::Slice { start, end, step } => {
                let start = start as i64;
                let end = end.map(|end| end as i64);
                let step = step as i64;
                if step < 0 {
                    Self::Backwards { start, end, step }
                } else {
                    Self::Index(Index::Slice { start: Some(start), end, step })
                }
            }
        }
    }
}

fn backwards(start: i64, end: Option<i64>, step: i64, length: u64) -> Result<Positions> {
    let forwards = Index::Slice { start: Some(start), end, step: 1 }.resolve(length)?;
    let first = forwards.iter().next_back().unwrap_or(0);
    Ok(Positions::Stepped { first, count: forwards.len().div_ceil(step.unsigned_abs()), step })
}

impl Selection {
    /// The positions on each axis of `axes`, and the shape of the result.
    pub(super) fn resolve(&self, axes: &[u64]) -> Result<(Vec<Positions>, Vec<u64>)> {
        let named_axes = self.0.iter().filter(|pick| **pick != Pick::NewAxis).count();
        let all = Pick::Index((..).into());
        let unnamed = std::iter::repeat_n(&all, axes.len().saturating_sub(named_axes));
        let mut lengths = axes.iter().copied();
        let mut next_length =
            || lengths.next().ok_or_else(|| SelectionError::TooManyIndexes(axes.to_vec()));
        let mut positions = Vec::new();
        let mut shape = Vec::new();
        for pick in self.0.iter().chain(unnamed) {
            let picked = match pick {
                Pick::NewAxis => {
                    shape.push(1);
                    continue;
                }
                Pick::Index(index) => index.resolve(next_length()?)?,
                &Pick::Backwards { start, end, step } => {
                    backwards(start, end, step, next_length()?)?
                }
            };
            if !matches!(pick, Pick::Index(Index::At(_))) {
                shape.push(picked.len());
            }
            positions.push(picked);
        }
        Ok((positions, shape))
    }

    /// The shape of what this picks from an array with these axes.
    ///
    /// ```
    /// use hdmf_build::Selection;
    ///
    /// let selection: Selection = "10:20,3".parse()?;
    /// assert_eq!(selection.shape(&[100, 8, 2])?, [10, 2]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if there are more indexes than axes, or one doesn't
    /// suit its axis.
    pub fn shape(&self, axes: &[u64]) -> Result<Vec<u64>> {
        let (_, shape) = self.resolve(axes)?;
        Ok(shape)
    }

    /// Cuts what this picks into selections of about `elements` each, whose results follow one
    /// another in row-major order.
    ///
    /// ```
    /// use hdmf_build::Selection;
    ///
    /// let parts: Vec<_> = Selection::from(0..10).split(&[100], 6)?.collect();
    /// assert_eq!(parts, [Selection::from(0..6), Selection::from(6..10)]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::shape`].
    pub fn split(&self, axes: &[u64], elements: u64) -> Result<impl Iterator<Item = Self> + use<>> {
        let (positions, _) = self.resolve(axes)?;
        let counts: Vec<_> = positions.iter().map(Positions::len).collect();
        let grid = Grid::with_budget(&counts, &vec![1; counts.len()], elements)?;
        Ok(grid.blocks().map(move |block| {
            let parts = positions.iter().zip(block.ranges());
            parts.map(|(positions, part)| Index::for_part_of(positions, part)).collect()
        }))
    }
}

macro_rules! ranges {
    ($($range:ty: |$it:pat_param| $start:expr, $end:expr;)*) => {$(
        impl From<$range> for Index {
            fn from($it: $range) -> Self {
                Self::Slice { start: $start.map(signed), end: $end.map(signed), step: 1 }
            }
        }

        impl From<$range> for Selection {
            fn from(range: $range) -> Self {
                [Index::from(range)].into()
            }
        }
    )*};
}

ranges! {
    RangeFull: |_| None, None;
    Range<u64>: |range| Some(range.start), Some(range.end);
    RangeFrom<u64>: |range| Some(range.start), None;
    RangeTo<u64>: |range| None, Some(range.end);
}

impl FromIterator<Index> for Selection {
    fn from_iter<I: IntoIterator<Item = Index>>(indexes: I) -> Self {
        Self(indexes.into_iter().map(Pick::Index).collect())
    }
}

impl From<Index> for Selection {
    fn from(index: Index) -> Self {
        [index].into()
    }
}

impl<const N: usize> From<[Index; N]> for Selection {
    fn from(indexes: [Index; N]) -> Self {
        indexes.into_iter().collect()
    }
}

impl From<&Block> for Selection {
    fn from(block: &Block) -> Self {
        block.ranges().map(Index::from).collect()
    }
}

impl<T: AsRef<[SliceInfoElem]>, In: Dimension, Out: Dimension> From<SliceInfo<T, In, Out>>
    for Selection
{
    fn from(slices: SliceInfo<T, In, Out>) -> Self {
        Self(slices.as_ref().iter().copied().map(Pick::from).collect())
    }
}

impl FromStr for Selection {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.split(',').map(str::parse::<Index>).collect()
    }
}
