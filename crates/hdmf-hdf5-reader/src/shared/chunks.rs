//! Chunks as bytes, which are decoded by our codecs or moved as they are.

use std::ops::Range;

use hdmf_build::backend::Encoding;
use hdmf_build::{Block, DataType, DatasetInfo, Error, Grid, Result};
use hdmf_codec::Pipeline;

use super::filters::{Filter, encoding_of, pipeline_of};

/// A chunk as the file holds it.
pub struct StoredChunk {
    pub bytes: Vec<u8>,
    /// One bit for each filter that the chunk skipped.
    pub mask: u32,
}

impl StoredChunk {
    /// A chunk that moves verbatim is its stored bytes, followed by its mask.
    pub fn from_verbatim(mut bytes: Vec<u8>) -> Result<Self> {
        let Some((stored, mask)) = bytes.split_last_chunk() else {
            return Err(Error::invalid("a chunk lacks its mask of filters"));
        };
        let mask = u32::from_le_bytes(*mask);
        bytes.truncate(stored.len());
        Ok(Self { bytes, mask })
    }

    fn into_verbatim(mut self) -> Vec<u8> {
        self.bytes.extend(self.mask.to_le_bytes());
        self.bytes
    }
}

/// Where the file holds a chunk.
#[derive(Clone)]
pub struct ChunkPlace {
    pub range: Range<u64>,
    /// One bit for each filter that the chunk skipped.
    pub mask: u32,
}

impl ChunkPlace {
    pub fn new(address: u64, size: u64, mask: u32) -> Self {
        Self { range: address..address.saturating_add(size), mask }
    }

    pub fn size(&self) -> u64 {
        self.range.end - self.range.start
    }
}

/// The size of an element as codecs see it. To them, values of variable length are plain bytes.
fn element_size(dtype: &DataType) -> usize {
    dtype.size().unwrap_or(1)
}

pub fn pipeline_for(filters: &[Filter], dtype: &DataType) -> Pipeline {
    pipeline_of(filters, element_size(dtype))
}

/// Chunks whose bytes mean the same outside their file.
pub struct PortableChunks {
    pub grid: Grid,
    pub pipeline: Pipeline,
    /// The size of a decoded chunk.
    pub bytes: usize,
    /// They are numbers, which our codecs alone turn into values.
    pub is_decodable: bool,
    /// Besides, their list of codecs says all there is to know, and we can write those.
    pub is_plain: bool,
    /// How a copy keeps the chunks as they are, where we can't write their codecs.
    pub encoding: Option<Encoding>,
}

impl PortableChunks {
    pub fn new(info: &DatasetInfo, filters: &[Filter], pipeline: Pipeline) -> Result<Self> {
        let element_size = element_size(&info.dtype);
        let grid = info.grid()?;
        let bytes = Block::whole(grid.cell_shape()).count()?.saturating_mul(element_size);
        let is_decodable = info.dtype.is_plain() && pipeline.is_known();
        let is_plain = is_decodable && pipeline.is_plain(element_size);
        let mut encoding = None;
        if !pipeline.can_encode() {
            encoding = encoding_of(filters, element_size);
        }
        Ok(Self { grid, pipeline, bytes, is_decodable, is_plain, encoding })
    }

    pub fn decode(&self, stored: StoredChunk) -> Result<Vec<u8>> {
        self.pipeline.skipping(stored.mask).decode(stored.bytes, Some(self.bytes))
    }

    /// The chunks as they are after all the codecs.
    pub fn encoded(&self, chunks: Vec<Option<StoredChunk>>) -> Result<Vec<Option<Vec<u8>>>> {
        let mut encoded = Vec::with_capacity(chunks.len());
        for stored in chunks {
            let bytes = match stored {
                None => None,
                Some(StoredChunk { bytes, mask: 0 }) => Some(bytes),
                // HDF5 lets a chunk skip a filter that didn't shrink it, which other formats can't say.
                Some(stored) => Some(self.pipeline.encode(&self.decode(stored)?)?),
            };
            encoded.push(bytes);
        }
        Ok(encoded)
    }

    /// The chunks of these cells, checked as far as can be, in the form that moves verbatim.
    pub fn verbatim(
        &self,
        cells: &[Vec<u64>],
        chunks: Vec<Option<StoredChunk>>,
    ) -> Result<Vec<Option<Vec<u8>>>> {
        let mut verbatim = Vec::with_capacity(cells.len());
        for (cell, stored) in cells.iter().zip(chunks) {
            if let Some(StoredChunk { bytes, mask }) = &stored {
                let checked = self.pipeline.skipping(*mask).check(bytes, self.bytes);
                checked.map_err(|error| error.context(format!("chunk {cell:?}")))?;
            }
            verbatim.push(stored.map(StoredChunk::into_verbatim));
        }
        Ok(verbatim)
    }
}
