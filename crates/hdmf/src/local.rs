//! A local file as a source of bytes.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use hdmf_build::store::{ByteSource, Part};
use hdmf_build::{Error, Result};

pub(crate) struct LocalFile {
    file: Mutex<fs::File>,
    location: String,
    size: u64,
}

impl LocalFile {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for its writer.
        let metadata = Some(path.metadata()?)
            .filter(fs::Metadata::is_file)
            .ok_or_else(|| Error::invalid("this is not a regular file"))?;
        Ok(Self {
            file: Mutex::new(fs::File::open(path)?),
            location: path.display().to_string(),
            size: metadata.len(),
        })
    }
}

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
        Ok(file.read_exact(buffer)?)
    }

    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        let read = |range: &Range<u64>| {
            let range = Part::Range(range.clone())
                .within(self.size)
                .ok_or_else(|| Error::corrupt("the file is cut short"))?;
            let mut bytes = vec![0; (range.end - range.start) as usize];
            self.read_at(range.start, &mut bytes).map(|()| bytes)
        };
        ranges.iter().map(read).collect()
    }
}
