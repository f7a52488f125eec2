//! Telling whether local files have changed, without reading them.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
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
pub fn local_stamp(path: &Path) -> Result<String> {
    // A sum, because a folder lists its files in any order.
    let mut sum = 0_u64;
    let mut seen_folders = HashSet::new();
    let mut pending = vec![path.canonicalize()?];
    while let Some(path) = pending.pop() {
        let name_path = |error: io::Error| Error::from(error).context(path.display());
        let metadata = match path.metadata() {
            Ok(metadata) => metadata,
            // A broken symbolic link fails when it is read, and a recorder's spare files come and
            // go.
            Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
            Err(error) => return Err(name_path(error)),
        };
        if metadata.is_dir() {
            let is_new = !path.is_symlink() || seen_folders.insert(path.canonicalize()?);
            if is_new {
                for entry in fs::read_dir(&path).map_err(name_path)? {
                    pending.push(entry.map_err(name_path)?.path());
                }
            }
        } else {
            sum = sum.wrapping_add(hash_of(&path, &metadata));
        }
    }
    Ok(format!("{sum:016x}"))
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
