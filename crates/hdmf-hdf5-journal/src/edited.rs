//! A file that is open for editing, whose changes last only once they are committed.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use hdmf_build::support::lock;
use hdmf_build::{Error, ErrorKind, Result};

use crate::disk::{is_absent, is_same_file, journal_path, read_exact_at, write_all_at};
use crate::failure::{Failure, is_committed_anyway};
use crate::journal::named;
use crate::old_content::OldContent;
use crate::pending::Pending;
use crate::signature;

/// Once changes are doomed, longer writes are dropped. The rest are kept in memory, as libhdf5
/// reads its own structures back.
const LONGEST_DOOMED_WRITE: usize = 1 << 20;

/// A file with its exclusive lock.
pub struct EditedFile {
    file: File,
    journal_path: PathBuf,
    signature_at: u64,
    state: Mutex<State>,
}

enum State {
    Journaling(Pending),
    /// The changes can only be rolled back, for this reason.
    Doomed(Pending, Arc<Error>),
    /// Writes go straight to the disk, as those of a recording must.
    Direct,
    Closed,
}

fn closed() -> Error {
    Error::new(ErrorKind::ReadOnly, "the file is closed")
}

fn open_locked(path: &Path) -> Result<File> {
    // Opening a pipe would wait for its reader.
    if !path.metadata()?.is_file() {
        return Err(Error::invalid("this is not a regular file"));
    }
    let file = File::options().read(true).write(true).open(path)?;
    // Without this lock a second writer would take our journal for that of a dead one, so no
    // variable turns it off. Many network disks have no locks, though.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(Failure::Locked.into());
    }
    Ok(file)
}

/// Undoes the edit that the journal at `journal` is of, and tells whether there was a journal.
fn roll_back(file: &File, journal: &Path) -> Result<bool> {
    if let Some(old) = OldContent::find(file, journal)? {
        old.restore(file)?;
        return Ok(true);
    }
    // An edit that didn't finish the start of its journal has changed nothing.
    match fs::symlink_metadata(journal).and_then(|_| fs::remove_file(journal)) {
        Ok(()) => Ok(true),
        Err(error) if is_absent(&error) => Ok(false),
        Err(error) => Err(named(error, journal)),
    }
}

/// Undoes an edit of the file at `path` that was cut off, and tells whether there was one.
pub fn recover(path: &Path) -> Result<bool> {
    let journal = journal_path(path)?;
    if fs::symlink_metadata(&journal).is_err_and(|error| is_absent(&error)) {
        // A sound file needn't be writable.
        OldContent::find(&File::open(path)?, &journal)?;
        return Ok(false);
    }
    let file = open_locked(path)?;
    let outcome = roll_back(&file, &journal);
    // A child process may share the descriptor for a moment, so closing it isn't enough.
    drop(file.unlock());
    outcome
}

impl EditedFile {
    /// Locks the file, and first undoes any edit that was cut off.
    pub fn open(path: &Path) -> Result<Self> {
        let journal_path = journal_path(path)?;
        let file = open_locked(path)?;
        let mut edited =
            Self { file, journal_path, signature_at: 0, state: Mutex::new(State::Closed) };
        roll_back(&edited.file, &edited.journal_path)?;
        (edited.signature_at, _) = signature::find(&edited.file, edited.file.metadata()?.len())?;
        *lock(&edited.state) = edited.without_changes()?;
        Ok(edited)
    }

    fn without_changes(&self) -> Result<State> {
        let length = self.file.metadata()?.len();
        Ok(State::Journaling(Pending::none(self.journal_path.clone(), self.signature_at, length)))
    }

    /// Where the superblock is.
    pub fn signature_at(&self) -> u64 {
        self.signature_at
    }

    /// Whether this is the file at `path`, and still open.
    pub fn is_at(&self, path: &Path) -> bool {
        let (Ok(own), Ok(found)) = (self.file.metadata(), path.metadata()) else { return false };
        is_same_file(&own, &found) && !self.is_closed()
    }

    /// Whether it has been closed.
    pub fn is_closed(&self) -> bool {
        matches!(*lock(&self.state), State::Closed)
    }

    /// Whether writes go straight to the disk.
    pub fn is_direct(&self) -> bool {
        matches!(*lock(&self.state), State::Direct)
    }

