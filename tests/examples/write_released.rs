//! Writes the small files that stand for a release: `write_released FOLDER`.
//!
//! Zip each store afterwards, and keep the results in `tests/released/VERSION`, never to be changed.

use hdmf::{Error, Result};

fn main() -> Result<()> {
    let folder = std::env::args().nth(1).ok_or_else(|| Error::invalid("usage: FOLDER"))?;
    hdmf_tests::FORMATS.into_iter().try_for_each(|format| {
        hdmf::create(format!("{folder}/{format}"), format, |file| {
            hdmf_tests::fill_with_every_kind(file, format)
        })
    })
}
