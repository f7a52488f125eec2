//! Where the files of a Zarr store are kept.
//!
//! Keys are relative paths with `/` between their parts. A folder is named by its key, and the
//! root by the empty string.

mod folder;

use std::ops::Range;

pub(crate) use folder::Folder;
use hdmf_build::Result;

/// A part of a stored file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    /// These bytes.
    Range(Range<u64>),
    /// This many bytes at the end.
    Last(u64),
}

/// A store that can be read.
pub trait Store: Send + Sync {
    /// Its path or URL.
    fn location(&self) -> &str;

    /// Whether requests are slow, so that consolidated metadata should stand in for the store's own files.
    fn is_remote(&self) -> bool;

    /// A whole file; `None` only if it certainly doesn't exist.
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>>;

    /// Part of a file. It is an error if the file is too short.
    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>>;

    /// The names of the folders directly in a folder.
    fn folders(&self, folder: &str) -> Result<Vec<String>>;

    /// Each file at any depth in a folder, by its key relative to it and its size; `None` if the store can't list.
    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>>;
}

/// A store that can be changed.
pub trait WritableStore: Store {
    /// Adds or replaces a file, with the folders above it.
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()>;

    /// Removes a file, if it is there.
    fn remove(&self, key: &str) -> Result<()>;

    /// Removes a folder with all that is in it, if it is there.
    fn remove_folder(&self, folder: &str) -> Result<()>;

    /// Called once, when the file in the store is closed.
    fn release(&self) {}

    /// Makes an empty folder in place of any leftover one, where the store has such things.
    ///
    /// It is an error if the name belongs to another object, as it may on a disk that ignores case.
    fn start_folder(&self, _folder: &str) -> Result<()> {
        Ok(())
    }
}

/// The key of `name` in `folder`.
pub(crate) fn key(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.to_owned() } else { format!("{folder}/{name}") }
}
