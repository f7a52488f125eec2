//! A store in a zip archive, for reading.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use hdmf_build::backend::escape;
use hdmf_build::store::{ByteSource, Part, Store};
use hdmf_build::{Error, Result, limits};
use zip::{CompressionMethod, ZipArchive};

use super::error::{StoreError, cut_short};
use super::{keys, zip_directory};
use crate::names;

/// How much of a file is asked for at a time.
const READ_BYTES: usize = 1 << 20;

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

/// An error of the source itself comes back as it was, and any other means a damaged archive.
fn unreadable(error: impl Into<io::Error>) -> Error {
    match error.into().downcast::<Error>() {
        Ok(from_source) => from_source,
        Err(error) => StoreError::UnreadableZip(error).into(),
    }
}

/// A name in the archive as a path, unless it is that of a folder.
fn file_path(name: &str) -> Option<String> {
    let name = name.replace('\\', "/");
    let parts: Vec<_> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    (!name.ends_with('/')).then(|| parts.join("/"))
}

/// The folder of the store in the archive. People zip that folder as often as its content.
fn find_root(paths: &BTreeMap<String, usize>) -> Result<&str> {
    let node_files = paths.keys().filter(|path| names::NODE_FILES.contains(&keys::name_in(path)));
    let nodes: Vec<_> = node_files.map(|path| keys::folder_of(path)).collect();
    let root = nodes.iter().copied().min_by_key(|folder| folder.len()).unwrap_or_default();
    if let Some(&other) = nodes.iter().find(|folder| !keys::is_within(folder, root)) {
        return Err(
            StoreError::SeveralStores { one: root.to_owned(), other: other.to_owned() }.into()
        );
    }
    Ok(root)
}

/// The index of each file in the archive, by its path.
fn file_paths(archive: &ZipArchive<Cursor>) -> BTreeMap<String, usize> {
    let mut paths = BTreeMap::new();
    for (index, raw_name) in archive.file_names_raw().enumerate() {
        // Many programs write UTF-8 without saying so.
        let name = match (str::from_utf8(raw_name), archive.name_for_index(index)) {
            (Ok(name), _) => name.into(),
            (_, Some(Ok(name))) => name,
            _ => escape(raw_name),
        };
        if let Some(path) = file_path(&name) {
            paths.insert(path, index);
        }
    }
    paths
}

/// The number of files at any depth in each folder of the store, whose paths start with `prefix`.
fn count_by_folder(raw_names: &HashSet<Vec<u8>>, prefix: &str) -> HashMap<String, u64> {
    let mut counts = HashMap::new();
    for raw_name in raw_names {
        let Some(path) = file_path(&escape(raw_name)) else { continue };
        let Some(key) = path.strip_prefix(prefix) else { continue };
        let folders = key.match_indices('/').map(|(end, _)| &key[..end]);
        for folder in folders.chain([""]) {
            *counts.entry(folder.to_owned()).or_default() += 1;
        }
    }
    counts
}

/// All of a file that states this `size`.
fn unpack(file: impl Read, size: u64, key: &str) -> Result<Vec<u8>> {
    if size > limits::CHUNK_BYTES {
        return Err(Error::limit(format!("the unpacked size of {key}"), "4 GiB"));
    }
    // Reading to the end is what checks the archive's checksum.
    let mut reader = BufReader::with_capacity(READ_BYTES, file).take(size + 1);
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map_err(|error| unreadable(error).context(key))?;
    if bytes.len() as u64 != size {
        return Err(StoreError::WrongSize(key.to_owned()).into());
    }
    Ok(bytes)
}

impl Zipped {
    pub(crate) fn open(bytes: Arc<dyn ByteSource>) -> Result<Self> {
        let cursor_at = |position| Cursor { bytes: bytes.clone(), position };
        let archive = ZipArchive::new(cursor_at(0)).map_err(unreadable)?;
        let directory = cursor_at(archive.central_directory_start());
        let raw_names = zip_directory::names(directory).map_err(unreadable)?;
        if raw_names.len() > archive.len() {
            return Err(StoreError::MiscountedZip {
                found: raw_names.len(),
                stated: archive.len(),
            }
            .into());
        }

        let paths = file_paths(&archive);
        let prefix = keys::key(find_root(&paths)?, "");
        let mut files = BTreeMap::new();
        for (path, index) in paths {
            if let Some(key) = path.strip_prefix(&prefix) {
                files.insert(key.to_owned(), index);
            }
        }
        let counts = count_by_folder(&raw_names, &prefix);
        Ok(Self { bytes, archive, files, counts })
    }

    /// The index of each file at any depth in a folder, by its key within that.
    fn below<'a>(&'a self, folder: &str) -> impl Iterator<Item = (&'a str, usize)> {
        let prefix = keys::key(folder, "");
        let from_folder = self.files.range(prefix.clone()..);
        from_folder.map_while(move |(key, index)| Some((key.strip_prefix(&prefix)?, *index)))
    }

    /// Reads a range of an uncompressed file, which is at `start` in the archive.
    fn read_in_place(&self, start: u64, range: Range<u64>, key: &str) -> Result<Vec<u8>> {
        let place = start.saturating_add(range.start)..start.saturating_add(range.end);
        match self.bytes.read_ranges(&[place])?.pop() {
            Some(bytes) if bytes.len() as u64 == range.end - range.start => Ok(bytes),
            _ => Err(cut_short(key)),
        }
    }
}

#[allow(clippy::missing_trait_methods, reason = "it reads an archive, and wraps no other store")]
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
            return Err(StoreError::ZippedLink(key.to_owned()).into());
        }
        let size = file.size();
        let range = part.within(size).ok_or_else(|| cut_short(key))?;
        let is_uncompressed =
            file.compression() == CompressionMethod::Stored && file.compressed_size() == size;
        if is_uncompressed
            && part != Part::All
            && let Some(start) = file.data_start()
        {
            return self.read_in_place(start, range, key).map(Some);
        }
        let mut bytes = unpack(file, size, key)?;
        bytes.truncate(range.end as usize);
        bytes.drain(..range.start as usize);
        Ok(Some(bytes))
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        let in_folders = self.below(folder).filter_map(|(key, _)| key.split_once('/'));
        let names: BTreeSet<_> = in_folders.map(|(name, _)| name).collect();
        Ok(names.into_iter().map(str::to_owned).collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let mut files = Vec::new();
        for (key, index) in self.below(folder) {
            let entry = self.archive.by_index_data(index).map_err(unreadable)?;
            files.push((key.to_owned(), entry.compressed_size()));
        }
        Ok(Some(files))
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        Ok(self.counts.get(folder).copied())
    }

    fn stamp(&self) -> Result<Option<String>> {
        Ok(self.bytes.stamp())
    }
}
