//! HDF5's LZ4 and bitshuffle filters, which compress a chunk block by block.
//!
//! Both start with the length of the chunk and that of a block, and put each block after its own
//! compressed length. All three are big-endian.

use hdmf_build::{Error, Result};

use crate::compress::{decompress_lz4_block, decompress_zstd};
use crate::cursor::Cursor;
use crate::error::damaged;
use crate::filter::unshuffle_bits;
use crate::size::Size;

/// Bitshuffle's numbers for its compressors.
const UNCOMPRESSED: u32 = 0;
const LZ4: u32 = 2;
const ZSTD: u32 = 3;

fn next_block<'a>(input: &mut Cursor<'a>) -> Result<&'a [u8]> {
    let length = input.big_u32()?;
    input.take(length)
}

pub(super) fn decode_lz4(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    let mut input = Cursor::new(stored);
    let total = size.allow(input.big_u64()?)?;
    let block_length = input.big_u32()?;
    if block_length == 0 {
        return Err(damaged());
    }
    let mut output = Vec::with_capacity(total);
    while output.len() < total {
        let length = block_length.min(total - output.len());
        let block = next_block(&mut input)?;
        // A block that didn't shrink is stored as it is.
        if block.len() == length {
            output.extend_from_slice(block);
        } else {
            output.extend(decompress_lz4_block(block, length)?);
        }
    }
    Ok(output)
}

/// Bitshuffle aims at blocks of 8 KiB, in whole groups of eight elements.
fn default_block_elements(element_size: usize) -> usize {
    (8192 / element_size / 8 * 8).max(128)
}

/// The parameters are two for the version, the size of an element, the elements in a block, and
/// the compressor. The last two may be left out.
pub(super) fn decode_bitshuffle(stored: &[u8], parameters: &[u32], size: Size) -> Result<Vec<u8>> {
    let parameter = |nth: usize| parameters.get(nth).copied().unwrap_or(0);
    let element_size = parameter(2) as usize;
    let compressor = parameter(4);
    if element_size == 0 {
        return Err(Error::corrupt("its parameters don't give the size of an element"));
    }
    if ![UNCOMPRESSED, LZ4, ZSTD].contains(&compressor) {
        return Err(Error::unsupported(format!("its compressor {compressor} isn't known")));
    }

    let mut input = Cursor::new(stored);
    let mut total = stored.len();
    let mut block_elements = parameter(3) as usize;
    if compressor != UNCOMPRESSED {
        total = input.big_u64()?;
        block_elements = input.big_u32()? / element_size;
    }
    if block_elements == 0 {
        block_elements = default_block_elements(element_size);
    }
    if !block_elements.is_multiple_of(8) || !total.is_multiple_of(element_size) {
        return Err(damaged());
    }

    // Only whole groups of eight elements are shuffled. The others follow as they are.
    let shuffled_total = total / element_size / 8 * 8 * element_size;
    let mut output = Vec::with_capacity(size.allow(total)?);
    while output.len() < shuffled_total {
        let length = block_elements.saturating_mul(element_size).min(shuffled_total - output.len());
        let block = match compressor {
            LZ4 => decompress_lz4_block(next_block(&mut input)?, length)?,
            ZSTD => decompress_zstd(next_block(&mut input)?, Size::Exact(length))?,
            _ => input.take(length)?.to_vec(),
        };
        Size::Exact(length).check(block.len())?;
        output.extend(unshuffle_bits(&block, element_size));
    }
    output.extend_from_slice(input.take(total - shuffled_total)?);
    Ok(output)
}
