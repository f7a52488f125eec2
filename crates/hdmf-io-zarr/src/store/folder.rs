//! A store in a local folder.

use std::fs;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use hdmf_build::backend::{escape, unescape};
use hdmf_build::store::local_stamp;
use hdmf_build::{Error, Result, limits};

use super::identity::{Identity, gone};
use super::{Part, Store, WritableStore};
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
    lock: std::sync::OnceLock<fs::File>,
}

/// Starts the name of a file that is written aside.
const PARTIAL: &str = ".partial-";

/// Whether a symbolic link leads to a folder that the way to it has already passed.
fn leads_back(link: &Path) -> bool {
    let Ok(target) = link.canonicalize() else { return false };
    link.ancestors()
        .skip(1)
        .any(|above| above.canonicalize().is_ok_and(|above| above.starts_with(&target)))
}

impl Folder {
    /// A store in a folder that exists.
    pub(crate) fn new(path: &Path, is_shared: bool) -> Result<Self> {
        let root = std::path::absolute(path)?;
        Ok(Self {
            location: path.display().to_string(),
            identity: Identity::new(&root),
            root,
            is_shared,
            lock: std::sync::OnceLock::new(),
        })
    }

    /// Tells those who would mend or replace the store that a writer is alive, where folders can be locked.
    pub(crate) fn mark_in_use(&self) {
        if let Some(folder) =
            fs::File::open(&self.root).ok().filter(|folder| folder.try_lock_shared().is_ok())
        {
            drop(self.lock.set(folder));
        }
    }

    pub(crate) fn is_in_use(&self) -> bool {
        fs::File::open(&self.root)
            .is_ok_and(|folder| matches!(folder.try_lock(), Err(fs::TryLockError::WouldBlock)))
    }

    /// Removes the files that a killed writer left aside, and tells whether there were any.
    pub(crate) fn remove_partial_files(&self) -> Result<bool> {
        let mut files = self.files("")?.unwrap_or_default();
        files.retain(|(key, _)| super::name_in(key).starts_with(PARTIAL));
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
            io::ErrorKind::NotFound => {
                let nearest = path.ancestors().find(|place| place.symlink_metadata().is_ok());
                match nearest.filter(|place| place.is_symlink() && !place.exists()) {
                    Some(link) => Err(Error::corrupt(format!(
                        "{} is a symbolic link to a file that is missing; its content may never \
                         have been fetched",
                        key(link)
                    ))),
                    None => Ok(None),
                }
            }
            // A stray file is no node. In the way of a chunk, it is damage.
            io::ErrorKind::NotADirectory if is_metadata => Ok(None),
            _ => Err(Error::from(error).context(key(path))),
        }
    }

    fn path(&self, key: &str) -> PathBuf {
        #[cfg(unix)]
        return self
            .root
            .join(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(&unescape(key)));
        #[cfg(not(unix))]
        return self.root.join(&*String::from_utf8_lossy(&unescape(key)));
    }

    /// The path of `key`, unless a symbolic link on the way would lead a change out of the store.
    fn path_to_change(&self, key: &str) -> Result<PathBuf> {
        if self.is_shared {
            self.identity.confirm_root()?;
        }
        let path = self.path(key);
        let mut folders = path.ancestors().skip(1).take(key.matches('/').count());
        match folders.find(|folder| self.is_shared && folder.is_symlink()) {
            Some(link) => Err(Error::invalid(format!(
                "{} is a symbolic link, which is never written through",
                link.display()
            ))),
            None => Ok(path),
        }
    }

    /// The names in a folder that exists, each with whether it may be a folder itself.
    fn entries(&self, folder: &str) -> Result<Vec<(String, bool)>> {
        let path = self.path(folder);
        let list = || -> io::Result<Vec<_>> {
            let mut entries = Vec::new();
            for entry in fs::read_dir(&path)? {
                let entry = entry?;
                let name = escape(entry.file_name().as_encoded_bytes()).into_owned();
                let is_folder = is_folder(&entry, &name)?;
                entries.push((name, is_folder));
            }
            Ok(entries)
        };
        let entries = self.unless_absent(&path, list())?.ok_or_else(|| gone(folder))?;
        self.identity.confirm_root()?;
        Ok(entries)
    }
}

fn is_folder(entry: &fs::DirEntry, name: &str) -> io::Result<bool> {
    let kind = entry.file_type()?;
    if !kind.is_symlink() {
        return Ok(kind.is_dir());
    }
    match entry.path().metadata() {
        Ok(target) if target.is_dir() && leads_back(&entry.path()) => {
            Err(io::Error::other(format!("the symbolic link {name:?} leads in a loop")))
        }
        Ok(target) => Ok(target.is_dir()),
        // A broken link may stand for a whole array, and reading through it says so.
        Err(_) => Ok(!names::is_reserved(name)),
    }
}

