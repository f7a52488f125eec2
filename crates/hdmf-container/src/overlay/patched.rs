//! A dataset of the base with the blocks that were written over it. Only those are in memory.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use hdmf_build::backend::{DatasetReader, DatasetWriter, EncodedReader, Encoding, VerbatimReader};
use hdmf_build::support::lock;
use hdmf_build::{Block, DatasetInfo, Result, Values};

pub(super) struct Patched {
    base: Arc<dyn DatasetReader>,
    changes: Mutex<Changes>,
}

struct Changes {
    info: DatasetInfo,
    /// The part of the base that no resizing has cut off.
    visible: Block,
    patches: Vec<Patch>,
}

struct Patch {
    block: Block,
    values: Values,
}

fn blank(info: &DatasetInfo, block: &Block) -> Result<Values> {
    Values::filled(&info.dtype, info.storage.fill.as_ref(), block.count()?)
}

impl Patched {
    pub(super) fn over(base: Arc<dyn DatasetReader>) -> Arc<Self> {
        let info = base.info().clone();
        let visible = Block::whole(info.shape.axes());
        let changes = Changes { info, visible, patches: Vec::new() };
        Arc::new(Self { base, changes: Mutex::new(changes) })
    }

    /// A reader for the shape that it has now.
    pub(super) fn reader(self: Arc<Self>) -> Arc<dyn DatasetReader> {
        let info = lock(&self.changes).info.clone();
        Arc::new(PatchedReader { info, patched: self })
    }
}

impl Changes {
    fn resize(&mut self, shape: &[u64]) -> Result<()> {
        let whole = Block::whole(shape);
        for patch in &mut self.patches {
            let kept = patch.block.intersect(&whole);
            if kept != patch.block {
                let mut values = blank(&self.info, &kept)?;
                values.copy_block(&kept, &patch.values, &patch.block)?;
                *patch = Patch { block: kept, values };
            }
        }
        self.patches.retain(|patch| !patch.block.is_empty());
        self.visible = self.visible.intersect(&whole);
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
        lock(&self.changes).patches.push(Patch { block: block.clone(), values: values.clone() });
        Ok(())
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        lock(&self.changes).resize(shape)
    }
}

struct PatchedReader {
    info: DatasetInfo,
    patched: Arc<Patched>,
}

#[deny(clippy::missing_trait_methods)]
impl DatasetReader for PatchedReader {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let mut values = blank(&self.info, block)?;
        let stored = lock(&self.patched.changes).visible.intersect(block);
        if !stored.is_empty() {
            values.copy_block(block, &self.patched.base.read(&stored)?, &stored)?;
        }
        for patch in &lock(&self.patched.changes).patches {
            values.copy_block(block, &patch.values, &patch.block)?;
        }
        Ok(values)
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        self.patched.base.outside_files()
    }

    // The base's chunks lack the patches, so nothing about them is passed on.

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        Ok(None)
    }

    fn probe_chunks(&self, _cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        Ok(None)
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        Ok(None)
    }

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
