//! Where bytes are kept: the traits between a format and a disk, an archive or a server.
//!
//! A [`ByteSource`] is one file, and a [`Store`] many. Keys are relative paths with `/` between
//! their parts. A folder is named by its key, and the root by the empty string.

use std::ops::Range;

use crate::{Error, Result};

pub use crate::stamp::local_stamp;

/// One file that can be read anywhere, from any number of threads.
pub trait ByteSource: Send + Sync {
    /// Its path or URL, without secrets.
    fn location(&self) -> &str;

    /// Its length in bytes.
    fn size(&self) -> u64;

    /// Fills `buffer` from `offset`, expecting more small reads nearby.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the disk or the network fails. It is an error too to read
    /// past the end.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()>;

    /// Reads ranges that are each needed once, together where that is quicker.
    ///
    /// # Errors
    ///
    /// Those of [`Self::read_at`], for any of the ranges.
    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>>;

    /// Announces small reads that are about to follow, so that a slow source can fetch their bytes
    /// side by side. The ranges may reach past the end.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the network fails.
    fn prefetch(&self, _ranges: &[Range<u64>]) -> Result<()> {
        Ok(())
    }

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
    ///
    /// ```
    /// use hdmf_build::store::Part;
    ///
    /// assert_eq!(Part::Last(4).within(10), Some(6..10));
    /// assert_eq!(Part::Range(8..12).within(10), None);
    /// ```
    pub fn within(&self, size: u64) -> Option<Range<u64>> {
        match self {
            Self::All => Some(0..size),
            Self::Range(range) if range.start <= range.end && range.end <= size => {
                Some(range.clone())
            }
            Self::Range(_) => None,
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

    /// Part of a file; `None` only if the file certainly doesn't exist.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the disk or the network fails, and
    /// [`Denied`](crate::ErrorKind::Denied) if a server refuses. It is an error too if the file is
    /// too short.
    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>>;

    /// A whole file.
    ///
    /// # Errors
    ///
    /// Those of [`Self::get_part`].
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.get_part(key, Part::All)
    }

    /// Parts of several files, together where that is quicker.
    ///
    /// # Errors
    ///
    /// Those of [`Self::get_part`], for any of the parts.
    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        parts.iter().map(|(key, part)| self.get_part(key, part.clone())).collect()
    }

    /// The names of the folders directly in a folder.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Denied`](crate::ErrorKind::Denied) if the folder can't be
    /// listed to its end.
    fn folders(&self, folder: &str) -> Result<Vec<String>>;

    /// Each file at any depth in a folder, by its key relative to it and its size; `None` if the
    /// store can't list.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Denied`](crate::ErrorKind::Denied) if the listing can't be
    /// had to its end. It is never merely shorter.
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

    /// Checks that the store is still the one that was first read, where it can tell.
    ///
    /// # Errors
    ///
    /// If it has been replaced or removed, or if the disk or the server can't be asked.
    fn confirm_unchanged(&self) -> Result<()> {
        Ok(())
    }
}

/// Files by key, for changing.
pub trait WritableStore: Store {
    /// Adds or replaces a file, with the folders above it. It may return before the file is stored,
    /// and then report a failure from a later call.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Denied`](crate::ErrorKind::Denied) if this file can't be
    /// stored, or an earlier one couldn't.
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()>;

    /// Waits until all that was put is stored.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Denied`](crate::ErrorKind::Denied) if a file that was put
    /// couldn't be stored.
    fn settle(&self) -> Result<()> {
        Ok(())
    }

    /// Removes a file, if it is there.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Denied`](crate::ErrorKind::Denied) if it is there and
    /// can't be removed.
    fn remove(&self, key: &str) -> Result<()>;

    /// Removes those of these files that are there, together where that is quicker.
    ///
    /// # Errors
    ///
    /// If one can't be removed. Others may have been.
    fn remove_files(&self, keys: &[String]) -> Result<()> {
        for key in keys {
            self.remove(key)?;
        }
        Ok(())
    }

    /// Stores the file at `from`, which has `size` bytes, at `to` as well. Like [`Self::put`], it
    /// may return before that is done.
    ///
    /// # Errors
    ///
    /// If there is no such file of that size, or the copy can't be stored.
    fn copy_file(&self, from: &str, to: &str, size: u64) -> Result<()> {
        copy_by_reading(self, from, to, size)
    }

    /// Removes a folder with all that is in it, if it is there.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Denied`](crate::ErrorKind::Denied) if something in it
    /// can't be removed. Other things may have been.
    fn remove_folder(&self, folder: &str) -> Result<()>;

    /// Makes an empty folder in place of any leftover one, where the store has such things.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if it can't be made. It is an error too if the name belongs to
    /// another object, as it may on a disk that ignores case.
    fn start_folder(&self, _folder: &str) -> Result<()> {
        Ok(())
    }

    /// Called once, when the file in the store is closed.
    fn release(&self) {}
}

/// A URL without its query and its password, as a location or a message may show it.
///
/// ```
/// use hdmf_build::store::without_secrets;
///
/// assert_eq!(without_secrets("https://me:hush@example.org/a?token=x"), "https://example.org/a");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn without_secrets(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.to_owned() };
    // A key in a bucket, and the path of an asset, may hold any character.
    let rest = if ["s3", "dandi"].iter().any(|raw| scheme.eq_ignore_ascii_case(raw)) {
        rest
    } else {
        rest.split(['?', '#']).next().unwrap_or_default()
    };
    let authority = rest.split('/').next().unwrap_or_default();
    let host_start = authority.rfind('@').map_or(0, |at| at + 1);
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

/// What [`WritableStore::copy_file`] does by default. It is no part of the API.
#[doc(hidden)]
pub fn copy_by_reading<S: WritableStore + ?Sized>(
    store: &S,
    from: &str,
    to: &str,
    size: u64,
) -> Result<()> {
    match store.get(from)? {
        Some(bytes) if bytes.len() as u64 == size => store.put(to, &bytes),
        _ => Err(Error::not_found(format!("{from} has changed or gone"))),
    }
}
