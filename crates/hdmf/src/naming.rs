//! What the ending of a file's name promises.

use std::path::Path;

use hdmf_build::{Error, Result};

use crate::format::Format;
use crate::location::location_of;

/// The endings of names that promise a kind of content, and the kinds that keep the promise.
///
/// Real stores are named `*.nwb` too. An ending that isn't here promises nothing.
const PROMISES: &[(&[&str], &[&str])] = &[
    (&["nwb"], &["hdf5", "zarr2", "zarr3"]),
    (&["h5", "hdf5", "hdf", "he5"], &["hdf5"]),
    (&["zarr"], &["zarr2", "zarr3"]),
    (&["zarr2"], &["zarr2"]),
    (&["zarr3"], &["zarr3"]),
    (&["npy"], &["npy"]),
    (&["csv"], &["csv"]),
    (&["json"], &["json"]),
    (&["parquet", "pq"], &["parquet"]),
    (&["html", "htm"], &["html"]),
    (&["txt"], &["text", "csv", "html"]),
    (&["mat", "nc"], &["hdf5"]),
    (&["zip", "tar", "tgz", "gz", "bz2", "xz", "zst", "7z"], &[]),
    (&["npz", "tsv", "xlsx", "xls", "arrow", "feather", "pkl", "n5", "lindi"], &[]),
    (&["pdf", "png", "svg", "tif", "tiff", "wav"], &[]),
];

/// Checks the name of an output against its `content`, such as `zarr3`, `csv` or `text`.
///
/// # Errors
///
/// The kind is [`Invalid`](crate::ErrorKind::Invalid) if the name promises something else.
#[doc(hidden)]
pub fn check_name(path: &Path, content: &str) -> Result<()> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let promise = PROMISES.iter().find(|(endings, _)| endings.contains(&ending.as_str()));
    let Some((_, fitting)) = promise else { return Ok(()) };
    if fitting.contains(&content) {
        return Ok(());
    }
    let mut cause = format!("the name ends in .{ending}, but the content would be {content}");
    if path.exists() {
        cause += ", so it won't be overwritten";
    }
    if ending == "zip" {
        cause += "; zip archives are only read, so write a .zarr and zip that";
    } else if let Some(format) = fitting.last()
        && is_format(format)
        && is_format(content)
    {
        cause += &format!("; give another name, or --format {format}");
    }
    Err(Error::invalid(cause).in_file(location_of(path)))
}

fn is_format(content: &str) -> bool {
    content.parse::<Format>().is_ok()
}