impl Store for Folder {
    fn location(&self) -> &str {
        &self.location
    }

    fn is_remote(&self) -> bool {
        false
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let path = self.path(key);
        let Some(found) = self.unless_absent(&path, path.metadata())? else { return Ok(None) };
        // A pipe would never open, and a device never end.
        if !found.is_file() {
            return Err(Error::corrupt(format!("{key} is not a regular file")));
        }
        if names::is_reserved(super::name_in(key)) && found.len() > limits::METADATA_BYTES {
            return Err(Error::limit(format!("the size of {key}"), "1 GiB"));
        }
        let Some(mut file) = self.unless_absent(&path, fs::File::open(&path))? else {
            return Ok(None);
        };
        self.identity.confirm_root()?;
        let cut_short = || Error::corrupt(format!("{key} is cut short"));
        let range = part.within(file.metadata()?.len()).ok_or_else(cut_short)?;
        let len = range.end - range.start;
        let mut bytes = Vec::new();
        bytes
            .try_reserve_exact(len.try_into().unwrap_or(usize::MAX))
            .map_err(|_| Error::limit(format!("the size of {key}"), "memory"))?;
        if range.start > 0 {
            file.seek(SeekFrom::Start(range.start))?;
        }
        file.take(len).read_to_end(&mut bytes).map_err(|error| Error::from(error).context(key))?;
        if bytes.len() as u64 == len { Ok(Some(bytes)) } else { Err(cut_short()) }
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        Ok(self
            .entries(folder)?
            .into_iter()
            .filter_map(|(name, is_folder)| is_folder.then_some(name))
            .collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        self.identity.remember(&self.path(folder));
        let mut files = Vec::new();
        let mut pending = vec![String::new()];
        while let Some(inner) = pending.pop() {
            let place =
                if inner.is_empty() { folder.to_owned() } else { super::key(folder, &inner) };
            for (name, is_folder) in self.entries(&place)? {
                let key = super::key(&inner, &name);
                if is_folder {
                    pending.push(key);
                    continue;
                }
                let path = self.path(&super::key(folder, &key));
                match self.unless_absent(&path, path.metadata())? {
                    Some(found) => files.push((key, found.len())),
                    // A recorder has given it its real name.
                    None if name.starts_with(PARTIAL) => {}
                    None => return Err(gone(super::key(folder, &key))),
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

impl WritableStore for Folder {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        static WRITES: AtomicU64 = AtomicU64::new(0);
        let path = self.path_to_change(key)?;
        let spare = || {
            path.with_file_name(format!(
                "{PARTIAL}{}-{}",
                std::process::id(),
                WRITES.fetch_add(1, Ordering::Relaxed)
            ))
        };
        let first = if self.is_shared { spare() } else { path.clone() };
        let written = match (fs::write(&first, bytes), path.parent()) {
            (Err(error), Some(parent)) if error.kind() == io::ErrorKind::NotFound => {
                // Otherwise a store that has gone would be started anew, with this file alone.
                self.identity.confirm_root()?;
                fs::create_dir_all(parent).and_then(|()| fs::write(&first, bytes))
            }
            (outcome, _) => outcome,
        };
        let placed =
            written.and_then(|()| if self.is_shared { fs::rename(&first, &path) } else { Ok(()) });
        // The write's error is the one to report, whatever becomes of the part that was written.
        Ok(placed.inspect_err(|_| drop(fs::remove_file(&first)))?)
    }

    fn remove(&self, key: &str) -> Result<()> {
        let path = self.path_to_change(key)?;
        self.unless_absent(&path, fs::remove_file(&path)).map(drop)
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        let path = self.path_to_change(folder)?;
        self.identity.forget(&path);
        self.unless_absent(&path, fs::remove_dir_all(&path)).map(drop)
    }

    fn release(&self) {
        self.lock.get().into_iter().for_each(|folder| drop(folder.unlock()));
    }

    fn start_folder(&self, folder: &str) -> Result<()> {
        let path = self.path_to_change(folder)?;
        let (parent, name) = folder.rsplit_once('/').unwrap_or(("", folder));
        match fs::create_dir(&path) {
            // An append that was cut off leaves folders of chunks without metadata.
            Err(error)
                if error.kind() == io::ErrorKind::AlreadyExists
                    && self.folders(parent)?.iter().any(|found| found == name) =>
            {
                self.remove_folder(folder)?;
                Ok(fs::create_dir(&path)?)
            }
            outcome => Ok(outcome?),
        }
    }
}
