//! The calls to the file system from which commits and rollbacks are made.

use std::collections::BTreeSet;
use std::io::ErrorKind::{InvalidInput, NotADirectory, NotFound, Unsupported};
use std::time::SystemTime;
use std::{fs, thread};

use hdmf_build::{Error, Result};

use super::error::TransactionError;
use super::hidden::OUTERMOST;
use super::journal::Step;
use crate::names::EDIT_FOLDER;
use crate::store::{self, Folder, Mover};

/// A disk serves several syncs in the time of one, so many files are shared out among threads.
const SYNCING_THREADS: usize = 8;
const FEWEST_FILES_PER_THREAD: usize = 64;

/// What is at a key, without following a symbolic link there.
pub(super) fn look_up(folder: &Folder, key: &str) -> Result<Option<fs::Metadata>> {
    match folder.path(key).symlink_metadata() {
        Ok(found) => Ok(Some(found)),
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(None),
        Err(error) => Err(error.into()),
    }
}

pub(super) fn exists(folder: &Folder, key: &str) -> Result<bool> {
    Ok(look_up(folder, key)?.is_some())
}

/// Moves a file or a folder, and never replaces another.
pub(super) fn move_to_vacant(folder: &Folder, from: &str, to: &str) -> Result<()> {
    if exists(folder, to)? {
        return Err(TransactionError::Taken(to.to_owned()).into());
    }
    if OUTERMOST.contains(&to) {
        touch(folder, from);
    }
    folder.move_folder(from, to).map_err(|error| error.context(format!("moving {from} to {to}")))
}

/// Gives a file a time of change that readers haven't seen, as the system's own may be too coarse.
pub(super) fn touch(folder: &Folder, key: &str) {
    let path = folder.path(key);
    if path.symlink_metadata().is_ok_and(|found| found.is_file())
        && let Ok(file) = fs::File::open(path)
    {
        // Only its owner may do this. For others, the system's time has to serve.
        let _ = file.set_modified(SystemTime::now());
    }
}

/// Makes the names in a folder last, where the system has a call for that.
pub(super) fn sync_folder(folder: &Folder, key: &str) -> Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    match fs::File::open(folder.path(key))?.sync_all() {
        // Some network file systems have none, and store names at once.
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        outcome => Ok(outcome?),
    }
}

/// Makes the moves of one round last, in whichever direction they were made.
pub(super) fn sync_round(folder: &Folder, round: &[Step]) -> Result<()> {
    let parents: BTreeSet<_> = round.iter().map(|step| store::folder_of(&step.key)).collect();
    for parent in parents {
        // A rollback also passes rounds that the commit never reached.
        if folder.path(parent).is_dir() {
            sync_folder(folder, parent)?;
        }
    }
    sync_folder(folder, EDIT_FOLDER)
}

pub(super) fn sync_files(folder: &Folder, keys: &[String]) -> Result<()> {
    let sync_each = |keys: &[String]| -> Result<()> {
        for key in keys {
            fs::File::options().write(true).open(folder.path(key))?.sync_all()?;
        }
        Ok(())
    };
    let share = keys.len().div_ceil(SYNCING_THREADS).max(FEWEST_FILES_PER_THREAD);
    if keys.len() <= share {
        return sync_each(keys);
    }
    // The pool's threads won't do, as they may all be waiting for this commit.
    thread::scope(|scope| {
        let mut threads = Vec::new();
        for keys in keys.chunks(share) {
            threads.push(thread::Builder::new().spawn_scoped(scope, move || sync_each(keys))?);
        }
        for thread in threads {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok::<(), Error>(())
    })
}

/// A lock on the hidden folder, by which readers wait for a commit or a rollback that is under way.
///
/// Where folders can't be locked, they take it for an interrupted one, and notice when it goes on.
pub(super) struct Turn(Option<fs::File>);

impl Turn {
    pub(super) fn to_move(folder: &Folder) -> Self {
        Self::take(folder, fs::File::lock)
    }

    pub(super) fn to_look(folder: &Folder) -> Self {
        Self::take(folder, fs::File::lock_shared)
    }

    fn take(folder: &Folder, lock: fn(&fs::File) -> std::io::Result<()>) -> Self {
        let path = folder.path(EDIT_FOLDER);
        // Opening a pipe would wait for its writer.
        if !path.is_dir() {
            return Self(None);
        }
        let Ok(handle) = fs::File::open(path) else { return Self(None) };
        Self(lock(&handle).is_ok().then_some(handle))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        // Closing isn't enough while a process that another thread is starting has the handle too.
        if let Some(handle) = &self.0 {
            let _ = handle.unlock();
        }
    }
}
