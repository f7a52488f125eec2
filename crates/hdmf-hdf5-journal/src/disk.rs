//! The calls to the operating system that differ between systems.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// Where the journal of a file is: beside the file itself, by whichever symbolic link that is named.
pub fn journal_path(file: &Path) -> io::Result<PathBuf> {
    let mut path = fs::canonicalize(file)?.into_os_string();
    path.push(".hdmf-journal");
    Ok(path.into())
}

/// Whether an error says that nothing is at a path. A name that is too long names nothing.
pub(crate) fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename)
}

/// Removes any journal of an earlier file that `file` has just replaced.
pub fn remove_journal(file: &Path) -> io::Result<()> {
    match fs::remove_file(journal_path(file)?) {
        Err(error) if is_absent(&error) => Ok(()),
        outcome => outcome,
    }
}

/// Waits until the names in the folder that holds `path` have reached the disk.
pub(crate) fn sync_folder_of(path: &Path) -> io::Result<()> {
    let Some(folder) = path.parent().filter(|_| cfg!(unix)) else { return Ok(()) };
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Some file systems can't sync a folder, and one that can't be listed can't be opened.
        Err(error) if can_never_succeed(&error) => Ok(()),
        outcome => outcome,
    }
}

fn can_never_succeed(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
}

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

#[cfg(unix)]
mod unix {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};

    /// Fills `buffer` from `offset`, as any number of threads may at once.
    pub fn read_exact_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        file.read_exact_at(buffer, offset)
    }

    pub(crate) fn write_all_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
        file.write_all_at(bytes, offset)
    }

    /// A number that a copy of the file doesn't have.
    pub(crate) fn identity(file: &Metadata) -> u64 {
        file.ino()
    }

    /// Whether two descriptions are of one file.
    pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
        a.dev() == b.dev() && a.ino() == b.ino()
    }

    /// The journal holds parts of the file, so nobody may read it who can't read that.
    pub(crate) fn limit_access(options: &mut OpenOptions, like: &Metadata) {
        options.mode(like.mode() & 0o666);
    }
}

#[cfg(windows)]
mod windows {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::os::windows::fs::{FileExt, MetadataExt};

    /// Fills `buffer` from `offset`, as any number of threads may at once.
    pub fn read_exact_at(file: &File, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
        while !buffer.is_empty() {
            let count = file.seek_read(buffer, offset)?;
            if count == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            offset += count as u64;
            buffer = &mut buffer[count..];
        }
        Ok(())
    }

    pub(crate) fn write_all_at(file: &File, mut offset: u64, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let count = file.seek_write(bytes, offset)?;
            if count == 0 {
                return Err(io::ErrorKind::WriteZero.into());
            }
            offset += count as u64;
            bytes = &bytes[count..];
        }
        Ok(())
    }

    /// A number that a copy of the file doesn't have.
    pub(crate) fn identity(file: &Metadata) -> u64 {
        file.creation_time()
    }

    /// Whether two descriptions are of one file.
    pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
        identity(a) == identity(b)
    }

    /// A new file takes the permissions of its folder.
    pub(crate) fn limit_access(_: &mut OpenOptions, _: &Metadata) {}
}
