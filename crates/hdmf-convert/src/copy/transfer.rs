//! Copying the values of one dataset: chunks as stored where they can stay, and otherwise block by
//! block.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hdmf_build::backend::{DatasetWriter, VerbatimReader, VerbatimWriter};
use hdmf_build::{Block, Dataset, DatasetInfo, Error, Grid, Result, Values, limits};
use hdmf_codec::Pipeline;

use crate::spill::BlockReader;
use crate::tiling::{BLOCK_BYTES, Tiling};
use crate::work::Workers;
use crate::written::{Written, blocks_holding, cells_holding, check_answered};

/// What a chunk in flight takes besides its bytes, so that tiny chunks keep to the budget too.
const CHUNK_OVERHEAD: u64 = 256;

/// A part of a dataset that is copied in one go. No two parts share a stored file or chunk of the
/// destination.
pub(super) enum Part {
    Chunks(Vec<Vec<u64>>),
    Block(Block),
}

pub(super) type Parts = Box<dyn Iterator<Item = Part> + Send>;

/// The copying of one dataset.
pub(super) struct Transfer {
    source: Dataset,
    written: Written,
    writer: Arc<dyn DatasetWriter>,
    /// The destination's chunks or shards.
    units: Grid,
    /// The units that hold what the source listed as written, if the others may stay unwritten.
    listed_units: Option<BTreeSet<Vec<u64>>>,
    /// Absent where chunks move as stored.
    blocks: Option<BlockReader>,
    /// The memory that copying one part takes.
    pub(super) memory: u64,
}

impl Transfer {
    pub(super) fn plan(
        source: &Dataset,
        target: &DatasetInfo,
        writer: Arc<dyn DatasetWriter>,
        workers: &Workers,
    ) -> Result<(Self, Parts)> {
        let unit = target.storage.shards.as_deref().or(target.storage.chunks.as_deref());
        let units = match unit {
            Some(unit) => Grid::new(source.shape(), unit)?,
            None => target.grid()?,
        };
        let has_same_fill = fill_of(source.info())?.is_identical(&fill_of(target)?);
        let written = match Written::of(source)? {
            // The gaps must be written out if they would read as something else.
            _ if !has_same_fill => Written::Unknown,
            // Once anything is written to a dataset without chunks, its gaps have no defined
            // content.
            Written::Proven(parts) if unit.is_none() && !parts.is_empty() => Written::Unknown,
            Written::Claimed(_) if unit.is_none() => Written::Unknown,
            written => written,
        };
        let mut transfer = Self {
            source: source.clone(),
            written,
            writer,
            units,
            listed_units: None,
            blocks: None,
            memory: 0,
        };
        let parts = if has_same_fill && transfer.can_move_as_stored(target) {
            transfer.plan_chunks(workers.memory())?
        } else {
            transfer.plan_blocks(unit, workers)?
        };
        Ok((transfer, parts))
    }

    fn can_move_as_stored(&self, target: &DatasetInfo) -> bool {
        let from = &self.source.info().storage;
        let to = &target.storage;
        let has_same_codecs = from.codecs == to.codecs
            && self.source.reader().encoded().is_some()
            && self.writer.encoded().is_some();
        from.chunks == to.chunks
            && from.byte_order == to.byte_order
            && (has_same_codecs || self.verbatim().is_some())
    }

    /// Both ends, if they share codecs that we can't write.
    fn verbatim(&self) -> Option<(&dyn VerbatimReader, &dyn VerbatimWriter)> {
        let (from, reader) = self.source.reader().verbatim()?;
        let (to, writer) = self.writer.verbatim()?;
        (from == to).then_some((reader, writer))
    }

    fn plan_chunks(&mut self, memory: u64) -> Result<Parts> {
        let chunks = self.source.info().grid()?;
        let chunk_elements = Block::whole(chunks.cell_shape()).bytes(1);
        let element_bytes = self.source.dtype().typical_size() + CHUNK_OVERHEAD / chunk_elements;
        let batch_elements = BLOCK_BYTES.min(memory / 8) / element_bytes;
        let batches =
            Grid::with_budget(self.source.shape(), self.units.cell_shape(), batch_elements)?;
        // A shard is held twice: as its chunks, and joined.
        self.memory = Block::whole(batches.cell_shape()).bytes(element_bytes).saturating_mul(2);
        let Some(written) = self.written.proven() else {
            let cells_of = move |batch| chunks.cells_touching(&batch).coordinates().collect();
            return Ok(Box::new(batches.blocks().map(cells_of).map(Part::Chunks)));
        };
        let mut by_batch = BTreeMap::<_, Vec<_>>::new();
        for chunk in written {
            let batch = batches.cells_touching(chunk).start().to_vec();
            let cell = chunks.cells_touching(chunk).start().to_vec();
            by_batch.entry(batch).or_default().push(cell);
        }
        Ok(Box::new(by_batch.into_values().map(Part::Chunks)))
    }

    fn plan_blocks(&mut self, unit: Option<&[u64]>, workers: &Workers) -> Result<Parts> {
        let tiling = Tiling::new(self.source.info(), unit, workers.memory())?;
        let proven = self.written.proven();
        self.listed_units = self.written.listed().map(|parts| cells_holding(&self.units, parts));
        self.blocks = Some(BlockReader::new(&self.source, &tiling, proven.is_some(), workers)?);
        self.memory = tiling.memory;
        Ok(Box::new(blocks_holding(&tiling.blocks, proven).map(Part::Block)))
    }

