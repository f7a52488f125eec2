//! What the examples do with their arguments.

use std::path::Path;

use hdmf::{Error, File, Format, Result};

/// Writes the file that the first argument names unless it exists, and then reads it.
///
/// The format of a new file is the second argument, or else what its name suggests.
pub(crate) fn run(write: fn(&File) -> Result<()>, read: fn(&File) -> Result<()>) -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or_else(|| Error::invalid("usage: FILE [hdf5|zarr2|zarr3]"))?;
    let format = match arguments.next() {
        Some(name) => name.parse()?,
        None => Format::for_name(&path),
    };
    if !Path::new(&path).exists() {
        hdmf::create(&path, format, write)?;
    }
    read(&hdmf::open(&path)?)
}
