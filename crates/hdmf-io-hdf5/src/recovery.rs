//! Mending files whose writer never closed them.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use hdmf_build::backend::Entry;
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, File, ObjectPath, Result};
use hdmf_hdf5_reader::shared::{DiskFile, FileStart};

use crate::backend::Hdf5File;
use crate::sys::{self, Access, LayoutVersion};
use crate::writers::has_live_writer;

/// About the most bytes of values that a check reads at once.
const BLOCK_BYTES: u64 = 16 << 20;

/// Mends an HDF5 file whose writer was killed, and tells whether there was anything to mend.
///
/// An edit that was cut off is undone. For a recording, it clears the writer's marks, and makes the
/// file's stated end cover all that was written.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("session.h5");
/// hdmf_io_hdf5::open(&path, hdmf_build::Mode::Create)?.close()?;
///
/// let was_mended = hdmf_io_hdf5::recover(&path)?;
/// assert!(!was_mended);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// The file is left as it is if it is still being written (`Invalid`), or if it has lost data from
/// its end, which mending would turn into zeros (`Corrupt`). Outside Linux, and on network disks,
/// only a writer of our own is noticed. It is `Corrupt` too if the journal of an edit is missing or
/// damaged, or doesn't belong to the file as it is now.
pub fn recover(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    mend(path).map_err(|error| error.in_file(path.display()))
}

fn mend(path: &Path) -> Result<bool> {
    let file = DiskFile::open(path)?;
    if has_live_writer(path) == Some(true) {
        return Err(Error::invalid("it is still being written"));
    }
    let was_rolled_back = hdmf_hdf5_journal::recover(path)?;
    let superblock = FileStart::read(&file)?;
    if !superblock.is_marked_open() {
        // A file that is damaged in another way is an error, and not one with nothing to mend.
        sys::File::open(path, Access::Read, LayoutVersion::Oldest)?;
        return Ok(was_rolled_back);
    }
    let length = file.size();
    let is_short = superblock.stated_length > length;
    if superblock.is_marked_recording() {
        LossCheck::new(path, length, is_short)?.check_all()?;
    } else if is_short {
        return Err(cut_short(length, superblock.stated_length));
    }

    let handle = sys::File::open(path, Access::Repair, LayoutVersion::Oldest)?;
    handle.cover_all()?;
    handle.close()?;
    fs::File::open(path)?.sync_all()?;
    Ok(true)
}

fn cut_short(length: u64, needed: u64) -> Error {
    Error::corrupt(format!(
        "the file is cut short: it has {length} bytes, and its data needs {needed}; \
         it was left as it is, as mending would put zeros in place of what is lost"
    ))
}

/// Finds any part of a recording that lies past the end of its file.
struct LossCheck {
    file: File,
    backend: Hdf5File,
    length: u64,
    /// A kill in mid-flush can leave a file shorter than it says, with nothing lost. Only reading
    /// what lies in its heaps tells which it is.
    reads_heaps: bool,
}

impl LossCheck {
    fn new(path: &Path, length: u64, is_short: bool) -> Result<Self> {
        let backend = Hdf5File::open_to_read(path)?;
        let file = File::from_source(Arc::new(backend.clone()));
        Ok(Self { file, backend, length, reads_heaps: is_short })
    }

    fn check_all(&self) -> Result<()> {
        let root = Ok((ObjectPath::root(), Entry::Group));
        for member in std::iter::once(root).chain(self.file.root().walk()) {
            let (path, entry) = member?;
            // What we can't read at all is no sign of loss.
            if let Err(error) = self.check_object(&path, &entry)
                && error.kind() != ErrorKind::Unsupported
            {
                return Err(error.at(&path));
            }
        }
        Ok(())
    }

    fn check_object(&self, path: &ObjectPath, entry: &Entry) -> Result<()> {
        match entry {
            Entry::Link(_) => return Ok(()),
            Entry::Unreadable(cause) => return Err(Error::corrupt(cause)),
            Entry::Dataset => self.check_dataset(path)?,
            _ => {}
        }
        if self.reads_heaps {
            self.file.source().attributes(path)?;
        }
        Ok(())
    }

    fn check_dataset(&self, path: &ObjectPath) -> Result<()> {
        let dataset = self.file.listed_dataset(path)?;
        let info = dataset.info();
        if info.is_named_type {
            return Ok(());
        }
        let handle = sys::Dataset::new(self.backend.file.object(path)?);
        let mut end = 0;
        if info.storage.chunks.is_some() {
            handle.visit_chunks(&mut |_, place| end = end.max(place.end))?;
        } else if let Some(offset) = handle.offset() {
            end = offset.saturating_add(handle.stored_bytes());
        }
        if end > self.length {
            return Err(cut_short(self.length, end));
        }
        if self.reads_heaps && info.dtype.size().is_none() {
            for block in dataset.blocks(BLOCK_BYTES)? {
                block?;
            }
        }
        Ok(())
    }
}
