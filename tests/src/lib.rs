//! What the tests across crates share.

mod every_kind;

use std::path::{Path, PathBuf};

pub use every_kind::fill_with_every_kind;
use hdmf::{CompareOptions, File, Format, Result};

/// Every format on disk.
pub const FORMATS: [Format; 3] = [Format::Hdf5, Format::Zarr2, Format::Zarr3];

/// The sample that PyNWB wrote.
pub fn sample() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/session.nwb")
}

/// How two files differ, down to the widths of their attributes.
pub fn exact_differences(a: &File, b: &File) -> Result<Vec<String>> {
    let mut options = CompareOptions::default();
    options.exact_types = true;
    Ok(hdmf::compare(a, b, &options)?.iter().map(ToString::to_string).collect())
}

/// The code in the manual is compiled and run as doc tests.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal),*) => {$(
            #[doc = include_str!(concat!("../../", $path))]
            mod $name {}
        )*};
    }
    pages!(
        readme: "README.md", annotations: "docs/annotations.md", backends: "docs/backends.md",
        large_data: "docs/large-data.md", library: "docs/library.md", tables: "docs/tables-and-reports.md"
    );
}
