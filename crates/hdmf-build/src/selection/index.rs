//! What to pick along one axis.

use std::ops::Range;
use std::str::FromStr;

use super::failure::SelectionError;
use super::positions::Positions;
use crate::{Error, Result};

/// What to pick along one axis. Negative positions count from the end.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Index {
    /// One position; the axis is dropped.
    At(i64),
    /// Python's `start:end:step`. Bounds past the ends are clipped.
    Slice {
        /// The first position; without it, the end that `step` leads away from.
        start: Option<i64>,
        /// The position to stop before.
        end: Option<i64>,
        /// Not zero; negative to go backwards.
        step: i64,
    },
    /// These positions, in this order, with repeats.
    List(Vec<u64>),
    /// The positions that are `true`; as long as the axis.
    Mask(Vec<bool>),
}

/// A position as an index takes it. No axis is long enough for the clipping to matter.
pub(super) fn signed(position: u64) -> i64 {
    position.try_into().unwrap_or(i64::MAX)
}

impl Index {
    /// The positions that this picks on an axis of this `length`, in order.
    ///
    /// ```
    /// use hdmf_build::Index;
    ///
    /// let index: Index = "::-2".parse()?;
    /// assert_eq!(index.positions(5)?, [4, 2, 0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if a position is outside the axis, a step is zero, or
    /// a mask has another length.
    pub fn positions(&self, length: u64) -> Result<Vec<u64>> {
        Ok(self.resolve(length)?.iter().collect())
    }

    pub(super) fn resolve(&self, length: u64) -> Result<Positions, SelectionError> {
        match self {
            Self::At(position) => match u64::try_from(from_start(*position, length)) {
                Ok(first) if first < length => Ok(Positions::Stepped { first, count: 1, step: 1 }),
                _ => Err(SelectionError::Outside { position: (*position).into(), length }),
            },
            Self::Slice { step: 0, .. } => Err(SelectionError::ZeroStep),
            &Self::Slice { start, end, step } => Ok(slice_positions(start, end, step, length)),
            Self::List(list) => match list.iter().find(|&&position| position >= length) {
                Some(&position) => {
                    Err(SelectionError::Outside { position: position.into(), length })
                }
                None => Ok(Positions::Listed(list.clone())),
            },
            Self::Mask(mask) if mask.len() as u64 != length => {
                Err(SelectionError::MaskLength { mask: mask.len(), length })
            }
            Self::Mask(mask) => {
                let picked = (0..length).filter(|&position| mask[position as usize]);
                Ok(Positions::Listed(picked.collect()))
            }
        }
    }

    /// The index that picks a stretch of `positions`.
    pub(super) fn for_part_of(positions: &Positions, part: Range<u64>) -> Self {
        match positions {
            Positions::Listed(list) => {
                Self::List(list[part.start as usize..part.end as usize].to_vec())
            }
            &Positions::Stepped { first, step, .. } => {
                let at = |nth: u64| signed(first).saturating_add(signed(nth).saturating_mul(step));
                // An end before the first position would count from the other end.
                let end = if at(part.end) < 0 { None } else { Some(at(part.end)) };
                Self::Slice { start: Some(at(part.start)), end, step }
            }
        }
    }
}

/// Negative positions count from the end.
fn from_start(position: i64, length: u64) -> i128 {
    if position < 0 { i128::from(position) + i128::from(length) } else { position.into() }
}

/// Python's rule for a slice, whose step isn't zero.
fn slice_positions(start: Option<i64>, end: Option<i64>, step: i64, length: u64) -> Positions {
    let near = if step > 0 { 0 } else { i128::from(length) - 1 };
    let far = if step > 0 { i128::from(length) } else { -1 };
    let clip = |bound| from_start(bound, length).clamp(near.min(far), near.max(far));
    let first = start.map_or(near, clip);
    let end = end.map_or(far, clip);
    let span = ((end - first) * i128::from(step.signum())).max(0) as u64;
    Positions::Stepped {
        first: first.max(0) as u64,
        count: span.div_ceil(step.unsigned_abs()),
        step,
    }
}

impl From<u64> for Index {
    fn from(position: u64) -> Self {
        Self::At(signed(position))
    }
}

impl FromStr for Index {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let syntax = |source| SelectionError::Syntax { text: text.to_owned(), source };
        let mut bounds = Vec::new();
        for part in text.split(':').map(str::trim) {
            if part.is_empty() {
                bounds.push(None);
            } else {
                bounds.push(Some(part.parse().map_err(|error| syntax(Some(error)))?));
            }
        }
        match *bounds {
            [Some(position)] => Ok(Self::At(position)),
            [start, end] | [start, end, None] => Ok(Self::Slice { start, end, step: 1 }),
            [start, end, Some(step)] => Ok(Self::Slice { start, end, step }),
            _ => Err(syntax(None).into()),
        }
    }
}
