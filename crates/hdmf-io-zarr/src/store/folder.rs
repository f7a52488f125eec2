//! A store in a local folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use hdmf_build::backend::unescape;
use hdmf_build::store::{Part, Store, WritableStore, local_stamp};
use hdmf_build::{Error, Result, limits};

use super::error::{StoreError, gone};
use super::identity::Identity;
use super::keys;
use super::listing::{self, FolderEntry, leads_back};
use super::mover::Mover;
use super::open_file::OpenFile;
use crate::names;

pub(crate) struct Folder {
    /// Absolute, as the working folder may change.
    root: PathBuf,
    /// The path as it was given.
    location: String,
    identity: Identity,
    /// Others may be reading or have prepared the folder, so files are replaced whole and links are checked.
    is_shared: bool,
    /// The folder itself, locked.
    lock: OnceLock<fs::File>,
}

/// Starts the name of a file that is written aside.
const PARTIAL: &str = ".partial-";

impl Folder {
    /// A store in a folder that exists.
    pub(crate) fn new(path: &Path, is_shared: bool) -> Result<Self> {
        let root = std::path::absolute(path)?;
        Ok(Self {
            location: path.display().to_string(),
            identity: Identity::new(&root),
            root,
            is_shared,
            lock: OnceLock::new(),
        })
    }

    /// Tells those who would mend or replace the store that a writer is alive, where folders can be locked.
    pub(crate) fn mark_in_use(&self) {
        if let Ok(folder) = fs::File::open(&self.root)
            && folder.try_lock_shared().is_ok()
        {
            self.lock.get_or_init(|| folder);
        }
    }

    /// Keeps all other writers out, where folders can be locked. It is false if there is one already.
    pub(crate) fn lock_alone(&self) -> bool {
        // Opening a pipe would wait for its writer.
        if !self.root.is_dir() {
            return true;
        }
        let Ok(folder) = fs::File::open(&self.root) else { return true };
        match folder.try_lock() {
            Ok(()) => {
                self.lock.get_or_init(|| folder);
                true
            }
            Err(error) => !matches!(error, fs::TryLockError::WouldBlock),
        }
    }

    pub(crate) fn is_in_use(&self) -> bool {
        let Ok(folder) = fs::File::open(&self.root) else { return false };
        matches!(folder.try_lock(), Err(fs::TryLockError::WouldBlock))
    }

    /// Removes the files that a killed writer left aside, and tells whether there were any.
    pub(crate) fn remove_partial_files(&self) -> Result<bool> {
        let mut files = self.files("")?.unwrap_or_default();
        files.retain(|(key, _)| keys::name_in(key).starts_with(PARTIAL));
        for (key, _) in &files {
            self.remove(key)?;
        }
        Ok(!files.is_empty())
    }

    /// `None` for a file that isn't there, in a store that still is.
    fn unless_absent<T>(&self, path: &Path, result: io::Result<T>) -> Result<Option<T>> {
        let error = match result {
            Ok(value) => return Ok(Some(value)),
            Err(error) => error,
        };
        self.identity.confirm_root()?;
        let key = |path: &Path| path.strip_prefix(&self.root).unwrap_or(path).display().to_string();
        let is_metadata =
            path.file_name().and_then(|name| name.to_str()).is_some_and(names::is_reserved);
        match error.kind() {
            io::ErrorKind::NotFound => match broken_link_on(path) {
                Some(link) => Err(StoreError::BrokenLink(key(link)).into()),
                None => Ok(None),
            },
            // A stray file is no node. In the way of a chunk, it is damage.
            io::ErrorKind::NotADirectory if is_metadata => Ok(None),
            _ => Err(Error::from(error).context(key(path))),
        }
    }

    #[cfg(unix)]
    pub(crate) fn path(&self, key: &str) -> PathBuf {
        use std::os::unix::ffi::OsStrExt;
        self.root.join(std::ffi::OsStr::from_bytes(&unescape(key)))
    }

