//! The blocks of a remote file that we hold, and the choice of which to fetch next.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;

pub(crate) const BLOCK: u64 = 64 << 10;
/// The blocks that are fetched for a read far from any other.
const LEAST_AHEAD: u64 = 1;
const MOST_AHEAD: u64 = 64;
/// This many blocks make 64 MiB.
const CACHED_BLOCKS: usize = 1024;
/// A stretch is busy once one in this many of its blocks has been read.
const BUSY_SHARE: u64 = 6;

#[derive(Default)]
pub(crate) struct Cache {
    blocks: BTreeMap<u64, Vec<u8>>,
    /// The numbers of the blocks, oldest first.
    arrivals: VecDeque<u64>,
}

impl Cache {
    /// Adds consecutive blocks, from the one numbered `first`.
    pub(crate) fn add(&mut self, first: u64, bytes: &[u8]) {
        for (block, number) in bytes.chunks(BLOCK as usize).zip(first..) {
            if self.blocks.insert(number, block.to_vec()).is_none() {
                self.arrivals.push_back(number);
            }
        }
        let surplus = self.arrivals.len().saturating_sub(CACHED_BLOCKS);
        for oldest in self.arrivals.drain(..surplus) {
            self.blocks.remove(&oldest);
        }
    }

    /// Adds the last bytes of a file of this size, from the first block that they hold the start of.
    pub(crate) fn add_end(&mut self, size: u64, bytes: &[u8]) {
        let start = size.saturating_sub(bytes.len() as u64);
        let skipped = start.next_multiple_of(BLOCK) - start;
        self.add(start.div_ceil(BLOCK), bytes.get(skipped as usize..).unwrap_or_default());
    }

    /// Copies from `offset` as far as the blocks are there, and gives the number of bytes.
    pub(crate) fn copy(&self, offset: u64, buffer: &mut [u8]) -> usize {
        let mut done = 0;
        while done < buffer.len() {
            let held = self.rest_of_block(offset + done as u64);
            if held.is_empty() {
                break;
            }
            let len = held.len().min(buffer.len() - done);
            buffer[done..done + len].copy_from_slice(&held[..len]);
            done += len;
        }
        done
    }

    /// The bytes that are held from `position` to the end of its block.
    fn rest_of_block(&self, position: u64) -> &[u8] {
        let block = self.blocks.get(&(position / BLOCK));
        block.and_then(|block| block.get((position % BLOCK) as usize..)).unwrap_or_default()
    }

    /// The bytes of a range, if all of them are held.
    pub(crate) fn get(&self, range: &Range<u64>) -> Option<Vec<u8>> {
        let mut numbers = range.start / BLOCK..range.end.div_ceil(BLOCK);
        if !range.is_empty() && !numbers.all(|number| self.blocks.contains_key(&number)) {
            return None;
        }
        let mut bytes = vec![0; (range.end - range.start) as usize];
        let copied = self.copy(range.start, &mut bytes);
        (copied == bytes.len()).then_some(bytes)
    }

    /// The blocks that these ranges of a file of this size touch and that aren't held, in bytes.
    ///
    /// They stop at half the cache, lest they push each other out before they are read.
    pub(crate) fn missing(&self, ranges: &[Range<u64>], size: u64) -> Vec<Range<u64>> {
        let numbers_of = |range: &Range<u64>| {
            let end = range.end.min(size);
            if range.start < end { range.start / BLOCK..end.div_ceil(BLOCK) } else { 0..0 }
        };
        let mut numbers = BTreeSet::new();
        for number in ranges.iter().flat_map(numbers_of) {
            if numbers.len() == CACHED_BLOCKS / 2 {
                break;
            }
            if !self.blocks.contains_key(&number) {
                numbers.insert(number);
            }
        }
        numbers.into_iter().map(|number| number * BLOCK..size.min((number + 1) * BLOCK)).collect()
    }

    /// The blocks to fetch for a miss, which are the gap around it in the largest busy, aligned stretch.
    pub(crate) fn blocks_to_fetch(&self, miss: u64) -> Range<u64> {
        let mut length = MOST_AHEAD;
        while length > LEAST_AHEAD && !self.is_busy_around(miss, length) {
            length /= 2;
        }
        let first = miss / length * length;
        let stretch = first..first + length;
        let held_before = self.blocks.range(stretch.start..miss).next_back();
        let held_after = self.blocks.range(miss..stretch.end).next();
        let start = held_before.map_or(stretch.start, |(number, _)| number + 1);
        let end = held_after.map_or(stretch.end, |(number, _)| *number);
        start..end
    }

    fn is_busy_around(&self, miss: u64, reach: u64) -> bool {
        let held = self.blocks.range(miss.saturating_sub(reach)..miss + reach).count() as u64;
        held * BUSY_SHARE >= 2 * reach
    }
}
