//! The errors of the crate `parquet` as ours.

use hdmf_build::{Error, ErrorKind};
use parquet::errors::ParquetError;

pub(super) fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => match cause.downcast::<std::io::Error>() {
            Ok(cause) => (*cause).into(),
            Err(cause) => Error::wrap(ErrorKind::Unsupported, cause),
        },
        other => Error::wrap(ErrorKind::Unsupported, other),
    }
}
