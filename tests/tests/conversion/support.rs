//! The source and the options that these tests start from.

use std::path::Path;

use hdmf::ndarray::Array2;
use hdmf::{Codec, ConvertOptions, File, Format, Result, Storage};

/// The size of the [`ramp`] without compression.
pub(crate) const RAMP_BYTES: u64 = 16_000 * 64 * 4;

/// The default options, but without the wait for the disk.
pub(crate) fn options() -> ConvertOptions {
    let mut options = ConvertOptions::default();
    options.no_sync = true;
    options
}

/// The values of every [`recording`].
pub(crate) fn ramp() -> Array2<i32> {
    Array2::from_shape_fn((16_000, 64), |(row, column)| (row * 64 + column) as i32)
}

/// Writes a file whose dataset `data` is the [`ramp`] in compressed chunks, and opens it.
pub(crate) fn recording(path: &Path, format: Format, chunks: [u64; 2]) -> Result<File> {
    let storage = Storage::default().chunks(chunks).codec(Codec::Shuffle).codec(Codec::Gzip(1));
    hdmf::create(path, format, |file| file.root().put_with("data", ramp(), storage))?;
    hdmf::open(path)
}
