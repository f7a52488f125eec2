//! Writing beside a destination, and taking its name in one step when all is there.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use hdmf_build::{Error, ErrorKind, Result};

/// A hidden place beside a destination, where a file or a store is written before it is published.
///
/// Dropped unpublished, it removes what was written. What a killed process left is removed by the
/// next `Staging` for that destination, and two can't exist at once.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let destination = folder.path().join("result");
/// let staging = hdmf_convert::Staging::new(&destination, false)?;
/// std::fs::write(staging.path(), "all of it")?;
/// assert!(!destination.exists());
/// staging.publish(true)?;
/// assert!(destination.exists());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug)]
pub struct Staging {
    destination: PathBuf,
    partial: PathBuf,
    journal_path: PathBuf,
    /// Locked for as long as this exists.
    journal: fs::File,
    overwrite: bool,
    is_kept: bool,
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

fn taken() -> Error {
    Error::new(
        ErrorKind::AlreadyExists,
        "it exists already, and overwriting wasn't asked for (--overwrite)",
    )
}

/// The path with its folder resolved, but not its own name.
pub(crate) fn absolute(path: &Path) -> Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let Some((folder, name)) = path.parent().zip(path.file_name()) else {
        return Ok(path.canonicalize()?);
    };
    Ok(folder
        .canonicalize()
        .map_err(|error| Error::from(error).context(format!("the folder {}", folder.display())))?
        .join(name))
}

fn sibling(destination: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.extend([destination.file_name().unwrap_or_default(), suffix.as_ref()]);
    destination.with_file_name(name)
}

impl Staging {
    /// Reserves the place. With `overwrite`, publishing replaces whatever is at `destination`.
    pub fn new(destination: impl AsRef<Path>, overwrite: bool) -> Result<Self> {
        let destination = destination.as_ref();
        let staging = Self::reserve(destination, overwrite)
            .and_then(|staging| staging.clear().map(|()| staging));
        staging.map_err(|error| error.in_file(destination.display()))
    }

    /// Reserves the place, leaving what an earlier run wrote there.
    pub(crate) fn reserve(destination: &Path, overwrite: bool) -> Result<Self> {
        let destination = absolute(destination)?;
        let (displaced, journal_path) =
            (sibling(&destination, ".hdmf-replaced"), sibling(&destination, ".hdmf-journal"));
        if !overwrite && exists(&destination) {
            return Err(taken());
        }
        if journal_path.is_symlink() {
            fs::remove_file(&journal_path)?;
        }
        let journal = fs::File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&journal_path)?;
        // Some network file systems have no locks, which is no reason to refuse.
        if matches!(journal.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            return Err(Error::new(ErrorKind::AlreadyExists, "another process is writing it"));
        }
        // A kill between the two renames of a replacement leaves the old destination under this name.
        if exists(&displaced) && !exists(&destination) {
            fs::rename(&displaced, &destination)?;
        }
        remove(&displaced)?;
        Ok(Self {
            partial: sibling(&destination, ".hdmf-partial"),
            destination,
            journal_path,
            journal,
            overwrite,
            is_kept: false,
        })
    }

    /// Where to write. Nothing is there yet.
    pub fn path(&self) -> &Path {
        &self.partial
    }

    pub(crate) fn clear(&self) -> Result<()> {
        self.journal.set_len(0)?;
        Ok(remove(&self.partial)?)
    }

    pub(crate) fn journal(&self) -> Result<fs::File> {
        Ok(self.journal.try_clone()?)
    }

    /// Leaves what was written for a later run to resume.
    pub(crate) fn keep(mut self) {
        self.is_kept = true;
    }

    /// Gives what was written the destination's name; with `sync`, only once it is safe on the disk.
    pub fn publish(self, sync: bool) -> Result<()> {
        let publish = || -> Result<()> {
            if sync {
                sync_all(&self.partial)?;
            }
            match exists(&self.destination) {
                true if !self.overwrite => return Err(taken()),
                true if self.partial.is_dir() || self.destination.is_dir() => self.swap()?,
                _ => fs::rename(&self.partial, &self.destination)?,
            }
            Ok(self.destination.parent().filter(|_| sync).map_or(Ok(()), sync_folder)?)
        };
        publish().map_err(|error| error.in_file(self.destination.display()))
    }

    /// A folder can't be renamed over, so the two trade names, and dropping removes the old one.
    fn swap(&self) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            if renameat_with(CWD, &self.partial, CWD, &self.destination, RenameFlags::EXCHANGE)
                .is_ok()
            {
                return Ok(());
            }
        }
        let displaced = sibling(&self.destination, ".hdmf-replaced");
        fs::rename(&self.destination, &displaced)?;
        fs::rename(&self.partial, &self.destination)
            .inspect_err(|_| drop(fs::rename(&displaced, &self.destination)))?;
        fs::rename(&displaced, &self.partial)
    }
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { fs::File::open(folder)?.sync_all() } else { Ok(()) }
}

pub(crate) fn sync_all(path: &Path) -> io::Result<()> {
    if !path.is_dir() {
        return fs::File::options().write(true).open(path)?.sync_all();
    }
    // One call for the file system is far quicker than one for each of a store's files.
    #[cfg(target_os = "linux")]
    if rustix::fs::syncfs(fs::File::open(path)?)
        .map(|()| true)
        .or_else(|error| if error == rustix::io::Errno::NOSYS { Ok(false) } else { Err(error) })?
    {
        return Ok(());
    }
    fs::read_dir(path)?.try_for_each(|entry| sync_all(&entry?.path()))?;
    sync_folder(path)
}

impl Drop for Staging {
    fn drop(&mut self) {
        // The journal goes first, so that nobody resumes from what is half removed. What stays, the next run removes.
        if !self.is_kept {
            drop(self.clear());
            drop(fs::remove_file(&self.journal_path));
        }
        // A child process may share the descriptor for a moment, so closing it isn't enough.
        drop(self.journal.unlock());
    }
}
