//! A local file, which any number of threads read at once.

use std::ops::Range;
use std::path::Path;
use std::{fs, io};

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, Result};

use super::start::OpenFailure;

/// An open file, which knows how it was when it was opened.
pub struct DiskFile {
    file: fs::File,
    location: String,
    at_opening: fs::Metadata,
}

impl DiskFile {
    pub fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for its writer.
        if !path.metadata()?.is_file() {
            return Err(Error::invalid("this is not a regular file"));
        }
        let file = fs::File::open(path)?;
        let at_opening = file.metadata()?;
        Ok(Self { file, location: path.display().to_string(), at_opening })
    }

    /// Takes the lock that libhdf5 takes for reading, which keeps writers out until this is dropped.
    pub fn lock_for_reading(&self) -> Result<()> {
        if !uses_locks() {
            return Ok(());
        }
        match self.file.try_lock_shared() {
            Err(fs::TryLockError::WouldBlock) => Err(OpenFailure::Locked.into()),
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

#[cfg(unix)]
fn read_exact_at(file: &fs::File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(windows)]
fn read_exact_at(file: &fs::File, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
    while !buffer.is_empty() {
        let count = std::os::windows::fs::FileExt::seek_read(file, buffer, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        offset += count as u64;
        buffer = &mut buffer[count..];
    }
    Ok(())
}

#[cfg(unix)]
fn is_same_file(a: &fs::Metadata, b: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    a.dev() == b.dev() && a.ino() == b.ino()
}

#[cfg(not(unix))]
fn is_same_file(a: &fs::Metadata, b: &fs::Metadata) -> bool {
    a.created().ok() == b.created().ok()
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other source")]
impl ByteSource for DiskFile {
    fn location(&self) -> &str {
        &self.location
    }

    /// The length now, as a recording grows. If that can't be had, reading beyond the first fails.
    fn size(&self) -> u64 {
        self.file.metadata().map_or(self.at_opening.len(), |metadata| metadata.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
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
