//! Reading text files as people save them.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use hdmf_build::{Error, Result};

use crate::error::syntax_error;

const MOST_BYTES: u64 = 1 << 30;

/// Reads all bytes.
///
/// # Errors
///
/// The kind is `Limit` if there are more than 1 GiB, and `Io` if reading fails.
pub fn read_limited(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(Error::limit("the bytes of a text file", MOST_BYTES));
    }
    Ok(bytes)
}

/// Hands a file's bytes to `parse`, and names the file in any error.
pub(crate) fn load<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let read_and_parse = || parse(&read_limited(File::open(path)?)?);
    read_and_parse().map_err(|error| error.in_file(path.display()))
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    hdmf_spec::text::decode(bytes).map_err(syntax_error)
}