    /// The uncompressed size of a part.
    pub(super) fn bytes(&self, part: &Part) -> Result<u64> {
        let element_bytes = self.source.dtype().typical_size();
        match part {
            Part::Block(block) => Ok(block.bytes(element_bytes)),
            Part::Chunks(cells) => {
                let chunks = self.source.info().grid()?;
                Ok(cells.iter().map(|cell| chunks.clipped(cell).bytes(element_bytes)).sum())
            }
        }
    }

    /// Drops what an interrupted run may have left of a part.
    pub(super) fn discard(&self, part: &Part) -> Result<()> {
        let blocks = match part {
            Part::Block(block) => vec![block.clone()],
            Part::Chunks(cells) => {
                let chunks = self.source.info().grid()?;
                cells.iter().map(|cell| chunks.clipped(cell)).collect()
            }
        };
        for unit in cells_holding(&self.units, &blocks) {
            if self.is_listed(&unit) {
                self.writer.discard(&self.units.clipped(&unit))?;
            }
        }
        Ok(())
    }

    /// Copies a part, and gives the number of chunks that moved as stored.
    pub(super) fn copy(&self, part: Part) -> Result<u64> {
        self.source.locate(limits::check_memory(self.memory, "copying a part of it"))?;
        match part {
            Part::Block(block) => {
                let blocks = self.blocks.as_ref().ok_or_else(not_as_planned)?;
                self.write_block(&block, &blocks.read(&block)?)?;
                Ok(0)
            }
            Part::Chunks(cells) => {
                let chunks = self.source.locate(self.read_chunks(cells))?;
                let count = chunks.len() as u64;
                match self.verbatim() {
                    Some((_, writer)) => writer.write_verbatim(chunks)?,
                    None => {
                        self.writer.encoded().ok_or_else(not_as_planned)?.write_chunks(chunks)?
                    }
                }
                Ok(count)
            }
        }
    }

    /// The stored chunks among `cells`, each checked as far as it can be without decoding it.
    fn read_chunks(&self, cells: Vec<Vec<u64>>) -> Result<Vec<(Vec<u64>, Vec<u8>)>> {
        let verbatim = self.verbatim();
        let stored = match verbatim {
            Some((reader, _)) => reader.read_verbatim(&cells)?,
            None => {
                self.source.reader().encoded().ok_or_else(not_as_planned)?.read_chunks(&cells)?
            }
        };
        check_answered(&cells, &stored)?;
        let info = self.source.info();
        let grid = info.grid()?;
        let element_bytes = info.dtype.typical_size() as usize;
        let chunk_bytes = Block::whole(grid.cell_shape()).count()?.saturating_mul(element_bytes);
        let pipeline = Pipeline::new(&info.storage.codecs, element_bytes);
        let mut chunks = Vec::with_capacity(cells.len());
        for (cell, bytes) in cells.into_iter().zip(stored) {
            let in_chunk = |error: Error| error.context(format!("chunk {cell:?}"));
            match bytes {
                // Only their backend knows how to check these, and it has.
                Some(bytes) if verbatim.is_some() => chunks.push((cell, bytes)),
                Some(bytes) => {
                    pipeline.check(&bytes, chunk_bytes).map_err(in_chunk)?;
                    chunks.push((cell, bytes));
                }
                None if self.written.promises(grid.cell(&cell).start()) => {
                    return Err(in_chunk(Error::corrupt("it was listed, but has vanished")));
                }
                None => {}
            }
        }
        Ok(chunks)
    }

    fn is_listed(&self, unit: &[u64]) -> bool {
        self.listed_units.as_ref().is_none_or(|listed| listed.contains(unit))
    }

    /// Leaves out only the units that weren't listed and hold nothing but the fill value.
    fn write_block(&self, block: &Block, values: &Values) -> Result<()> {
        let cells = self.units.cells_touching(block);
        if self.listed_units.is_none() || cells.coordinates().all(|cell| self.is_listed(&cell)) {
            return self.writer.write(block, values);
        }
        let info = self.source.info();
        for cell in cells.coordinates() {
            let is_listed = self.is_listed(&cell);
            if !is_listed && self.written.proven().is_some() {
                continue;
            }
            let unit = self.units.clipped(&cell);
            let blank = || Values::filled(&info.dtype, info.storage.fill.as_ref(), unit.count()?);
            let mut part = blank()?;
            part.copy_block(&unit, values, block)?;
            if is_listed || !part.is_identical(&blank()?) {
                self.writer.write(&unit, &part)?;
            }
        }
        Ok(())
    }
}

fn not_as_planned() -> Error {
    Error::unsupported("its chunks can no longer be handled as planned")
}

/// What an unwritten element reads as.
fn fill_of(info: &DatasetInfo) -> Result<Values> {
    Values::filled(&info.dtype.with_variable_text(), info.storage.fill.as_ref(), 1)
}

/// Copies a small dataset on this thread, and gives the number of chunks that moved as stored.
pub(super) fn copy_now(
    source: &Dataset,
    target: &DatasetInfo,
    writer: Arc<dyn DatasetWriter>,
    workers: &Workers,
) -> Result<u64> {
    let (transfer, parts) = Transfer::plan(source, target, writer, workers)?;
    parts.map(|part| transfer.copy(part)).sum()
}
