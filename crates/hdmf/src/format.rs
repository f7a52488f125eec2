//! The storage formats, and telling them apart.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, File, Mode, Result};

use crate::local::LocalFile;
use crate::location::{local_path, refuse_broken_link};

const HDF5_SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// A storage format. Parses from `hdf5`, `zarr2` and `zarr3`.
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

/// Settings of the backends that the front door keeps to itself.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(
    not(all(feature = "hdf5", feature = "zarr")),
    allow(dead_code, reason = "each field is read by one backend")
)]
pub(crate) struct Tuning {
    pub(crate) is_private: bool,
    pub(crate) large_attributes: bool,
    pub(crate) for_recording: bool,
}

impl Format {
    /// The format of a new file by its name: Zarr v3 if that ends in `.zarr`, else HDF5.
    pub fn for_name(path: impl AsRef<Path>) -> Self {
        if path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zarr"))
        {
            Self::Zarr3
        } else {
            Self::Hdf5
        }
    }

    /// The format of what is at `path`, by its content, as real stores are named `*.nwb` too.
    pub fn detect(path: impl AsRef<Path>) -> Result<Self> {
        let path = &*local_path(path.as_ref())?;
        let detect = || {
            refuse_broken_link(path)?;
            if !path.metadata()?.is_dir() {
                return match Packaging::of(&LocalFile::open(path)?)? {
                    Packaging::Hdf5 => Ok(Self::Hdf5),
                    Packaging::Zip => {
                        Err(Error::unsupported("this is a zip archive, which can only be read"))
                    }
                };
            }
            for (name, format) in [("zarr.json", Self::Zarr3), (".zgroup", Self::Zarr2)] {
                refuse_broken_link(&path.join(name))?;
                if path.join(name).try_exists()? {
                    return Ok(format);
                }
            }
            Err(Error::corrupt(
                "this folder is not a Zarr store: it has neither zarr.json nor .zgroup",
            ))
        };
        detect().map_err(|error: Error| error.in_file(path.display()))
    }

    #[allow(unused_variables, reason = "a build may have no backend")]
    pub(crate) fn open(self, path: &Path, mode: Mode, tuning: Tuning) -> Result<File> {
        match self {
            #[cfg(feature = "hdf5")]
            Self::Hdf5 => {
                let mut options = hdmf_io_hdf5::Options::default();
                options.large_attributes = tuning.large_attributes;
                options.for_recording = tuning.for_recording;
                options.open(path, mode)
            }
            #[cfg(feature = "zarr")]
            Self::Zarr2 | Self::Zarr3 => {
                let mut options = hdmf_io_zarr::Options::default();
                options.version = self.zarr_version().unwrap_or_default();
                options.is_private = tuning.is_private;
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
        Error::unsupported(format!("this build leaves out the format {self}"))
            .in_file(path.display())
    }
}

/// What a single file is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packaging {
    Hdf5,
    /// Presumably of a Zarr store.
    Zip,
}

impl Packaging {
    pub(crate) fn of(bytes: &dyn ByteSource) -> Result<Self> {
        // HDF5's signature comes first, or after a user block whose size is a power of two.
        for offset in std::iter::once(0)
            .chain((9..63).map(|power| 1_u64 << power))
            .take_while(|offset| offset + 8 <= bytes.size())
        {
            let mut found = [0; 8];
            bytes.read_at(offset, &mut found)?;
            match found {
                HDF5_SIGNATURE => return Ok(Self::Hdf5),
                [b'P', b'K', 3, 4, ..] if offset == 0 => return Ok(Self::Zip),
                _ => {}
            }
        }
        let mut start = vec![0; bytes.size().min(64) as usize];
        bytes.read_at(0, &mut start)?;
        let cause = if start.starts_with(b"version https://git-lfs") {
            "this is a pointer of Git LFS, whose content was never fetched (git lfs pull)"
        } else if start.starts_with(b"/annex/objects/") {
            "this is a pointer of git-annex, whose content was never fetched (datalad get, or git annex get)"
        } else {
            "this is neither an HDF5 file nor a Zarr store"
        };
        Err(Error::corrupt(cause))
    }

    pub(crate) fn open(self, bytes: Arc<dyn ByteSource>) -> Result<File> {
        match self {
            #[cfg(feature = "hdf5")]
            Self::Hdf5 => hdmf_io_hdf5::open_bytes(bytes),
            #[cfg(feature = "zarr")]
            Self::Zip => hdmf_io_zarr::open_zip(bytes),
            #[cfg(not(all(feature = "hdf5", feature = "zarr")))]
            _ => {
                Err(Error::unsupported("this build leaves out its format")
                    .in_file(bytes.location()))
            }
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["hdf5", "zarr2", "zarr3"][*self as usize])
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = [Self::Hdf5, Self::Zarr2, Self::Zarr3]
            .into_iter()
            .find(|format| format.to_string() == text);
        found.ok_or_else(|| Error::invalid("the formats are hdf5, zarr2 and zarr3"))
    }
}
