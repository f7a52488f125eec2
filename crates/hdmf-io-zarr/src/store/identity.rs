//! Telling whether a path still leads to the folder that was opened by it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use hdmf_build::{Error, ErrorKind, Result};

/// A store's folder, and those in it whose files have been listed.
pub(super) struct Identity {
    root: PathBuf,
    /// Held open, so that no other folder can get its number. Not every system opens folders.
    handle: Option<(fs::File, fs::Metadata)>,
    /// When each was made, where the file system says.
    listed: Mutex<HashMap<PathBuf, Option<SystemTime>>>,
}

pub(super) fn gone(what: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("{what} was moved, removed or replaced while it was open"))
}

#[cfg(unix)]
fn is_same(a: &fs::Metadata, b: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    a.dev() == b.dev() && a.ino() == b.ino()
}

#[cfg(not(unix))]
fn is_same(a: &fs::Metadata, b: &fs::Metadata) -> bool {
    a.created().ok() == b.created().ok()
}

impl Identity {
    pub(super) fn new(root: &Path) -> Self {
        // Opening a pipe would wait for its writer.
        let folder = if root.is_dir() { fs::File::open(root).ok() } else { None };
        let handle = folder.and_then(|folder| {
            let metadata = folder.metadata().ok()?;
            Some((folder, metadata))
        });
        Self { root: root.to_owned(), handle, listed: Mutex::default() }
    }

    fn listed(&self) -> MutexGuard<'_, HashMap<PathBuf, Option<SystemTime>>> {
        self.listed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn confirm_root(&self) -> Result<()> {
        let is_unchanged = match (self.root.metadata(), &self.handle) {
            // Some network file systems renumber a folder, and then the open one too.
            (Ok(now), Some((folder, then))) => {
                is_same(&now, then) || is_same(&now, &folder.metadata()?)
            }
            (Ok(_), None) => true,
            (Err(error), _) if error.kind() == std::io::ErrorKind::NotFound => false,
            (Err(error), _) => return Err(error.into()),
        };
        if is_unchanged { Ok(()) } else { Err(gone("the store")) }
    }

    pub(super) fn remember(&self, folder: &Path) {
        if let Ok(found) = folder.metadata() {
            self.listed().entry(folder.to_owned()).or_insert(found.created().ok());
        }
    }

    pub(super) fn forget(&self, folder: &Path) {
        self.listed().retain(|kept, _| !kept.starts_with(folder));
    }

    pub(super) fn confirm_all(&self) -> Result<()> {
        self.confirm_root()?;
        for (folder, made) in self.listed().iter() {
            if !folder.metadata().is_ok_and(|now| now.created().ok() == *made) {
                return Err(gone(folder.strip_prefix(&self.root).unwrap_or(folder).display()));
            }
        }
        Ok(())
    }
}
