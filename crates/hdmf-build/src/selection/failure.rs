//! The ways in which a selection doesn't suit a shape, or can't be parsed.

use std::num::ParseIntError;

use crate::{Error, ErrorKind};

#[derive(Debug, thiserror::Error)]
pub(super) enum SelectionError {
    #[error("index {position} is outside an axis of length {length}")]
    Outside { position: i128, length: u64 },
    #[error("the step of a slice can't be zero")]
    ZeroStep,
    #[error("a mask of {mask} doesn't fit an axis of length {length}")]
    MaskLength { mask: usize, length: u64 },
    #[error("there are more indexes than axes in the shape {0:?}")]
    TooManyIndexes(Vec<u64>),
    #[error("{text:?} is not a position (3, -1) or a slice (0:10, 5:, ::2)")]
    Syntax { text: String, source: Option<ParseIntError> },
}

impl From<SelectionError> for Error {
    fn from(error: SelectionError) -> Self {
        Self::wrap(ErrorKind::Invalid, error)
    }
}
