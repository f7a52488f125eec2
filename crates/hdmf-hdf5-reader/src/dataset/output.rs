//! The buffer that a read fills, and its parts, which threads fill side by side.

use std::sync::{Mutex, MutexGuard};

use hdmf_build::Block;
use hdmf_build::support::lock;

/// Parts are at least this large, so that small chunks don't need a lock each.
const LEAST_SLAB_BYTES: u64 = 64 << 10;

/// The elements of a block, as the file stores them.
pub(super) struct Output<'a> {
    pub(super) block: Block,
    pub(super) element_size: usize,
    pub(super) bytes: &'a mut [u8],
}

/// Sets all elements to `fill`. Without one they stay the zeros that they are.
pub(super) fn fill_with(elements: &mut [u8], fill: Option<&[u8]>) {
    let Some(fill) = fill else { return };
    for element in elements.chunks_exact_mut(fill.len()) {
        element.copy_from_slice(fill);
    }
}

impl<'a> Output<'a> {
    /// Takes its share of `elements`, which are those of the block `from`.
    pub(super) fn copy_from(&mut self, from: &Block, elements: &[u8]) {
        let size = self.element_size;
        Block::shared_runs(from, &self.block, |from, to, count| {
            let run = &elements[from * size..][..count * size];
            self.bytes[to * size..][..count * size].copy_from_slice(run);
        });
    }

    /// Fills its share of a block that was never written.
    pub(super) fn fill(&mut self, unwritten: &Block, fill: &[u8]) {
        let size = self.element_size;
        Block::shared_runs(unwritten, &self.block, |_, to, count| {
            fill_with(&mut self.bytes[to * size..][..count * size], Some(fill));
        });
    }

    /// Cuts it along its first axis, between chunks that have `chunk_rows` there.
    pub(super) fn into_slabs(self, chunk_rows: u64) -> Slabs<'a> {
        let mut ranges: Vec<_> = self.block.ranges().collect();
        let rows = ranges[0].clone();
        let row_bytes = self.bytes.len() as u64 / (rows.end - rows.start);
        let chunks_in_a_slab = LEAST_SLAB_BYTES.div_ceil(row_bytes.saturating_mul(chunk_rows));
        let slab_rows = chunk_rows * chunks_in_a_slab;
        let first = rows.start / slab_rows;

        let mut slabs = Vec::new();
        let mut rest = self.bytes;
        for nth in first..rows.end.div_ceil(slab_rows) {
            let start = rows.start.max(nth * slab_rows);
            let end = rows.end.min((nth + 1).saturating_mul(slab_rows));
            let (bytes, after) = rest.split_at_mut(((end - start) * row_bytes) as usize);
            rest = after;
            ranges[0] = start..end;
            let block = Block::new(ranges.iter().cloned());
            slabs.push(Mutex::new(Output { block, element_size: self.element_size, bytes }));
        }
        Slabs { slabs, first, slab_rows }
    }
}

pub(super) struct Slabs<'a> {
    slabs: Vec<Mutex<Output<'a>>>,
    /// The number of slabs that would come before the first, in the whole dataset.
    first: u64,
    slab_rows: u64,
}

impl<'a> Slabs<'a> {
    /// The part that holds all that is wanted of a chunk.
    pub(super) fn holding(&self, chunk: &Block) -> MutexGuard<'_, Output<'a>> {
        lock(&self.slabs[(chunk.start()[0] / self.slab_rows - self.first) as usize])
    }
}
