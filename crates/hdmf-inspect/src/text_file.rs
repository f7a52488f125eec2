//! Reading the small files that a person names.

use std::fs;
use std::io::Read;
use std::path::Path;

use hdmf_build::{Error, Result};
use hdmf_spec::text::{Fault, decode};

const MOST_BYTES: u64 = 64 << 20;

pub(crate) fn syntax_error(fault: Fault) -> Error {
    match fault.line {
        Some(line) => Error::invalid(format!("line {line}: {}", fault.message)),
        None => Error::invalid(fault.message),
    }
}

/// Hands the text of a file in any encoding of Unicode to `parse`, and names the file in any error.
pub(crate) fn load<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let read_and_parse = || {
        let mut bytes = Vec::new();
        fs::File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MOST_BYTES {
            return Err(Error::limit("its size", MOST_BYTES));
        }
        parse(&decode(&bytes).map_err(syntax_error)?)
    };
    read_and_parse().map_err(|error| error.in_file(path.display()))
}
