//! NWB on Zarr v2 and v3, as hdmf-zarr lays it out, with no libhdf5.
//!
//! ```
//! use nwb_zarr::nwb::prelude::*;
//! use nwb_zarr::nwb::{NwbFile, TimeSeries};
//! use nwb_zarr::{ConvertOptions, Version};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (store, copy) = (folder.path().join("a.zarr"), folder.path().join("b.zarr"));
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

use std::path::Path;
use std::sync::Arc;

use hdmf_build::backend::Opener;
use hdmf_build::{File, Mode, Result};
pub use hdmf_convert::{ConvertOptions, Report};
use hdmf_convert::{Staging, Target};
use hdmf_io_zarr::Options;
pub use hdmf_io_zarr::Version;
pub use nwb;
use nwb::{NwbFile, NwbFileBuilder};

/// Opens a store of either version for reading. Only its root is read.
pub fn open(path: impl AsRef<Path>) -> Result<NwbFile> {
    NwbFile::view(&Stores::default().open_file(path.as_ref(), Mode::Read)?)
}

/// Opens a store for edits that stay in memory, to be [`export`]ed. The store isn't touched.
pub fn edit(path: impl AsRef<Path>) -> Result<NwbFile> {
    NwbFile::view(&hdmf_container::overlay(open(path)?.file()))
}

/// Makes a new store with `session` and what `fill` adds. If anything fails, nothing appears at `path`.
pub fn create<T>(
    path: impl AsRef<Path>,
    version: Version,
    session: NwbFileBuilder,
    fill: impl FnOnce(&NwbFile) -> Result<T>,
) -> Result<T> {
    let (path, staging) = (path.as_ref(), Staging::new(&path, false)?);
    let file = Stores::private(version).open_file(staging.path(), Mode::CreateNew);
    let outcome = file
        .and_then(|file| closing(file.clone(), session.create(&file).and_then(|nwb| fill(&nwb))));
    let is_staged = |file: Option<&str>| file == staging.path().to_str();
    let value = outcome.map_err(|error| {
        if is_staged(error.file()) { error.with_file(path.display()) } else { error }
    })?;
    staging.publish(true).map(|()| value)
}

/// Changes a store in place. Only what is new is written, and an addition that fails leaves no trace.
pub fn append<T>(path: impl AsRef<Path>, change: impl FnOnce(&NwbFile) -> Result<T>) -> Result<T> {
    let file = Stores::default().open_file(path.as_ref(), Mode::Edit)?;
    closing(file.clone(), NwbFile::view(&file).and_then(|nwb| change(&nwb)))
}

/// Copies an open file of any backend to a new store, which appears whole or not at all.
pub fn export(
    source: &File,
    destination: impl AsRef<Path>,
    version: Version,
    options: &ConvertOptions,
) -> Result<Report> {
    hdmf_convert::convert(source, destination, &Stores::private(version), options)
}

/// Closes the file whatever the outcome, whose error comes first.
fn closing<T>(file: File, outcome: Result<T>) -> Result<T> {
    let closed = file.close();
    outcome.and_then(|value| closed.map(|()| value))
}

#[derive(Default)]
struct Stores(Options);

impl Stores {
    fn private(version: Version) -> Self {
        let mut options = Options::default();
        (options.version, options.is_private) = (version, true);
        Self(options)
    }

    fn open_file(&self, path: &Path, mode: Mode) -> Result<File> {
        let file = self.0.open(path, mode)?.map_source(hdmf_build::schema::with_schema_types);
        Ok(file.with_opener(Arc::new(Neighbours(std::path::absolute(path)?))))
    }
}

/// Opens what the store at this path links to. The path is absolute, as the working folder may change.
struct Neighbours(std::path::PathBuf);

impl Opener for Neighbours {
    fn open(&self, _from: &str, target: &str) -> Result<File> {
        Stores::default().open_file(&self.0.with_file_name(target), Mode::Read)
    }
}

impl Target for Stores {
    fn name(&self) -> String {
        format!("zarr {:?}", self.0.version)
    }

    fn open(&self, path: &Path, mode: Mode) -> Result<File> {
        self.open_file(path, mode)
    }

    fn may_replace(&self, path: &Path) -> bool {
        hdmf_io_zarr::version_of(path).is_some()
    }
}
