//! A local file as the operating system has it, beside libhdf5's view of it.
//!
//! libhdf5's own driver gives zeros for whatever lies past the end of a file.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, Result};

/// An open file, which knows how it was when it was opened.
pub(crate) struct DiskFile {
    file: Mutex<fs::File>,
    location: String,
    at_opening: fs::Metadata,
}

impl DiskFile {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for its writer.
        if !path.metadata()?.is_file() {
            return Err(Error::invalid("this is not a regular file"));
        }
        let file = fs::File::open(path)?;
        let at_opening = file.metadata()?;
        Ok(Self { file: Mutex::new(file), location: path.display().to_string(), at_opening })
    }

    fn metadata(&self) -> Result<fs::Metadata> {
        Ok(self.file.lock().unwrap_or_else(PoisonError::into_inner).metadata()?)
    }

    /// An error if the file has become shorter, so that what was just read may be zeros.
    pub(crate) fn confirm_not_cut(&self) -> Result<()> {
        if self.metadata()?.len() < self.at_opening.len() {
            return Err(Error::corrupt("the file was cut short while it was being read"));
        }
        Ok(())
    }

    /// An error if a program that heeds no locks has written to it.
    pub(crate) fn confirm_unchanged(&self) -> Result<()> {
        let now = self.metadata()?;
        if now.len() != self.at_opening.len() || now.modified()? != self.at_opening.modified()? {
            return Err(Error::new(ErrorKind::Io, "the file was changed while it was being read"));
        }
        Ok(())
    }

    /// Whether `path` still leads to this file, and not to one that has taken its name.
    pub(crate) fn is_at(&self, path: &Path) -> bool {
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

#[cfg(unix)]
fn is_same_file(a: &fs::Metadata, b: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    a.ino() == b.ino()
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
        self.metadata().map_or(self.at_opening.len(), |metadata| metadata.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        Ok(file.read_exact(buffer)?)
    }

    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        ranges.iter().map(|range| self.read_range(range)).collect()
    }
}
