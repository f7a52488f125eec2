//! Copying the values of datasets: chunks as stored where they can stay, and otherwise block by block.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use hdmf_build::backend::DatasetWriter;
use hdmf_build::{Block, Dataset, DatasetInfo, Error, File, Grid, ObjectPath, Result, Values};

use super::Report;
use super::structure::Pending;
use crate::Stage;
use crate::journal::Journal;
use crate::spill::BlockReader;
use crate::tiling::{BLOCK_BYTES, Tiling, blocks_holding, cells_holding, written_parts};
use crate::work::{Meter, Task, Workers, flatten};

/// A part of a dataset that is copied in one go. No two parts share a stored file or chunk of the destination.
enum Part {
    Chunks(Vec<Vec<u64>>),
    Block(Block),
}

type Parts = Box<dyn Iterator<Item = Part> + Send>;

/// The copying of one dataset.
struct Transfer {
    source: Dataset,
    writer: Arc<dyn DatasetWriter>,
    /// The destination's chunks or shards.
    units: Grid,
    /// Those that get anything, if not all do.
    wanted: Option<BTreeSet<Vec<u64>>>,
    blocks: Option<BlockReader>,
    memory: u64,
}

impl Transfer {
    fn plan(
        source: &Dataset,
        target: &DatasetInfo,
        writer: Arc<dyn DatasetWriter>,
        workers: &Workers,
    ) -> Result<(Self, Parts)> {
        let (from, to) = (&source.info().storage, &target.storage);
        let unit = to.shards.as_deref().or(to.chunks.as_deref());
        let units = unit.map_or_else(|| target.grid(), |unit| Grid::new(source.shape(), unit))?;
        // Once anything is written to a dataset without chunks, its gaps have no defined content.
        let written = written_parts(source)?.filter(|parts| unit.is_some() || parts.is_empty());
        let mut transfer =
            Self { source: source.clone(), writer, units, wanted: None, blocks: None, memory: 0 };
        let can_stay = (&from.chunks, &from.codecs, from.byte_order)
            == (&to.chunks, &to.codecs, to.byte_order);
        if can_stay && source.reader().encoded().is_some() && transfer.writer.encoded().is_some() {
            let parts = transfer.plan_chunks(written.as_deref(), workers.memory())?;
            return Ok((transfer, parts));
        }
        let tiling = Tiling::new(source.info(), unit, workers.memory())?;
        transfer.wanted = written.as_deref().map(|parts| cells_holding(&transfer.units, parts));
        transfer.blocks = Some(BlockReader::new(source, &tiling, written.is_some(), workers)?);
        transfer.memory = tiling.memory;
        Ok((
            transfer,
            Box::new(blocks_holding(&tiling.blocks, written.as_deref()).map(Part::Block)),
        ))
    }

    fn plan_chunks(&mut self, written: Option<&[Block]>, memory: u64) -> Result<Parts> {
        let (chunks, element) = (self.source.info().grid()?, self.source.dtype().typical_size());
        let batches = Grid::with_budget(
            self.source.shape(),
            self.units.cell_shape(),
            BLOCK_BYTES.min(memory / 8) / element,
        )?;
        // A shard is held twice: as its chunks, and joined.
        self.memory = Block::whole(batches.cell_shape()).bytes(element).saturating_mul(2);
        let Some(written) = written else {
            return Ok(Box::new(batches.blocks().map(move |batch| {
                Part::Chunks(chunks.cells_touching(&batch).coordinates().collect())
            })));
        };
        let mut by_batch = BTreeMap::<_, Vec<_>>::new();
        for chunk in written {
            by_batch
                .entry(batches.cells_touching(chunk).start().to_vec())
                .or_default()
                .push(chunks.cells_touching(chunk).start().to_vec());
        }
        Ok(Box::new(by_batch.into_values().map(Part::Chunks)))
    }

    fn bytes(&self, part: &Part) -> u64 {
        let element = self.source.dtype().typical_size();
        match part {
            Part::Block(block) => block.bytes(element),
            Part::Chunks(cells) => {
                self.source.info().grid().map_or(0, |grid| {
                    cells.iter().map(|cell| grid.clipped(cell).bytes(element)).sum()
                })
            }
        }
    }

