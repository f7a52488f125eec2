//! A cache of the pages of a file, which turns many small reads into a few large ones.

use std::sync::{Arc, Mutex};

use hdmf_build::Result;
use hdmf_build::store::ByteSource;
use hdmf_build::support::lock;

pub(super) const PAGE_BYTES: u64 = 16 << 10;
/// This many pages make 4 MiB.
const SLOTS: u64 = 256;

struct Page {
    number: u64,
    bytes: Vec<u8>,
}

/// Each page has one slot that it can be in, so threads that read different pages rarely meet.
pub(super) struct Pages(Vec<Mutex<Option<Arc<Page>>>>);

impl Pages {
    pub(super) fn new() -> Self {
        Self((0..SLOTS).map(|_| Mutex::default()).collect())
    }

    /// Fills `buffer` from `offset`, which the caller has checked against the file's `size`.
    pub(super) fn read(
        &self,
        source: &dyn ByteSource,
        size: u64,
        mut offset: u64,
        mut buffer: &mut [u8],
    ) -> Result<()> {
        while !buffer.is_empty() {
            let page = self.page(source, size, offset / PAGE_BYTES)?;
            let held = &page.bytes[(offset % PAGE_BYTES) as usize..];
            let (filled, rest) = buffer.split_at_mut(held.len().min(buffer.len()));
            filled.copy_from_slice(&held[..filled.len()]);
            offset += filled.len() as u64;
            buffer = rest;
        }
        Ok(())
    }

    fn page(&self, source: &dyn ByteSource, size: u64, number: u64) -> Result<Arc<Page>> {
        let slot = &self.0[(number % SLOTS) as usize];
        if let Some(page) = &*lock(slot)
            && page.number == number
        {
            return Ok(page.clone());
        }
        let start = number * PAGE_BYTES;
        let mut bytes = vec![0; PAGE_BYTES.min(size - start) as usize];
        source.read_at(start, &mut bytes)?;
        let page = Arc::new(Page { number, bytes });
        *lock(slot) = Some(page.clone());
        Ok(page)
    }
}
