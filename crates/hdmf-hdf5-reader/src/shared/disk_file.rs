//! A local file, which any number of threads read at once.

use std::ops::Range;
use std::path::Path;
use std::{fs, io};

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, Result};
use hdmf_hdf5_journal::{Failure, OldContent, is_same_file, journal_path, read_exact_at};

use super::start::FileStart;

/// An open file, which knows how it was when it was opened.
pub struct DiskFile {
    file: fs::File,
    location: String,
    at_opening: fs::Metadata,
    /// What it held before an edit that was cut off, which is read in place of what it holds.
    old_content: Option<OldContent>,
}

impl DiskFile {
    pub fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for its writer.
        if !path.metadata()?.is_file() {
            return Err(Error::invalid("this is not a regular file"));
        }
        let file = fs::File::open(path)?;
        let at_opening = file.metadata()?;
        Ok(Self { file, location: path.display().to_string(), at_opening, old_content: None })
    }

    /// Opens an HDF5 file as it was at its last commit, and keeps writers out until it is dropped.
    pub fn open_committed(path: &Path) -> Result<Self> {
        let mut disk = Self::open(path)?;
        // A recorder must be free to take the file up again.
        if FileStart::read(&disk)?.is_marked_recording() {
            return Ok(disk);
        }
        disk.lock_for_reading()?;
        disk.at_opening = disk.file.metadata()?;
        // A file that is reached through a descriptor may have no name left, and so no journal.
        if let Ok(journal) = journal_path(path) {
            disk.old_content = OldContent::find(&disk.file, &journal)?;
        }
        Ok(disk)
    }

    /// Whether reads give what the file held before an edit that was cut off.
    pub fn shows_old_content(&self) -> bool {
        self.old_content.is_some()
    }

    /// Takes the lock that libhdf5 takes for reading.
    fn lock_for_reading(&self) -> Result<()> {
        if !uses_locks() {
            return Ok(());
        }
        match self.file.try_lock_shared() {
            Err(fs::TryLockError::WouldBlock) => Err(Failure::Locked.into()),
            // Many network disks have no locks, which is no reason not to read.
            _ => Ok(()),
        }
    }

    /// Whether a reader or a writer, in this program or in another, holds a lock on it.
    pub fn is_locked(&self) -> bool {
        uses_locks() && matches!(self.file.try_lock(), Err(fs::TryLockError::WouldBlock))
    }

    /// An error if the file has become shorter, so that what libhdf5 has just read may be zeros.
    pub fn confirm_not_cut(&self) -> Result<()> {
        if self.file.metadata()?.len() < self.at_opening.len() {
            return Err(cut_while_read());
        }
        Ok(())
    }

    /// An error if a program that heeds no locks has written to it.
    pub fn confirm_unchanged(&self) -> Result<()> {
        let now = self.file.metadata()?;
        if now.len() != self.at_opening.len() || now.modified()? != self.at_opening.modified()? {
            return Err(Error::new(ErrorKind::Io, "the file was changed while it was being read"));
        }
        Ok(())
    }

    /// Whether `path` still leads to this file, and not to one that has taken its name.
    pub fn is_at(&self, path: &Path) -> bool {
        path.metadata().is_ok_and(|found| is_same_file(&found, &self.at_opening))
    }

    fn read_range(&self, range: &Range<u64>) -> Result<Vec<u8>> {
        if range.end > self.size() {
            return Err(Error::corrupt("the file is cut short"));
        }
        let mut bytes = vec![0; range.end.saturating_sub(range.start) as usize];
        self.read_at(range.start, &mut bytes)?;
        Ok(bytes)
    }
}

impl Drop for DiskFile {
    fn drop(&mut self) {
        // A child process may share the descriptor for a moment, so closing it isn't enough.
        drop(self.file.unlock());
    }
}

/// libhdf5's own variable turns locks off, for disks where they misbehave.
fn uses_locks() -> bool {
    std::env::var_os("HDF5_USE_FILE_LOCKING").is_none_or(|value| value != "FALSE" && value != "0")
}

fn cut_while_read() -> Error {
    Error::corrupt("the file was cut short while it was being read")
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other source")]
impl ByteSource for DiskFile {
    fn location(&self) -> &str {
        &self.location
    }

    /// The length now, as a recording grows. If that can't be had, reading beyond the first fails.
    fn size(&self) -> u64 {
        if let Some(old) = &self.old_content {
            return old.length();
        }
        self.file.metadata().map_or(self.at_opening.len(), |metadata| metadata.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        if let Some(old) = &self.old_content {
            return old.read_at(&self.file, offset, buffer);
        }
        match read_exact_at(&self.file, offset, buffer) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Err(cut_while_read().caused_by(error))
            }
            outcome => Ok(outcome?),
        }
    }

    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        ranges.iter().map(|range| self.read_range(range)).collect()
    }
}
