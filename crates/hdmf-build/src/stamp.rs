//! Telling whether local files have changed, without reading them.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::{Error, Result};

/// A token that differs whenever a local file, or any file in a folder, has been changed or
/// replaced.
///
/// Only tokens from one build of the program can be compared.
///
/// # Errors
///
/// [`NotFound`](crate::ErrorKind::NotFound) if `path` is missing, and [`Io`](crate::ErrorKind::Io)
/// if a folder in it can't be listed.
#[doc(hidden)]
pub fn local_stamp(path: &Path) -> Result<String> {
    let path = path.canonicalize()?;
    let metadata = path.metadata()?;
    let sum = if metadata.is_dir() { sum_of_files(path)? } else { hash_of(&path, &metadata) };
    Ok(format!("{sum:016x}"))
}

/// The hashes of all the files below a folder. It is a sum, because folders list in any order.
fn sum_of_files(root: PathBuf) -> Result<u64> {
    let mut sum = 0_u64;
    let mut linked_folders = HashSet::new();
    let mut pending = vec![root];
    while let Some(folder) = pending.pop() {
        let Some(entries) = unless_absent(fs::read_dir(&folder), &folder)? else { continue };
        for entry in entries {
            let entry = entry.map_err(|error| Error::from(error).context(folder.display()))?;
            let path = entry.path();
            let Some(kind) = unless_absent(entry.file_type(), &path)? else { continue };
            if kind.is_dir() {
                pending.push(path);
                continue;
            }
            // An entry's own metadata is quicker to get, but is that of the link for a link.
            let metadata = if kind.is_symlink() { path.metadata() } else { entry.metadata() };
            let Some(metadata) = unless_absent(metadata, &path)? else { continue };
            if !metadata.is_dir() {
                sum = sum.wrapping_add(hash_of(&path, &metadata));
            } else if linked_folders.insert(path.canonicalize()?) {
                pending.push(path);
            }
        }
    }
    Ok(sum)
}

/// A broken symbolic link fails when it is read, and a recorder's spare files come and go.
fn unless_absent<T>(result: io::Result<T>, path: &Path) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::from(error).context(path.display())),
    }
}

fn hash_of(path: &Path, metadata: &fs::Metadata) -> u64 {
    let mut hasher = DefaultHasher::new();
    (path, metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    // Tools such as rsync set the time of modification back, but nothing can set this one.
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()).hash(&mut hasher);
    }
    hasher.finish()
}
