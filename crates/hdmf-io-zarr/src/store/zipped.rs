//! A store in a zip archive, for reading.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, Result, limits};
use zip::{CompressionMethod, ZipArchive};

use super::{Part, Store};
use crate::names;

pub(crate) struct Zipped {
    bytes: Arc<dyn ByteSource>,
    /// Clones share the archive's directory, and each has a position of its own.
    archive: ZipArchive<Cursor>,
    /// The index of each file in the archive, by key.
    files: BTreeMap<String, usize>,
}

#[derive(Clone)]
struct Cursor {
    bytes: Arc<dyn ByteSource>,
    position: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.bytes.size().saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if len > 0 {
            self.bytes.read_at(self.position, &mut buffer[..len]).map_err(io::Error::other)?;
        }
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.bytes.size().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

fn unreadable(error: impl Into<io::Error>) -> Error {
    error
        .into()
        .downcast::<Error>()
        .unwrap_or_else(|error| Error::corrupt(format!("the zip archive can't be read: {error}")))
}

impl Zipped {
    pub(crate) fn open(bytes: Arc<dyn ByteSource>) -> Result<Self> {
        let archive =
            ZipArchive::new(Cursor { bytes: bytes.clone(), position: 0 }).map_err(unreadable)?;
        let name = |index| {
            Some((
                archive.name_for_index(index)?.ok()?.trim_start_matches("./").replace('\\', "/"),
                index,
            ))
        };
        let all: Vec<_> =
            (0..archive.len()).filter_map(name).filter(|(name, _)| !name.ends_with('/')).collect();
        // People zip the store's folder as often as its content.
        let roots = all.iter().filter_map(|(name, _)| {
            [names::V3_NODE, names::V2_GROUP].iter().find_map(|file| name.strip_suffix(file))
        });
        let root = roots
            .filter(|root| root.is_empty() || root.ends_with('/'))
            .min_by_key(|root| root.len())
            .unwrap_or_default();
        let files = all
            .iter()
            .filter_map(|(name, index)| Some((name.strip_prefix(root)?.to_owned(), *index)))
            .collect();
        Ok(Self { bytes, archive, files })
    }

    fn below<'a>(&'a self, folder: &str) -> impl Iterator<Item = (&'a str, usize)> {
        let prefix = super::key(folder, "");
        self.files
            .range(prefix.clone()..)
            .map_while(move |(key, index)| Some((key.strip_prefix(&prefix)?, *index)))
    }
}

impl Store for Zipped {
    fn location(&self) -> &str {
        self.bytes.location()
    }

    fn is_remote(&self) -> bool {
        false
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let (Some(&index), mut archive) = (self.files.get(key), self.archive.clone()) else {
            return Ok(None);
        };
        let file = archive.by_index(index).map_err(unreadable)?;
        let (size, is_stored) = (file.size(), file.compression() == CompressionMethod::Stored);
        let range =
            part.within(size).ok_or_else(|| Error::corrupt(format!("{key} is cut short")))?;
        if let Some(start) = file.data_start().filter(|_| is_stored && part != Part::All) {
            let place = start.saturating_add(range.start)..start.saturating_add(range.end);
            return Ok(self.bytes.read_ranges(&[place])?.pop());
        }
        if size > limits::CHUNK_BYTES {
            return Err(Error::limit(format!("the unpacked size of {key}"), "4 GiB"));
        }
        // Reading to the end is what checks the archive's checksum.
        let mut bytes = Vec::new();
        BufReader::with_capacity(1 << 20, file)
            .take(size + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        if bytes.len() as u64 != size {
            return Err(Error::corrupt(format!("{key} doesn't have its stated size")));
        }
        bytes.truncate(range.end as usize);
        bytes.drain(..range.start as usize);
        Ok(Some(bytes))
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        let names: BTreeSet<_> =
            self.below(folder).filter_map(|(key, _)| Some(key.split_once('/')?.0)).collect();
        Ok(names.into_iter().map(str::to_owned).collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let sized = |(key, index): (&str, usize)| {
            Ok((
                key.to_owned(),
                self.archive.by_index_data(index).map_err(unreadable)?.compressed_size(),
            ))
        };
        self.below(folder).map(sized).collect::<Result<_>>().map(Some)
    }
}
