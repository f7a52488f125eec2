//! The bytes of an HDF5 file, by the addresses that its structures use.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use hdf5_reader::checksum::jenkins_lookup3;
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, Result, limits};

use super::failure::{Failure, damaged};
use super::fields::{Fields, Widths};
use super::pages::{PAGE_BYTES, Pages};

pub(super) const CHECKSUM_BYTES: usize = 4;
/// A recorder may be halfway through a structure. The waits for it double from a microsecond, so
/// this many take about a second.
const WAITS_FOR_A_RECORDER: u32 = 20;
/// The most structures that are announced to a server at once.
const PREFETCHED_AT_ONCE: usize = 256;
const CLOSE_SPAN: u64 = 4 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Medium {
    Disk,
    /// Each request may be slow, so they should be few and made together.
    Distant,
}

/// Where the addresses of a file start and end.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) base: u64,
    /// The bytes from the base. A recording has no end, as it grows.
    pub(super) length: Option<u64>,
}

pub(crate) struct Image {
    source: Arc<dyn ByteSource>,
    medium: Medium,
    extent: Extent,
    pages: Pages,
    pub(crate) widths: Widths,
    /// The address of each heap of shared messages, with a bit for each kind that it holds.
    pub(super) shared_heaps: Vec<(u16, u64)>,
}

fn has_right_checksum(bytes: &[u8]) -> bool {
    let split = bytes.split_last_chunk();
    split.is_some_and(|(body, stated)| jenkins_lookup3(body) == u32::from_le_bytes(*stated))
}

impl Image {
    pub(super) fn new(
        source: Arc<dyn ByteSource>,
        medium: Medium,
        extent: Extent,
        widths: Widths,
    ) -> Self {
        Self { source, medium, extent, pages: Pages::new(), widths, shared_heaps: Vec::new() }
    }

    pub(crate) fn is_distant(&self) -> bool {
        self.medium == Medium::Distant
    }

    /// Whether another process may be recording the file.
    pub(crate) fn is_followed(&self) -> bool {
        self.extent.length.is_none()
    }

    pub(crate) fn fields<'a>(&self, bytes: &'a [u8], part: &'static str) -> Fields<'a> {
        Fields::new(bytes, self.widths, part)
    }

    /// The bytes from `address` to the end of the file.
    pub(super) fn bytes_after(&self, address: u64) -> u64 {
        let present = || self.source.size().saturating_sub(self.extent.base);
        self.extent.length.unwrap_or_else(present).saturating_sub(address)
    }

    /// Where the source has these bytes; an error unless the file holds them all.
    pub(crate) fn locate(&self, address: u64, length: u64) -> Result<Range<u64>> {
        if self.bytes_after(address) < length.max(1) {
            return Err(Failure::PastEnd { address, length }.into());
        }
        let start = self.extent.base + address;
        Ok(start..start + length)
    }

    pub(crate) fn read_into(&self, address: u64, buffer: &mut [u8]) -> Result<()> {
        let range = self.locate(address, buffer.len() as u64)?;
        match self.extent.length {
            Some(length) if buffer.len() as u64 <= PAGE_BYTES => {
                self.pages.read(&*self.source, self.extent.base + length, range.start, buffer)
            }
            _ => self.source.read_at(range.start, buffer),
        }
    }

    /// Adds the bytes of a structure to the end of `bytes`.
    pub(super) fn append(&self, address: u64, length: u64, bytes: &mut Vec<u8>) -> Result<()> {
        self.locate(address, length)?;
        let start = bytes.len();
        let total = length.saturating_add(start as u64);
        if total > limits::CHUNK_BYTES {
            return Err(Error::limit("the size of a part of the file", "4 GiB"));
        }
        limits::check_memory(total, "a part of the file")?;
        bytes.resize(total as usize, 0);
        self.read_into(address, &mut bytes[start..])
    }

    pub(crate) fn read(&self, address: u64, length: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.append(address, length, &mut bytes)?;
        Ok(bytes)
    }

    /// The start of a structure whose length isn't known yet: `most` bytes, or all that are left.
    pub(super) fn read_at_most(&self, address: u64, most: u64) -> Result<Vec<u8>> {
        self.read(address, most.min(self.bytes_after(address)).max(1))
    }

    /// A structure of `length` bytes that a checksum follows, with that checksum.
    pub(super) fn read_checked(
        &self,
        address: u64,
        length: u64,
        part: &'static str,
    ) -> Result<Vec<u8>> {
        let mut waits = 0..if self.is_followed() { WAITS_FOR_A_RECORDER } else { 0 };
        loop {
            let bytes = self.read(address, length.saturating_add(CHECKSUM_BYTES as u64))?;
            if has_right_checksum(&bytes) {
                return Ok(bytes);
            }
            match waits.next() {
                Some(nth) => std::thread::sleep(Duration::from_micros(1 << nth)),
                None => return Err(damaged(part, "its checksum is wrong")),
            }
        }
    }

    /// Reads values that are each needed once, side by side where the source can.
    pub(crate) fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        let located = ranges.iter().map(|range| self.locate(range.start, range.end - range.start));
        let located = located.collect::<Result<Vec<_>>>()?;
        let answers = self.source.read_ranges(&located)?;
        for (nth, range) in located.iter().enumerate() {
            if answers.get(nth).map(|bytes| bytes.len() as u64) != Some(range.end - range.start) {
                let cause = format!("the bytes {range:?} of the file were cut short");
                return Err(Error::corrupt(cause));
            }
        }
        Ok(answers)
    }

    /// Goes through structures of about `length` bytes each, which a server sends side by side.
    pub(crate) fn prefetching<'a, T>(
        &'a self,
        items: &'a [T],
        length: u64,
        address_of: impl Fn(&T) -> Option<u64> + 'a,
    ) -> impl Iterator<Item = Result<&'a T>> {
        items.iter().enumerate().map(move |(nth, item)| {
            if self.is_distant() && nth % PREFETCHED_AT_ONCE == 0 && items.len() > 1 {
                let batch = items[nth..].iter().take(PREFETCHED_AT_ONCE);
                self.prefetch(batch.filter_map(&address_of), length)?;
            }
            Ok(item)
        })
    }

    /// If these addresses lie close together, has a server send their span and as much on either side.
    pub(crate) fn prefetch_around(&self, addresses: &[u64]) -> Result<()> {
        let Some((&first, &last)) = addresses.iter().min().zip(addresses.iter().max()) else {
            return Ok(());
        };
        let span = last - first;
        if !self.is_distant() || span > CLOSE_SPAN {
            return Ok(());
        }
        let start = first.saturating_sub(span);
        self.prefetch(std::iter::once(start), last - start + span)
    }

    fn prefetch(&self, addresses: impl Iterator<Item = u64>, length: u64) -> Result<()> {
        let starts = addresses.map(|address| self.extent.base.saturating_add(address));
        let ranges: Vec<_> = starts.map(|start| start..start.saturating_add(length)).collect();
        self.source.prefetch(&ranges)
    }
}
