//! Rearranging a dataset through a scratch file, so that each chunk is decoded once however it is then cut.

use std::fs;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use hdmf_build::{Block, ByteOrder, Dataset, Error, Grid, Result, Values};

use crate::tiling::{Tiling, unit};
use crate::work::{Task, Workers, lock};

/// Reads the blocks of a tiling, from the dataset itself or from its spill.
pub(crate) struct BlockReader {
    dataset: Dataset,
    spill: Option<Spill>,
}

/// The file holds the wanted blocks in turn, and each of those as its pieces of the source's blocks in turn.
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
    fn seek(&self, piece: &Block, block: &Block) -> Result<std::sync::MutexGuard<'_, fs::File>> {
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(
            (elements_before(block, &self.whole) + elements_before(piece, block))
                * self.element_size,
        ))?;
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
}

impl BlockReader {
    /// A dataset with gaps is never spilled, as the scratch file would have to hold them.
    pub(crate) fn new(
        dataset: &Dataset,
        tiling: &Tiling,
        has_gaps: bool,
        workers: &Workers,
    ) -> Result<Self> {
        let (info, dataset) = (dataset.info(), dataset.clone());
        if !tiling.wants_spill || has_gaps {
            return Ok(Self { dataset, spill: None });
        }
        let (memory, element_size, folder) =
            (workers.memory(), info.dtype.typical_size(), workers.scratch());
        let file = tempfile::tempfile_in(&folder).map_err(|error| {
            Error::from(error).context("a scratch file").in_file(folder.display())
        })?;
        let sources =
            Grid::with_budget(dataset.shape(), &unit(info, memory)?, memory / 16 / element_size)?;
        let spill = Spill {
            file: Mutex::new(file),
            whole: Block::whole(dataset.shape()),
            sources,
            element_size,
        };
        let (filling, source) = (&spill, &dataset);
        workers.run(spill.sources.blocks().map(|block| {
            let memory = block.bytes(element_size).saturating_mul(4);
            Ok(Task {
                memory,
                run: Box::new(move || source.locate(filling.add(source, &block, &tiling.blocks))),
            })
        }))?;
        Ok(Self { dataset, spill: Some(spill) })
    }

    pub(crate) fn read(&self, block: &Block) -> Result<Values> {
        let Some(spill) = &self.spill else { return self.dataset.read_block(block) };
        let dtype = self.dataset.dtype();
        let mut values = Values::zeros(dtype, block.count()?)?;
        for cell in spill.sources.cells_touching(block).coordinates() {
            let piece = spill.sources.cell(&cell).intersect(block);
            let mut bytes = vec![0; piece.bytes(spill.element_size) as usize];
            spill.seek(&piece, block)?.read_exact(&mut bytes)?;
            values.copy_block(
                block,
                &Values::from_bytes(dtype, &bytes, ByteOrder::NATIVE)?,
                &piece,
            )?;
        }
        Ok(values)
    }
}
