//! Shards: encoded chunks in one file, with an index of where each is.

use std::ops::Range;

use hdmf_build::{Block, ByteOrder, Error, Result, limits};
use hdmf_codec::Pipeline;

use super::steps::Step;
use crate::json::{Json, configured, object};
use crate::store::Part;

/// The name of the codec.
pub(super) const SHARDING: &str = "sharding_indexed";

/// The offset and the length of a chunk that was never written.
const ABSENT: u64 = u64::MAX;

/// An entry of the index is an offset and a length.
const ENTRY_BYTES: usize = 16;

/// Where each chunk of a shard is in its file, last axis fastest.
pub(super) type Index = Vec<Option<Range<u64>>>;

#[derive(Debug, Clone)]
pub(super) struct Sharding {
    /// Chunks along each axis of a shard.
    pub(super) counts: Vec<u64>,
    is_index_first: bool,
    index_codecs: Pipeline,
    index_order: ByteOrder,
}

impl Sharding {
    /// The shape of the chunks in shards of this shape, from the codec's settings.
    pub(super) fn chunk_shape(step: Step<'_>, shard: &[u64]) -> Result<Vec<u64>> {
        match step.at("chunk_shape").lengths() {
            Some(chunk) if divides(&chunk, shard) => Ok(chunk),
            _ => Err(step.wrong_setting("chunk_shape")),
        }
    }

    pub(super) fn new(
        step: Step<'_>,
        counts: Vec<u64>,
        index_codecs: Pipeline,
        index_order: ByteOrder,
    ) -> Result<Self> {
        index_codecs.require_known().map_err(|error| error.context("the index of its shards"))?;
        // An index is found by its size, so that must not depend on what it holds.
        if index_codecs.encoded_size(ENTRY_BYTES).is_none() {
            return Err(step.wrong_setting("index_codecs"));
        }
        let is_index_first = step.is_at_start("index_location", false)?;
        Ok(Self { counts, is_index_first, index_codecs, index_order })
    }

    /// The codec for shards of these chunks.
    pub(super) fn codec(chunk: &[u64], codecs: Json) -> Json {
        let index_codecs =
            vec![configured("bytes", object! {"endian": "little"}), object! {"name": "crc32c"}];
        let settings = object! {
            "chunk_shape": chunk,
            "codecs": codecs,
            "index_codecs": index_codecs,
            "index_location": "end",
        };
        configured(SHARDING, settings)
    }

    /// The number of chunks in a shard.
    pub(super) fn len(&self) -> Result<usize> {
        let all = Block::whole(&self.counts);
        if all.bytes(ENTRY_BYTES as u64) > limits::METADATA_BYTES {
            return Err(Error::limit("the index of a shard", "1 GiB"));
        }
        // It is held as stored, as decoded and as ranges, and a writer has a list of chunks too.
        limits::check_memory(all.bytes(6 * ENTRY_BYTES as u64), "the index of a shard")?;
        all.count()
    }

    fn index_bytes(&self) -> Result<u64> {
        match self.index_codecs.encoded_size(self.len()? * ENTRY_BYTES) {
            Some(size) => Ok(size as u64),
            None => Err(Error::corrupt("the index of its shards has no fixed size")),
        }
    }

    pub(super) fn index_part(&self) -> Result<Part> {
        let size = self.index_bytes()?;
        Ok(if self.is_index_first { Part::Range(0..size) } else { Part::Last(size) })
    }

    /// The grid coordinates of the shard that holds a chunk.
    pub(super) fn shard_of(&self, chunk: &[u64]) -> Vec<u64> {
        chunk.iter().zip(&self.counts).map(|(at, count)| at / count).collect()
    }

    /// The place of a chunk in the index of its shard.
    pub(super) fn place_in_index(&self, chunk: &[u64]) -> usize {
        let mut place = 0_u64;
        for (at, count) in chunk.iter().zip(&self.counts) {
            place = place.wrapping_mul(*count).wrapping_add(at % count);
        }
        place as usize
    }

    pub(super) fn parse_index(&self, stored: Vec<u8>) -> Result<Index> {
        let size = self.len()? * ENTRY_BYTES;
        self.decode_index(stored, size).map_err(|error| error.context("the index of its shard"))
    }

    fn decode_index(&self, stored: Vec<u8>, size: usize) -> Result<Index> {
        let read = match self.index_order {
            ByteOrder::Little => u64::from_le_bytes,
            ByteOrder::Big => u64::from_be_bytes,
        };
        let bytes = self.index_codecs.decode(stored, Some(size))?;
        let (numbers, _) = bytes.as_chunks();
        let (entries, _) = numbers.as_chunks();
        entries.iter().map(|&[offset, length]| entry_range(read(offset), read(length))).collect()
    }

    /// The chunks of a whole shard.
    pub(super) fn split<'a>(&self, shard: &'a [u8]) -> Result<Vec<Option<&'a [u8]>>> {
        let part = |range: Range<u64>| {
            shard.get(range.start as usize..range.end as usize).ok_or_else(cut_short)
        };
        let index_range = self.index_part()?.within(shard.len() as u64).ok_or_else(cut_short)?;
        let index = self.parse_index(part(index_range)?.to_vec())?;
        index.into_iter().map(|range| range.map(part).transpose()).collect()
    }

    /// A whole shard of these chunks.
    pub(super) fn join(&self, chunks: &[Option<&[u8]>]) -> Result<Vec<u8>> {
        let write = match self.index_order {
            ByteOrder::Little => u64::to_le_bytes,
            ByteOrder::Big => u64::to_be_bytes,
        };
        let mut index = Vec::new();
        let mut offset = if self.is_index_first { self.index_bytes()? } else { 0 };
        for chunk in chunks {
            let mut entry = [ABSENT, ABSENT];
            if let Some(bytes) = chunk {
                entry = [offset, bytes.len() as u64];
                offset += bytes.len() as u64;
            }
            index.extend(entry.map(write).as_flattened());
        }
        let index = self.index_codecs.encode(&index)?;
        let mut parts: Vec<&[u8]> = chunks.iter().flatten().copied().collect();
        if self.is_index_first {
            parts.insert(0, &index);
        } else {
            parts.push(&index);
        }
        Ok(parts.concat())
    }
}

fn divides(chunk: &[u64], shard: &[u64]) -> bool {
    chunk.len() == shard.len()
        && shard.iter().zip(chunk).all(|(&shard, &chunk)| shard > 0 && shard.is_multiple_of(chunk))
}

fn entry_range(offset: u64, length: u64) -> Result<Option<Range<u64>>> {
    if offset == ABSENT && length == ABSENT {
        return Ok(None);
    }
    match offset.checked_add(length) {
        Some(end) if end != ABSENT => Ok(Some(offset..end)),
        _ => Err(Error::corrupt("a chunk lies past the end of any file")),
    }
}

fn cut_short() -> Error {
    Error::corrupt("its shard is cut short")
}
