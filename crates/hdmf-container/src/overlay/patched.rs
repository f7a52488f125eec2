//! A dataset as the blocks that were written, over a dataset of the base or over nothing.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use hdmf_build::backend::{DatasetReader, DatasetWriter, EncodedReader, Encoding, VerbatimReader};
use hdmf_build::support::lock;
use hdmf_build::{Block, DatasetInfo, Grid, Result, Values};

use super::spill::{Kept, Spill};

/// A larger write is cut into patches, since a read loads each patch that it touches in full.
const PATCH_BYTES: u64 = 1 << 20;
/// Rows that are appended gather up to this size before they become a patch.
const TAIL_BYTES: u64 = 32 << 10;

pub(super) struct Patched {
    base: Option<Arc<dyn DatasetReader>>,
    spill: Arc<Spill>,
    writes: Mutex<Writes>,
}

#[derive(Clone)]
struct Writes {
    info: DatasetInfo,
    /// The part of the base that no resizing has cut off.
    visible: Block,
    /// The later ones lie on top.
    patches: Vec<Patch>,
    /// The last write, if it was small. It lies on top of all patches.
    tail: Option<Tail>,
}

#[derive(Clone)]
struct Patch {
    block: Block,
    /// The part of the block that no resizing has cut off.
    visible: Block,
    values: Arc<Kept>,
}

#[derive(Clone)]
struct Tail {
    block: Block,
    values: Values,
}

fn blank(info: &DatasetInfo, block: &Block) -> Result<Values> {
    Values::filled(&info.dtype, info.storage.fill.as_ref(), block.count()?)
}

fn overlap(a: &Block, b: &Block) -> bool {
    a.ranges().zip(b.ranges()).all(|(a, b)| a.start < b.end && b.start < a.end)
}

/// The two blocks as one, if `next` holds the rows that follow those of `first`.
fn joined(first: &Block, next: &Block) -> Option<Block> {
    let rows = first.ranges().next()?;
    let next_rows = next.ranges().next()?;
    let follows = rows.end == next_rows.start && first.ranges().skip(1).eq(next.ranges().skip(1));
    let all_rows = std::iter::once(rows.start..next_rows.end);
    follows.then(|| Block::new(all_rows.chain(first.ranges().skip(1))))
}

impl Patched {
    pub(super) fn new(
        info: DatasetInfo,
        base: Option<Arc<dyn DatasetReader>>,
        spill: &Arc<Spill>,
    ) -> Arc<Self> {
        let visible = Block::whole(info.shape.axes());
        let writes = Writes { info, visible, patches: Vec::new(), tail: None };
        Arc::new(Self { base, spill: spill.clone(), writes: Mutex::new(writes) })
    }

    /// A copy that later writes to this one don't reach. It shares the values.
    pub(super) fn snapshot(&self) -> Arc<Self> {
        let writes = Mutex::new(lock(&self.writes).clone());
        Arc::new(Self { base: self.base.clone(), spill: self.spill.clone(), writes })
    }

    /// A reader for the shape that it has now.
    pub(super) fn reader(self: Arc<Self>) -> Arc<dyn DatasetReader> {
        let info = lock(&self.writes).info.clone();
        Arc::new(PatchedReader { info, patched: self })
    }
}

impl Writes {
    fn add_patch(&mut self, block: Block, values: Values, spill: &Spill) -> Result<()> {
        let values = Arc::new(spill.keep(values, &self.info.dtype)?);
        self.patches.push(Patch { visible: block.clone(), block, values });
        Ok(())
    }

    fn seal_tail(&mut self, spill: &Spill) -> Result<()> {
        // The tail stays if it can't be kept, as its write has been accepted.
        if let Some(Tail { block, values }) = self.tail.clone() {
            self.add_patch(block, values, spill)?;
            self.tail = None;
        }
        Ok(())
    }

    fn write(&mut self, block: &Block, values: &Values, spill: &Spill) -> Result<()> {
        let element_size = self.info.dtype.typical_size().max(values.longest_text() as u64);
        let is_small = |block: &Block| block.bytes(element_size) <= TAIL_BYTES;
        if let Some(tail) = &mut self.tail
            && let Some(both) = joined(&tail.block, block).filter(is_small)
        {
            tail.values.extend(values)?;
            tail.block = both;
            return Ok(());
        }
        self.seal_tail(spill)?;
        if is_small(block) {
            self.tail = Some(Tail { block: block.clone(), values: values.clone() });
            return Ok(());
        }
        let unit = vec![1; block.shape().len()];
        let whole = Block::whole(block.shape());
        for part in Grid::with_budget(block.shape(), &unit, PATCH_BYTES / element_size)?.blocks() {
            let mut part_values = Values::zeros(&self.info.dtype, part.count()?)?;
            part_values.copy_block(&part, values, &whole)?;
            let start: Vec<_> =
                block.start().iter().zip(part.start()).map(|(a, b)| a + b).collect();
            self.add_patch(Block::at(&start, part.shape()), part_values, spill)?;
        }
        Ok(())
    }

    fn resize(&mut self, shape: &[u64], spill: &Spill) -> Result<()> {
        let shrinks = shape.iter().zip(self.info.shape.axes()).any(|(new, old)| new < old);
        if shrinks {
            self.seal_tail(spill)?;
            let whole = Block::whole(shape);
            for patch in &mut self.patches {
                patch.visible = patch.visible.intersect(&whole);
            }
            self.patches.retain(|patch| !patch.visible.is_empty());
            self.visible = self.visible.intersect(&whole);
        }
        self.info.shape = shape.into();
        Ok(())
    }
}