    /// The length, with all changes.
    pub fn length(&self) -> Result<u64> {
        match &*lock(&self.state) {
            State::Journaling(pending) | State::Doomed(pending, _) => Ok(pending.length),
            State::Direct => Ok(self.file.metadata()?.len()),
            State::Closed => Err(closed()),
        }
    }

    /// Fills `buffer` from `offset`, with all changes, and with zeros past the end.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        match &*lock(&self.state) {
            State::Journaling(pending) | State::Doomed(pending, _) => {
                pending.read(&self.file, offset, buffer)
            }
            State::Direct => {
                let stored = self.file.metadata()?.len().saturating_sub(offset);
                let (head, tail) = buffer.split_at_mut(stored.min(buffer.len() as u64) as usize);
                tail.fill(0);
                Ok(read_exact_at(&self.file, offset, head)?)
            }
            State::Closed => Err(closed()),
        }
    }

    /// Changes the bytes at `offset`.
    ///
    /// libhdf5 doesn't survive a write that fails. So a failure here only dooms the changes, which
    /// [`Self::check`] and [`Self::commit`] then report.
    pub fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let mut state = lock(&self.state);
        if let State::Journaling(pending) = &mut *state {
            match pending.write(&self.file, offset, bytes) {
                Ok(()) => return Ok(()),
                Err(error) => doom(&mut state, error),
            }
        }
        match &mut *state {
            State::Doomed(pending, _) if bytes.len() <= LONGEST_DOOMED_WRITE => {
                pending.hold(&self.file, offset, bytes)
            }
            State::Direct => Ok(write_all_at(&self.file, offset, bytes)?),
            State::Closed => Err(closed()),
            _ => Ok(()),
        }
    }

    /// Changes the length.
    pub fn set_length(&self, length: u64) -> Result<()> {
        match &mut *lock(&self.state) {
            State::Journaling(pending) | State::Doomed(pending, _) => pending.set_length(length),
            State::Direct if self.file.metadata()?.len() != length => self.file.set_len(length)?,
            State::Direct => {}
            State::Closed => return Err(closed()),
        }
        Ok(())
    }

    /// An error if a write has failed, so that what is read may be wrong until the rollback.
    pub fn check(&self) -> Result<()> {
        match &*lock(&self.state) {
            State::Doomed(_, cause) => {
                Err(Error::new(cause.kind(), cause.cause()).caused_by(cause.clone()))
            }
            _ => Ok(()),
        }
    }

    /// Makes the changes last. If it fails they are doomed, and wait for [`Self::roll_back`].
    pub fn commit(&self) -> Result<()> {
        let mut state = lock(&self.state);
        if let State::Journaling(pending) = &mut *state
            && let Err(error) = pending.commit(&self.file)
        {
            if is_committed_anyway(&error) {
                return Err(error);
            }
            doom(&mut state, error);
        }
        drop(state);
        self.check()
    }

    /// Keeps any further write from the disk, until [`Self::roll_back`].
    pub fn abandon(&self) {
        doom(
            &mut lock(&self.state),
            Error::new(ErrorKind::Cancelled, "its changes are being undone"),
        );
    }

    /// Undoes all changes since the last commit. If that fails, the file is closed.
    pub fn roll_back(&self) -> Result<()> {
        let mut state = lock(&self.state);
        if matches!(*state, State::Direct | State::Closed) {
            return Ok(());
        }
        *state = State::Closed;
        roll_back(&self.file, &self.journal_path)?;
        *state = self.without_changes()?;
        Ok(())
    }

    /// Stops journaling, after a commit, and lets readers in.
    pub fn write_directly(&self) {
        *lock(&self.state) = State::Direct;
        drop(self.file.unlock());
    }

    /// Lets others in. A journal that is still there stays for them.
    pub fn close(&self) {
        *lock(&self.state) = State::Closed;
        // A child process may share the descriptor for a moment, so closing it isn't enough.
        drop(self.file.unlock());
    }
}

impl Drop for EditedFile {
    fn drop(&mut self) {
        self.close();
    }
}

fn doom(state: &mut State, cause: Error) {
    *state = match std::mem::replace(state, State::Closed) {
        State::Journaling(pending) => State::Doomed(pending, Arc::new(cause)),
        other => other,
    };
}

#[cfg(test)]
mod tests;