    #[cfg(not(unix))]
    pub(crate) fn path(&self, key: &str) -> PathBuf {
        self.root.join(&*String::from_utf8_lossy(&unescape(key)))
    }

    /// The path of `key`, unless a symbolic link on the way would lead a change out of the store.
    pub(crate) fn path_to_change(&self, key: &str) -> Result<PathBuf> {
        let path = self.path(key);
        if !self.is_shared {
            return Ok(path);
        }
        self.identity.confirm_root()?;
        let depth = key.matches('/').count();
        if let Some(link) = path.ancestors().skip(1).take(depth).find(|folder| folder.is_symlink())
        {
            return Err(StoreError::WriteThroughLink(link.to_owned()).into());
        }
        Ok(path)
    }

    fn open<'a>(&self, key: &'a str) -> Result<Option<OpenFile<'a>>> {
        let path = self.path(key);
        let Some(found) = self.unless_absent(&path, path.metadata())? else { return Ok(None) };
        // A pipe would never open, and a device never end.
        if !found.is_file() {
            return Err(StoreError::NotRegularFile(key.to_owned()).into());
        }
        if names::is_reserved(keys::name_in(key)) && found.len() > limits::METADATA_BYTES {
            return Err(Error::limit(format!("the size of {key}"), "1 GiB"));
        }
        let Some(file) = self.unless_absent(&path, fs::File::open(&path))? else {
            return Ok(None);
        };
        self.identity.confirm_root()?;
        OpenFile::new(file, key).map(Some)
    }

    /// What is in a folder that exists. An edit that isn't committed is no part of the store.
    fn entries(&self, folder: &str) -> Result<Vec<FolderEntry>> {
        let path = self.path(folder);
        let mut entries =
            self.unless_absent(&path, listing::entries(&path))?.ok_or_else(|| gone(folder))?;
        if folder.is_empty() {
            entries.retain(|entry| entry.name != names::EDIT_FOLDER);
        }
        self.identity.confirm_root()?;
        Ok(entries)
    }

    /// Whether a folder exists under exactly this name, on a disk that may ignore case.
    fn has_folder(&self, folder: &str) -> Result<bool> {
        let siblings = self.folders(keys::folder_of(folder))?;
        Ok(siblings.iter().any(|name| name == keys::name_in(folder)))
    }

    /// Writes a file, and makes the folders above it if they are missing.
    fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        let outcome = fs::write(path, bytes);
        let lacks_folder =
            outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
        if lacks_folder && let Some(parent) = path.parent() {
            // Otherwise a store that has gone would be started anew, with this file alone.
            self.identity.confirm_root()?;
            fs::create_dir_all(parent)?;
            return Ok(fs::write(path, bytes)?);
        }
        Ok(outcome?)
    }
}

/// The symbolic link on the way to `path` that leads nowhere, if there is one.
fn broken_link_on(path: &Path) -> Option<&Path> {
    let nearest = path.ancestors().find(|place| place.symlink_metadata().is_ok())?;
    (nearest.is_symlink() && !nearest.exists()).then_some(nearest)
}

/// A path beside `path` that no other write uses.
fn partial_path(path: &Path) -> PathBuf {
    static WRITES: AtomicU64 = AtomicU64::new(0);
    let serial = WRITES.fetch_add(1, Ordering::Relaxed);
    path.with_file_name(format!("{PARTIAL}{}-{serial}", std::process::id()))
}

#[allow(clippy::missing_trait_methods, reason = "it is the disk itself, and wraps no other store")]
impl Store for Folder {
    fn location(&self) -> &str {
        &self.location
    }

    fn is_remote(&self) -> bool {
        false
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        self.open(key)?.map(|mut file| file.read(&part)).transpose()
    }

