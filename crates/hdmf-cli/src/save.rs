//! Writing a file that was made from a data file.

use std::io::{BufWriter, Write};
use std::path::Path;

use hdmf::{Error, File, Result, Staging};

/// Publishes what `write` writes once it is whole, and never in place of a data file.
pub(crate) fn save<T>(
    source: &File,
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    if path.is_dir() || hdmf::Format::detect(path).is_ok() {
        let cause = "this is a data file or a folder, so it won't be replaced";
        return Err(Error::invalid(cause).in_file(path.display()));
    }
    let staging = Staging::new(path, true)?;
    let fill = || {
        let mut out = BufWriter::new(std::fs::File::create(staging.path())?);
        let value = write(&mut out)?;
        Ok(out.flush().map(|()| value)?)
    };
    let value = fill().map_err(|error: Error| error.in_file(path.display()))?;
    source.root().locate(source.source().confirm_unchanged())?;
    staging.publish(false).map(|()| value)
}
