//! The HDF5 backend of HDMF, on a bundled libhdf5.
//!
//! It stores the tree of groups, datasets, attributes and links that `hdmf-build` defines. It knows
//! nothing of schemas, of NWB or of Zarr.
//!
//! Start with [`open`], or with [`Options`] for a file that will be recorded or hold large
//! attributes. [`open_bytes`] reads a file that isn't on a local disk, and [`recover`] mends one
//! whose writer was killed. A file that is opened with [`Mode::Edit`](hdmf_build::Mode::Edit) gets a
//! rollback journal, so that its changes are whole or absent.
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
//! A file that is only read goes through the crate `hdmf-hdf5-reader`, which needs no lock, and
//! libhdf5 gets what that reader doesn't know. [`Reader`] forces either. libhdf5 isn't thread-safe,
//! so every call into it holds one lock. Compression and decompression of numeric chunks run
//! outside that lock.

mod backend;
mod bystander;
mod dataset;
mod editing;
mod fallback;
mod fit;
mod flat_index;
mod guard;
mod member_cache;
mod open_file;
mod options;
mod place;
mod raw_files;
mod readers;
mod recovery;
mod sink;
#[allow(unsafe_code, reason = "this is the binding to libhdf5")]
mod sys;
mod virtual_dataset;
mod writers;

#[doc(hidden)]
pub use hdmf_hdf5_journal::remove_journal;
pub use options::{Options, open, open_bytes};
pub use readers::Reader;
pub use recovery::recover;
pub use sys::{OLDEST_LAYOUT_LIMIT, needs_large_attributes};
pub use writers::is_being_written;