    /// A file is opened once for the parts of it that come together, as those of a shard do.
    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let mut found = Vec::with_capacity(parts.len());
        let mut file: Option<OpenFile> = None;
        for (key, part) in parts {
            if file.as_ref().is_none_or(|file| file.key() != key) {
                file = self.open(key)?;
            }
            found.push(file.as_mut().map(|file| file.read(part)).transpose()?);
        }
        Ok(found)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        let entries = self.entries(folder)?.into_iter();
        Ok(entries.filter(|entry| entry.is_folder).map(|entry| entry.name).collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        self.identity.remember(&self.path(folder));
        let mut files = Vec::new();
        let mut pending = vec![String::new()];
        while let Some(inner) = pending.pop() {
            let place =
                if inner.is_empty() { folder.to_owned() } else { keys::key(folder, &inner) };
            for FolderEntry { name, is_folder } in self.entries(&place)? {
                let key = keys::key(&inner, &name);
                if is_folder {
                    pending.push(key);
                    continue;
                }
                let path = self.path(&keys::key(folder, &key));
                match self.unless_absent(&path, path.metadata())? {
                    Some(found) => files.push((key, found.len())),
                    // A recorder has given it its real name.
                    None if name.starts_with(PARTIAL) => {}
                    None => return Err(gone(keys::key(folder, &key))),
                }
            }
        }
        Ok(Some(files))
    }

    /// Shares no code with `files`, so that a mistake in one shows.
    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        let mut count = 0;
        let mut pending = vec![self.path(folder)];
        while let Some(path) = pending.pop() {
            let named = |error| Error::from(error).context(folder);
            for entry in fs::read_dir(path).map_err(named)? {
                let entry = entry.map_err(named)?;
                let kind = entry.file_type().map_err(named)?;
                let is_linked_folder = kind.is_symlink() && entry.path().is_dir();
                if is_linked_folder && leads_back(&entry.path()) {
                    return Ok(None);
                }
                if kind.is_dir() || is_linked_folder {
                    pending.push(entry.path());
                } else {
                    count += 1;
                }
            }
        }
        self.identity.confirm_root()?;
        Ok(Some(count))
    }

    fn stamp(&self) -> Result<Option<String>> {
        let stamp = local_stamp(&self.root);
        self.identity.confirm_root()?;
        stamp.map(Some)
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.identity.confirm_all()
    }
}

#[allow(clippy::missing_trait_methods, reason = "it is the disk itself, and wraps no other store")]
impl WritableStore for Folder {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path_to_change(key)?;
        let written_at = if self.is_shared { partial_path(&path) } else { path.clone() };
        let mut outcome = self.write(&written_at, bytes);
        if outcome.is_ok() && self.is_shared {
            outcome = fs::rename(&written_at, &path).map_err(Error::from);
        }
        if outcome.is_err() {
            // The write's error is the one to report, whatever becomes of the part that was written.
            let _ = fs::remove_file(&written_at);
        }
        outcome
    }

    fn remove(&self, key: &str) -> Result<()> {
        let path = self.path_to_change(key)?;
        self.unless_absent(&path, fs::remove_file(&path))?;
        Ok(())
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        let path = self.path_to_change(folder)?;
        self.identity.forget(&path);
        self.unless_absent(&path, fs::remove_dir_all(&path))?;
        Ok(())
    }

    fn release(&self) {
        if let Some(folder) = self.lock.get() {
            // If this fails, the lock goes when the store is dropped.
            let _ = folder.unlock();
        }
    }

    fn start_folder(&self, folder: &str) -> Result<()> {
        let path = self.path_to_change(folder)?;
        match fs::create_dir(&path) {
            // An append that was cut off leaves folders of chunks without metadata.
            Err(error)
                if error.kind() == io::ErrorKind::AlreadyExists && self.has_folder(folder)? =>
            {
                self.remove_folder(folder)?;
                Ok(fs::create_dir(&path)?)
            }
            outcome => Ok(outcome?),
        }
    }
}

impl Mover for Folder {
    fn move_folder(&self, from: &str, to: &str) -> Result<()> {
        let old = self.path_to_change(from)?;
        self.identity.forget(&old);
        Ok(fs::rename(old, self.path_to_change(to)?)?)
    }
}
