//! Reading and writing values with libhdf5's own pipeline, for datasets whose chunks we can't handle.

use hdmf_build::{Block, Error, Grid, Result, Values};

use super::Hdf5Dataset;
use crate::sys;

/// libhdf5 takes about 8 KiB for each chunk that one call touches.
const CHUNKS_A_CALL: u64 = 512;

fn count_touched(grid: &Grid, block: &Block) -> u64 {
    grid.cells_touching(block).bytes(1)
}

/// Cuts a block into parts that each touch at most `most_chunks`.
fn parts_of(grid: &Grid, block: &Block, most_chunks: u64) -> Result<impl Iterator<Item = Block>> {
    let cells = grid.cells_touching(block);
    let single_cell = vec![1; cells.shape().len()];
    let groups = Grid::with_budget(cells.shape(), &single_cell, most_chunks)?;
    let elements_of = move |group: Block| {
        let axes = group.ranges().zip(cells.start()).zip(grid.cell_shape());
        let elements = axes.map(|((range, first), length)| {
            (first + range.start) * length..(first + range.end).saturating_mul(*length)
        });
        Block::new(elements).intersect(block)
    };
    Ok(groups.blocks().map(elements_of))
}

impl Hdf5Dataset {
    /// Runs a call that passes chunks through libhdf5's pipeline.
    pub(super) fn through_filters<T>(&self, call: impl FnOnce() -> Result<T>) -> Result<T> {
        sys::through_filters(&self.layout.filters, self.layout.chunk_size, call)
    }

    pub(super) fn check_filters_writable(&self) -> Result<()> {
        for filter in &self.layout.filters {
            filter.check_writable()?;
        }
        Ok(())
    }

    pub(super) fn read_through_library(&self, block: &Block) -> Result<Values> {
        if !self.is_chunked() {
            if self.has_fill_in_heap() && !self.handle.is_allocated()? {
                return self.blank(block);
            }
            return self.read_in_one_call(block);
        }
        let grid = self.info.grid()?;
        let checks_each = self.has_fill_in_heap() || self.unchecked_chunk_bytes().is_some();
        let most_chunks = if checks_each { 1 } else { CHUNKS_A_CALL };
        let read_part = |part: &Block| {
            if checks_each && !self.has_whole_chunk(&grid, grid.cells_touching(part).start())? {
                return self.blank(part);
            }
            self.read_in_one_call(part)
        };
        if count_touched(&grid, block) <= most_chunks {
            return read_part(block);
        }
        let mut values = Values::zeros(&self.info.dtype, block.count()?)?;
        for part in parts_of(&grid, block, most_chunks)? {
            values.copy_block(block, &read_part(&part)?, &part)?;
        }
        Ok(values)
    }

    fn read_in_one_call(&self, block: &Block) -> Result<Values> {
        self.through_filters(|| self.handle.read(&self.info.dtype, block, self.file.as_ref()))
    }

    /// What a block holds that was never written.
    pub(super) fn blank(&self, block: &Block) -> Result<Values> {
        Values::filled(&self.info.dtype, self.info.storage.fill.as_ref(), block.count()?)
    }

    /// libhdf5 writes to the file to give a fill value of variable length, and so fails for a reader.
    fn has_fill_in_heap(&self) -> bool {
        self.info.storage.fill.is_some() && self.info.dtype.size().is_none()
    }

    /// The size of a chunk without filters that libhdf5 reads in place, with no look at its length.
    fn unchecked_chunk_bytes(&self) -> Option<u64> {
        if !self.layout.filters.is_empty() {
            return None;
        }
        let shape = self.info.storage.chunks.as_ref()?;
        let bytes = Block::whole(shape).bytes(self.layout.element_bytes? as u64);
        (bytes > sys::CHUNK_CACHE_BYTES as u64).then_some(bytes)
    }

    /// Whether the library may be asked for part of this chunk, rather than its being unwritten.
    fn has_whole_chunk(&self, grid: &Grid, cell: &[u64]) -> Result<bool> {
        let Some(size) = self.stored_chunk_size(grid, cell)? else { return Ok(false) };
        if let Some(whole) = self.unchecked_chunk_bytes()
            && size as u64 != whole
        {
            let cause = format!("chunk {cell:?}: it holds {size} bytes, not {whole}");
            return Err(Error::corrupt(cause));
        }
        Ok(true)
    }

    pub(super) fn write_through_library(&self, block: &Block, values: &Values) -> Result<()> {
        self.check_filters_writable()?;
        if !self.is_chunked() {
            return self.write_in_one_call(block, values);
        }
        let grid = self.info.grid()?;
        if count_touched(&grid, block) <= CHUNKS_A_CALL {
            return self.write_in_one_call(block, values);
        }
        for part in parts_of(&grid, block, CHUNKS_A_CALL)? {
            let mut piece = Values::zeros(&self.info.dtype, part.count()?)?;
            piece.copy_block(&part, values, block)?;
            self.write_in_one_call(&part, &piece)?;
        }
        Ok(())
    }

    fn write_in_one_call(&self, block: &Block, values: &Values) -> Result<()> {
        let file = &self.file.handle;
        self.through_filters(|| self.handle.write(&self.info.dtype, block, values, file))
    }
}
