//! Why a file can't be read.

use hdmf_build::{Error, ErrorKind};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("the file is cut short: it has {size} bytes, and should have {stated}")]
    CutShort { size: u64, stated: u64 },
    #[error("the file is damaged or cut short: {length} bytes at {address} lie past its end")]
    PastEnd { address: u64, length: u64 },
    #[error("{part} is damaged: {fault}")]
    Damaged { part: &'static str, fault: &'static str },
    #[error("{part} is damaged: {source}")]
    Unparsed { part: &'static str, source: hdf5_reader::error::Error },
    /// A sound file has something that only libhdf5 reads.
    #[error("only libhdf5 reads {0}")]
    Unknown(&'static str),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let kind = match failure {
            Failure::Unknown(_) => ErrorKind::Unsupported,
            _ => ErrorKind::Corrupt,
        };
        Self::wrap(kind, failure)
    }
}

#[cold]
pub(super) fn damaged(part: &'static str, fault: &'static str) -> Error {
    Failure::Damaged { part, fault }.into()
}

/// Names the part in an error of `hdf5-reader`.
pub(super) fn unparsed(part: &'static str) -> impl Fn(hdf5_reader::error::Error) -> Error {
    move |source| Failure::Unparsed { part, source }.into()
}
