//! The HDF5 backend of HDMF, on a bundled libhdf5.
//!
//! ```
//! use hdmf_build::Mode;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("session.h5");
//! let file = hdmf_io_hdf5::open(&path, Mode::Create)?;
//! file.root().put("rate", 30_000.0)?;
//! file.close()?;
//!
//! let file = hdmf_io_hdf5::open(&path, Mode::Read)?;
//! assert_eq!(file.dataset("rate")?.scalar::<f64>()?, 30_000.0);
//! # Ok::<(), hdmf_build::Error>(())
//! ```
//!
//! libhdf5 isn't thread-safe, so every call into it holds one lock. Compression and decompression
//! of numeric chunks run outside that lock.

mod chunk_list;
mod dataset;
mod disk_file;
mod file;
mod guard;
mod layout;
mod locator;
mod named_type;
mod raw_files;
mod recovery;
#[allow(unsafe_code, reason = "this is the binding to libhdf5")]
mod sys;
mod virtual_dataset;

use std::path::Path;
use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, File, Mode, Result};
pub use recovery::{is_being_written, recover};

use crate::disk_file::{DiskFile, Place};
use crate::file::{Hdf5File, Medium};

/// How an error names the limit that [`Options::large_attributes`] lifts.
pub const OLDEST_LAYOUT_LIMIT: &str = "64 KiB in the oldest HDF5 layout";

/// Opens or creates an HDF5 file.
pub fn open(path: impl AsRef<Path>, mode: Mode) -> Result<File> {
    Options::default().open(path, mode)
}

/// Opens an HDF5 file that isn't on a local disk, for reading.
pub fn open_bytes(bytes: Arc<dyn ByteSource>) -> Result<File> {
    let location = bytes.location().to_owned();
    let open =
        || sys::File::open_bytes(bytes.clone(), recovery::is_marked_recording(bytes.as_ref())?);
    let handle = open().map_err(|error| error.in_file(&location))?;
    Ok(File::from_source(Arc::new(Hdf5File::new(handle, location, Medium::Bytes(bytes), None))))
}

/// Settings for opening an HDF5 file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Write the layout of HDF5 1.8, which attributes over 64 KiB need. Otherwise files get the
    /// oldest layout, as PyNWB's do.
    pub large_attributes: bool,
    /// Write the layout of HDF5 1.10, which [`File::start_recording`] needs.
    pub for_recording: bool,
}

impl Options {
    /// Opens or creates an HDF5 file with these settings.
    pub fn open(&self, path: impl AsRef<Path>, mode: Mode) -> Result<File> {
        let path = path.as_ref();
        let backend =
            self.open_backend(path, mode).map_err(|error| error.in_file(path.display()))?;
        let backend = Arc::new(backend);
        Ok(if mode == Mode::Read {
            File::from_source(backend)
        } else {
            File::from_backend(backend)
        })
    }

    fn open_backend(&self, path: &Path, mode: Mode) -> Result<Hdf5File> {
        let starts_empty = mode.starts_empty(path.try_exists()?)?;
        let (handle, medium) = match mode {
            Mode::Read => self.open_to_read(path)?,
            Mode::Create if is_being_written(path) => {
                return Err(Error::new(
                    ErrorKind::Io,
                    "another program has the file open for writing",
                ));
            }
            Mode::Create => self.open_to_write(path, sys::Access::Replace)?,
            _ if starts_empty => self.open_to_write(path, sys::Access::CreateNew)?,
            _ => self.open_to_write(path, sys::Access::Edit)?,
        };
        Ok(Hdf5File::new(handle, path.display().to_string(), medium, Some(Place::of(path)?)))
    }

    fn open_to_read(&self, path: &Path) -> Result<(sys::File, Medium)> {
        let file = DiskFile::open(path)?;
        if recovery::is_marked_recording(&file)? {
            // libhdf5 doesn't hold a recording to its stated length, so our driver does the reading.
            return Ok((sys::File::open_bytes(Arc::new(file), true)?, Medium::Followed));
        }
        let handle = sys::File::open(path, sys::Access::Read, self)?;
        let medium =
            if handle.is_open_for_writing()? { Medium::Disk } else { Medium::Watched(file) };
        Ok((handle, medium))
    }

    fn open_to_write(&self, path: &Path, access: sys::Access) -> Result<(sys::File, Medium)> {
        let handle = sys::File::open(path, access, self)?;
        // A new file that fails to be written is of no use anyway.
        let holds_value = access == sys::Access::Edit || self.for_recording;
        let medium =
            if holds_value { Medium::Guarded(guard::Guard::new(path)?) } else { Medium::Disk };
        Ok((handle, medium))
    }
}