#[allow(
    clippy::missing_trait_methods,
    reason = "it keeps what is written itself, and wraps no writer"
)]
impl DatasetWriter for Patched {
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        lock(&self.writes).write(block, values, &self.spill)
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        lock(&self.writes).resize(shape, &self.spill)
    }
}

struct PatchedReader {
    info: DatasetInfo,
    patched: Arc<Patched>,
}

impl PatchedReader {
    /// Copies the part of a patch that lies in `block` into `values`.
    fn apply(&self, patch: &Patch, block: &Block, values: &mut Values) -> Result<()> {
        self.patched.spill.visit(&patch.values, &self.info.dtype, |written| {
            if patch.visible == patch.block {
                return values.copy_block(block, written, &patch.block);
            }
            let mut visible = blank(&self.info, &patch.visible)?;
            visible.copy_block(&patch.visible, written, &patch.block)?;
            values.copy_block(block, &visible, &patch.visible)
        })
    }

    /// The cells of the grid that were written to here.
    fn patched_cells(&self) -> Result<HashSet<Vec<u64>>> {
        let grid = self.info.grid()?;
        let whole = Block::whole(self.info.shape.axes());
        let writes = lock(&self.patched.writes);
        let patches = writes.patches.iter().map(|patch| &patch.visible);
        let mut cells = HashSet::new();
        for block in patches.chain(writes.tail.iter().map(|tail| &tail.block)) {
            cells.extend(grid.cells_touching(&block.intersect(&whole)).coordinates());
        }
        Ok(cells)
    }

    /// Whether each cell of the base is still a cell of this dataset.
    fn keeps_cells_of(&self, base: &dyn DatasetReader) -> bool {
        let stored = base.info();
        let is_uncut = lock(&self.patched.writes).visible.shape() == stored.shape.axes();
        is_uncut && (stored.storage.chunks.is_some() || stored.shape == self.info.shape)
    }

    /// Whether the base has written each of these cells, some of which may lie past its end.
    fn probe_base(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        let Some(base) = &self.patched.base else { return Ok(Some(vec![false; cells.len()])) };
        if !self.keeps_cells_of(base.as_ref()) {
            return Ok(None);
        }
        let grid = base.info().grid()?;
        let is_inside = |cell: &Vec<u64>| !grid.clipped(cell).is_empty();
        let inside: Vec<_> = cells.iter().filter(|cell| is_inside(cell)).cloned().collect();
        let Some(answers) = base.probe_chunks(&inside)? else { return Ok(None) };
        let mut answers = answers.into_iter();
        Ok(cells
            .iter()
            .map(|cell| if is_inside(cell) { answers.next() } else { Some(false) })
            .collect())
    }
}

#[deny(clippy::missing_trait_methods)]
impl DatasetReader for PatchedReader {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let writes = lock(&self.patched.writes);
        let stored = writes.visible.intersect(block);
        let touching = writes.patches.iter().filter(|patch| overlap(&patch.visible, block));
        let patches: Vec<_> = touching.cloned().collect();
        let tail = writes.tail.as_ref().filter(|tail| overlap(&tail.block, block)).cloned();
        drop(writes);

        let mut values = blank(&self.info, block)?;
        let is_covered = patches.iter().any(|patch| patch.visible.intersect(&stored) == stored)
            || tail.as_ref().is_some_and(|tail| tail.block.intersect(&stored) == stored);
        if let Some(base) = &self.patched.base
            && !stored.is_empty()
            && !is_covered
        {
            values.copy_block(block, &base.read(&stored)?, &stored)?;
        }
        for patch in &patches {
            self.apply(patch, block, &mut values)?;
        }
        if let Some(tail) = tail {
            values.copy_block(block, &tail.values, &tail.block)?;
        }
        Ok(values)
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        self.patched.base.as_ref().map_or(Ok(Vec::new()), |base| base.outside_files())
    }

    /// Every value must pass through `read`.
    fn read_rows(&self, _: &[std::ops::Range<u64>]) -> Result<Option<Values>> {
        Ok(None)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        let stored = match &self.patched.base {
            None => Some(Vec::new()),
            Some(base) if self.keeps_cells_of(base.as_ref()) => base.written_chunks()?,
            Some(_) => None,
        };
        let Some(stored) = stored else { return Ok(None) };
        let mut cells = self.patched_cells()?;
        cells.extend(stored);
        let mut cells = Vec::from_iter(cells);
        cells.sort_unstable();
        Ok(Some(cells))
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        let Some(in_base) = self.probe_base(cells)? else { return Ok(None) };
        let patched = self.patched_cells()?;
        let answers = cells.iter().zip(in_base);
        Ok(Some(answers.map(|(cell, is_in_base)| is_in_base || patched.contains(cell)).collect()))
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        let stored = match &self.patched.base {
            Some(base) => base.count_written_chunks()?,
            None => Some(0),
        };
        let Some(stored) = stored else { return Ok(None) };
        let patched = Vec::from_iter(self.patched_cells()?);
        let Some(in_base) = self.probe_base(&patched)? else { return Ok(None) };
        Ok(Some(stored + in_base.iter().filter(|&&is_in_base| !is_in_base).count() as u64))
    }

    // The base's chunks lack the patches, so their bytes aren't passed on.

    fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(None)
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        None
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        None
    }
}
