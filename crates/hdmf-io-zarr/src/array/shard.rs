//! Shards: encoded chunks in one file, with an index of where each is.

use std::ops::Range;

use hdmf_build::{Block, ByteOrder, Error, Result, limits};
use hdmf_codec::Pipeline;

use super::chain::Chain;
use super::steps::Step;
use crate::json::{Json, object};
use crate::store::Part;

/// The offset and the length of a chunk that was never written.
const ABSENT: u64 = u64::MAX;

/// An offset and a length.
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
    /// Reads the codec's settings for shards of this shape, and gives the shape of their chunks too.
    pub(super) fn parse(step: Step<'_>, shard: &[u64]) -> Result<(Self, Vec<u64>)> {
        let chunk = step.at("chunk_shape").lengths();
        let divides = |chunk: &Vec<u64>| {
            let fits = |(shard, chunk): (&u64, &u64)| *shard > 0 && shard.is_multiple_of(*chunk);
            chunk.len() == shard.len() && shard.iter().zip(chunk).all(fits)
        };
        let chunk = chunk.filter(divides).ok_or_else(|| step.wrong_setting("chunk_shape"))?;
        let counts: Vec<_> = shard.iter().zip(&chunk).map(|(shard, chunk)| shard / chunk).collect();

        let (index_codecs, index_order) = Chain::parse_index(step.at("index_codecs"), &counts)?;
        index_codecs.require_known().map_err(|error| error.context("the index of its shards"))?;
        // An index is found by its size, so that must not depend on what it holds.
        if index_codecs.encoded_size(ENTRY_BYTES).is_none() {
            return Err(step.wrong_setting("index_codecs"));
        }
        let is_index_first = step.is_at_start("index_location", false)?;
        Ok((Self { counts, is_index_first, index_codecs, index_order }, chunk))
    }

    /// The codec for shards of these chunks.
    pub(super) fn codec(chunk: &[u64], codecs: Json) -> Json {
        let index = vec![
            object! {"name": "bytes", "configuration": object! {"endian": "little"}},
            object! {"name": "crc32c"},
        ];
        let settings = object! {"chunk_shape": chunk, "codecs": codecs, "index_codecs": index, "index_location": "end"};
        object! {"name": "sharding_indexed", "configuration": settings}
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
        let size = self.index_codecs.encoded_size(self.len()? * ENTRY_BYTES);
        Ok(size.ok_or_else(|| Error::corrupt("the index of its shards has no fixed size"))? as u64)
    }

    pub(super) fn index_part(&self) -> Result<Part> {
        Ok(if self.is_index_first {
            Part::Range(0..self.index_bytes()?)
        } else {
            Part::Last(self.index_bytes()?)
        })
    }

    /// The shard that holds a chunk, and the chunk's place in its index.
    pub(super) fn locate(&self, chunk: &[u64]) -> (Vec<u64>, usize) {
        let axes = || chunk.iter().zip(&self.counts);
        (
            axes().map(|(at, count)| at / count).collect(),
            axes().fold(0_u64, |place, (at, count)| {
                place.wrapping_mul(*count).wrapping_add(at % count)
            }) as usize,
        )
    }

    pub(super) fn parse_index(&self, stored: Vec<u8>) -> Result<Index> {
        let in_index = |error: Error| error.context("the index of its shard");
        let size = self.len()? * ENTRY_BYTES;
        let bytes = self.index_codecs.decode(stored, Some(size)).map_err(in_index)?;
        let read = match self.index_order {
            ByteOrder::Little => u64::from_le_bytes,
            ByteOrder::Big => u64::from_be_bytes,
        };
        let entry = |numbers: &[[u8; 8]; 2]| match numbers.map(read) {
            [ABSENT, ABSENT] => Ok(None),
            [start, len] => match start.checked_add(len).filter(|end| *end != ABSENT) {
                Some(end) => Ok(Some(start..end)),
                None => Err(in_index(Error::corrupt("a chunk lies past the end of any file"))),
            },
        };
        bytes.as_chunks().0.as_chunks().0.iter().map(entry).collect()
    }

    /// The chunks of a whole shard.
    pub(super) fn split<'a>(&self, shard: &'a [u8]) -> Result<Vec<Option<&'a [u8]>>> {
        let part = |range: Range<u64>| {
            shard
                .get(range.start as usize..range.end as usize)
                .ok_or_else(|| Error::corrupt("its shard is cut short"))
        };
        let start = if self.is_index_first {
            0
        } else {
            (shard.len() as u64).saturating_sub(self.index_bytes()?)
        };
        let index = self.parse_index(part(start..start + self.index_bytes()?)?.to_vec())?;
        index.into_iter().map(|range| range.map(part).transpose()).collect()
    }

    pub(super) fn join(&self, chunks: &[Option<&[u8]>]) -> Result<Vec<u8>> {
        let write = match self.index_order {
            ByteOrder::Little => u64::to_le_bytes,
            ByteOrder::Big => u64::to_be_bytes,
        };
        let mut index = Vec::new();
        let mut end = if self.is_index_first { self.index_bytes()? } else { 0 };
        for chunk in chunks {
            let entry = chunk.map_or([ABSENT; 2], |bytes| [end, bytes.len() as u64]);
            index.extend(entry.map(write).as_flattened());
            end += chunk.map_or(0, |bytes| bytes.len() as u64);
        }
        let index = self.index_codecs.encode(&index)?;
        let mut parts: Vec<&[u8]> = chunks.iter().flatten().copied().collect();
        parts.insert(if self.is_index_first { 0 } else { parts.len() }, &index);
        Ok(parts.concat())
    }
}
