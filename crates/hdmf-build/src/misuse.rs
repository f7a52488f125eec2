//! The mistakes with transactions that every backend refuses in the same words.

use crate::{Error, ErrorKind};

/// A call that doesn't go with the open transaction.
#[derive(Debug, thiserror::Error)]
pub enum TransactionMisuse {
    /// Another was begun.
    #[error("a transaction is open already, and they don't nest")]
    Nested,
    /// The file was closed.
    #[error("the file was closed in the middle of a transaction, whose changes were undone")]
    Closed,
    /// A recording was started.
    #[error("a recording can't start in the middle of a transaction")]
    Recording,
}

impl From<TransactionMisuse> for Error {
    fn from(misuse: TransactionMisuse) -> Self {
        Self::wrap(ErrorKind::Invalid, misuse)
    }
}
