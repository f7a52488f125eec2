//! Shards: encoded chunks in one file, with an index of where each is.

use std::ops::Range;

use hdmf_build::{Block, Codec, Error, Result, limits};
use hdmf_codec::Pipeline;

use super::codecs::name_and_settings;
use crate::json::{Json, object};
use crate::store::Part;

/// The offset and the length of a chunk that was never written.
const ABSENT: u64 = u64::MAX;

/// Where each chunk of a shard is in its file, last axis fastest.
pub(super) type Index = Vec<Option<Range<u64>>>;

#[derive(Debug, Clone)]
pub(super) struct Sharding {
    /// Chunks along each axis of a shard.
    pub(super) counts: Vec<u64>,
    is_index_first: bool,
    has_checksum: bool,
}

impl Sharding {
    /// Reads the codec's settings; `None` for an arrangement that only zarrs handles.
    pub(super) fn parse(settings: &Json, shard: &[u64]) -> Option<Self> {
        let chunk =
            settings.at("chunk_shape").lengths().filter(|chunk| chunk.len() == shard.len())?;
        let counts = shard.iter().zip(&chunk).map(|(shard, chunk)| {
            shard.checked_div(*chunk).filter(|&n| n > 0 && n * chunk == *shard)
        });
        let codecs: Vec<_> =
            settings.at("index_codecs").items().iter().map(name_and_settings).collect();
        let has_checksum = match codecs[..] {
            [("bytes", settings), ..] if settings.at("endian").text() == Some("big") => {
                return None;
            }
            [("bytes", _)] => false,
            [("bytes", _), ("crc32c", _)] => true,
            _ => return None,
        };
        let is_index_first = settings.at("index_location").text() == Some("start");
        Some(Self { counts: counts.collect::<Option<_>>()?, is_index_first, has_checksum })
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

    fn pipeline(&self) -> Pipeline {
        Pipeline::new(if self.has_checksum { &[Codec::Crc32c] } else { &[] }, 1)
    }

    /// The number of chunks in a shard.
    pub(super) fn len(&self) -> Result<usize> {
        let all = Block::whole(&self.counts);
        if all.bytes(16) > limits::METADATA_BYTES {
            Err(Error::limit("the index of a shard", "1 GiB"))
        } else {
            all.count()
        }
    }

    fn index_bytes(&self) -> Result<u64> {
        Ok(self.len()? as u64 * 16 + if self.has_checksum { 4 } else { 0 })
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
        let bytes = self
            .pipeline()
            .decode(stored, Some(self.len()? * 16))
            .map_err(|e| e.context("the index of its shard"))?;
        let numbers: Vec<_> =
            bytes.as_chunks().0.iter().map(|bytes| u64::from_le_bytes(*bytes)).collect();
        Ok(numbers
            .as_chunks()
            .0
            .iter()
            .map(|&[start, len]| (start != ABSENT).then(|| start..start.saturating_add(len)))
            .collect())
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
        let (mut index, mut end) =
            (Vec::new(), if self.is_index_first { self.index_bytes()? } else { 0 });
        for chunk in chunks {
            index.extend(
                chunk
                    .map_or([ABSENT; 2], |bytes| [end, bytes.len() as u64])
                    .map(u64::to_le_bytes)
                    .as_flattened(),
            );
            end += chunk.map_or(0, |bytes| bytes.len() as u64);
        }
        let index = self.pipeline().encode(&index)?;
        let mut parts: Vec<&[u8]> = chunks.iter().flatten().copied().collect();
        parts.insert(if self.is_index_first { 0 } else { parts.len() }, &index);
        Ok(parts.concat())
    }
}
