//! One remote file, read through a cache of blocks that fetches more at a time where reads cluster.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures_util::future::join;
use hdmf_build::store::{ByteSource, Part};
use hdmf_build::{Error, Result};

use crate::batch::fetch_many;
use crate::cache::{BLOCK, Cache};
use crate::client::Client;
use crate::error::RequestError;
use crate::runtime::wait;
use crate::version::Version;

/// What is fetched on opening. Metadata gathers before and after the bulk data.
const HEAD: u64 = 128 << 10;
const TAIL: u64 = 2 << 20;
/// A read this long is of bulk data, which would only push metadata out of the cache.
const BULK_BYTES: usize = 512 << 10;
/// Bulk data is fetched in pieces of this size, so that a long read isn't held twice.
const BULK_PIECE_BYTES: usize = 64 << 20;

pub(crate) struct Blocks {
    client: Arc<Client>,
    /// Every answer must be from this content.
    version: Version,
    cache: Mutex<Cache>,
}

impl Blocks {
    pub(crate) fn open(client: Arc<Client>) -> Result<Option<Self>> {
        let asking = client.clone();
        let (head, tail) = wait(async move {
            let head = asking.fetch("", &Part::Range(0..HEAD));
            let tail = asking.fetch("", &Part::Last(TAIL));
            Ok(join(head, tail).await)
        })?;
        let Some(head) = head? else { return Ok(None) };
        let mut cache = Cache::default();
        cache.add(0, &head.bytes);
        // The tail is only a guess, which some servers can't serve.
        if let Ok(Some(tail)) = tail {
            if tail.version != head.version {
                return Err(RequestError::Changed.into());
            }
            cache.add_end(tail.version.size, &tail.bytes);
        }
        Ok(Some(Self { client, version: head.version, cache: Mutex::new(cache) }))
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check(&self, range: &Range<u64>) -> Result<()> {
        if Part::Range(range.clone()).within(self.version.size).is_none() {
            return Err(Error::corrupt(format!(
                "the file is cut short: it has no bytes {range:?}"
            )));
        }
        Ok(())
    }

    fn fetch(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        let parts: Vec<_> =
            ranges.iter().map(|range| (String::new(), Part::Range(range.clone()))).collect();
        let mut all = Vec::with_capacity(ranges.len());
        for answer in fetch_many(&self.client, &parts)? {
            match answer {
                Some(fetched) if fetched.version == self.version => all.push(fetched.bytes),
                _ => return Err(RequestError::Changed.into()),
            }
        }
        Ok(all)
    }

    fn fetch_one(&self, range: Range<u64>) -> Result<Vec<u8>> {
        Ok(self.fetch(&[range])?.pop().ok_or(RequestError::Unanswered)?)
    }

    fn read_past_cache(&self, mut offset: u64, buffer: &mut [u8]) -> Result<()> {
        for piece in buffer.chunks_mut(BULK_PIECE_BYTES) {
            let end = offset + piece.len() as u64;
            piece.copy_from_slice(&self.fetch_one(offset..end)?);
            offset = end;
        }
        Ok(())
    }

    /// Fetches the blocks of a read, and those around it that are likely to be wanted next.
    fn read_through_cache(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let blocks = self.cache().blocks_to_fetch(offset / BLOCK);
        let needed_end = (offset + buffer.len() as u64).next_multiple_of(BLOCK);
        let start = blocks.start * BLOCK;
        let end = (blocks.end * BLOCK).max(needed_end).min(self.size());
        let bytes = self.fetch_one(start..end)?;
        buffer.copy_from_slice(&bytes[(offset - start) as usize..][..buffer.len()]);
        self.cache().add(blocks.start, &bytes);
        Ok(())
    }
}

#[allow(clippy::missing_trait_methods, reason = "it asks the server itself, and wraps nothing")]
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
        let position = offset + done as u64;
        match &mut buffer[done..] {
            [] => Ok(()),
            rest if rest.len() >= BULK_BYTES => self.read_past_cache(position, rest),
            rest => self.read_through_cache(position, rest),
        }
    }

    fn prefetch(&self, ranges: &[Range<u64>]) -> Result<()> {
        let missing = self.cache().missing(ranges, self.size());
        // A lone read is better off with the guess that a miss makes of what comes next.
        if missing.len() <= 1 {
            return Ok(());
        }
        for (range, bytes) in missing.iter().zip(self.fetch(&missing)?) {
            self.cache().add(range.start / BLOCK, &bytes);
        }
        Ok(())
    }

    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        for range in ranges {
            self.check(range)?;
        }
        let mut cached = Vec::with_capacity(ranges.len());
        let mut missing = Vec::new();
        for range in ranges {
            let bytes = self.cache().get(range);
            if bytes.is_none() {
                missing.push(range.clone());
            }
            cached.push(bytes);
        }
        let mut fetched = self.fetch(&missing)?.into_iter();
        let all: Option<_> =
            cached.into_iter().map(|bytes| bytes.or_else(|| fetched.next())).collect();
        Ok(all.ok_or(RequestError::Unanswered)?)
    }
}
