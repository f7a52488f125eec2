//! Comparing values: those of large datasets block by block, on all cores.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use hdmf_build::{Block, File, ObjectPath, Reference, Result, Values};

use super::{Comparison, Difference, DifferenceKind, Finding};
use crate::Stage;
use crate::spill::BlockReader;
use crate::tiling::{Tiling, blocks_holding, written_parts};
use crate::work::{Task, Workers, lock};

/// Up to this size, datasets are compared as soon as they are met.
pub(super) const SMALL_BYTES: u64 = 256 << 10;

/// The coordinates of a differing element, and the account of it.
type Found = (Vec<u64>, Finding);

/// Spells each reference as the place that it leads to, since one format keeps paths and another objects.
fn resolve_references(values: &mut Values, file: &File) {
    let mut known = HashMap::new();
    values.for_each_reference(&mut |reference| {
        if let Reference::Object(path) = &*reference {
            let resolve = || {
                file.get(path).map_or(Reference::Dangling, |target| Reference::to(target.path()))
            };
            *reference = known.entry(path.clone()).or_insert_with(resolve).clone();
        }
    });
}

impl Comparison<'_> {
    /// The first difference between the elements of one block in the two files.
    pub(super) fn values(&self, block: &Block, mut values: [Values; 2]) -> Option<Found> {
        values[0].first_difference(&values[1], self.options.tolerance)?;
        values
            .iter_mut()
            .zip(self.files)
            .for_each(|(values, file)| resolve_references(values, file));
        let index = values[0].first_difference(&values[1], self.options.tolerance)?;
        let (mut position, mut rest) = (block.start().to_vec(), index as u64);
        for (at, length) in position.iter_mut().zip(block.shape()).rev() {
            *at += rest.checked_rem(*length)?;
            rest /= length;
        }
        let [a, b] = values.map(|values| values.show(index).unwrap_or_default());
        let place = if position.is_empty() { String::new() } else { format!(" at {position:?}") };
        Some((position, (DifferenceKind::Value, format!("{a:.80} against {b:.80}{place}"))))
    }
}

pub(super) fn compare_all(
    comparison: &Comparison<'_>,
    workers: &Workers,
) -> Result<Vec<Difference>> {
    let meter = &workers.meter(
        Stage::Comparing,
        comparison.datasets.iter().fold(0, |total, (_, bytes)| bytes.saturating_add(total)),
    );
    let firsts = &Mutex::new(BTreeMap::<&ObjectPath, Found>::new());
    let tasks_for = |path| -> Result<_> {
        let [a, b] = comparison.both(path, |file| file.listed_dataset(path))?;
        let fill = |dataset: &hdmf_build::Dataset| {
            Values::filled(dataset.dtype(), dataset.info().storage.fill.as_ref(), 1)
        };
        let have_one_fill =
            fill(&a)?.first_difference(&fill(&b)?, comparison.options.tolerance).is_none();
        let written = written_parts(&a)?
            .zip(written_parts(&b)?)
            .filter(|_| have_one_fill)
            .map(|(a, b)| [a, b].concat());
        let tiling = a.locate(Tiling::new(
            a.info(),
            b.info().storage.chunks.as_deref(),
            workers.memory() / 2,
        ))?;
        let (first, memory) = (
            Arc::new(BlockReader::new(&a, &tiling, written.is_some(), workers)?),
            tiling.memory.saturating_mul(2),
        );
        let blocks = blocks_holding(&tiling.blocks, written.as_deref());
        // Blocks that start after a known difference can't hold an earlier one.
        let may_hold_first = move |block: &Block| {
            lock(firsts).get(path).is_none_or(|(position, _)| block.start() < position.as_slice())
        };
        Ok(blocks.take_while(may_hold_first).map(move |block| {
            let (first, second) = (first.clone(), b.clone());
            let run = move || {
                if let Some(found) =
                    comparison.values(&block, [first.read(&block)?, second.read_block(&block)?])
                {
                    let mut firsts = lock(firsts);
                    if firsts.get(path).is_none_or(|known| found.0 < known.0) {
                        firsts.insert(path, found);
                    }
                }
                meter.advance(block.bytes(second.dtype().typical_size()));
                Ok(())
            };
            Task { memory, run: Box::new(run) }
        }))
    };
    workers.run(
        comparison.datasets.iter().flat_map(|(path, _)| crate::work::flatten(tasks_for(path))),
    )?;
    let difference = |(path, (_, (kind, message))): (&ObjectPath, Found)| Difference {
        path: path.clone(),
        attribute: None,
        kind,
        message,
    };
    Ok(std::mem::take(&mut *lock(firsts)).into_iter().map(difference).collect())
}
