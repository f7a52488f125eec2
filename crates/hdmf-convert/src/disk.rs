//! Looking at, renaming and syncing local files and folders.

use std::path::{Path, PathBuf};
use std::{fs, io};

use hdmf_build::{Error, Result};

use crate::refusal::Refusal;

/// Whether the name is taken, if only by a broken symbolic link.
pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(a), Ok(b)) = (a.metadata(), b.metadata()) {
        use std::os::unix::fs::MetadataExt;
        return (a.dev(), a.ino()) == (b.dev(), b.ino());
    }
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// The path with its folder resolved, but not its own name.
pub(crate) fn absolute(path: &Path) -> Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let Some((folder, name)) = path.parent().zip(path.file_name()) else {
        return Ok(path.canonicalize()?);
    };
    let name_folder =
        |error| Error::from(error).context(format!("the folder {}", folder.display()));
    Ok(folder.canonicalize().map_err(name_folder)?.join(name))
}

/// Removes a file or a folder, if it is there.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}

/// Whether a writer has locked it: libhdf5 locks a file for itself, and our writers share a folder.
pub(crate) fn is_locked_by_a_writer(path: &Path) -> bool {
    // Opening a pipe would wait for its other end.
    if !path.is_file() && !path.is_dir() {
        return false;
    }
    let Ok(file) = fs::File::open(path) else { return false };
    let attempt = if path.is_dir() { file.try_lock() } else { file.try_lock_shared() };
    // A child process may share the descriptor for a moment, so closing it isn't enough.
    drop(file.unlock());
    matches!(attempt, Err(fs::TryLockError::WouldBlock))
}

/// Where the system can, it refuses a name that was taken at the last moment.
pub(crate) fn rename_if_vacant(from: &Path, to: &Path) -> Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
            Ok(()) => return Ok(()),
            Err(rustix::io::Errno::EXIST) => return Err(Refusal::Exists.into()),
            // Not every file system has the flag, and a plain renaming meets any other fault again.
            Err(_) => {}
        }
    }
    Ok(fs::rename(from, to)?)
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { fs::File::open(folder)?.sync_all() } else { Ok(()) }
}

/// Makes the name of a file or store safe on the disk.
pub(crate) fn sync_folder_of(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), sync_folder)
}

pub(crate) fn sync_all(path: &Path) -> io::Result<()> {
    if !path.is_dir() {
        return fs::File::options().write(true).open(path)?.sync_all();
    }
    // One call for the file system is far quicker than one for each of a store's files.
    #[cfg(target_os = "linux")]
    match rustix::fs::syncfs(fs::File::open(path)?) {
        Err(rustix::io::Errno::NOSYS) => {}
        outcome => return Ok(outcome?),
    }
    for entry in fs::read_dir(path)? {
        sync_all(&entry?.path())?;
    }
    sync_folder(path)
}
