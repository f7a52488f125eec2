//! The storage formats, and telling them apart.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use hdmf_build::{Error, File, Mode, Result};

use crate::local::LocalFile;
use crate::location::{local_path, refuse_broken_link};
use crate::packaging::Packaging;
use crate::settings::BackendSettings;

/// A storage format. It parses from `hdf5`, `zarr2` and `zarr3`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One HDF5 file.
    Hdf5,
    /// A Zarr v2 store, as hdmf-zarr up to 0.13 writes it.
    Zarr2,
    /// A Zarr v3 store, as hdmf-zarr 0.14 writes it.
    Zarr3,
}

impl Format {
    const ALL: [Self; 3] = [Self::Hdf5, Self::Zarr2, Self::Zarr3];

    /// The format of a new file by its name: Zarr v3 if that ends in `.zarr`, and otherwise HDF5.
    ///
    /// ```
    /// use hdmf::Format;
    ///
    /// assert_eq!(Format::for_name("session.nwb"), Format::Hdf5);
    /// assert_eq!(Format::for_name("session.nwb.zarr"), Format::Zarr3);
    /// ```
    pub fn for_name(path: impl AsRef<Path>) -> Self {
        let ending = path.as_ref().extension().unwrap_or_default();
        if ending.eq_ignore_ascii_case("zarr") { Self::Zarr3 } else { Self::Hdf5 }
    }

    /// The format of what is at `path`. It goes by the content, as real stores are named `*.nwb` too.
    ///
    /// # Errors
    ///
    /// The kind is [`NotFound`](crate::ErrorKind::NotFound) if nothing is there,
    /// [`Corrupt`](crate::ErrorKind::Corrupt) for a file or folder of no known format, and
    /// [`Unsupported`](crate::ErrorKind::Unsupported) for a zip archive or the URL of a server.
    pub fn detect(path: impl AsRef<Path>) -> Result<Self> {
        let path = &*local_path(path.as_ref())?;
        Self::of_path(path).map_err(|error| error.in_file(path.display()))
    }

    fn of_path(path: &Path) -> Result<Self> {
        refuse_broken_link(path)?;
        if path.metadata()?.is_dir() {
            return Self::of_folder(path);
        }
        match Packaging::of(&LocalFile::open(path)?)? {
            Packaging::Hdf5 => Ok(Self::Hdf5),
            Packaging::Zip => {
                Err(Error::unsupported("this is a zip archive, which can only be read"))
            }
        }
    }

    fn of_folder(folder: &Path) -> Result<Self> {
        for (name, format) in [("zarr.json", Self::Zarr3), (".zgroup", Self::Zarr2)] {
            let metadata = folder.join(name);
            refuse_broken_link(&metadata)?;
            if metadata.try_exists()? {
                return Ok(format);
            }
        }
        // A commit sets the root aside, and may have been cut off.
        #[cfg(feature = "zarr")]
        if let Some(version) = hdmf_io_zarr::version_of(folder) {
            let is_v2 = version == hdmf_io_zarr::Version::V2;
            return Ok(if is_v2 { Self::Zarr2 } else { Self::Zarr3 });
        }
        Err(Error::corrupt("this folder is not a Zarr store: it has neither zarr.json nor .zgroup"))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Hdf5 => "hdf5",
            Self::Zarr2 => "zarr2",
            Self::Zarr3 => "zarr3",
        }
    }

    #[allow(unused_variables, reason = "a build may have no backend")]
    pub(crate) fn open(self, path: &Path, mode: Mode, settings: BackendSettings) -> Result<File> {
        match self {
            #[cfg(feature = "hdf5")]
            Self::Hdf5 => settings.for_hdf5().open(path, mode),
            #[cfg(all(feature = "hdf5-read", not(feature = "hdf5")))]
            Self::Hdf5 if mode == Mode::Read => hdmf_hdf5_reader::open(path),
            #[cfg(feature = "zarr")]
            Self::Zarr2 | Self::Zarr3 => {
                let mut options = hdmf_io_zarr::Options::default();
                options.version = self.zarr_version().unwrap_or_default();
                options.is_private = settings.is_private;
                options.open(path, mode)
            }
            #[cfg(not(all(feature = "hdf5", feature = "zarr")))]
            _ => Err(self.left_out(path)),
        }
    }

    #[cfg(feature = "zarr")]
    pub(crate) fn zarr_version(self) -> Option<hdmf_io_zarr::Version> {
        match self {
            Self::Hdf5 => None,
            Self::Zarr2 => Some(hdmf_io_zarr::Version::V2),
            Self::Zarr3 => Some(hdmf_io_zarr::Version::V3),
        }
    }

    pub(crate) fn recover(self, path: &Path) -> Result<bool> {
        match self {
            #[cfg(feature = "hdf5")]
            Self::Hdf5 => hdmf_io_hdf5::recover(path),
            #[cfg(feature = "zarr")]
            Self::Zarr2 | Self::Zarr3 => hdmf_io_zarr::recover(path),
            #[cfg(not(all(feature = "hdf5", feature = "zarr")))]
            _ => Err(self.left_out(path)),
        }
    }

    #[cfg(not(all(feature = "hdf5", feature = "zarr")))]
    fn left_out(self, path: &Path) -> Error {
        let cause = if self == Self::Hdf5 && cfg!(feature = "hdf5-read") {
            "this build can only read the format hdf5".to_owned()
        } else {
            format!("this build leaves out the format {self}")
        };
        Error::unsupported(cause).in_file(path.display())
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|format| format.name() == text);
        found.ok_or_else(|| Error::invalid("the formats are hdf5, zarr2 and zarr3"))
    }
}
