//! A chunk of Blosc2: a header, then blocks that were filtered and compressed one by one.

use hdmf_build::{Error, Result};

use crate::compress::decompress_zlib;
use crate::cursor::Cursor;
use crate::error::{damaged, damaged_by};
use crate::filter::{unshuffle, unshuffle_bits};
use crate::size::Size;
use crate::sys::blosc;

const HEADER_BYTES: usize = 32;
const LATEST_VERSION: u8 = 5;

/// Bits in the first flags. Both shuffles at once, which Blosc can't do, mark the header of Blosc2.
const LONG_HEADER: u8 = 0b101;
const UNCOMPRESSED: u8 = 0b10;
const UNSPLIT: u8 = 0b1_0000;
/// A bit in the last flags.
const HAS_DICTIONARY: u8 = 1;

/// Compressors.
const BLOSCLZ: u8 = 0;
const LZ4: u8 = 1;
const ZLIB: u8 = 3;
const ZSTD: u8 = 4;

/// Filters.
const NO_FILTER: u8 = 0;
const SHUFFLE: u8 = 1;
const BITSHUFFLE: u8 = 2;
const DELTA: u8 = 3;
const TRUNCATE_FLOATS: u8 = 4;
const BYTE_DELTA: u8 = 35;
const TRUNCATE_INTEGERS: u8 = 36;

/// Kinds of chunk that hold one value throughout.
const ZEROS: u8 = 1;
const NANS: u8 = 2;
const REPEATED: u8 = 3;
const UNINITIALISED: u8 = 4;

struct Chunk<'a> {
    stored: &'a [u8],
    flags: u8,
    element_size: usize,
    block_length: usize,
    filters: [u8; 6],
    filter_settings: [u8; 6],
    dictionary: &'a [u8],
}

/// Decodes the chunk at the start of `stored`.
pub(super) fn decode(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    let mut input = Cursor::new(stored);
    let [version, _, flags, element_size] = input.array()?;
    if flags & LONG_HEADER != LONG_HEADER {
        return blosc::decompress(stored, size);
    }
    if version > LATEST_VERSION {
        return Err(Error::unsupported(format!("its format has the later version {version}")));
    }
    let element_size = usize::from(element_size);
    let total = size.allow(input.little_u32()?)?;
    let block_length = input.little_u32()?;
    let stored = Cursor::new(stored).take(input.little_u32()?)?;
    let [filters @ .., _, _] = input.array::<8>()?;
    let [filter_settings @ .., _, last_flags] = input.array::<8>()?;

    let mut body = Cursor::at(stored, HEADER_BYTES)?;
    match last_flags >> 4 & 0b111 {
        0 => {}
        REPEATED => return repeat(body.rest, total),
        kind => return uniform(kind, element_size, total),
    }
    if flags & UNCOMPRESSED != 0 {
        return Ok(body.take(total)?.to_vec());
    }
    if block_length == 0 || element_size == 0 {
        return Err(damaged());
    }

    let starts = Cursor::new(body.take(total.div_ceil(block_length).saturating_mul(4))?);
    let dictionary_length = if last_flags & HAS_DICTIONARY == 0 { 0 } else { body.little_u32()? };
    let dictionary = body.take(dictionary_length)?;
    let chunk =
        Chunk { stored, flags, element_size, block_length, filters, filter_settings, dictionary };
    chunk.decode_blocks(starts, total)
}

/// A chunk that is all zeros or all NaN, and so isn't stored.
pub(super) fn uniform(kind: u8, element_size: usize, length: usize) -> Result<Vec<u8>> {
    match (kind, element_size) {
        (ZEROS | UNINITIALISED, _) => Ok(vec![0; length]),
        (NANS, 4) => repeat(&f32::NAN.to_le_bytes(), length),
        (NANS, 8) => repeat(&f64::NAN.to_le_bytes(), length),
        _ => Err(damaged()),
    }
}

fn repeat(element: &[u8], length: usize) -> Result<Vec<u8>> {
    if element.is_empty() || !length.is_multiple_of(element.len()) {
        return Err(damaged());
    }
    Ok(element.repeat(length / element.len()))
}

