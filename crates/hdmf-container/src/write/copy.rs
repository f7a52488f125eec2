//! Copying the values of a dataset in bounded blocks.

use hdmf_build::{Block, Dataset, Result};

/// Bytes to copy or check in one go.
pub(super) const BLOCK_BYTES: u64 = 16 << 20;

/// Copies all values. Chunks that were never written stay so.
pub(super) fn copy(from: &Dataset, to: &Dataset) -> Result<()> {
    let grid = from.info().grid()?;
    let has_same_fill = from.info().storage.fill == to.info().storage.fill;
    if let Some(written) = from.reader().written_chunks()?
        && has_same_fill
        && (written.len() as u64) < grid.cells().bytes(1)
    {
        return copy_blocks(from, to, written.iter().map(|cell| grid.clipped(cell)));
    }
    let leader = if to.info().storage.chunks.is_some() { to } else { from };
    copy_blocks(from, to, leader.info().blocks(BLOCK_BYTES)?.blocks())
}

fn copy_blocks(from: &Dataset, to: &Dataset, blocks: impl Iterator<Item = Block>) -> Result<()> {
    for block in blocks.filter(|block| !block.is_empty()) {
        to.write(block.start(), from.select(&block)?)?;
    }
    Ok(())
}
