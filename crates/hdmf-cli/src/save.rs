//! Writing a file that was made from a data file.

use std::io::{BufWriter, Write};
use std::path::Path;

use hdmf::{Error, File, Format, Result, Staging};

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
    (&["parquet", "pq"], &["parquet"]),
    (&["html", "htm"], &["html"]),
    (&["txt"], &["text", "csv", "html"]),
    (&["mat", "nc"], &["hdf5"]),
    (&["zip", "tar", "tgz", "gz", "bz2", "xz", "zst", "7z"], &[]),
    (&["npz", "tsv", "json", "xlsx", "xls", "arrow", "feather", "pkl", "n5", "lindi"], &[]),
    (&["pdf", "png", "svg", "tif", "tiff", "wav"], &[]),
];

/// Fails if the name of an output promises something other than `content`.
pub(crate) fn check_name(path: &Path, content: &str) -> Result<()> {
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
    Err(Error::invalid(cause).in_file(hdmf::location_of(path)))
}

fn is_format(content: &str) -> bool {
    content.parse::<Format>().is_ok()
}

/// Publishes what `write` writes once it is whole, and never in place of a data file.
///
/// `content` says what that is, in the words of [`PROMISES`].
pub(crate) fn save<T>(
    source: &File,
    path: &Path,
    content: &str,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let path = &*hdmf::local_path(path)?;
    if path.is_dir() || Format::detect(path).is_ok() {
        let cause = "this is a data file or a folder, so it won't be replaced";
        return Err(Error::invalid(cause).in_file(path.display()));
    }
    check_name(path, content)?;
    let staging = Staging::new(path, true)?;
    let value = write_file(staging.path(), write).map_err(|error| error.in_file(path.display()))?;
    source.root().locate(source.source().confirm_unchanged())?;
    staging.publish(false)?;
    Ok(value)
}

fn write_file<T>(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let mut out = BufWriter::new(std::fs::File::create(path)?);
    let value = write(&mut out)?;
    out.flush()?;
    Ok(value)
}
