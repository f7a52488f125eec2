//! Writing beside a destination, and taking its name in one step when all is there.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use hdmf_build::Result;

use crate::disk::{
    absolute, exists, is_locked_by_a_writer, remove, rename_if_vacant, sync_all, sync_folder_of,
};
use crate::refusal::Refusal;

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
    leftovers: Leftovers,
}

/// What becomes of the hidden files when a [`Staging`] is dropped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Leftovers {
    /// They are an unfinished copy, which nobody will resume.
    Abandoned,
    /// They stay for a later run.
    Kept,
    /// The copy is published, so they are at most the destination that it replaced.
    Replaced,
}

const PARTIAL: &str = ".hdmf-partial";
const JOURNAL: &str = ".hdmf-journal";
const DISPLACED: &str = ".hdmf-replaced";

fn sibling(destination: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.extend([destination.file_name().unwrap_or_default(), suffix.as_ref()]);
    destination.with_file_name(name)
}

/// The hidden places beside a destination, which are cleared without asking.
pub(crate) fn staging_places(destination: &Path) -> [PathBuf; 3] {
    [PARTIAL, JOURNAL, DISPLACED].map(|suffix| sibling(destination, suffix))
}

impl Staging {
    /// Reserves the place. With `overwrite`, publishing replaces whatever is at `destination`.
    ///
    /// # Errors
    ///
    /// Of kind [`AlreadyExists`](hdmf_build::ErrorKind::AlreadyExists) if the destination exists
    /// and `overwrite` is false, or if another process is writing it. Any other error is of the
    /// folder that is to hold it.
    pub fn new(destination: impl AsRef<Path>, overwrite: bool) -> Result<Self> {
        let destination = destination.as_ref();
        let reserve = || -> Result<Self> {
            let staging = Self::reserve(destination, overwrite, false)?;
            staging.clear()?;
            Ok(staging)
        };
        reserve().map_err(|error| error.in_file(destination.display()))
    }

    /// Reserves the place, leaving what an earlier run wrote there.
    ///
    /// A run that `resumes` may find its own result at the destination, so it checks that itself.
    pub(crate) fn reserve(destination: &Path, overwrite: bool, resumes: bool) -> Result<Self> {
        let destination = absolute(destination)?;
        let [partial, journal_path, displaced] = staging_places(&destination);
        if !(resumes && exists(&journal_path)) {
            check_vacant(&destination, overwrite)?;
        }
        let journal = open_locked(&journal_path)?;
        // A kill between the two renames of a replacement leaves the old destination under this
        // name.
        if exists(&displaced) && !exists(&destination) {
            fs::rename(&displaced, &destination)?;
        }
        remove(&displaced)?;
        let leftovers = Leftovers::Abandoned;
        Ok(Self { destination, partial, journal_path, journal, overwrite, leftovers })
    }

    /// Where to write. Nothing is there yet.
    pub fn path(&self) -> &Path {
        &self.partial
    }

    pub(crate) fn destination(&self) -> &Path {
        &self.destination
    }

    pub(crate) fn check_vacant(&self) -> Result<()> {
        check_vacant(&self.destination, self.overwrite)
    }

    /// The journal goes first, so that nobody resumes from what is half removed.
    pub(crate) fn clear(&self) -> Result<()> {
        self.journal.set_len(0)?;
        Ok(remove(&self.partial)?)
    }

    pub(crate) fn journal(&self) -> Result<fs::File> {
        Ok(self.journal.try_clone()?)
    }

    /// Sets whether what was written is left for a later run to resume.
    pub(crate) fn keep_if(&mut self, is_kept: bool) {
        self.leftovers = if is_kept { Leftovers::Kept } else { Leftovers::Abandoned };
    }

    /// Tidies up after a copy that is published.
    pub(crate) fn finish(mut self) {
        self.leftovers = Leftovers::Replaced;
    }

    /// Gives what was written the destination's name; with `sync`, only once it is safe on the
    /// disk.
    ///
    /// # Errors
    ///
    /// Of kind [`AlreadyExists`](hdmf_build::ErrorKind::AlreadyExists) if something has taken the
    /// name and may not be replaced, or if another program is writing there. Any other error is of
    /// the disk.
    pub fn publish(self, sync: bool) -> Result<()> {
        self.publish_after(sync, || Ok(()))
    }

    /// Like [`Self::publish`], calling `announce` just before the name is taken.
    pub(crate) fn publish_after(
        self,
        sync: bool,
        announce: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let publish = || -> Result<()> {
            if sync {
                sync_all(&self.partial)?;
            }
            announce()?;
            self.take_name()?;
            if sync {
                sync_folder_of(&self.destination)?;
            }
            Ok(())
        };
        publish().map_err(|error| error.in_file(self.destination.display()))?;
        self.finish();
        Ok(())
    }

    fn take_name(&self) -> Result<()> {
        self.check_vacant()?;
        if !exists(&self.destination) {
            return rename_if_vacant(&self.partial, &self.destination);
        }
        if self.partial.is_dir() || self.destination.is_dir() {
            return Ok(self.swap()?);
        }
        Ok(fs::rename(&self.partial, &self.destination)?)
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
        let displaced = sibling(&self.destination, DISPLACED);
        fs::rename(&self.destination, &displaced)?;
        if let Err(error) = fs::rename(&self.partial, &self.destination) {
            // If the old one can't be put back now, the next run does it.
            drop(fs::rename(&displaced, &self.destination));
            return Err(error);
        }
        fs::rename(&displaced, &self.partial)
    }
}

fn check_vacant(destination: &Path, overwrite: bool) -> Result<()> {
    if !overwrite && exists(destination) {
        return Err(Refusal::Exists.into());
    }
    if is_locked_by_a_writer(destination) {
        return Err(Refusal::InUse.into());
    }
    Ok(())
}

fn open_locked(journal_path: &Path) -> Result<fs::File> {
    if journal_path.is_symlink() {
        fs::remove_file(journal_path)?;
    }
    let mut options = fs::File::options();
    let journal = options.read(true).write(true).create(true).truncate(false).open(journal_path)?;
    // Some network file systems have no locks, which is no reason to refuse.
    if matches!(journal.try_lock(), Err(fs::TryLockError::WouldBlock)) {
        return Err(Refusal::AlreadyStaged.into());
    }
    Ok(journal)
}

impl Drop for Staging {
    fn drop(&mut self) {
        // What can't be removed here, the next run removes.
        match self.leftovers {
            Leftovers::Kept => {}
            Leftovers::Abandoned => {
                drop(self.clear());
                drop(fs::remove_file(&self.journal_path));
            }
            // The journal goes last, as it tells a run that resumes that all is done.
            Leftovers::Replaced => {
                drop(remove(&self.partial));
                drop(fs::remove_file(&self.journal_path));
            }
        }
        // A child process may share the descriptor for a moment, so closing it isn't enough.
        drop(self.journal.unlock());
    }
}
