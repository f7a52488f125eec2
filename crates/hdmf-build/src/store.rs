//! Where bytes are kept: the traits between a format and a disk, an archive or a server.
//!
//! A [`ByteSource`] is one file, and a [`Store`] many. Keys are relative paths with `/` between
//! their parts. A folder is named by its key, and the root by the empty string.

use std::ops::Range;

pub use crate::stamp::local_stamp;
use crate::{Error, Result};

/// One file that can be read anywhere, from any number of threads.
pub trait ByteSource: Send + Sync {
    /// Its path or URL, without secrets.
    fn location(&self) -> &str;

    /// Its length in bytes.
    fn size(&self) -> u64;

    /// Fills `buffer` from `offset`, expecting more small reads nearby. It is an error to read past the end.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()>;

    /// Reads ranges that are each needed once, together where that is quicker.
    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>>;

    /// A token that differs whenever the content does; `None` if the source can't tell.
    fn stamp(&self) -> Option<String> {
        None
    }
}

/// A part of a stored file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// All of it.
    All,
    /// These bytes.
    Range(Range<u64>),
    /// This many bytes at the end.
    Last(u64),
}

impl Part {
    /// The bytes that this is in a file of this `size`; `None` if the file is too short.
    pub fn within(&self, size: u64) -> Option<Range<u64>> {
        match self {
            Self::All => Some(0..size),
            Self::Range(range) => {
                Some(range.clone()).filter(|range| range.start <= range.end && range.end <= size)
            }
            Self::Last(count) => size.checked_sub(*count).map(|start| start..size),
        }
    }
}

/// Files by key, for reading.
pub trait Store: Send + Sync {
    /// Its path or URL, without secrets.
    fn location(&self) -> &str;

    /// Whether each request is slow, so that they should be few and made together.
    fn is_remote(&self) -> bool;

    /// Part of a file; `None` only if the file certainly doesn't exist, and an error if it is too short.
    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>>;

    /// A whole file.
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.get_part(key, Part::All)
    }

    /// Parts of several files, together where that is quicker.
    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        parts.iter().map(|(key, part)| self.get_part(key, part.clone())).collect()
    }

    /// The names of the folders directly in a folder.
    fn folders(&self, folder: &str) -> Result<Vec<String>>;

    /// Each file at any depth in a folder, by its key relative to it and its size; `None` if the store can't list.
    ///
    /// A listing that can't be had to its end is an error, never a shorter one.
    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>>;

    /// The number of files at any depth in a folder, found by other means than [`Self::files`] so
    /// that each checks the other; `None` if the store has no second way.
    ///
    /// # Errors
    ///
    /// If the folder can't be counted to its end.
    fn count_files(&self, _folder: &str) -> Result<Option<u64>> {
        Ok(None)
    }

    /// A token that differs whenever any file does; `None` if the store can't tell.
    ///
    /// # Errors
    ///
    /// If the disk or the server can't be asked.
    fn stamp(&self) -> Result<Option<String>> {
        Ok(None)
    }

    /// An error if the store has been replaced or removed since it was first read, where it can tell.
    fn confirm_unchanged(&self) -> Result<()> {
        Ok(())
    }
}

/// Files by key, for changing.
pub trait WritableStore: Store {
    /// Adds or replaces a file, with the folders above it. It may return before the file is stored,
    /// and then report a failure from a later call.
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()>;

    /// Waits until all that was put is stored.
    fn settle(&self) -> Result<()> {
        Ok(())
    }

    /// Removes a file, if it is there.
    fn remove(&self, key: &str) -> Result<()>;

    /// Removes those of these files that are there, together where that is quicker.
    ///
    /// # Errors
    ///
    /// If one can't be removed. Others may have been.
    fn remove_files(&self, keys: &[String]) -> Result<()> {
        keys.iter().try_for_each(|key| self.remove(key))
    }

    /// Stores the file at `from`, which has `size` bytes, at `to` as well. Like [`Self::put`], it
    /// may return before that is done.
    ///
    /// # Errors
    ///
    /// If there is no such file of that size, or the copy can't be stored.
    fn copy_file(&self, from: &str, to: &str, size: u64) -> Result<()> {
        match self.get(from)? {
            Some(bytes) if bytes.len() as u64 == size => self.put(to, &bytes),
            _ => Err(Error::not_found(format!("{from} has changed or gone"))),
        }
    }

    /// Removes a folder with all that is in it, if it is there.
    fn remove_folder(&self, folder: &str) -> Result<()>;

    /// Makes an empty folder in place of any leftover one, where the store has such things.
    ///
    /// It is an error if the name belongs to another object, as it may on a disk that ignores case.
    fn start_folder(&self, _folder: &str) -> Result<()> {
        Ok(())
    }

    /// Called once, when the file in the store is closed.
    fn release(&self) {}
}

/// A URL without its query and its password, as a location or a message may show it.
pub fn without_secrets(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.to_owned() };
    // A key in a bucket may hold any character.
    let rest = if scheme.eq_ignore_ascii_case("s3") {
        rest
    } else {
        rest.split(['?', '#']).next().unwrap_or_default()
    };
    let host_start =
        rest.split('/').next().and_then(|authority| authority.rfind('@')).map_or(0, |at| at + 1);
    format!("{scheme}://{}", rest[host_start..].trim_end_matches('/'))
}

#[test]
fn secrets_are_dropped() {
    assert_eq!(
        without_secrets("https://me:hush@example.org/a@b/?token=hush#part"),
        "https://example.org/a@b"
    );
    assert_eq!(without_secrets("s3://bucket/what?.zarr/"), "s3://bucket/what?.zarr");
}
