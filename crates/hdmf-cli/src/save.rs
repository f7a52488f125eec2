//! Writing a file that was made from a data file.

use std::io::{BufWriter, Write};
use std::path::Path;

use hdmf::{Error, File, Format, Result, Staging};

/// Publishes what `write` writes once it is whole, and never in place of a data file.
///
/// `content` says what that is, in the words of [`hdmf::check_name`].
pub(crate) fn save<T>(
    source: Option<&File>,
    path: &Path,
    content: &str,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let path = &*hdmf::local_path(path)?;
    if path.is_dir() || Format::detect(path).is_ok() {
        let cause = "this is a data file or a folder, so it won't be replaced";
        return Err(Error::invalid(cause).in_file(path.display()));
    }
    hdmf::check_name(path, content)?;
    let staging = Staging::new(path, true)?;
    let value = write_file(staging.path(), write).map_err(|error| error.in_file(path.display()))?;
    if let Some(source) = source {
        source.root().locate(source.source().confirm_unchanged())?;
    }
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
