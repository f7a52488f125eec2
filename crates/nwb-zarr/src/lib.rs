//! NWB on Zarr v2 and v3, as hdmf-zarr lays it out, with no libhdf5.
//!
//! This crate is for programs that use only local Zarr stores, and don't want to build libhdf5. It
//! knows nothing of HDF5 or of servers, which the crate `hdmf` adds. Start with [`create`] or [`open`].
//!
//! ```
//! use nwb_zarr::nwb::prelude::*;
//! use nwb_zarr::nwb::{NwbFile, TimeSeries};
//! use nwb_zarr::{ConvertOptions, Version};
//!
//! # let folder = tempfile::tempdir()?;
//! # let store = folder.path().join("a.zarr");
//! # let copy = folder.path().join("b.zarr");
//! let session = NwbFile::session("run-1", "Wheel running.", "2024-01-31T09:30:00Z".parse()?);
//! nwb_zarr::create(&store, Version::V3, session, |nwb| {
//!     nwb.acquisition().add(TimeSeries::builder("speed", vec![0.0, 0.4], "m/s").rate(2.0))
//! })?;
//! nwb_zarr::append(&store, |nwb| nwb.trials_or_new()?.add_row(row! { start_time: 0.0, stop_time: 1.0 }))?;
//!
//! let edited = nwb_zarr::edit(&store)?;
//! edited.acquisition().remove("speed")?;
//! nwb_zarr::export(edited.file(), &copy, Version::V2, &ConvertOptions::default())?;
//!
//! assert_eq!(nwb_zarr::open(&store)?.acquisition().names()?, ["speed"]);
//! assert!(nwb_zarr::open(&copy)?.acquisition().is_empty()?);
//! assert_eq!(nwb_zarr::open(&copy)?.trials()?.unwrap().len()?, 1);
//! # Ok::<(), nwb_zarr::nwb::Error>(())
//! ```

mod stores;

use std::path::Path;

use hdmf_build::{File, Mode, Result};
pub use hdmf_convert::{ConvertOptions, Report};
use hdmf_convert::{Staging, Target};
pub use hdmf_io_zarr::Version;
pub use nwb;
use nwb::{NwbFile, NwbFileBuilder};

use crate::stores::Stores;

/// Opens a store of either version for reading. Only its root is read.
///
/// # Errors
///
/// The kind is [`NotFound`](hdmf_build::ErrorKind::NotFound) if nothing is there, and
/// [`Corrupt`](hdmf_build::ErrorKind::Corrupt) if the store is damaged. A store that isn't NWB is
/// refused too.
pub fn open(path: impl AsRef<Path>) -> Result<NwbFile> {
    let file = Stores::default().open(path.as_ref(), Mode::Read)?;
    NwbFile::view(&file)
}

/// Opens a store for edits that stay in memory, to be [`export`]ed. The store isn't touched.
///
/// # Errors
///
/// It fails as [`open`] does.
pub fn edit(path: impl AsRef<Path>) -> Result<NwbFile> {
    let stored = open(path)?;
    NwbFile::view(&hdmf_container::overlay(stored.file()))
}

/// Makes a new store with `session` and what `fill` adds. If anything fails, nothing appears at `path`.
///
/// ```
/// use nwb_zarr::Version;
/// use nwb_zarr::nwb::NwbFile;
///
/// # let folder = tempfile::tempdir()?;
/// # let store = folder.path().join("session.zarr");
/// let session = NwbFile::session("run-1", "Wheel running.", "2024-01-31T09:30:00Z".parse()?);
/// nwb_zarr::create(&store, Version::V3, session, |_| Ok(()))?;
/// assert_eq!(nwb_zarr::open(&store)?.identifier()?, "run-1");
/// # Ok::<(), nwb_zarr::nwb::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`AlreadyExists`](hdmf_build::ErrorKind::AlreadyExists) if something is at `path`,
/// [`Invalid`](hdmf_build::ErrorKind::Invalid) if the session breaks the schema, and
/// [`Io`](hdmf_build::ErrorKind::Io) if the disk fails. An error of `fill` is passed on.
pub fn create<T>(
    path: impl AsRef<Path>,
    version: Version,
    session: NwbFileBuilder,
    fill: impl FnOnce(&NwbFile) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    let staging = Staging::new(path, false)?;
    let write = || {
        let file = Stores::private(version).open(staging.path(), Mode::CreateNew)?;
        close_after(file, |file| fill(&session.create(file)?))
    };
    let value = write().map_err(|error| {
        let names_staging = error.file() == staging.path().to_str();
        if names_staging { error.with_file(path.display()) } else { error }
    })?;
    staging.publish(true)?;
    Ok(value)
}

/// Changes a store in place. Only what is new is written, and an addition that fails leaves no trace.
///
/// The changes are committed in one step when `change` returns, so a crash leaves all or none of
/// them. To have an error of `change` undo them too, make them in [`File::transaction`].
///
/// # Errors
///
/// It fails as [`open`] does, and with [`Io`](hdmf_build::ErrorKind::Io) if the store can't be
/// written. A store that another writer has open is refused. An error of `change` is passed on.
pub fn append<T>(path: impl AsRef<Path>, change: impl FnOnce(&NwbFile) -> Result<T>) -> Result<T> {
    let file = Stores::default().open(path.as_ref(), Mode::Edit)?;
    close_after(file, |file| change(&NwbFile::view(file)?))
}

/// Copies an open file of any backend to a new store, which appears whole or not at all.
///
/// # Errors
///
/// The kind is [`AlreadyExists`](hdmf_build::ErrorKind::AlreadyExists) for a destination that may
/// not be overwritten, and [`Invalid`](hdmf_build::ErrorKind::Invalid) for one that overlaps the
/// source. Whatever can't be read or kept gives an error that names the object.
pub fn export(
    source: &File,
    destination: impl AsRef<Path>,
    version: Version,
    options: &ConvertOptions,
) -> Result<Report> {
    hdmf_convert::convert(source, destination, &Stores::private(version), options)
}

/// Closes the file whatever becomes of `work`, whose error comes first.
fn close_after<T>(file: File, work: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    let outcome = work(&file);
    let closed = file.close();
    let value = outcome?;
    closed?;
    Ok(value)
}