    /// Gives the number of chunks that moved as stored.
    fn copy(&self, part: Part) -> Result<u64> {
        match (part, &self.blocks, self.source.reader().encoded().zip(self.writer.encoded())) {
            (Part::Block(block), Some(blocks), _) => {
                self.write(&block, &blocks.read(&block)?).map(|()| 0)
            }
            (Part::Chunks(cells), _, Some((reader, writer))) => {
                let stored = self.source.locate(reader.read_chunks(&cells))?;
                let chunks: Vec<_> = cells
                    .into_iter()
                    .zip(stored)
                    .filter_map(|(cell, bytes)| Some((cell, bytes?)))
                    .collect();
                let count = chunks.len() as u64;
                writer.write_chunks(chunks).map(|()| count)
            }
            _ => Err(Error::unsupported("its chunks can no longer be handled as planned")),
        }
    }

    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        let cells = self.units.cells_touching(block);
        let Some(wanted) = self
            .wanted
            .as_ref()
            .filter(|wanted| !cells.coordinates().all(|cell| wanted.contains(&cell)))
        else {
            return self.writer.write(block, values);
        };
        for unit in cells
            .coordinates()
            .filter(|cell| wanted.contains(cell))
            .map(|cell| self.units.clipped(&cell))
        {
            let mut part = Values::zeros(self.source.dtype(), unit.count()?)?;
            part.copy_block(&unit, values, block)?;
            self.writer.write(&unit, &part)?;
        }
        Ok(())
    }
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

type Opened = (DatasetInfo, Arc<dyn DatasetWriter>);

/// Where the values go.
pub(crate) struct Outlet<'a> {
    pub(crate) location: &'a str,
    pub(crate) open: &'a (dyn Fn(&ObjectPath) -> Result<Opened> + Sync),
    /// Whether this process copies a part, given its dataset and a number that counts up with the parts.
    pub(crate) is_mine: &'a (dyn Fn(&ObjectPath, u64) -> bool + Sync),
    /// The file that the journal's checkpoints flush.
    pub(crate) file: Option<&'a File>,
}

/// Copies the large datasets on all cores.
pub(crate) struct Copier<'a> {
    workers: &'a Workers,
    journal: Option<&'a Journal>,
    pending: &'a [Pending],
    meter: Meter<'a>,
    chunks_as_stored: AtomicU64,
    bytes_resumed: AtomicU64,
}

impl<'a> Copier<'a> {
    pub(crate) fn new(
        workers: &'a Workers,
        journal: Option<&'a Journal>,
        pending: &'a [Pending],
    ) -> Self {
        let meter = workers.meter(
            Stage::Copying,
            pending.iter().fold(0, |total, dataset| dataset.bytes.saturating_add(total)),
        );
        Self {
            workers,
            journal,
            pending,
            meter,
            chunks_as_stored: AtomicU64::new(0),
            bytes_resumed: AtomicU64::new(0),
        }
    }

    pub(super) fn copy_all(&self, source: &File, destination: &File) -> Result<()> {
        let open = |path: &ObjectPath| {
            Ok((
                destination.listed_dataset(path)?.info().clone(),
                destination.sink()?.writer(path)?,
            ))
        };
        self.copy_share(
            source,
            &Outlet {
                location: destination.location(),
                open: &open,
                is_mine: &|_, _| true,
                file: Some(destination),
            },
        )
    }

    pub(crate) fn copy_share(&self, source: &File, outlet: &Outlet<'_>) -> Result<()> {
        let tasks = self.pending.iter().zip(0..).flat_map(|(pending, nth)| {
            flatten(
                self.tasks(source, outlet, pending, nth)
                    .map_err(|error| error.at(&pending.path).in_file(outlet.location)),
            )
        });
        self.workers.run(tasks)
    }

    fn tasks<'t>(
        &'t self,
        source: &File,
        outlet: &'t Outlet<'t>,
        pending: &'t Pending,
        dataset: u64,
    ) -> Result<impl Iterator<Item = Task<'t>> + Send + use<'t, 'a>> {
        let (target, writer) = (outlet.open)(&pending.path)?;
        let (transfer, parts) =
            Transfer::plan(&source.listed_dataset(&pending.path)?, &target, writer, self.workers)?;
        let transfer = Arc::new(transfer);
        Ok(parts.zip(0..).filter_map(move |(part, nth)| {
            let (transfer, bytes) = (transfer.clone(), transfer.bytes(&part));
            let is_done = self.journal.is_some_and(|journal| journal.is_done(dataset, nth));
            if is_done || !(outlet.is_mine)(&pending.path, dataset + nth) {
                self.bytes_resumed.fetch_add(if is_done { bytes } else { 0 }, Ordering::Relaxed);
                self.meter.advance(bytes);
                return None;
            }
            let memory = transfer.memory;
            let run = move || {
                let count = transfer
                    .copy(part)
                    .map_err(|error| error.at(&pending.path).in_file(outlet.location))?;
                self.chunks_as_stored.fetch_add(count, Ordering::Relaxed);
                self.journal
                    .zip(outlet.file)
                    .map_or(Ok(()), |(journal, file)| journal.finish(dataset, nth, file))?;
                self.meter.advance(bytes);
                Ok(())
            };
            Some(Task { memory, run: Box::new(run) })
        }))
    }

    pub(crate) fn add_to(self, report: &mut Report) {
        report.chunks_as_stored += self.chunks_as_stored.into_inner();
        report.bytes_resumed += self.bytes_resumed.into_inner();
    }
}