impl Chunk<'_> {
    /// `starts` says where each block is stored, and `total` is the length of all once decoded.
    fn decode_blocks(&self, mut starts: Cursor<'_>, total: usize) -> Result<Vec<u8>> {
        let mut output = Vec::with_capacity(total);
        while output.len() < total {
            let length = self.block_length.min(total - output.len());
            let block = self.decompress_block(starts.little_u32()?, length)?;
            let block = self.undo_filters(block, &output)?;
            output.extend(block);
        }
        Ok(output)
    }

    /// A whole block may be split into one stream for each byte of an element.
    fn decompress_block(&self, start: usize, length: usize) -> Result<Vec<u8>> {
        let is_split = self.flags & UNSPLIT == 0 && length == self.block_length;
        let streams = if is_split { self.element_size } else { 1 };
        let mut input = Cursor::at(self.stored, start)?;
        let mut block = Vec::with_capacity(length);
        for _ in 0..streams {
            block.extend(self.read_stream(&mut input, length / streams)?);
        }
        if block.len() == length { Ok(block) } else { Err(damaged()) }
    }

    fn read_stream(&self, input: &mut Cursor<'_>, length: usize) -> Result<Vec<u8>> {
        let stream = match i32::from_le_bytes(input.array()?) {
            0 => vec![0; length],
            // A run of one byte has that byte, negated, in place of a length.
            negated @ -255..0 if input.byte()? & 1 == 1 => vec![-negated as u8; length],
            ..0 => return Err(damaged()),
            stored_length if stored_length as usize == length => input.take(length)?.to_vec(),
            stored_length => self.decompress(input.take(stored_length as usize)?, length)?,
        };
        if stream.len() == length { Ok(stream) } else { Err(damaged()) }
    }

    fn decompress(&self, stream: &[u8], length: usize) -> Result<Vec<u8>> {
        match self.flags >> 5 {
            BLOSCLZ => blosc::decompress(&as_blosc_chunk(stream, length), Size::Exact(length)),
            LZ4 => lz4_flex::block::decompress_with_dict(stream, length, self.dictionary)
                .map_err(damaged_by),
            ZLIB => decompress_zlib(stream, Size::Exact(length)),
            ZSTD => zstd::bulk::Decompressor::with_dictionary(self.dictionary)
                .and_then(|mut decompressor| decompressor.decompress(stream, length))
                .map_err(damaged_by),
            _ => Err(Error::unsupported("its compressor is a plug-in that isn't built in")),
        }
    }

    /// `earlier` is the decoded content of the blocks before this one.
    fn undo_filters(&self, mut block: Vec<u8>, earlier: &[u8]) -> Result<Vec<u8>> {
        for (filter, setting) in self.filters.into_iter().zip(self.filter_settings).rev() {
            let width = if setting == 0 { self.element_size } else { setting.into() };
            match filter {
                NO_FILTER | TRUNCATE_FLOATS | TRUNCATE_INTEGERS => {}
                SHUFFLE => block = unshuffle(&block, width),
                BITSHUFFLE => block = unshuffle_bits(&block, self.element_size),
                DELTA => undo_delta(&mut block, earlier, self.element_size),
                BYTE_DELTA => undo_byte_delta(&mut block, width),
                _ => return Err(Error::unsupported(format!("its filter {filter} isn't built in"))),
            }
        }
        Ok(block)
    }
}

/// c-blosc offers BloscLZ only within a chunk, so this makes one of a single block.
fn as_blosc_chunk(stream: &[u8], length: usize) -> Vec<u8> {
    let block_start = 20;
    let stored_length = block_start + 4 + stream.len();
    let mut chunk = vec![2, 1, UNSPLIT, 1];
    for number in [length, length, stored_length, block_start, stream.len()] {
        chunk.extend((number as u32).to_le_bytes());
    }
    chunk.extend_from_slice(stream);
    chunk
}

/// In the first block, each word is stored as its exclusive or with the word before. In the others,
/// it is that with the word at its place in the first block.
fn undo_delta(block: &mut [u8], earlier: &[u8], element_size: usize) {
    let word = match element_size {
        2 | 4 => element_size,
        _ if element_size.is_multiple_of(8) => 8,
        _ => 1,
    };
    let whole_words = block.len() / word * word;
    if earlier.is_empty() {
        for at in word..whole_words {
            block[at] ^= block[at - word];
        }
    } else {
        for (byte, first) in block[..whole_words].iter_mut().zip(earlier) {
            *byte ^= first;
        }
    }
}

/// Each of the planes that a shuffle made holds the differences between its bytes.
fn undo_byte_delta(block: &mut [u8], planes: usize) {
    let plane_length = (block.len() / planes).max(1);
    for plane in block.chunks_exact_mut(plane_length).take(planes) {
        for at in 1..plane.len() {
            plane[at] = plane[at].wrapping_add(plane[at - 1]);
        }
    }
}
