//! The ways in which the files of a store can be lost, damaged or unfit.

use std::io;
use std::path::PathBuf;

use hdmf_build::{Error, ErrorKind};

#[derive(Debug, thiserror::Error)]
pub(super) enum StoreError {
    #[error("{0} is cut short")]
    CutShort(String),
    #[error("{0} is not a regular file")]
    NotRegularFile(String),
    #[error(
        "{0} is a symbolic link to a file that is missing; its content may never have been fetched"
    )]
    BrokenLink(String),
    #[error("{} is a symbolic link, which is never written through", .0.display())]
    WriteThroughLink(PathBuf),
    #[error("{0} was moved, removed or replaced while it was open")]
    Gone(String),
    #[error("{0} was listed, but vanished before it was read")]
    Vanished(String),
    #[error(
        "{key} is missing, and so is the array's own {metadata_file}: only the consolidated \
         metadata knows the array, so its chunks may be lost. If it was deleted, consolidate the \
         store again"
    )]
    MaybeLost { key: String, metadata_file: &'static str },
    #[error("the store gave {answers} answers to {requests} requests")]
    MiscountedAnswers { answers: usize, requests: usize },
    #[error("the zip archive can't be read: {0}")]
    UnreadableZip(#[source] io::Error),
    #[error("the zip archive has {found} entries, but says that it has {stated}; unpack it first")]
    MiscountedZip { found: usize, stated: usize },
    #[error(
        "the zip archive has Zarr data in both {one} and {other}, and no group that holds the two"
    )]
    SeveralStores { one: String, other: String },
    #[error("{0} was zipped as a symbolic link, without its content")]
    ZippedLink(String),
    #[error("{0} doesn't have its stated size")]
    WrongSize(String),
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        let kind = match error {
            StoreError::Gone(_)
            | StoreError::Vanished(_)
            | StoreError::MiscountedAnswers { .. } => ErrorKind::Io,
            StoreError::WriteThroughLink(_) => ErrorKind::Invalid,
            StoreError::SeveralStores { .. } => ErrorKind::Unsupported,
            _ => ErrorKind::Corrupt,
        };
        Self::wrap(kind, error)
    }
}

pub(crate) fn cut_short(key: &str) -> Error {
    StoreError::CutShort(key.to_owned()).into()
}

pub(crate) fn gone(what: impl ToString) -> Error {
    StoreError::Gone(what.to_string()).into()
}
