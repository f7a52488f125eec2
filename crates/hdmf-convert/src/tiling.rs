//! Cutting a dataset into blocks that suit both the side that is read and the side that is matched
//! with it.

use hdmf_build::{Block, DatasetInfo, Grid, Result};

/// The size of a block where nothing calls for a larger one.
pub(crate) const BLOCK_BYTES: u64 = 4 << 20;
/// A small budget makes blocks smaller, so that it holds this many of them.
pub(crate) const BLOCKS_IN_A_BUDGET: u64 = 16;
/// A block that grows to suit both sides leaves room for a second one, and for their chunks in
/// flight.
const LARGEST_BLOCKS_IN_A_BUDGET: u64 = 4;
/// A chunk is held as it enters a codec, as it leaves, and as values.
const COPIES_OF_A_CHUNK: u64 = 3;
/// Past this many decodings of each chunk, going through a scratch file is cheaper.
const MOST_PASSES: f64 = 3.0;

pub(crate) struct Tiling {
    /// Each block is a whole number of the other side's units.
    pub(crate) blocks: Grid,
    /// The memory that handling one block takes.
    pub(crate) memory: u64,
    /// The blocks cut across the source's chunks so badly that it should be rearranged on disk
    /// first.
    pub(crate) wants_spill: bool,
}

/// The smallest piece that is cheap to read or write alone: a chunk, or without chunks a run of
/// rows.
pub(crate) fn unit(info: &DatasetInfo, memory: u64) -> Result<Vec<u64>> {
    match &info.storage.chunks {
        Some(chunks) => Ok(chunks.clone()),
        None => Ok(info.blocks(usual_block_bytes(memory))?.cell_shape().to_vec()),
    }
}

fn usual_block_bytes(memory: u64) -> u64 {
    BLOCK_BYTES.min(memory / BLOCKS_IN_A_BUDGET)
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

fn least_common_multiple(a: u64, b: u64) -> u64 {
    (a / greatest_common_divisor(a, b).max(1)).saturating_mul(b)
}

impl Tiling {
    /// Tiles `source` for another side that takes whole pieces of the shape `other`, if it cares at
    /// all.
    pub(crate) fn new(source: &DatasetInfo, other: Option<&[u64]>, memory: u64) -> Result<Self> {
        let shape = source.shape.axes();
        let element_size = source.dtype.typical_size();
        let own = unit(source, memory)?;
        let other = other.unwrap_or(&own);
        // Both must suit the shape, as they are indexed by its axes and divided by.
        Grid::new(shape, &own)?;
        Grid::new(shape, other)?;
        let units = Units { shape, element_size, own: finest_cut(source, &own), other };

        let largest_bytes = memory / LARGEST_BLOCKS_IN_A_BUDGET;
        let least = units.best_block_within(largest_bytes);
        let blocks = Grid::with_budget(shape, &least, usual_block_bytes(memory) / element_size)?;
        let largest_chunk = units.bytes(&units.own).max(units.bytes(other));
        let in_flight = largest_chunk.saturating_mul(COPIES_OF_A_CHUNK);
        let wants_spill = units.passes(blocks.cell_shape()) > MOST_PASSES
            && source.dtype.is_plain()
            && source.bytes() > largest_bytes;
        let memory = units.bytes(blocks.cell_shape()).saturating_add(in_flight);
        Ok(Self { blocks, memory, wants_spill })
    }
}

/// Rows without chunks can be cut anywhere along their first axis that isn't whole.
fn finest_cut(source: &DatasetInfo, unit: &[u64]) -> Vec<u64> {
    let mut finest = unit.to_vec();
    let partial_axis = unit.iter().zip(source.shape.axes()).rposition(|(own, length)| own < length);
    if source.storage.chunks.is_none()
        && let Some(axis) = partial_axis
    {
        finest[axis] = 1;
    }
    finest
}

/// The pieces in which the two sides of a dataset are cheap to handle.
struct Units<'a> {
    shape: &'a [u64],
    element_size: u64,
    own: Vec<u64>,
    other: &'a [u64],
}

impl Units<'_> {
    fn bytes(&self, block: &[u64]) -> u64 {
        Block::whole(block).bytes(self.element_size)
    }

    /// The block that has this many of the other side's pieces along each axis.
    fn block(&self, counts: &[u64]) -> Vec<u64> {
        counts.iter().zip(self.other).map(|(count, &unit)| count.saturating_mul(unit)).collect()
    }

    /// At best a block is whole pieces of both sides. It is halved until it fits.
    fn best_block_within(&self, bytes: u64) -> Vec<u64> {
        let mut counts: Vec<_> =
            (0..self.shape.len()).map(|axis| self.aligned_count(axis)).collect();
        while self.bytes(&self.block(&counts)) > bytes
            && let Some(fewer) = self.cheapest_halving(&counts)
        {
            counts = fewer;
        }
        self.block(&counts)
    }

    /// How many of the other side's pieces end together with one of the source's, or with the axis.
    fn aligned_count(&self, axis: usize) -> u64 {
        let length = least_common_multiple(self.own[axis], self.other[axis]).min(self.shape[axis]);
        length.div_ceil(self.other[axis]).max(1)
    }

    fn cheapest_halving(&self, counts: &[u64]) -> Option<Vec<u64>> {
        let halved_along = |axis: usize| {
            let mut fewer = counts.to_vec();
            fewer[axis] = fewer[axis].div_ceil(2);
            fewer
        };
        let cost = |counts: &[u64]| self.passes(&self.block(counts));
        let halvings = (0..counts.len()).filter(|&axis| counts[axis] > 1).map(halved_along);
        halvings.min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// About how often each chunk of the source is decoded, if it is read in such blocks.
    fn passes(&self, block: &[u64]) -> f64 {
        block.iter().enumerate().map(|(axis, &length)| self.passes_along(axis, length)).product()
    }

    fn passes_along(&self, axis: usize, block: u64) -> f64 {
        let whole = self.shape[axis];
        let chunk = self.own[axis];
        if block >= whole || block.is_multiple_of(chunk) {
            return 1.0;
        }
        let blocks_in_a_chunk = chunk.min(whole) as f64 / block as f64;
        let ends_with_a_block = chunk >= whole || chunk.is_multiple_of(block);
        if ends_with_a_block { blocks_in_a_chunk } else { 1.0 + blocks_in_a_chunk }
    }
}

#[cfg(test)]
mod tests {
    use hdmf_build::{DataType, Storage};

    use super::*;

    fn tile(rows: u64, chunks: [u64; 2], other: [u64; 2]) -> Tiling {
        let info = DatasetInfo::new(DataType::Int16, [rows, 384])
            .with_storage(Storage::default().chunks(chunks));
        Tiling::new(&info, Some(&other), 64 << 20).unwrap()
    }

    #[test]
    fn blocks_are_whole_chunks_of_both_sides_where_that_fits() {
        let tiling = tile(1 << 20, [3000, 384], [2000, 64]);
        assert_eq!((tiling.blocks.cell_shape(), tiling.wants_spill), (&[6000, 384][..], false));
    }

    #[test]
    fn a_large_transposition_spills_and_stays_in_budget() {
        let tiling = tile(1 << 20, [1024, 384], [1 << 20, 1]);
        assert!(tiling.wants_spill && tiling.memory <= 32 << 20);
        assert!(!tile(1 << 13, [1024, 384], [1 << 13, 1]).wants_spill);
    }
}
