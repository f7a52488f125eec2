//! A local file as a source of bytes.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use hdmf_build::store::{ByteSource, Part, local_stamp};
use hdmf_build::{Error, ErrorKind, Result};

pub(crate) struct LocalFile {
    file: Mutex<fs::File>,
    location: String,
    size: u64,
    modified: Option<SystemTime>,
    /// A recording grows while we look at it, but an archive must stay as it was opened.
    may_change: bool,
    stamp: Option<String>,
}

impl LocalFile {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for its writer.
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(Error::invalid("this is not a regular file"));
        }
        Ok(Self {
            file: Mutex::new(fs::File::open(path)?),
            location: path.display().to_string(),
            size: metadata.len(),
            modified: metadata.modified().ok(),
            may_change: true,
            // It is taken now, as we go on reading this file even if another takes its name.
            stamp: local_stamp(path).ok(),
        })
    }

    /// The same file, of which a read fails once it has changed.
    pub(crate) fn held_unchanged(self) -> Self {
        Self { may_change: false, ..self }
    }

    fn has_changed(&self, now: &fs::Metadata) -> bool {
        now.len() != self.size || now.modified().ok() != self.modified
    }

    fn read_range(&self, range: &Range<u64>) -> Result<Vec<u8>> {
        let Some(range) = Part::Range(range.clone()).within(self.size) else {
            return Err(Error::corrupt("the file is cut short"));
        };
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.read_at(range.start, &mut bytes)?;
        Ok(bytes)
    }
}

#[allow(clippy::missing_trait_methods, reason = "it reads the disk itself, and wraps nothing")]
impl ByteSource for LocalFile {
    fn location(&self) -> &str {
        &self.location
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        let outcome = file.read_exact(buffer);
        if !self.may_change && self.has_changed(&file.metadata()?) {
            return Err(Error::new(ErrorKind::Io, "it changed while it was being read"));
        }
        Ok(outcome?)
    }

    fn stamp(&self) -> Option<String> {
        self.stamp.clone()
    }

    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        ranges.iter().map(|range| self.read_range(range)).collect()
    }
}
