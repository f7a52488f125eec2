//! Changes to a file that are kept whole or not at all.

use super::claims::{Claim, report_losses};
use super::history::Event;
use crate::backend::Transactions;
use crate::{Error, File, ObjectPath, Result};

/// A set of changes to a file, which are undone unless [`Self::commit`] is called.
///
/// It covers all that is written to the file until it ends, through any handle and by any thread.
/// Within it, [`File::flush`] commits nothing. After a rollback, get datasets from the file anew:
/// handles from before it refuse to write, and may refuse to read.
///
/// ```
/// let file = hdmf_build::File::in_memory();
/// let transaction = file.begin()?;
/// file.root().put("draft", 1)?;
/// drop(transaction);
/// assert!(file.root().is_empty()?);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a transaction that is dropped undoes its changes"]
pub struct Transaction {
    file: File,
    is_open: bool,
}

impl File {
    /// Commits what was changed so far, and starts a transaction.
    ///
    /// # Errors
    ///
    /// Those of [`Self::flush`]. The kind is [`Invalid`](crate::ErrorKind::Invalid) if a
    /// transaction is open already, and [`Unsupported`](crate::ErrorKind::Unsupported) for a file
    /// that is being created or recorded. Open it with [`Mode::Edit`](crate::Mode::Edit).
    pub fn begin(&self) -> Result<Transaction> {
        let transactions = self.transactions()?;
        let _claim = self.claim_everything()?;
        report_losses(self)?;
        transactions.begin().map_err(|error| error.in_file(self.location()))?;
        self.history().note(Event::Began);
        Ok(Transaction { file: self.clone(), is_open: true })
    }

    /// Runs `edit` as one transaction, which is committed unless `edit` fails or panics.
    ///
    /// ```
    /// let file = hdmf_build::File::in_memory();
    /// let outcome = file.transaction(|file| {
    ///     file.root().put("rate", 30_000.0)?;
    ///     file.root().put("rate", 25_000.0)
    /// });
    /// assert!(outcome.is_err());
    /// assert!(file.root().is_empty()?);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The error of `edit`, or those of [`Self::begin`] and [`Transaction::commit`].
    pub fn transaction<T>(&self, edit: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let transaction = self.begin()?;
        let error = match edit(self) {
            Ok(answer) => {
                transaction.commit()?;
                return Ok(answer);
            }
            Err(error) => error,
        };
        match transaction.roll_back() {
            Ok(()) => Err(error),
            Err(failure) => {
                Err(failure.context(format!("{}; undoing the edit failed", error.cause())))
            }
        }
    }

    fn transactions(&self) -> Result<&dyn Transactions> {
        let cause = "only a file that was opened for editing has transactions";
        let transactions = self.sink()?.transactions();
        transactions.ok_or_else(|| Error::unsupported(cause).in_file(self.location()))
    }

    /// Waits for the other threads' changes, and stores the rows that wait in writers.
    fn claim_everything(&self) -> Result<Claim> {
        Claim::to_change(self, &[ObjectPath::root()])
    }
}

impl Transaction {
    /// Makes the changes last. For a file on a disk, they have reached it when this returns.
    ///
    /// ```
    /// let file = hdmf_build::File::in_memory();
    /// let transaction = file.begin()?;
    /// file.root().put("rate", 30_000.0)?;
    /// transaction.commit()?;
    /// assert_eq!(file.dataset("rate")?.scalar::<f64>()?, 30_000.0);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if they can't be stored, as on a full disk. They are then
    /// undone.
    pub fn commit(mut self) -> Result<()> {
        let file = self.file.clone();
        let _claim = file.claim_everything()?;
        report_losses(&file)?;
        let transactions = file.transactions()?;
        self.is_open = false;
        transactions.commit().map_err(|error| {
            file.history().note_removed(&ObjectPath::root());
            error.in_file(file.location())
        })
    }

    /// Undoes the changes, as dropping it does, and tells of a failure.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the disk fails. The changes are then undone when the file
    /// is next opened for writing.
    pub fn roll_back(mut self) -> Result<()> {
        self.undo()
    }

    fn undo(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.is_open) {
            return Ok(());
        }
        let file = &self.file;
        let claim = Claim::to_look(file, &[ObjectPath::root()]);
        // Rows that still wait belong to the transaction, and would otherwise be stored after it.
        claim.discard_waiting_rows();
        file.history().note_removed(&ObjectPath::root());
        file.transactions()?.roll_back().map_err(|error| error.in_file(file.location()))
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        // `roll_back` is for those who want to know of a failure.
        drop(self.undo());
    }
}
