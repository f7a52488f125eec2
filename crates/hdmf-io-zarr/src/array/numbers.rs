//! Reading an array of numbers by copying the decoded bytes of each chunk straight to their place.
//!
//! The general way first makes values of the whole chunk, most of which a window doesn't want.

use std::sync::Mutex;

use hdmf_build::backend::for_each_cell;
use hdmf_build::support::in_parallel;
use hdmf_build::support::lock;
use hdmf_build::{Block, ByteOrder, DatasetInfo, Error, Grid, Result, Values, limits};
use rayon::prelude::*;

use super::chunks::Chunks;
use super::metadata::Metadata;
use crate::packed::Packed;

/// About the decoded size of the chunks that are taken from shards at once.
const BATCH_BYTES: u64 = 64 << 20;
/// The most chunks that are taken at once, however small they are.
const MOST_IN_A_BATCH: u64 = 4096;
/// A chunk is held as it is stored, and as it enters and leaves a codec.
const COPIES_WHILE_DECODING: u64 = 3;

/// Reads a block of a local array; `None` unless its chunks decode to numbers as memory holds them.
pub(super) fn read(
    stored: &DatasetInfo,
    metadata: &Metadata,
    chunks: &Chunks,
    block: &Block,
) -> Result<Option<Values>> {
    let Packed::Plain(dtype, ByteOrder::NATIVE) = &metadata.elements.packed else {
        return Ok(None);
    };
    let is_as_in_memory = *dtype == stored.dtype && metadata.is_flat() && dtype.is_numeric();
    let Some(element_size) = metadata.elements.fixed_size().filter(|_| is_as_in_memory) else {
        return Ok(None);
    };
    let grid = stored.grid()?;
    let cells = grid.cells_touching(block);
    if cells.bytes(1) <= 1 {
        return Ok(None);
    }
    let mut values = Values::filled(dtype, stored.storage.fill.as_ref(), block.count()?)?;
    let Some(output) = values.as_bytes_mut() else { return Ok(None) };
    let output = Mutex::new(output);
    let reading = Reading { metadata, chunks, grid, block, element_size, output };
    if metadata.sharding.is_some() {
        reading.read_shards(&cells)?;
    } else {
        for_each_cell(&cells, &|cell| reading.read_chunk(&cell))?;
    }
    Ok(Some(values))
}

struct Reading<'a> {
    metadata: &'a Metadata,
    chunks: &'a Chunks,
    grid: Grid,
    block: &'a Block,
    element_size: usize,
    output: Mutex<&'a mut [u8]>,
}

impl Reading<'_> {
    fn chunk_bytes(&self) -> u64 {
        Block::whole(self.grid.cell_shape()).bytes(self.element_size as u64)
    }

    fn read_chunk(&self, cell: &[u64]) -> Result<()> {
        self.place(cell, self.chunks.get_one(cell).map_err(in_chunk(cell))?)
    }

    /// Each thread fetches a share of a batch in one go, and so reads the index of a shard once.
    fn read_shards(&self, cells: &Block) -> Result<()> {
        let batch_len = (BATCH_BYTES / self.chunk_bytes()).clamp(1, MOST_IN_A_BATCH) as usize;
        let mut rest = cells.coordinates().peekable();
        while rest.peek().is_some() {
            let batch: Vec<_> = rest.by_ref().take(batch_len).collect();
            let shares = batch.par_chunks(batch.len().div_ceil(rayon::current_num_threads()));
            in_parallel(|| shares.try_for_each(|share| self.read_share(share)))?;
        }
        Ok(())
    }

    fn read_share(&self, cells: &[Vec<u64>]) -> Result<()> {
        let fetched = self.chunks.get(cells)?.into_par_iter().zip_eq(cells);
        in_parallel(|| fetched.try_for_each(|(stored, cell)| self.place(cell, stored)))
    }

    /// A chunk that was never written leaves the fill value in its place.
    fn place(&self, cell: &[u64], stored: Option<Vec<u8>>) -> Result<()> {
        let Some(stored) = stored else { return Ok(()) };
        let decoded = self.decode(stored).map_err(in_chunk(cell))?;
        let size = self.element_size;
        let output = &mut **lock(&self.output);
        Block::shared_runs(&self.grid.cell(cell), self.block, |from, to, count| {
            let run = &decoded[from * size..][..count * size];
            output[to * size..][..run.len()].copy_from_slice(run);
        });
        Ok(())
    }

    /// The codecs give exactly the bytes of a chunk, or an error.
    fn decode(&self, stored: Vec<u8>) -> Result<Vec<u8>> {
        let bytes = self.chunk_bytes();
        limits::check_decoded_chunk(bytes)?;
        limits::check_memory(bytes.saturating_mul(COPIES_WHILE_DECODING), "decoding it")?;
        self.metadata.pipeline.decode(stored, Some(bytes as usize))
    }
}

fn in_chunk(cell: &[u64]) -> impl FnOnce(Error) -> Error {
    move |error| error.context(format!("chunk {cell:?}"))
}
