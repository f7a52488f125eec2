//! Rearranging a dataset through a scratch file, so that each chunk is decoded once however it is
//! then cut.

use std::fs;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard};

use hdmf_build::support::lock;
use hdmf_build::{Block, ByteOrder, DataType, Dataset, Error, Grid, Result, Values};

use crate::tiling::{BLOCKS_IN_A_BUDGET, Tiling, unit};
use crate::work::{Task, Workers};

/// A block that is being spilled is held as chunks, as values, as a piece and as that piece's
/// bytes.
const COPIES_WHILE_SPILLING: u64 = 4;

/// Reads the blocks of a tiling, from the dataset itself or from its spill.
pub(crate) struct BlockReader {
    dataset: Dataset,
    spill: Option<Spill>,
}

/// The file holds the wanted blocks in turn, and each of those as its pieces of the source's blocks
/// in turn.
struct Spill {
    file: Mutex<fs::File>,
    whole: Block,
    sources: Grid,
    element_size: u64,
}

/// The number of elements of `outer` that come before `inner`, a cell of a grid laid over it.
fn elements_before(inner: &Block, outer: &Block) -> u64 {
    let before = |axis: usize| {
        let across: u64 = inner.shape()[..axis].iter().chain(&outer.shape()[axis + 1..]).product();
        (inner.start()[axis] - outer.start()[axis]) * across
    };
    (0..outer.shape().len()).map(before).sum()
}

impl Spill {
    /// Reads all of `dataset` into a scratch file, laid out for the blocks of `wanted`.
    fn new(dataset: &Dataset, wanted: &Grid, workers: &Workers) -> Result<Self> {
        let folder = workers.scratch();
        let file = tempfile::tempfile_in(&folder).map_err(|error| {
            Error::from(error).context("a scratch file").in_file(folder.display())
        })?;
        let memory = workers.memory();
        let element_size = dataset.dtype().typical_size();
        let block_elements = memory / BLOCKS_IN_A_BUDGET / element_size;
        let shape = dataset.shape();
        let sources = Grid::with_budget(shape, &unit(dataset.info(), memory)?, block_elements)?;
        let spill =
            Self { file: Mutex::new(file), whole: Block::whole(shape), sources, element_size };
        spill.fill(dataset, wanted, workers)?;
        Ok(spill)
    }

    fn fill(&self, dataset: &Dataset, wanted: &Grid, workers: &Workers) -> Result<()> {
        workers.run(self.sources.blocks().map(|block| {
            let memory = block.bytes(self.element_size).saturating_mul(COPIES_WHILE_SPILLING);
            let run = move || dataset.locate(self.add(dataset, &block, wanted));
            Ok(Task { memory, run: Box::new(run) })
        }))
    }

    /// The file, placed at a piece of a wanted block.
    fn seek(&self, piece: &Block, block: &Block) -> Result<MutexGuard<'_, fs::File>> {
        let elements = elements_before(block, &self.whole) + elements_before(piece, block);
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(elements * self.element_size))?;
        Ok(file)
    }

    fn add(&self, dataset: &Dataset, source: &Block, wanted: &Grid) -> Result<()> {
        let values = dataset.read_block(source)?;
        for block in wanted.cells_touching(source).coordinates().map(|cell| wanted.clipped(&cell)) {
            let piece = block.intersect(source);
            let mut part = Values::zeros(dataset.dtype(), piece.count()?)?;
            part.copy_block(&piece, &values, source)?;
            let bytes = part.to_bytes(dataset.dtype(), ByteOrder::NATIVE)?;
            self.seek(&piece, &block)?
                .write_all(&bytes)
                .map_err(|error| Error::from(error).context("the scratch file"))?;
        }
        Ok(())
    }

    fn read(&self, dtype: &DataType, block: &Block) -> Result<Values> {
        let mut values = Values::zeros(dtype, block.count()?)?;
        for cell in self.sources.cells_touching(block).coordinates() {
            let piece = self.sources.cell(&cell).intersect(block);
            let mut bytes = vec![0; piece.bytes(self.element_size) as usize];
            self.seek(&piece, block)?.read_exact(&mut bytes)?;
            let part = Values::from_bytes(dtype, &bytes, ByteOrder::NATIVE)?;
            values.copy_block(block, &part, &piece)?;
        }
        Ok(values)
    }
}

impl BlockReader {
    /// A dataset with gaps is never spilled, as the scratch file would have to hold them.
    pub(crate) fn new(
        dataset: &Dataset,
        tiling: &Tiling,
        has_gaps: bool,
        workers: &Workers,
    ) -> Result<Self> {
        let mut reader = Self { dataset: dataset.clone(), spill: None };
        if tiling.wants_spill && !has_gaps {
            reader.spill = Some(Spill::new(dataset, &tiling.blocks, workers)?);
        }
        Ok(reader)
    }

    pub(crate) fn read(&self, block: &Block) -> Result<Values> {
        match &self.spill {
            Some(spill) => spill.read(self.dataset.dtype(), block),
            None => self.dataset.read_block(block),
        }
    }
}
