//! The ways in which a transaction can't go on, or its journal can't be used.

use hdmf_build::{Error, ErrorKind};

use crate::names::EDIT_FOLDER;

#[derive(Debug, thiserror::Error)]
pub(super) enum TransactionError {
    #[error(
        "the journal of an interrupted edit doesn't fit this store, as {0} is not what that edit \
         left. The journal belongs to another store, or another program has changed this one \
         since. Nothing was changed. To keep the store as it is now, move the folder \
         {EDIT_FOLDER} out of it; otherwise restore the store from a copy"
    )]
    Mismatch(String),
    #[error(
        "the journal of an interrupted edit is damaged, so the edit can't be undone. Restore the \
         store from a copy; what the edit replaced is in the folder {EDIT_FOLDER}"
    )]
    Damaged,
    #[error(
        "the journal of an interrupted edit has version {0}; a newer release of hdmf is needed \
         to undo that edit"
    )]
    Newer(u32),
    #[error("the folder {EDIT_FOLDER} is needed for edits, but holds a Zarr object; rename it")]
    Occupied,
    #[error("{0} already exists")]
    Taken(String),
    #[error("{0} is not a folder")]
    NotFolder(String),
    #[error("an earlier change failed, so no other is taken: {0}")]
    Failed(String),
    #[error("an edit is half undone; close the file and run `hdmf recover` on it")]
    HalfUndone,
    #[error("another program keeps changing the store")]
    Restless,
    #[error("the store was edited while it was open, so what was read may be a mix; open it again")]
    Edited,
}

impl From<TransactionError> for Error {
    fn from(error: TransactionError) -> Self {
        let kind = match error {
            TransactionError::Mismatch(_) | TransactionError::Damaged => ErrorKind::Corrupt,
            TransactionError::Newer(_) => ErrorKind::Unsupported,
            TransactionError::Occupied => ErrorKind::Invalid,
            TransactionError::Taken(_) => ErrorKind::AlreadyExists,
            _ => ErrorKind::Io,
        };
        Self::wrap(kind, error)
    }
}
