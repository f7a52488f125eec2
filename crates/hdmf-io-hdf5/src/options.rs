//! The ways to open an HDF5 file.

use std::path::Path;
use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{File, Mode, Result};

use crate::backend::Hdf5File;
use crate::open_file::OpenFile;
use crate::readers::Reader;
use crate::sys::{Access, LayoutVersion};

/// Opens or creates an HDF5 file.
///
/// ```
/// use hdmf_build::{ErrorKind, Mode};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("session.h5");
/// hdmf_io_hdf5::open(&path, Mode::CreateNew)?.close()?;
///
/// let again = hdmf_io_hdf5::open(&path, Mode::CreateNew);
/// assert_eq!(again.unwrap_err().kind(), ErrorKind::AlreadyExists);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// The kind is `NotFound` or `AlreadyExists` if the mode needs the file to be there or not, and
/// `Corrupt` if it isn't HDF5 or is cut short. It is `Io` if the disk fails, if another program is
/// writing the file, or if its last writer was killed, which [`recover`](crate::recover) mends.
pub fn open(path: impl AsRef<Path>, mode: Mode) -> Result<File> {
    Options::default().open(path, mode)
}

/// Opens an HDF5 file that isn't on a local disk, for reading.
///
/// Only the bytes that are needed are asked for. Datasets whose values lie in other files can't be
/// read this way.
///
/// # Errors
///
/// The kind is `Corrupt` if the bytes aren't HDF5 or are cut short. An error of `bytes` is passed on.
pub fn open_bytes(bytes: Arc<dyn ByteSource>) -> Result<File> {
    Options::default().open_bytes(bytes)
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
    /// Nobody else reads the file until it is closed, and a crash may spoil it. It is then edited
    /// without a journal.
    pub is_private: bool,
    /// What reads a file that is opened only for reading. By default the variable
    /// `HDMF_HDF5_READER` decides, and without it [`Reader::Automatic`].
    pub reader: Option<Reader>,
}

impl Options {
    /// Opens or creates an HDF5 file with these settings.
    ///
    /// ```
    /// use hdmf_build::Mode;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("session.h5");
    /// let mut options = hdmf_io_hdf5::Options::default();
    /// options.large_attributes = true;
    /// let file = options.open(&path, Mode::Create)?;
    /// file.root().set_attribute("weights", vec![0.5_f64; 100_000])?;
    /// assert_eq!(file.root().attribute_names()?, ["weights"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails as [`open`] does.
    pub fn open(&self, path: impl AsRef<Path>, mode: Mode) -> Result<File> {
        let path = path.as_ref();
        self.open_path(path, mode).map_err(|error| error.in_file(path.display()))
    }

    /// Opens an HDF5 file that isn't on a local disk with these settings, for reading.
    ///
    /// # Errors
    ///
    /// It fails as [`open_bytes`] does.
    pub fn open_bytes(&self, bytes: Arc<dyn ByteSource>) -> Result<File> {
        let location = bytes.location().to_owned();
        let source = Reader::or_default(self.reader).and_then(|reader| reader.open_bytes(bytes));
        Ok(File::from_source(source.map_err(|error| error.in_file(location))?))
    }

    fn open_path(&self, path: &Path, mode: Mode) -> Result<File> {
        if mode == Mode::Read {
            return Ok(File::from_source(Reader::or_default(self.reader)?.open(path)?));
        }
        let version = self.layout_version();
        let access = match mode {
            Mode::Create => Access::Replace,
            _ if mode.starts_empty(path.try_exists()?)? => Access::CreateNew,
            _ => Access::Edit,
        };
        let file = if access == Access::Edit && !self.is_private {
            OpenFile::to_edit(path, version)?
        } else {
            Arc::new(OpenFile::to_write(path, access, version)?)
        };
        Ok(File::from_backend(Arc::new(Hdf5File::sharing(file))))
    }

    fn layout_version(&self) -> LayoutVersion {
        if self.for_recording {
            LayoutVersion::V1_10
        } else if self.large_attributes {
            LayoutVersion::V1_8
        } else {
            LayoutVersion::Oldest
        }
    }
}
