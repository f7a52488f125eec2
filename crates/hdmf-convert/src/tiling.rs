//! Cutting a dataset into blocks that suit both the side that is read and the side that is matched with it.

use hdmf_build::{Block, DatasetInfo, Grid, Result};

/// The size of a block where nothing calls for a larger one.
pub(crate) const BLOCK_BYTES: u64 = 4 << 20;
/// Past this many decodings of each chunk, going through a scratch file is cheaper.
const MOST_PASSES: f64 = 3.0;

pub(crate) struct Tiling {
    /// Each block is a whole number of the other side's units.
    pub(crate) blocks: Grid,
    /// The memory that handling one block takes.
    pub(crate) memory: u64,
    /// The blocks cut across the source's chunks so badly that it should be rearranged on disk first.
    pub(crate) wants_spill: bool,
}

/// The smallest piece that is cheap to read or write alone: a chunk, or without chunks a run of rows.
pub(crate) fn unit(info: &DatasetInfo, memory: u64) -> Result<Vec<u64>> {
    let rows = || info.blocks(BLOCK_BYTES.min(memory / 16)).map(|grid| grid.cell_shape().to_vec());
    info.storage.chunks.clone().map_or_else(rows, Ok)
}

fn least_common_multiple(a: u64, b: u64) -> u64 {
    let (mut x, mut y) = (a, b);
    while y != 0 {
        (x, y) = (y, x % y);
    }
    (a / x.max(1)).saturating_mul(b)
}

impl Tiling {
    /// Tiles `source` for another side that takes whole pieces of the shape `other`, if it cares at all.
    pub(crate) fn new(source: &DatasetInfo, other: Option<&[u64]>, memory: u64) -> Result<Self> {
        let (shape, element, own) =
            (source.shape.axes(), source.dtype.typical_size(), unit(source, memory)?);
        let bytes = |axes: &[u64]| Block::whole(axes).bytes(element);
        let other = other.unwrap_or(&own);
        Grid::new(shape, &own).and(Grid::new(shape, other))?;
        // Rows without chunks can be cut anywhere along their first axis that isn't whole.
        let free_axis = own
            .iter()
            .zip(shape)
            .rposition(|(own, length)| own < length)
            .filter(|_| source.storage.chunks.is_none());
        let own: Vec<_> = own
            .iter()
            .enumerate()
            .map(|(axis, &own)| if Some(axis) == free_axis { 1 } else { own })
            .collect();
        // At best a block is whole pieces of both sides. It is halved until two fit with their chunks in flight.
        let mut counts: Vec<_> = (0..shape.len())
            .map(|axis| {
                least_common_multiple(own[axis], other[axis])
                    .min(shape[axis])
                    .div_ceil(other[axis])
                    .max(1)
            })
            .collect();
        let block = |counts: &[u64]| {
            counts
                .iter()
                .zip(other)
                .map(|(count, unit)| count.saturating_mul(*unit))
                .collect::<Vec<_>>()
        };
        let passes_on = |block: &[u64], axis: usize| {
            let is_aligned = block[axis] >= shape[axis] || block[axis].is_multiple_of(own[axis]);
            let ratio = own[axis].min(shape[axis]) as f64 / block[axis] as f64;
            if is_aligned {
                1.0
            } else if own[axis] >= shape[axis] || own[axis].is_multiple_of(block[axis]) {
                ratio
            } else {
                1.0 + ratio
            }
        };
        let passes =
            |block: &[u64]| (0..shape.len()).map(|axis| passes_on(block, axis)).product::<f64>();
        while bytes(&block(&counts)) > memory / 4 {
            let halved = (0..counts.len()).filter(|&axis| counts[axis] > 1).map(|axis| {
                let mut fewer = counts.clone();
                fewer[axis] = fewer[axis].div_ceil(2);
                fewer
            });
            let Some(best) = halved.min_by(|a, b| passes(&block(a)).total_cmp(&passes(&block(b))))
            else {
                break;
            };
            counts = best;
        }
        let blocks =
            Grid::with_budget(shape, &block(&counts), BLOCK_BYTES.min(memory / 16) / element)?;
        let in_flight = bytes(&own).max(bytes(other)).saturating_mul(3);
        let wants_spill = passes(blocks.cell_shape()) > MOST_PASSES
            && source.dtype.is_plain()
            && source.bytes() > memory / 4;
        Ok(Self {
            memory: bytes(blocks.cell_shape()).saturating_add(in_flight),
            blocks,
            wants_spill,
        })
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
