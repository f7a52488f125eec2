//! Files whose writer never closed them, or is still at work.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use hdmf_build::backend::Entry;
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, File, Mode, ObjectPath, Result};

use crate::disk_file::DiskFile;
use crate::file::Hdf5File;
use crate::{Options, sys};

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const OPEN_FOR_WRITING: u8 = 0b001;
const OPEN_FOR_RECORDING: u8 = 0b100;
/// The bytes of a superblock of version 3 up to its stated end of file, with addresses of 8 bytes.
const SUPERBLOCK_START: usize = 36;
/// About the most bytes of values that a check reads at once.
const BLOCK_BYTES: u64 = 16 << 20;

/// What the superblock says of the file's last writer. Only version 3 has marks that count.
#[derive(Default)]
struct Superblock {
    /// The writer leaves these until it closes the file.
    marks: u8,
    /// The length of the file when it was last flushed.
    stated_length: u64,
}

impl Superblock {
    fn read(file: &dyn ByteSource) -> Result<Self> {
        let size = file.size();
        // It comes first, or after a user block whose size is a power of two.
        let offsets = std::iter::once(0).chain((9..63).map(|power| 1_u64 << power));
        for offset in offsets.take_while(|offset| offset + SUPERBLOCK_START as u64 <= size) {
            let mut bytes = [0; SUPERBLOCK_START];
            file.read_at(offset, &mut bytes)?;
            if bytes.starts_with(SIGNATURE) {
                return Ok(Self::parse(&bytes));
            }
        }
        Ok(Self::default())
    }

    fn parse(bytes: &[u8; SUPERBLOCK_START]) -> Self {
        let [version, address_size, _, marks] = [bytes[8], bytes[9], bytes[10], bytes[11]];
        if version < 3 {
            return Self::default();
        }
        // The stated end is the third address, after the base and the extension.
        let width = usize::from(address_size).min(8);
        let end = &bytes[12 + 2 * width..][..width];
        let stated_length = end.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        Self { marks, stated_length }
    }
}

pub(crate) fn is_marked_recording(file: &dyn ByteSource) -> Result<bool> {
    Ok(Superblock::read(file)?.marks & OPEN_FOR_RECORDING != 0)
}

/// Whether a program has the file at `path` open for writing, with or without a lock.
///
/// Linux tells this for a local file of your own. Otherwise a recording counts as running until it
/// has been closed or recovered.
pub fn is_being_written(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    let Ok(bytes) = DiskFile::open(path) else { return false };
    has_live_writer(path).unwrap_or_else(|| is_marked_recording(&bytes).is_ok_and(|marked| marked))
}

/// `None` if the system won't say.
fn has_live_writer(path: &Path) -> Option<bool> {
    let file = fs::File::open(path).ok()?;
    if sys::disk::is_marked(&file) {
        return Some(true);
    }
    if !sys::disk::has_writer(&file)? {
        return Some(false);
    }
    // A child process that is being started holds its parent's files for a moment.
    std::thread::sleep(Duration::from_millis(100));
    sys::disk::has_writer(&file)
}

/// Mends an HDF5 file whose writer was killed, and tells whether there was anything to mend.
///
/// It clears the writer's marks, and makes the file's stated end cover all that was written.
///
/// # Errors
///
/// The file is left as it is if it is still being written, or if it has lost data from its end,
/// which mending would turn into zeros. Outside Linux, and on network disks, only a writer of our
/// own is noticed.
pub fn recover(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    mend(path).map_err(|error| error.in_file(path.display()))
}

fn mend(path: &Path) -> Result<bool> {
    let file = DiskFile::open(path)?;
    if has_live_writer(path) == Some(true) {
        return Err(Error::invalid("it is still being written"));
    }
    let Superblock { marks, stated_length } = Superblock::read(&file)?;
    if marks & (OPEN_FOR_WRITING | OPEN_FOR_RECORDING) == 0 {
        sys::File::open(path, sys::Access::Read, &Options::default())?;
        return Ok(false);
    }
    let length = file.size();
    if marks & OPEN_FOR_RECORDING != 0 {
        check_whole(path, length, stated_length > length)?;
    } else if stated_length > length {
        return Err(cut_short(length, stated_length));
    }
    let handle = sys::File::open(path, sys::Access::Repair, &Options::default())?;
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

/// An error if any of a recording lies past its `length`.
///
/// A kill in mid-flush can leave a file shorter than it says, with nothing lost. So if it
/// `is_short`, what lies in the file's heaps is read too.
fn check_whole(path: &Path, length: u64, is_short: bool) -> Result<()> {
    let backend = Options::default().open_backend(path, Mode::Read)?;
    let file = File::from_source(Arc::new(backend.clone()));
    let root = Ok((ObjectPath::root(), Entry::Group));
    for member in std::iter::once(root).chain(file.root().walk()) {
        let (path, entry) = member?;
        match check_object(&file, &backend, &path, &entry, length, is_short) {
            // What we can't read at all is no sign of loss.
            Err(error) if error.kind() == ErrorKind::Unsupported => {}
            outcome => outcome.map_err(|error| error.at(&path))?,
        }
    }
    Ok(())
}

fn check_object(
    file: &File,
    backend: &Hdf5File,
    path: &ObjectPath,
    entry: &Entry,
    length: u64,
    reads_heaps: bool,
) -> Result<()> {
    match entry {
        Entry::Link(_) => return Ok(()),
        Entry::Unreadable(cause) => return Err(Error::corrupt(cause)),
        Entry::Dataset => check_dataset(file, backend, path, length, reads_heaps)?,
        _ => {}
    }
    if reads_heaps {
        file.source().attributes(path)?;
    }
    Ok(())
}

fn check_dataset(
    file: &File,
    backend: &Hdf5File,
    path: &ObjectPath,
    length: u64,
    reads_heaps: bool,
) -> Result<()> {
    let dataset = file.listed_dataset(path)?;
    let info = dataset.info();
    if info.is_named_type {
        return Ok(());
    }
    let handle = sys::Dataset::new(backend.object(path)?);
    let mut end = 0;
    if info.storage.chunks.is_some() {
        handle.visit_chunks(&mut |_, place| end = end.max(place.end))?;
    } else if let Some(offset) = handle.offset() {
        end = offset.saturating_add(handle.stored_bytes());
    }
    if end > length {
        return Err(cut_short(length, end));
    }
    if reads_heaps && info.dtype.size().is_none() {
        dataset.blocks(BLOCK_BYTES)?.try_for_each(|block| block.map(drop))?;
    }
    Ok(())
}
