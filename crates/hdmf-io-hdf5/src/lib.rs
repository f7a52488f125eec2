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

use hdmf_build::{File, Mode, Result};
pub use recovery::recover;

/// Opens or creates an HDF5 file.
pub fn open(path: impl AsRef<Path>, mode: Mode) -> Result<File> {
    Options::default().open(path, mode)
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
        let guard = holds_value.then(|| guard::Guard::new(path)).transpose()?;
        let location = path.display().to_string();
        let backend =
            Arc::new(file::Hdf5File::new(handle, location, guard, access == sys::Access::Follow));
        Ok(if mode == Mode::Read {
            File::from_source(backend)
        } else {
            File::from_backend(backend)
        })
    }
}
