//! Blosc2. Its C library can't be linked beside that of Blosc, whose symbols it shares, so its
//! containers are read here and the compressors inside come from their own libraries.

mod chunk;
mod frame;
mod tiling;

use hdmf_build::Result;

use crate::size::Size;

pub(super) fn decode(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    if frame::is_frame(stored) { frame::decode(stored, size) } else { chunk::decode(stored, size) }
}
