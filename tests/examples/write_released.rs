//! Writes the small files that stand for a release: `write_released FOLDER`.
//!
//! Zip each store afterwards, and keep the results in `tests/released/VERSION`, never to be changed.

use hdmf::{Error, Result};
use hdmf_tests::{FORMATS, fill_with_every_kind};

fn main() -> Result<()> {
    let folder = std::env::args().nth(1).ok_or_else(|| Error::invalid("usage: FOLDER"))?;
    for format in FORMATS {
        hdmf::create(format!("{folder}/{format}"), format, |file| {
            fill_with_every_kind(file, format)
        })?;
    }
    Ok(())
}
