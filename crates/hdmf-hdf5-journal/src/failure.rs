//! Why a journal can't be used.

use std::path::PathBuf;

use hdmf_build::{Error, ErrorKind};

/// Why a file can't be edited or rolled back.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// Someone else holds the file's lock.
    #[error("another program has the file open and locked")]
    Locked,
    /// The file has no signature.
    #[error("this is not an HDF5 file")]
    NoSignature,
    /// The file has the mark of an edit, and no journal.
    #[error(
        "an edit of it was cut off, and its journal is missing or unfinished; put the file whose \
         name ends in .hdmf-journal back beside it, under its present name, and run `hdmf recover`"
    )]
    NoJournal,
    /// The file has no mark, and isn't what the journal expects.
    #[error(
        "the journal {0} belongs to another file, or another program has changed this one since an \
         edit was cut off; nothing was changed; to go on with the file as it is, delete the journal"
    )]
    Foreign(PathBuf),
    /// The file has a mark, and isn't what the journal expects.
    #[error(
        "an edit of it was cut off, and the journal {0} belongs to another file, or this one was \
         changed since; nothing was changed; put its own journal there, or restore it from a backup"
    )]
    ForeignToMarked(PathBuf),
    /// Part of what the journal held is gone.
    #[error(
        "an edit of it was cut off, and the journal {0} is damaged or cut short; nothing was \
         changed; get a whole copy of the journal, or restore the file from a backup"
    )]
    Damaged(PathBuf),
    /// The journal was removed, but its folder couldn't be synced.
    #[error("the edit was made, but may not outlast a power cut: {0}")]
    Unsynced(#[source] std::io::Error),
    /// A later release wrote the journal.
    #[error("the journal {path} has version {version}; run `hdmf recover` of a newer release")]
    NewerVersion {
        /// Where the journal is.
        path: PathBuf,
        /// The version that it states.
        version: u32,
    },
}

/// Whether a commit failed only after the changes had been made.
pub fn is_committed_anyway(error: &Error) -> bool {
    matches!(error.downcast_ref(), Some(Failure::Unsynced(_)))
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let kind = match failure {
            Failure::Locked | Failure::Unsynced(_) => ErrorKind::Io,
            Failure::NewerVersion { .. } => ErrorKind::Unsupported,
            _ => ErrorKind::Corrupt,
        };
        Self::wrap(kind, failure)
    }
}
