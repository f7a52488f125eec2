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
mod layout;
mod locator;
#[allow(unsafe_code, reason = "this is the binding to libhdf5")]
mod sys;

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use hdmf_build::{Error, File, Mode, Result};

const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Opens or creates an HDF5 file.
pub fn open(path: impl AsRef<Path>, mode: Mode) -> Result<File> {
    Options::default().open(path, mode)
}

/// Whether the file at `path` has HDF5's signature.
pub fn is_hdf5(path: impl AsRef<Path>) -> Result<bool> {
    let mut file = fs::File::open(path)?;
    let metadata = file.metadata()?;
    // The signature comes first, or after a user block whose size is a power of two.
    let offsets = std::iter::once(0).chain((9..63).map(|power| 1_u64 << power));
    for offset in offsets.take_while(|offset| metadata.is_file() && offset + 8 <= metadata.len()) {
        let mut found = [0; 8];
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut found)?;
        if found == SIGNATURE {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Settings for opening an HDF5 file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Write the layout of HDF5 1.8, which attributes over 64 KiB need. Otherwise files get the
    /// oldest layout, as PyNWB's do.
    pub large_attributes: bool,
}

impl Options {
    /// Opens or creates an HDF5 file with these settings.
    pub fn open(&self, path: impl AsRef<Path>, mode: Mode) -> Result<File> {
        let path = path.as_ref();
        self.open_backend(path, mode).map_err(|error| error.in_file(path.display()))
    }

    fn open_backend(&self, path: &Path, mode: Mode) -> Result<File> {
        let starts_empty = mode.starts_empty(path.try_exists()?)?;
        if !starts_empty && !is_hdf5(path)? {
            return Err(Error::corrupt("this is not an HDF5 file"));
        }
        let access = match mode {
            Mode::Read => sys::Access::Read,
            Mode::Create => sys::Access::Replace,
            _ if starts_empty => sys::Access::CreateNew,
            _ => sys::Access::Edit,
        };
        let handle = sys::File::open(path, access, self)?;
        let backend = Arc::new(file::Hdf5File::new(handle, path.display().to_string()));
        Ok(if mode == Mode::Read {
            File::from_source(backend)
        } else {
            File::from_backend(backend)
        })
    }
}
