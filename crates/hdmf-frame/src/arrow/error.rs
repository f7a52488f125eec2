//! The ways in which a record batch and a table can fail to fit each other.

use arrow_schema::{ArrowError, DataType};
use hdmf_build::{Error, ErrorKind};

#[derive(Debug, thiserror::Error)]
pub(super) enum ImportError {
    #[error("the record batch has no column `{0}`")]
    NoSuchColumn(String),
    #[error("value {position} is missing, which only a float can be")]
    MissingValue { position: usize },
    #[error("a table can't hold {0} here; cast it to numbers or text")]
    UnsupportedType(DataType),
}

impl From<ImportError> for Error {
    fn from(error: ImportError) -> Self {
        let kind = match error {
            ImportError::NoSuchColumn(_) => ErrorKind::NotFound,
            ImportError::MissingValue { .. } => ErrorKind::Invalid,
            ImportError::UnsupportedType(_) => ErrorKind::Unsupported,
        };
        Self::wrap(kind, error)
    }
}

/// The error for an array or a batch that Arrow won't build.
pub(super) fn refused(error: ArrowError) -> Error {
    Error::wrap(ErrorKind::Invalid, error)
}
