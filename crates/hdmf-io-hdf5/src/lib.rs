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

mod dataset;
mod file;
mod guard;
mod layout;
mod locator;
mod recovery;
#[allow(unsafe_code, reason = "this is the binding to libhdf5")]
mod sys;

use std::path::Path;
use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{File, Mode, Result};
pub use recovery::recover;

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
    let handle = sys::File::open_bytes(bytes.clone()).map_err(|error| error.in_file(&location))?;
    Ok(File::from_source(Arc::new(Hdf5File::new(handle, location, Medium::Bytes(bytes)))))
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
        self.open_backend(path, mode).map_err(|error| error.in_file(path.display()))
    }

    fn open_backend(&self, path: &Path, mode: Mode) -> Result<File> {
        let starts_empty = mode.starts_empty(path.try_exists()?)?;
        let access = match mode {
            Mode::Read if recovery::is_marked_recording(path)? => sys::Access::Follow,
            Mode::Read => sys::Access::Read,
            Mode::Create => sys::Access::Replace,
            _ if starts_empty => sys::Access::CreateNew,
            _ => sys::Access::Edit,
        };
        let handle = sys::File::open(path, access, self)?;
        // A new file that fails to be written is of no use anyway.
        let holds_value = access == sys::Access::Edit || (self.for_recording && mode != Mode::Read);
        let medium = match access {
            sys::Access::Follow => Medium::Followed,
            _ if holds_value => Medium::Guarded(guard::Guard::new(path)?),
            _ => Medium::Disk,
        };
        let backend = Arc::new(Hdf5File::new(handle, path.display().to_string(), medium));
        Ok(if mode == Mode::Read {
            File::from_source(backend)
        } else {
            File::from_backend(backend)
        })
    }
}
