//! The Zarr backend of HDMF: v2 as hdmf-zarr 0.2 to 0.13 lay it out, and v3 as 0.14 does.
//!
//! It turns a store into the groups, datasets, attributes and links of an [`hdmf_build::File`]. It
//! knows nothing of schemas, of HDF5 or of networks; a remote store reaches it as a
//! [`Store`](hdmf_build::store::Store).
//!
//! Start with [`open`] for a folder, or with [`Options`] to choose the version of a new store.
//! [`open_zip`] reads an archive, and [`open_store`] and [`create_store`] take any other store.
//!
//! ```
//! use hdmf_build::Mode;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("session.zarr");
//! let file = hdmf_io_zarr::open(&path, Mode::Create)?;
//! file.root().set_attribute("channels", 64_u8)?;
//! file.close()?;
//!
//! // JSON has no uint8, but the store's record of types has.
//! let file = hdmf_io_zarr::open(&path, Mode::Read)?;
//! assert_eq!(file.root().attribute("channels")?.map(|found| found.value), Some(64_u8.into()));
//! # Ok::<(), hdmf_build::Error>(())
//! ```
//!
//! Chunks are stored as they are written, and metadata when the file is flushed or closed. In a
//! store that is opened for editing, both stay aside until then, and are committed in one step.
//! Pickled arrays are parsed as data; nothing in them is ever run.

mod array;
mod attributes;
mod beyond_python;
mod file;
mod json;
mod names;
mod opening;
mod packed;
mod pickle;
mod pointers;
mod record;
mod shared_texts;
mod store;
mod transaction;
mod tree;
mod type_names;
mod values;
mod version;

pub use crate::opening::{Options, create_store, open, open_store, open_zip, recover};
pub use crate::version::version_of;

/// A version of the Zarr format, and with it a layout of hdmf-zarr.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Version {
    /// Zarr v2, as hdmf-zarr up to 0.13 writes it.
    V2,
    /// Zarr v3, as hdmf-zarr 0.14 writes it.
    #[default]
    V3,
}
