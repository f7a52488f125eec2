//! What the tests across crates share.

use std::path::{Path, PathBuf};

use hdmf::{CompareOptions, File, Format, Result};

/// Every format on disk.
pub const FORMATS: [Format; 3] = [Format::Hdf5, Format::Zarr2, Format::Zarr3];

/// The sample that PyNWB wrote.
pub fn sample() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../samples/session.nwb")
}

/// How two files differ, down to the widths of their attributes.
pub fn exact_differences(a: &File, b: &File) -> Result<Vec<String>> {
    let mut options = CompareOptions::default();
    options.exact_types = true;
    Ok(hdmf::compare(a, b, &options)?.iter().map(ToString::to_string).collect())
}
