//! The choice between the two readers of HDF5.

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use hdmf_build::backend::Source;
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, Mode, Result};
use hdmf_hdf5_reader::shared::DiskFile;

use crate::backend::Hdf5File;
use crate::bystander::Bystander;
use crate::fallback::{Origin, Readers, is_unknown};
use crate::open_file::{OpenFile, is_locked};
use crate::place::Place;

const VARIABLE: &str = "HDMF_HDF5_READER";

/// What reads an HDF5 file that is opened only for reading.
///
/// ```
/// use hdmf_build::Mode;
/// use hdmf_io_hdf5::{Options, Reader};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("session.h5");
/// # hdmf_io_hdf5::open(&path, Mode::Create)?.close()?;
/// let mut options = Options::default();
/// options.reader = Some(Reader::Libhdf5);
/// assert!(options.open(&path, Mode::Read)?.root().is_empty()?);
/// assert_eq!("libhdf5".parse::<Reader>()?, Reader::Libhdf5);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reader {
    /// The reader in Rust, and libhdf5 for what that one doesn't know. Its name is `auto`.
    Automatic,
    /// Only the reader in Rust, so that what it doesn't know is an error. Its name is `rust`.
    Rust,
    /// Only libhdf5. Its name is `libhdf5`.
    Libhdf5,
}

impl FromStr for Reader {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "auto" => Ok(Self::Automatic),
            "rust" => Ok(Self::Rust),
            "libhdf5" => Ok(Self::Libhdf5),
            _ => {
                Err(Error::invalid(format!("the readers are auto, rust and libhdf5, not {name:?}")))
            }
        }
    }
}

impl Reader {
    pub(crate) fn or_default(choice: Option<Self>) -> Result<Self> {
        if let Some(reader) = choice {
            return Ok(reader);
        }
        match std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) {
            Some(name) => {
                name.to_string_lossy().parse().map_err(|error: Error| error.context(VARIABLE))
            }
            None => Ok(Self::Automatic),
        }
    }

    pub(crate) fn open(self, path: &Path) -> Result<Arc<dyn Source>> {
        Mode::Read.starts_empty(path.try_exists()?)?;
        let place = Place::of(path)?;
        let error = match DiskFile::open_committed(path) {
            Ok(disk) => return self.open_origin(Origin::Disk(Arc::new(disk), place)),
            Err(error) => error,
        };
        if !is_locked(&error) {
            return Err(error);
        }
        if let Some(bystander) = Bystander::of(path, Box::new(move || self.open(&place.path))) {
            return Ok(Arc::new(bystander));
        }
        // If this program is creating the file, libhdf5 shares it with that writer.
        Ok(Arc::new(Hdf5File::new(OpenFile::to_read(path)?)))
    }

    pub(crate) fn open_bytes(self, bytes: Arc<dyn ByteSource>) -> Result<Arc<dyn Source>> {
        self.open_origin(Origin::Bytes(bytes))
    }

    fn open_origin(self, origin: Origin) -> Result<Arc<dyn Source>> {
        match self {
            Self::Libhdf5 => Readers::library_first(origin),
            Self::Rust => Readers::rust_first(origin, false),
            Self::Automatic => match Readers::rust_first(origin.clone(), true) {
                Err(error) if is_unknown(&error) => Readers::library_first(origin),
                opened => opened,
            },
        }
    }
}
