//! Comparing the values of large datasets block by block, on all cores.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use hdmf_build::support::lock;
use hdmf_build::{Block, Dataset, ObjectPath, Result};

use super::pair::FilePair;
use super::values::DifferingElement;
use crate::spill::BlockReader;
use crate::tiling::Tiling;
use crate::work::{Meter, Task, flatten};
use crate::written::blocks_holding;
use crate::{Difference, Stage};

/// The comparison of the large datasets.
struct LargeComparison<'a> {
    pair: &'a FilePair<'a>,
    meter: Meter<'a>,
    /// The first difference that is known in each dataset.
    firsts: Mutex<BTreeMap<&'a ObjectPath, DifferingElement>>,
}

impl<'a> LargeComparison<'a> {
    fn tasks<'t>(
        &'t self,
        path: &'a ObjectPath,
    ) -> Result<impl Iterator<Item = Task<'t>> + Send + use<'t, 'a>> {
        let [a, b] = self.pair.both(path, |file| file.listed_dataset(path))?;
        let parts = self.pair.parts_to_compare(&a, &b)?;
        let other_chunks = b.info().storage.chunks.as_deref();
        let tiling =
            a.locate(Tiling::new(a.info(), other_chunks, self.pair.workers.memory() / 2))?;
        let first = Arc::new(BlockReader::new(&a, &tiling, parts.is_some(), self.pair.workers)?);
        let memory = tiling.memory.saturating_mul(2);
        let blocks = blocks_holding(&tiling.blocks, parts.as_deref());
        Ok(blocks.take_while(move |block| self.may_hold_first(path, block)).map(move |block| {
            let first = first.clone();
            let second = b.clone();
            Task { memory, run: Box::new(move || self.compare(path, &block, &first, &second)) }
        }))
    }

    /// A block that starts after a known difference can't hold an earlier one.
    fn may_hold_first(&self, path: &ObjectPath, block: &Block) -> bool {
        lock(&self.firsts).get(path).is_none_or(|known| block.start() < known.position.as_slice())
    }

    fn compare(
        &self,
        path: &'a ObjectPath,
        block: &Block,
        first: &BlockReader,
        second: &Dataset,
    ) -> Result<()> {
        let values = [first.read(block)?, second.read_block(block)?];
        if let Some(found) = self.pair.compare_values(block, values)? {
            let mut firsts = lock(&self.firsts);
            if firsts.get(path).is_none_or(|known| found.position < known.position) {
                firsts.insert(path, found);
            }
        }
        self.meter.advance(block.bytes(second.dtype().typical_size()));
        Ok(())
    }
}

/// The first difference in each of the large datasets.
pub(super) fn compare_all(
    pair: &FilePair<'_>,
    datasets: &[(ObjectPath, u64)],
) -> Result<Vec<Difference>> {
    let total = datasets.iter().fold(0, |total, (_, bytes)| bytes.saturating_add(total));
    let meter = pair.workers.meter(Stage::Comparing, total);
    let large = LargeComparison { pair, meter, firsts: Mutex::default() };
    pair.workers.run(datasets.iter().flat_map(|(path, _)| flatten(large.tasks(path))))?;
    let firsts = std::mem::take(&mut *lock(&large.firsts));
    Ok(firsts.into_iter().map(|(path, element)| element.finding.at(path, None)).collect())
}
