//! Open, convert and compare HDMF and NWB files, in HDF5, Zarr v2 and Zarr v3.
//!
//! This crate is the front door. It turns a path or a URL into a [`File`] of the right backend, and
//! re-exports the other crates, so most programs need no other. It knows nothing of how a format is
//! laid out, or of what a schema means.
//!
//! Start with [`open()`], [`create`] and [`convert`]. The module [`nwb`] has the typed view of an NWB
//! file, and [`validate`] checks a file against its schema. [`Files`] asks questions of many files.
//!
//! ```
//! use hdmf::ndarray::{Array2, s};
//! use hdmf::{ConvertOptions, Format};
//!
//! # let folder = tempfile::tempdir()?;
//! # let session = folder.path().join("session.nwb");
//! # let store = folder.path().join("session.zarr");
//! hdmf::create(&session, Format::Hdf5, |file| {
//!     file.root().create_group("probe")?.put("data", Array2::<i16>::ones((100, 4)))?;
//!     Ok(())
//! })?;
//! hdmf::convert(&hdmf::open(&session)?, &store, Format::Zarr3, &ConvertOptions::default())?;
//!
//! let start: Array2<i16> = hdmf::open(&store)?.dataset("/probe/data")?.read(s![..10, ..])?;
//! assert_eq!(start.sum(), 40);
//! # Ok::<(), hdmf::Error>(())
//! ```

mod files;
mod forecast;
mod format;
mod local;
mod location;
#[cfg(feature = "mpi")]
mod mpi;
mod naming;
mod open;
mod packaging;
#[cfg(feature = "remote")]
mod remote;
mod schemas;
mod settings;
mod target;
#[cfg(all(feature = "remote", feature = "zarr"))]
mod upload;
mod write;

pub use files::Files;
pub use forecast::forecast;
pub use format::Format;
pub use hdmf_build::backend::Entry;
pub use hdmf_build::*;
pub use hdmf_codegen as codegen;
pub use hdmf_common as common;
pub use hdmf_container as container;
pub use hdmf_convert::{
    Archive, CompareOptions, Compression, ConvertOptions, CopyOptions, Difference, DifferenceKind,
    Forecast, LayoutChange, Progress, Report, Resources, Stage, Staging, Team, agree, compare,
    compare_with_notes, copy,
};
pub use hdmf_edit as edit;
pub use hdmf_frame as frame;
pub use hdmf_herd as herd;
pub use hdmf_inspect as inspect;
#[cfg(feature = "hdf5")]
pub use hdmf_io_hdf5::Reader as Hdf5Reader;
#[cfg(feature = "remote")]
pub use hdmf_remote::Options as RemoteOptions;
pub use hdmf_report as report;
pub use hdmf_schema_docs as schema_docs;
pub use hdmf_spec as spec;
pub use hdmf_terms as terms;
pub use hdmf_validate as validation;
pub use hdmf_validate::validate;
pub use location::{local_path, location_of};
pub use naming::check_name;
pub use nwb;
pub use open::{OpenOptions, open, recover};
pub use schemas::load_schemas;
#[cfg(all(feature = "remote", feature = "zarr"))]
pub use upload::upload;
pub use write::{convert, convert_together, create, create_together};

#[cfg(feature = "mpi")]
pub use crate::mpi::Mpi;
