//! Reading parts of one local file.

use std::fs;
use std::io::{Read, Seek, SeekFrom};

use hdmf_build::store::Part;
use hdmf_build::{Error, Result};

use super::error::cut_short;

pub(super) struct OpenFile<'a> {
    file: fs::File,
    key: &'a str,
    size: u64,
    /// Where the next read would start. Parts often follow each other.
    position: u64,
}

impl<'a> OpenFile<'a> {
    pub(super) fn new(file: fs::File, key: &'a str) -> Result<Self> {
        Ok(Self { size: file.metadata()?.len(), file, key, position: 0 })
    }

    pub(super) fn key(&self) -> &str {
        self.key
    }

    /// After an error, the file is of no further use.
    pub(super) fn read(&mut self, part: &Part) -> Result<Vec<u8>> {
        let key = self.key;
        let range = part.within(self.size).ok_or_else(|| cut_short(key))?;
        let length = range.end - range.start;
        let mut bytes = Vec::new();
        if let Err(error) = bytes.try_reserve_exact(length.try_into().unwrap_or(usize::MAX)) {
            return Err(Error::limit(format!("the size of {key}"), "memory").caused_by(error));
        }
        if range.start != self.position {
            self.file.seek(SeekFrom::Start(range.start))?;
        }
        let read = (&self.file).take(length).read_to_end(&mut bytes);
        read.map_err(|error| Error::from(error).context(key))?;
        if bytes.len() as u64 != length {
            return Err(cut_short(key));
        }
        self.position = range.end;
        Ok(bytes)
    }
}
