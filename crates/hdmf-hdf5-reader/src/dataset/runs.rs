//! Reading part of an array that is stored in one piece, without its filters or its other parts.

use std::ops::Range;

use hdmf_build::support::in_parallel;
use hdmf_build::{Block, Result};
use rayon::prelude::*;

use super::output::Output;
use crate::format::Image;

/// Runs this close are read in one go, with the bytes between them.
const GAP_ON_A_DISK: u64 = 8 << 10;
const GAP_ON_A_SERVER: u64 = 256 << 10;
/// A stretch of several runs ends at about this size, so that it stays in the processor's cache.
const STRETCH_BYTES: u64 = 256 << 10;
/// About the most that is asked of a server at once.
const BATCH_BYTES: u64 = 32 << 20;
/// The runs that wait to be read take memory too, however short they are.
const MOST_WAITING_RUNS: usize = 1 << 18;
/// A longer run is shared among threads, in pieces of this size.
const PIECE_BYTES: usize = 2 << 20;

/// Bytes that are together both in the file and in the output.
struct Run {
    address: u64,
    output: Range<usize>,
}

/// Runs that one read of the file covers.
struct Stretch {
    range: Range<u64>,
    runs: Vec<Run>,
}

struct RunReader<'a> {
    image: &'a Image,
    output: &'a mut [u8],
    may_use_threads: bool,
    waiting: Vec<Stretch>,
    waiting_bytes: u64,
    /// Runs at most this far apart are read as one.
    gap: u64,
    waiting_runs: usize,
    scratch: Vec<u8>,
}

/// Fills the output's share of the block `stored`, whose elements start at `address`.
///
/// A caller that holds a lock must not allow threads, as a waiting thread takes on other work.
pub(super) fn read_runs(
    image: &Image,
    address: u64,
    stored: &Block,
    output: &mut Output<'_>,
    may_use_threads: bool,
) -> Result<()> {
    let size = output.element_size;
    image.locate(address, stored.bytes(size as u64))?;
    let mut reader = RunReader::new(image, output.bytes, may_use_threads);
    let mut outcome = Ok(());
    Block::shared_runs(stored, &output.block, |from, to, count| {
        if outcome.is_ok() {
            let address = address + (from * size) as u64;
            outcome = reader.add(Run { address, output: to * size..(to + count) * size });
        }
    });
    outcome?;
    reader.read_waiting()
}

/// Reads ascending runs of rows of the array at `address`, and asks a server for nothing between them.
pub(super) fn read_rows(
    image: &Image,
    address: u64,
    row_bytes: u64,
    runs: &[Range<u64>],
    output: &mut [u8],
) -> Result<()> {
    image.locate(address, runs.last().map_or(0, |run| run.end.saturating_mul(row_bytes)))?;
    let mut reader = RunReader::new(image, output, true);
    if image.is_distant() {
        reader.gap = 0;
    }
    let mut done = 0;
    for run in runs {
        let output = done..done + ((run.end - run.start) * row_bytes) as usize;
        done = output.end;
        reader.add(Run { address: address + run.start * row_bytes, output })?;
    }
    reader.read_waiting()
}

impl<'a> RunReader<'a> {
    fn new(image: &'a Image, output: &'a mut [u8], may_use_threads: bool) -> Self {
        Self {
            image,
            output,
            may_use_threads,
            gap: if image.is_distant() { GAP_ON_A_SERVER } else { GAP_ON_A_DISK },
            waiting: Vec::new(),
            waiting_bytes: 0,
            waiting_runs: 0,
            scratch: Vec::new(),
        }
    }

    fn add(&mut self, run: Run) -> Result<()> {
        let end = run.address + run.output.len() as u64;
        self.waiting_runs += 1;
        if let Some(last) = self.waiting.last_mut()
            && run.address - last.range.end <= self.gap
            && end - last.range.start <= STRETCH_BYTES
        {
            self.waiting_bytes += end - last.range.end;
            last.range.end = end;
            last.runs.push(run);
            return Ok(());
        }
        let length = end - run.address;
        let is_full =
            self.waiting_bytes + length > BATCH_BYTES || self.waiting_runs > MOST_WAITING_RUNS;
        if is_full || !self.image.is_distant() {
            self.read_waiting()?;
        }
        self.waiting_bytes += length;
        self.waiting.push(Stretch { range: run.address..end, runs: vec![run] });
        Ok(())
    }

    fn read_waiting(&mut self) -> Result<()> {
        let waiting = std::mem::take(&mut self.waiting);
        self.waiting_bytes = 0;
        self.waiting_runs = 0;
        if let [stretch] = waiting.as_slice() {
            return self.read_alone(stretch);
        }
        if waiting.is_empty() {
            return Ok(());
        }
        let ranges: Vec<_> = waiting.iter().map(|stretch| stretch.range.clone()).collect();
        for (stretch, bytes) in waiting.iter().zip(self.image.read_ranges(&ranges)?) {
            stretch.scatter(&bytes, self.output);
        }
        Ok(())
    }

    fn read_alone(&mut self, stretch: &Stretch) -> Result<()> {
        let [Run { address, output }] = stretch.runs.as_slice() else {
            self.scratch.resize((stretch.range.end - stretch.range.start) as usize, 0);
            self.image.read_into(stretch.range.start, &mut self.scratch)?;
            stretch.scatter(&self.scratch, self.output);
            return Ok(());
        };
        let image = self.image;
        let output = &mut self.output[output.clone()];
        if !self.may_use_threads || image.is_distant() || output.len() <= PIECE_BYTES {
            return image.read_into(*address, output);
        }
        let pieces = output.par_chunks_mut(PIECE_BYTES).enumerate();
        let read = |(nth, piece)| image.read_into(address + (nth * PIECE_BYTES) as u64, piece);
        in_parallel(|| pieces.try_for_each(read))
    }
}

impl Stretch {
    fn scatter(&self, bytes: &[u8], output: &mut [u8]) {
        for run in &self.runs {
            let start = (run.address - self.range.start) as usize;
            output[run.output.clone()].copy_from_slice(&bytes[start..][..run.output.len()]);
        }
    }
}
