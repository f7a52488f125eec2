//! A store in a zip archive, for reading.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use hdmf_build::backend::escape;
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, Result, limits};
use zip::{CompressionMethod, ZipArchive};

use super::{Part, Store, zip_directory};
use crate::names;

pub(crate) struct Zipped {
    bytes: Arc<dyn ByteSource>,
    /// Clones share the archive's directory, and each has a position of its own.
    archive: ZipArchive<Cursor>,
    /// The index of each file in the archive, by key.
    files: BTreeMap<String, usize>,
    /// The number of files at any depth in each folder, from a second reading of the directory.
    counts: HashMap<String, u64>,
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

/// A name in the archive as a path, unless it is that of a folder.
fn file_path(name: &str) -> Option<String> {
    let name = name.replace('\\', "/");
    let parts: Vec<_> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    (!name.ends_with('/')).then(|| parts.join("/"))
}

/// The folder of the store in the archive. People zip that folder as often as its content.
fn find_root(paths: &BTreeMap<String, usize>) -> Result<&str> {
    let describes_node = |path: &&String| {
        [names::V3_NODE, names::V2_GROUP, names::V2_ARRAY].contains(&super::name_in(path))
    };
    let nodes = paths.keys().filter(describes_node).map(|path| super::folder_of(path));
    let root = nodes.clone().min_by_key(|folder| folder.len()).unwrap_or_default();
    match nodes.into_iter().find(|folder| !super::is_within(folder, root)) {
        Some(other) => Err(Error::unsupported(format!(
            "the zip archive has Zarr data in both {root} and {other}, and no group that holds the two"
        ))),
        None => Ok(root),
    }
}

impl Zipped {
    pub(crate) fn open(bytes: Arc<dyn ByteSource>) -> Result<Self> {
        let cursor_at = |position| Cursor { bytes: bytes.clone(), position };
        let archive = ZipArchive::new(cursor_at(0)).map_err(unreadable)?;
        let all_names = zip_directory::names(cursor_at(archive.central_directory_start()))
            .map_err(unreadable)?;
        if all_names.len() > archive.len() {
            return Err(Error::corrupt(format!(
                "the zip archive has {} entries, but says that it has {}; unpack it first",
                all_names.len(),
                archive.len()
            )));
        }

        let mut paths = BTreeMap::new();
        for (index, raw_name) in archive.file_names_raw().enumerate() {
            // Many programs write UTF-8 without saying so.
            let name = match (str::from_utf8(raw_name), archive.name_for_index(index)) {
                (Ok(name), _) => name.into(),
                (_, Some(Ok(name))) => name,
                _ => escape(raw_name),
            };
            paths.extend(file_path(&name).map(|path| (path, index)));
        }
        let prefix = super::key(find_root(&paths)?, "");
        let in_store = |path: &str| path.strip_prefix(&prefix).map(str::to_owned);
        let files =
            paths.iter().filter_map(|(path, index)| Some((in_store(path)?, *index))).collect();

        let mut counts = HashMap::<String, u64>::new();
        let keys = all_names.iter().filter_map(|name| in_store(&file_path(&escape(name))?));
        for key in keys {
            let folders = key.match_indices('/').map(|(end, _)| &key[..end]);
            for folder in folders.chain([""]) {
                *counts.entry(folder.to_owned()).or_default() += 1;
            }
        }
        Ok(Self { bytes, archive, files, counts })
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
        let Some(&index) = self.files.get(key) else { return Ok(None) };
        let mut archive = self.archive.clone();
        let file = archive.by_index(index).map_err(|error| unreadable(error).context(key))?;
        if file.is_symlink() {
            return Err(Error::corrupt(format!(
                "{key} was zipped as a symbolic link, without its content"
            )));
        }
        let size = file.size();
        let is_stored =
            file.compression() == CompressionMethod::Stored && file.compressed_size() == size;
        let range =
            part.within(size).ok_or_else(|| Error::corrupt(format!("{key} is cut short")))?;
        if let Some(start) = file.data_start().filter(|_| is_stored && part != Part::All) {
            let place = start.saturating_add(range.start)..start.saturating_add(range.end);
            return match self.bytes.read_ranges(&[place])?.pop() {
                Some(bytes) if bytes.len() as u64 == range.end - range.start => Ok(Some(bytes)),
                _ => Err(Error::corrupt(format!("{key} is cut short"))),
            };
        }
        if size > limits::CHUNK_BYTES {
            return Err(Error::limit(format!("the unpacked size of {key}"), "4 GiB"));
        }
        // Reading to the end is what checks the archive's checksum.
        let mut bytes = Vec::new();
        BufReader::with_capacity(1 << 20, file)
            .take(size + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(error).context(key))?;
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

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        Ok(self.counts.get(folder).copied())
    }

    fn stamp(&self) -> Result<Option<String>> {
        Ok(self.bytes.stamp())
    }
}
