//! Whether a program is writing a file.

use std::fs;
use std::path::Path;
use std::time::Duration;

use hdmf_hdf5_reader::shared::{DiskFile, FileStart};

use crate::sys::disk;

/// A child process that is being started holds its parent's files for less than this.
const CHILD_START: Duration = Duration::from_millis(100);

/// Whether a program has the file at `path` open for writing, with or without a lock.
///
/// Linux tells this for a local file of your own. Otherwise a recording counts as running until it
/// has been closed or recovered.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("session.h5");
/// hdmf_io_hdf5::open(&path, hdmf_build::Mode::Create)?.close()?;
/// assert!(!hdmf_io_hdf5::is_being_written(&path));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn is_being_written(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    let Ok(file) = DiskFile::open(path) else { return false };
    match has_live_writer(path) {
        Some(answer) => answer,
        None => FileStart::read(&file).is_ok_and(|start| start.is_marked_recording()),
    }
}

/// `None` if the system won't say.
pub(crate) fn has_live_writer(path: &Path) -> Option<bool> {
    let file = fs::File::open(path).ok()?;
    if disk::is_marked(&file) {
        return Some(true);
    }
    if !disk::has_writer(&file)? {
        return Some(false);
    }
    std::thread::sleep(CHILD_START);
    disk::has_writer(&file)
}
