//! Telling whether a path still leads to the folder that was opened by it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;
use std::{fs, io};

use hdmf_build::Result;
use hdmf_build::support::lock;

use super::error::gone;

/// A store's folder, and those in it whose files have been listed.
pub(super) struct Identity {
    root: PathBuf,
    /// Held open, so that no other folder can get its number. Not every system opens folders.
    handle: Option<OpenFolder>,
    /// When each was made, where the file system says.
    listed: Mutex<HashMap<PathBuf, Option<SystemTime>>>,
}

struct OpenFolder {
    file: fs::File,
    /// Its metadata when it was opened.
    opened_as: fs::Metadata,
}

impl OpenFolder {
    fn new(path: &Path) -> Option<Self> {
        // Opening a pipe would wait for its writer.
        if !path.is_dir() {
            return None;
        }
        let file = fs::File::open(path).ok()?;
        let opened_as = file.metadata().ok()?;
        Some(Self { file, opened_as })
    }

    /// Some network file systems renumber a folder, and then the open one too.
    fn is(&self, other: &fs::Metadata) -> io::Result<bool> {
        Ok(is_same(other, &self.opened_as) || is_same(other, &self.file.metadata()?))
    }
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
        Self { root: root.to_owned(), handle: OpenFolder::new(root), listed: Mutex::default() }
    }

    pub(super) fn confirm_root(&self) -> Result<()> {
        let is_unchanged = match (self.root.metadata(), &self.handle) {
            (Ok(now), Some(handle)) => handle.is(&now)?,
            (Ok(_), None) => true,
            (Err(error), _) if error.kind() == io::ErrorKind::NotFound => false,
            (Err(error), _) => return Err(error.into()),
        };
        if is_unchanged { Ok(()) } else { Err(gone("the store")) }
    }

    pub(super) fn remember(&self, folder: &Path) {
        if let Ok(found) = folder.metadata() {
            lock(&self.listed).entry(folder.to_owned()).or_insert(found.created().ok());
        }
    }

    pub(super) fn forget(&self, folder: &Path) {
        lock(&self.listed).retain(|kept, _| !kept.starts_with(folder));
    }

    pub(super) fn confirm_all(&self) -> Result<()> {
        self.confirm_root()?;
        for (folder, made) in lock(&self.listed).iter() {
            if !folder.metadata().is_ok_and(|now| now.created().ok() == *made) {
                return Err(gone(folder.strip_prefix(&self.root).unwrap_or(folder).display()));
            }
        }
        Ok(())
    }
}
