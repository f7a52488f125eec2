//! One remote file, read through a cache of blocks that fetches more at a time where reads cluster.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures_util::future::join;
use hdmf_build::store::{ByteSource, Part};
use hdmf_build::{Error, Result};

use crate::batch::{fetch_many, unanswered};
use crate::client::Client;
use crate::fetch::{Version, changed};
use crate::runtime::wait;

const BLOCK: u64 = 64 << 10;
/// The blocks fetched for a read far from any other, and at most.
const LEAST_AHEAD: u64 = 1;
const MOST_AHEAD: u64 = 64;
/// What is fetched on opening. Metadata gathers before and after the bulk data.
const HEAD: u64 = 128 << 10;
const TAIL: u64 = 2 << 20;
/// 64 MiB.
const CACHED_BLOCKS: usize = 1024;
/// A read this long is of bulk data, which would only push metadata out of the cache.
const BULK_BYTES: usize = 512 << 10;

pub(crate) struct Blocks {
    client: Arc<Client>,
    /// Every answer must be from this content.
    version: Version,
    cache: Mutex<Cache>,
}

#[derive(Default)]
struct Cache {
    blocks: BTreeMap<u64, Vec<u8>>,
    arrivals: VecDeque<u64>,
}

impl Cache {
    fn add(&mut self, first: u64, bytes: &[u8]) {
        for (block, index) in bytes.chunks(BLOCK as usize).zip(first..) {
            if self.blocks.insert(index, block.to_vec()).is_none() {
                self.arrivals.push_back(index);
            }
        }
        while self.arrivals.len() > CACHED_BLOCKS {
            self.arrivals.pop_front().and_then(|oldest| self.blocks.remove(&oldest));
        }
    }

    /// Copies from `offset` as far as the blocks are there, and gives the number of bytes.
    fn copy(&self, offset: u64, buffer: &mut [u8]) -> usize {
        let mut done = 0;
        while let Some(position) = Some(offset + done as u64).filter(|_| done < buffer.len())
            && let Some(rest) = self
                .blocks
                .get(&(position / BLOCK))
                .and_then(|block| block.get((position % BLOCK) as usize..))
                .filter(|rest| !rest.is_empty())
        {
            let len = rest.len().min(buffer.len() - done);
            buffer[done..done + len].copy_from_slice(&rest[..len]);
            done += len;
        }
        done
    }

    /// The blocks to fetch for a miss: the gap around it in the largest aligned stretch that is already a sixth read.
    fn stretch(&self, miss: u64) -> Range<u64> {
        let around = |len: u64| miss / len * len..(miss / len + 1) * len;
        let is_busy = |len: &u64| {
            self.blocks.range(miss.saturating_sub(*len)..miss + len).count() as u64 * 3 >= *len
        };
        let lengths = std::iter::successors(Some(MOST_AHEAD), |len| {
            Some(len / 2).filter(|len| *len > LEAST_AHEAD)
        });
        let stretch = around(lengths.into_iter().find(is_busy).unwrap_or(LEAST_AHEAD));
        let start = self
            .blocks
            .range(stretch.start..miss)
            .next_back()
            .map_or(stretch.start, |(last, _)| last + 1);
        start..self.blocks.range(miss..stretch.end).next().map_or(stretch.end, |(next, _)| *next)
    }
}

impl Blocks {
    pub(crate) fn open(client: Arc<Client>) -> Result<Option<Self>> {
        let asking = client.clone();
        let ends = async move {
            Ok(join(asking.fetch("", &Part::Range(0..HEAD)), asking.fetch("", &Part::Last(TAIL)))
                .await)
        };
        let (head, tail) = wait(ends)?;
        let Some((head, version)) = head? else { return Ok(None) };
        let mut cache = Cache::default();
        cache.add(0, &head);
        // The tail is only a guess, which some servers can't serve.
        if let Ok(Some((tail, tail_version))) = tail {
            if tail_version != version {
                return Err(changed());
            }
            let start = version.size.saturating_sub(tail.len() as u64);
            cache.add(
                start.div_ceil(BLOCK),
                tail.get((start.next_multiple_of(BLOCK) - start) as usize..).unwrap_or_default(),
            );
        }
        Ok(Some(Self { client, version, cache: Mutex::new(cache) }))
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check(&self, range: &Range<u64>) -> Result<()> {
        let within = Part::Range(range.clone()).within(self.version.size);
        within.map(drop).ok_or_else(|| {
            Error::corrupt(format!("the file is cut short: it has no bytes {range:?}"))
        })
    }

    fn fetch(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        let parts: Vec<_> =
            ranges.iter().map(|range| (String::new(), Part::Range(range.clone()))).collect();
        let answers = fetch_many(&self.client, &parts)?.into_iter();
        answers
            .map(|answer| {
                answer
                    .filter(|(_, version)| *version == self.version)
                    .map(|(bytes, _)| bytes)
                    .ok_or_else(changed)
            })
            .collect()
    }
}

impl ByteSource for Blocks {
    fn location(&self) -> &str {
        &self.client.location
    }

    fn size(&self) -> u64 {
        self.version.size
    }

    fn stamp(&self) -> Option<String> {
        self.version.stamp()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let end = offset.saturating_add(buffer.len() as u64);
        self.check(&(offset..end))?;
        let done = self.cache().copy(offset, buffer);
        let (rest, position) = (&mut buffer[done..], offset + done as u64);
        if rest.len() >= BULK_BYTES {
            // In pieces, so that a long read isn't held twice.
            const PIECE: usize = 64 << 20;
            for (piece, start) in rest.chunks_mut(PIECE).zip((position..).step_by(PIECE)) {
                let range = start..start + piece.len() as u64;
                self.fetch(&[range])?.iter().for_each(|bytes| piece.copy_from_slice(bytes));
            }
        } else if !rest.is_empty() {
            let blocks = self.cache().stretch(position / BLOCK);
            let range = blocks.start * BLOCK
                ..(blocks.end * BLOCK).max(end.next_multiple_of(BLOCK)).min(self.size());
            for bytes in self.fetch(std::slice::from_ref(&range))? {
                rest.copy_from_slice(&bytes[(position - range.start) as usize..][..rest.len()]);
                self.cache().add(blocks.start, &bytes);
            }
        }
        Ok(())
    }

    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        ranges.iter().try_for_each(|range| self.check(range))?;
        let cached = |range: &Range<u64>| {
            let cache = self.cache();
            let is_there = range.is_empty()
                || (range.start / BLOCK..range.end.div_ceil(BLOCK))
                    .all(|block| cache.blocks.contains_key(&block));
            let mut bytes = is_there.then(|| vec![0; (range.end - range.start) as usize])?;
            (cache.copy(range.start, &mut bytes) == bytes.len()).then_some(bytes)
        };
        let found: Vec<_> = ranges.iter().map(cached).collect();
        let missing: Vec<_> = ranges
            .iter()
            .zip(&found)
            .filter(|(_, found)| found.is_none())
            .map(|(range, _)| range.clone())
            .collect();
        let mut fetched = self.fetch(&missing)?.into_iter();
        let all = found.into_iter().map(|found| found.or_else(|| fetched.next()));
        all.collect::<Option<_>>().ok_or_else(unanswered)
    }
}
