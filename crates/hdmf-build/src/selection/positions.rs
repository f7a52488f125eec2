//! The positions that are picked along one axis of known length.

use std::ops::Range;

/// The positions picked along one axis.
pub(super) enum Positions {
    Stepped { first: u64, count: u64, step: i64 },
    Listed(Vec<u64>),
}

impl Positions {
    pub(super) fn len(&self) -> u64 {
        match self {
            Self::Stepped { count, .. } => *count,
            Self::Listed(list) => list.len() as u64,
        }
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = u64> {
        (0..self.len()).map(move |nth| match self {
            Self::Stepped { first, step, .. } => first.wrapping_add(nth.wrapping_mul(*step as u64)),
            Self::Listed(list) => list[nth as usize],
        })
    }

    pub(super) fn as_range(&self) -> Option<Range<u64>> {
        match *self {
            Self::Stepped { first, count, step } if step == 1 || count <= 1 => {
                Some(first..first + count)
            }
            _ => None,
        }
    }
}
