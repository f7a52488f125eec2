//! The ways in which values don't suit what is asked of them.

use std::ops::Range;

use crate::{DataType, Error, ErrorKind, Field, Number};

#[derive(Debug, thiserror::Error)]
pub(super) enum ValuesError {
    #[error("the values are of different types")]
    DifferentTypes,
    #[error("the values aren't of type {0}")]
    NotOfType(DataType),
    #[error("expected {expected} elements, got {found}")]
    WrongLength { expected: usize, found: usize },
    #[error("text of {bytes} bytes doesn't fit {dtype}")]
    TextTooLong { bytes: usize, dtype: DataType },
    #[error("position {position} is outside {len} elements")]
    PositionOutside { position: usize, len: usize },
    #[error("the range {range:?} is outside {len} elements")]
    RangeOutside { range: Range<usize>, len: usize },
    #[error("the values don't fill their block")]
    BlockNotFilled,
    #[error("{dtype} can't hold the value {number}")]
    WouldChange { dtype: DataType, number: Number },
    #[error("numbers can't be read as {0}")]
    NotNumeric(DataType),
    #[error("{0} has no fixed size")]
    NoFixedSize(DataType),
    #[error("{bytes} bytes aren't a whole number of {dtype}")]
    PartialElement { bytes: usize, dtype: DataType },
    #[error("{len} elements don't fit in memory; read a part at a time")]
    OutOfMemory { len: usize, source: Option<std::collections::TryReserveError> },
}

impl From<ValuesError> for Error {
    fn from(error: ValuesError) -> Self {
        let kind = match error {
            ValuesError::PartialElement { .. } => ErrorKind::Corrupt,
            ValuesError::OutOfMemory { .. } => ErrorKind::Limit,
            _ => ErrorKind::Invalid,
        };
        Self::wrap(kind, error)
    }
}

pub(super) fn in_field(error: Error, field: &Field) -> Error {
    error.context(format!("field {:?}", field.name))
}
