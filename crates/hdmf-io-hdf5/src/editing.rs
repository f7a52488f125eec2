//! A file that is edited through a journal: committing its changes, and undoing them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hdmf_build::support::TransactionMisuse;
use hdmf_build::{Error, Result};
use hdmf_hdf5_journal::{EditedFile, is_committed_anyway};
use hdmf_hdf5_reader::shared::{SUPERBLOCK_BYTES, clear_writers_marks};

use crate::guard::Guard;
use crate::sys::{self, LayoutVersion};

/// All its calls but the first run under libhdf5's lock.
pub(crate) struct Editing {
    pub(crate) disk: Arc<EditedFile>,
    /// It tells others that a writer is alive. It sets space aside only for a recording, which has
    /// no journal to undo a write that failed.
    guard: Guard,
    path: PathBuf,
    version: LayoutVersion,
    is_in_transaction: AtomicBool,
}

impl Editing {
    pub(crate) fn open(path: &Path, version: LayoutVersion) -> Result<(sys::File, Self)> {
        let path = std::path::absolute(path)?;
        let disk = Arc::new(EditedFile::open(&path)?);
        let handle = sys::File::open_edited(&path, disk.clone(), version)?;
        let guard = Guard::new(&path)?;
        Ok((handle, Self { disk, guard, path, version, is_in_transaction: AtomicBool::new(false) }))
    }

    pub(crate) fn recording_guard(&self) -> Option<&Guard> {
        self.disk.is_direct().then_some(&self.guard)
    }

    /// An error once a write has failed, until the changes have been undone.
    pub(crate) fn check(&self) -> Result<()> {
        self.disk
            .check()
            .map_err(|error| error.context("the changes since the last commit are lost"))
    }

    pub(crate) fn flush(&self, handle: &sys::File) -> Result<()> {
        if self.disk.is_direct() {
            return handle.flush();
        }
        if self.is_in_transaction.load(Relaxed) {
            return self.check();
        }
        self.commit(handle)
    }

    pub(crate) fn begin(&self, handle: &sys::File) -> Result<()> {
        if self.is_in_transaction.load(Relaxed) {
            return Err(TransactionMisuse::Nested.into());
        }
        self.commit(handle)?;
        self.is_in_transaction.store(true, Relaxed);
        Ok(())
    }

    /// Ends any transaction, and makes the changes last. If that fails, it undoes them.
    pub(crate) fn commit(&self, handle: &sys::File) -> Result<()> {
        if self.disk.is_closed() {
            return Err(TransactionMisuse::Closed.into());
        }
        self.is_in_transaction.store(false, Relaxed);
        self.store(handle).map_err(|error| self.undo_after(error, handle))
    }

    fn store(&self, handle: &sys::File) -> Result<()> {
        handle.flush()?;
        // libhdf5 marks a file for as long as it is open, and others refuse one that has that mark.
        let place = self.disk.signature_at();
        let mut superblock = [0; SUPERBLOCK_BYTES];
        self.disk.read_at(place, &mut superblock)?;
        self.disk.write_at(place, clear_writers_marks(&mut superblock))?;
        self.disk.commit()
    }

    fn undo_after(&self, error: Error, handle: &sys::File) -> Error {
        undone(error, self.roll_back(handle))
    }

    /// Ends any transaction, and has libhdf5 open the file anew, as it was at the last commit.
    pub(crate) fn roll_back(&self, handle: &sys::File) -> Result<()> {
        self.is_in_transaction.store(false, Relaxed);
        if self.disk.is_closed() {
            return Ok(());
        }
        let outcome = self.undo_and_reopen(handle);
        if outcome.is_err() {
            self.disk.close();
        }
        outcome
    }

    fn undo_and_reopen(&self, handle: &sys::File) -> Result<()> {
        self.undo(handle)?;
        handle.take_over(sys::File::open_edited(&self.path, self.disk.clone(), self.version)?);
        Ok(())
    }

    /// libhdf5 can't drop what it has cached, so it closes the file with its writes going nowhere.
    fn undo(&self, handle: &sys::File) -> Result<()> {
        self.disk.abandon();
        let closed = handle.close_whatever_was_lost();
        self.disk.roll_back()?;
        closed
    }

    pub(crate) fn start_recording(&self, handle: &sys::File) -> Result<()> {
        if self.is_in_transaction.load(Relaxed) {
            return Err(TransactionMisuse::Recording.into());
        }
        handle.start_recording()?;
        // This commit keeps the writer's marks, by which readers know a recording.
        self.disk.commit().map_err(|error| self.undo_after(error, handle))?;
        self.disk.write_directly();
        Ok(())
    }

    /// Commits, unless a transaction is open or the thread is panicking, and closes the file.
    pub(crate) fn close(&self, handle: &sys::File) -> Result<()> {
        if self.disk.is_closed() {
            return Ok(());
        }
        let outcome = self.finish(handle);
        self.guard.stand_down();
        self.disk.close();
        outcome
    }

    fn finish(&self, handle: &sys::File) -> Result<()> {
        if self.disk.is_direct() {
            handle.close()?;
            return self.guard.release();
        }
        if self.is_in_transaction.swap(false, Relaxed) {
            self.undo(handle)?;
            return Err(TransactionMisuse::Closed.into());
        }
        if std::thread::panicking() {
            return self.undo(handle);
        }
        let committed = match handle.close() {
            Ok(()) => self.disk.commit(),
            Err(error) => Err(error),
        };
        committed.map_err(|error| undone(error, self.undo(handle)))
    }
}

/// The error that stopped a commit, with what became of the changes.
fn undone(error: Error, rollback: Result<()>) -> Error {
    match rollback {
        _ if is_committed_anyway(&error) => error,
        Ok(()) => error.context("the changes since the last commit were undone"),
        Err(failure) => error.context(format!(
            "the changes since the last commit couldn't be undone yet ({}); run `hdmf recover`",
            failure.cause()
        )),
    }
}
