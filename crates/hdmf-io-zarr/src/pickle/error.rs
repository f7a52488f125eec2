//! The reasons for which a pickle is refused.

use std::str::Utf8Error;

use hdmf_build::{Error, ErrorKind};

#[derive(Debug, thiserror::Error)]
pub(super) enum PickleError {
    #[error("the pickle is malformed")]
    Malformed,
    #[error("the pickle is malformed")]
    NotUtf8(#[source] Utf8Error),
    #[error("the pickle doesn't hold an array")]
    NoArray,
    #[error("the pickle has the opcode {0:#04x}, which plain data doesn't need")]
    UnknownOpcode(u8),
    #[error("the pickle names {module}.{name}, which isn't plain data and is never run")]
    NotData { module: String, name: String },
}

impl From<PickleError> for Error {
    fn from(error: PickleError) -> Self {
        let kind = match error {
            PickleError::UnknownOpcode(_) | PickleError::NotData { .. } => ErrorKind::Unsupported,
            _ => ErrorKind::Corrupt,
        };
        Self::wrap(kind, error)
    }
}

pub(super) fn malformed() -> Error {
    PickleError::Malformed.into()
}
