//! The files that many tests start from.

use std::path::{Path, PathBuf};

use hdmf::common::SimpleMultiContainer;
use hdmf::container::TypedFile;
use hdmf::nwb::NwbFile;
use hdmf::{File, Format, Result};

/// Every format on disk.
pub const FORMATS: [Format; 3] = [Format::Hdf5, Format::Zarr2, Format::Zarr3];

/// The sample that PyNWB wrote.
pub fn sample() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/session.nwb")
}

/// Makes an empty file into an NWB session that has only the required fields.
pub fn session(file: &File) -> Result<NwbFile> {
    NwbFile::session("id", "A test.", "2024-01-02T03:04:05Z".parse()?).create(file)
}

/// Makes an empty file into a container that takes members of any type.
pub fn holder(file: &File) -> Result<SimpleMultiContainer> {
    TypedFile::new(file).create(SimpleMultiContainer::builder("root"))
}
