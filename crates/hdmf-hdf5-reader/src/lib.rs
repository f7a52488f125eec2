//! Reads HDF5 files without libhdf5.
//!
//! It gives the tree of groups, datasets, attributes and links that `hdmf-build` defines. It has no
//! lock that all reads share, so threads read one file or many at once. It never writes, and knows
//! nothing of schemas, of NWB or of the network.
//!
//! Start with [`open`], or with [`open_bytes`] for a file that isn't on a local disk.
//!
//! ```
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples/session.nwb");
//! let file = hdmf_hdf5_reader::open(path)?;
//! assert!(file.root().attribute("nwb_version")?.is_some());
//! # Ok::<(), hdmf_build::Error>(())
//! ```
//!
//! It never guesses. What it doesn't know is an error of the kind `Unsupported`: virtual datasets,
//! values in external raw files, the n-bit and scale-offset filters, and numbers that aren't plain
//! integers or IEEE floats. The crate `hdmf-io-hdf5` uses this reader, and hands those to libhdf5.

mod cache;
mod dataset;
mod format;
mod objects;
#[doc(hidden)]
pub mod shared;
mod source;
mod unpack;

use std::path::Path;
use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{File, Mode, Result};

use crate::shared::DiskFile;
#[doc(hidden)]
pub use crate::source::{Hdf5Source, UnknownParts};

/// Opens an HDF5 file for reading.
///
/// It takes the same lock as libhdf5, which keeps writers out until the file is dropped. A file
/// that is being recorded has no such lock, and is read as it grows. If an edit was cut off, the
/// file is read as it was before that edit.
///
/// ```
/// use hdmf_build::ErrorKind;
///
/// let error = hdmf_hdf5_reader::open("absent.nwb").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::NotFound);
/// ```
///
/// # Errors
///
/// The kind is `NotFound` if there is no such file, and `Corrupt` if it isn't HDF5 or is cut short.
/// It is `Io` if the disk fails, if a program is writing the file, or if its last writer was
/// killed. It is `Unsupported` if only libhdf5 reads the file.
pub fn open(path: impl AsRef<Path>) -> Result<File> {
    let path = path.as_ref();
    let source = source_at(path).map_err(|error| error.in_file(path.display()))?;
    Ok(File::from_source(Arc::new(source)))
}

fn source_at(path: &Path) -> Result<Hdf5Source> {
    Mode::Read.starts_empty(path.try_exists()?)?;
    let disk = Arc::new(DiskFile::open_committed(path)?);
    Hdf5Source::on_disk(disk, &std::path::absolute(path)?, UnknownParts::FailAlone)
}

/// Opens an HDF5 file that isn't on a local disk, for reading.
///
/// Only the bytes that are needed are asked for. The members of a group, and the nodes on one level
/// of an index, are announced together by [`ByteSource::prefetch`].
///
/// # Errors
///
/// The kind is `Corrupt` if the bytes aren't HDF5 or are cut short, and `Unsupported` if only
/// libhdf5 reads them. An error of `bytes` is passed on.
pub fn open_bytes(bytes: Arc<dyn ByteSource>) -> Result<File> {
    let location = bytes.location().to_owned();
    let source = Hdf5Source::of_bytes(bytes, UnknownParts::FailAlone);
    Ok(File::from_source(Arc::new(source.map_err(|error| error.in_file(location))?)))
}
