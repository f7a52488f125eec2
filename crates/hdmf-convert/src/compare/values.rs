//! Comparing values: those of large datasets block by block, on all cores.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use hdmf_build::{Block, Dataset, File, ObjectPath, Reference, Result, Values};

use super::{Comparison, Difference, DifferenceKind, Finding};
use crate::Stage;
use crate::lookup::target_of;
use crate::spill::BlockReader;
use crate::tiling::Tiling;
use crate::work::{Meter, Task, Workers, flatten, lock};
use crate::written::{Written, blocks_holding};

/// Up to this size, datasets are compared as soon as they are met.
pub(super) const SMALL_BYTES: u64 = 256 << 10;

/// The coordinates of a differing element, and the account of it.
type Found = (Vec<u64>, Finding);

/// Spells each reference as the place that it leads to, since one format keeps paths and another objects.
fn resolve_references(values: &mut Values, file: &File) -> Result<()> {
    let mut resolved = HashMap::new();
    values.for_each_reference(&mut |reference| {
        if let Reference::Object(path) = reference {
            resolved.insert(path.clone(), Reference::Dangling);
        }
    });
    for (path, reference) in &mut resolved {
        if let Some(target) = target_of(file, path)? {
            *reference = Reference::to(target.path());
        }
    }
    values.for_each_reference(&mut |reference| {
        if let Some(target) = reference.path().and_then(|path| resolved.get(path)) {
            *reference = target.clone();
        }
    });
    Ok(())
}

/// The coordinates of the element that comes at `index` in a block.
fn position_in(block: &Block, index: usize) -> Vec<u64> {
    let mut position = block.start().to_vec();
    let mut rest = index as u64;
    for (at, &length) in position.iter_mut().zip(block.shape()).rev() {
        *at += rest % length.max(1);
        rest /= length.max(1);
    }
    position
}

impl Comparison<'_> {
    /// The first difference between the elements of one block in the two files.
    pub(super) fn values(&self, block: &Block, mut values: [Values; 2]) -> Result<Option<Found>> {
        let tolerance = self.options.tolerance;
        if values[0].first_difference(&values[1], tolerance).is_none() {
            return Ok(None);
        }
        for (values, file) in values.iter_mut().zip(self.files) {
            resolve_references(values, file)?;
        }
        let Some(index) = values[0].first_difference(&values[1], tolerance) else {
            return Ok(None);
        };
        let position = position_in(block, index);
        let [a, b] = values.map(|values| values.show(index).unwrap_or_else(|| "nothing".into()));
        let place = if position.is_empty() { String::new() } else { format!(" at {position:?}") };
        Ok(Some((position, (DifferenceKind::Value, format!("{a:.80} against {b:.80}{place}")))))
    }

    /// The only parts that can differ; `None` if any can.
    ///
    /// The rest is left out only if each side proves that it never wrote it, and both read it alike.
    pub(super) fn parts_to_compare(&self, a: &Dataset, b: &Dataset) -> Result<Option<Vec<Block>>> {
        let fill_of = |dataset: &Dataset| {
            let info = dataset.info();
            dataset.locate(Values::filled(&info.dtype, info.storage.fill.as_ref(), 1))
        };
        // Listing comes first, so that a backend notices a listed chunk that then vanishes.
        let written_a = Written::of(a)?;
        let written_b = Written::of(b)?;
        if fill_of(a)?.first_difference(&fill_of(b)?, self.options.tolerance).is_some() {
            return Ok(None);
        }
        Ok(written_a.proven().zip(written_b.proven()).map(|(a, b)| [a, b].concat()))
    }
}

/// The comparison of the large datasets.
struct LargeComparison<'a> {
    comparison: &'a Comparison<'a>,
    workers: &'a Workers,
    meter: Meter<'a>,
    /// The first difference that is known in each dataset.
    firsts: Mutex<BTreeMap<&'a ObjectPath, Found>>,
}

impl<'a> LargeComparison<'a> {
    fn tasks<'t>(
        &'t self,
        path: &'a ObjectPath,
    ) -> Result<impl Iterator<Item = Task<'t>> + Send + use<'t, 'a>> {
        let [a, b] = self.comparison.both(path, |file| file.listed_dataset(path))?;
        let parts = self.comparison.parts_to_compare(&a, &b)?;
        let other_chunks = b.info().storage.chunks.as_deref();
        let tiling = a.locate(Tiling::new(a.info(), other_chunks, self.workers.memory() / 2))?;
        let first = Arc::new(BlockReader::new(&a, &tiling, parts.is_some(), self.workers)?);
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
        lock(&self.firsts).get(path).is_none_or(|(position, _)| block.start() < position.as_slice())
    }

    fn compare(
        &self,
        path: &'a ObjectPath,
        block: &Block,
        first: &BlockReader,
        second: &Dataset,
    ) -> Result<()> {
        let values = [first.read(block)?, second.read_block(block)?];
        if let Some(found) = self.comparison.values(block, values)? {
            let mut firsts = lock(&self.firsts);
            if firsts.get(path).is_none_or(|known| found.0 < known.0) {
                firsts.insert(path, found);
            }
        }
        self.meter.advance(block.bytes(second.dtype().typical_size()));
        Ok(())
    }
}

/// The first difference in each of the large datasets.
pub(super) fn compare_all(
    comparison: &Comparison<'_>,
    workers: &Workers,
) -> Result<Vec<Difference>> {
    let total = comparison.datasets.iter().fold(0, |total, (_, bytes)| bytes.saturating_add(total));
    let meter = workers.meter(Stage::Comparing, total);
    let large = LargeComparison { comparison, workers, meter, firsts: Mutex::default() };
    workers.run(comparison.datasets.iter().flat_map(|(path, _)| flatten(large.tasks(path))))?;
    let difference = |(path, (_, (kind, message))): (&ObjectPath, Found)| Difference {
        path: path.clone(),
        attribute: None,
        kind,
        message,
    };
    let firsts = std::mem::take(&mut *lock(&large.firsts));
    Ok(firsts.into_iter().map(difference).collect())
}
