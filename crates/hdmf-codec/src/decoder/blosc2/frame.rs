//! A frame of Blosc2: a header in MessagePack, chunks, and one more chunk that lists where they are.

use hdmf_build::Result;

use super::chunk;
use super::tiling::Tiling;
use crate::cursor::Cursor;
use crate::error::{damaged, damaged_by};
use crate::size::Size;

/// Where the fields of the header are. Each has a fixed width, so each has a fixed place.
const HEADER_LENGTH_AT: usize = 0x0b;
const DECODED_LENGTH_AT: usize = 0x1e;
const STORED_LENGTH_AT: usize = 0x27;
const ELEMENT_SIZE_AT: usize = 0x30;
const CHUNK_LENGTH_AT: usize = 0x3a;
const LAYER_COUNT_AT: usize = 0x5c;

pub(super) fn is_frame(stored: &[u8]) -> bool {
    stored.get(1..10) == Some(b"\xa8b2frame\0")
}

struct Frame<'a> {
    /// The chunks, and all that follows them.
    body: &'a [u8],
    /// Where each chunk is in the body, as eight little-endian bytes.
    index: Vec<u8>,
    decoded_length: usize,
    chunk_length: usize,
    element_size: usize,
}

pub(super) fn decode(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    match find_layer(stored, &[b"b2nd", b"caterva"])? {
        Some(layer) => decode_tiled(stored, layer, size),
        None => decode_in_order(stored, size),
    }
}

fn decode_in_order(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    let frame = Frame::open(stored, size)?;
    let mut output = Vec::new();
    for offset in frame.offsets() {
        let left = frame.decoded_length - output.len();
        output.extend(frame.decode_chunk(*offset, left)?);
    }
    Size::Exact(frame.decoded_length).check(output.len())?;
    Ok(output)
}

fn decode_tiled(stored: &[u8], layer: &[u8], size: Size) -> Result<Vec<u8>> {
    let element_size = Cursor::at(stored, ELEMENT_SIZE_AT)?.big_u32()?;
    let tiling = Tiling::parse(layer, element_size)?;
    let mut output = vec![0; size.allow(tiling.array_bytes())?];
    let frame = Frame::open(stored, Size::AtMost(tiling.most_padded_bytes()))?;
    if frame.offsets().len() != tiling.chunk_count() {
        return Err(damaged());
    }
    for (offset, cell) in frame.offsets().iter().zip(tiling.cells()) {
        let chunk = frame.decode_chunk(*offset, frame.decoded_length)?;
        tiling.place(&chunk, &cell, &mut output)?;
    }
    Ok(output)
}

/// The content of the layer of metadata that has one of these names.
fn find_layer<'a>(stored: &'a [u8], names: &[&[u8]]) -> Result<Option<&'a [u8]>> {
    let mut entries = Cursor::at(stored, LAYER_COUNT_AT)?;
    for _ in 0..u16::from_be_bytes(entries.array()?) {
        let name_length = entries.byte()? & 0x1f;
        let name = entries.take(name_length.into())?;
        let _marker = entries.byte()?;
        let position = entries.big_u32()?;
        if names.contains(&name) {
            let mut layer = Cursor::at(stored, position)?;
            let _marker = layer.byte()?;
            let length = layer.big_u32()?;
            return layer.take(length).map(Some);
        }
    }
    Ok(None)
}

impl<'a> Frame<'a> {
    fn open(stored: &'a [u8], size: Size) -> Result<Self> {
        let field = |position| Cursor::at(stored, position);
        let header_length = field(HEADER_LENGTH_AT)?.big_u32()?;
        let body = Cursor::at(stored, header_length)?.rest;
        let decoded_length = size.allow(field(DECODED_LENGTH_AT)?.big_u64()?)?;
        let chunk_length = field(CHUNK_LENGTH_AT)?.big_u32()?;
        let element_size = field(ELEMENT_SIZE_AT)?.big_u32()?;
        let index = Cursor::at(body, field(STORED_LENGTH_AT)?.big_u64()?)?;
        let most_chunks = decoded_length.div_ceil(chunk_length.max(1));
        let index = chunk::decode(index.rest, Size::AtMost(most_chunks.saturating_mul(8)))?;
        Ok(Self { body, index, decoded_length, chunk_length, element_size })
    }

    fn offsets(&self) -> &[[u8; 8]] {
        let (offsets, _) = self.index.as_chunks();
        offsets
    }

    fn decode_chunk(&self, offset: [u8; 8], most: usize) -> Result<Vec<u8>> {
        // An offset with its highest bit set stands for a chunk of one value throughout.
        if let [.., kind @ 0x80..=0xff] = offset {
            return chunk::uniform(kind & 0x7f, self.element_size, self.chunk_length.min(most));
        }
        let offset = usize::try_from(u64::from_le_bytes(offset)).map_err(damaged_by)?;
        chunk::decode(Cursor::at(self.body, offset)?.rest, Size::AtMost(most))
    }
}
