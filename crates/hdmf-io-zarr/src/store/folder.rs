//! A store in a local folder.

use std::fs;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use hdmf_build::backend::{escape, unescape};
use hdmf_build::{Error, Result, limits};

use super::{Part, Store, WritableStore};
use crate::names;

pub(crate) struct Folder {
    root: PathBuf,
    location: String,
    /// Others may be reading or have prepared the folder, so files are replaced whole and links are checked.
    is_shared: bool,
    /// The folder itself, locked.
    lock: std::sync::OnceLock<fs::File>,
}

/// Starts the name of a file that is written aside.
const PARTIAL: &str = ".partial-";

/// `None` for a file that isn't there. A link to a missing file is damage, and must not read as fill values.
fn unless_absent<T>(path: &Path, result: io::Result<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.kind() == io::ErrorKind::NotFound && path.is_symlink() => {
            Err(Error::corrupt(format!(
                "{} is a symbolic link to a file that is missing",
                path.display()
            )))
        }
        Err(error)
            if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) =>
        {
            Ok(None)
        }
        Err(error) => Err(Error::from(error).context(path.display())),
    }
}

/// Whether a symbolic link leads to a folder that the way to it has already passed.
fn leads_back(link: &Path) -> bool {
    let Ok(target) = link.canonicalize() else { return false };
    link.ancestors()
        .skip(1)
        .any(|above| above.canonicalize().is_ok_and(|above| above.starts_with(&target)))
}

impl Folder {
    pub(crate) fn new(root: &Path, is_shared: bool) -> Self {
        Self {
            root: root.to_owned(),
            location: root.display().to_string(),
            is_shared,
            lock: std::sync::OnceLock::new(),
        }
    }

    /// Tells recovery that a writer is alive. Where folders can't be locked, it can't tell.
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
        files.retain(|(key, _)| {
            key.rsplit('/').next().is_some_and(|name| name.starts_with(PARTIAL))
        });
        files.iter().try_for_each(|(key, _)| self.remove(key)).map(|()| !files.is_empty())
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

    /// The names in a folder, each with whether it is a folder itself.
    fn entries(&self, folder: &str) -> Result<Vec<(String, bool)>> {
        let path = self.path(folder);
        let list = || -> io::Result<Vec<_>> {
            let entries = fs::read_dir(&path)?.map(|entry| {
                let (kind, entry) = entry.and_then(|entry| Ok((entry.file_type()?, entry)))?;
                let is_folder = kind.is_dir() || (kind.is_symlink() && entry.path().is_dir());
                if is_folder && kind.is_symlink() && leads_back(&entry.path()) {
                    return Err(io::Error::other(format!(
                        "the symbolic link {:?} leads in a loop",
                        entry.file_name()
                    )));
                }
                Ok((escape(entry.file_name().as_encoded_bytes()).into_owned(), is_folder))
            });
            entries.collect()
        };
        Ok(unless_absent(&path, list())?.unwrap_or_default())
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
        let Some(found) = unless_absent(&path, path.metadata())? else { return Ok(None) };
        // A pipe would never open, and a device never end.
        if !found.is_file() {
            return Err(Error::corrupt(format!("{key} is not a regular file")));
        }
        if names::is_reserved(key.rsplit('/').next().unwrap_or(key))
            && found.len() > limits::METADATA_BYTES
        {
            return Err(Error::limit(format!("the size of {key}"), "1 GiB"));
        }
        let Some(mut file) = unless_absent(&path, fs::File::open(&path))? else { return Ok(None) };
        let cut_short = || Error::corrupt(format!("{key} is cut short"));
        let range = part.within(file.metadata()?.len()).ok_or_else(cut_short)?;
        let (len, mut bytes) = (range.end - range.start, Vec::new());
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
        let (mut files, mut pending) = (Vec::new(), vec![String::new()]);
        while let Some(inner) = pending.pop() {
            for (name, is_folder) in self.entries(&super::key(folder, &inner))? {
                let key = super::key(&inner, &name);
                if is_folder {
                    pending.push(key);
                } else {
                    let path = self.path(&super::key(folder, &key));
                    files.extend(
                        unless_absent(&path, path.metadata())?
                            .map(|metadata| (key, metadata.len())),
                    );
                }
            }
        }
        Ok(Some(files))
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
        unless_absent(&path, fs::remove_file(&path)).map(drop)
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        let path = self.path_to_change(folder)?;
        unless_absent(&path, fs::remove_dir_all(&path)).map(drop)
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
