//! HDF5's szip filter: the length of the chunk, then its lines in adaptive entropy coding.

mod entropy;

use hdmf_build::{Error, Result};

use self::entropy::LineDecoder;
use crate::cursor::Cursor;
use crate::error::damaged;
use crate::filter::unshuffle;
use crate::size::Size;

/// Bits in szip's options.
const BIG_ENDIAN: u32 = 16;
const NEAREST_NEIGHBOUR: u32 = 32;

pub(super) fn decode(stored: &[u8], parameters: &[u32], size: Size) -> Result<Vec<u8>> {
    let &[options, block @ 2..=64, pixel_bits @ (1..=32 | 64), line @ 1..=0xffff] = parameters
    else {
        return Err(Error::corrupt(format!("its parameters {parameters:?} are out of range")));
    };
    let mut input = Cursor::new(stored);
    let total = size.allow(input.little_u32()?)?;

    // Wide pixels are shuffled, and then coded as bytes.
    let is_shuffled = pixel_bits >= 32;
    let sample_bits = if is_shuffled { 8 } else { pixel_bits };
    let sample_size = sample_bits.div_ceil(8).next_power_of_two() as usize;
    if !total.is_multiple_of(sample_size) || !block.is_multiple_of(2) {
        return Err(damaged());
    }

    let is_predicted = options & NEAREST_NEIGHBOUR != 0;
    let mut lines = LineDecoder::new(input.rest, sample_bits, block, line, is_predicted);
    let mut bytes = Vec::with_capacity(total);
    while bytes.len() < total {
        let count = (line as usize).min((total - bytes.len()) / sample_size);
        for sample in lines.next_line(count)? {
            if options & BIG_ENDIAN == 0 {
                bytes.extend_from_slice(&sample.to_le_bytes()[..sample_size]);
            } else {
                bytes.extend_from_slice(&sample.to_be_bytes()[4 - sample_size..]);
            }
        }
    }
    Ok(if is_shuffled { unshuffle(&bytes, pixel_bits as usize / 8) } else { bytes })
}
